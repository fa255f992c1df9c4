"""Which stations report moves."""

from collections.abc import Iterable

from linectl.formats.common import cells
from linectl.live.picture.stretches import is_loop
from linectl.model import Case, InputError, values
from linectl.model.errors import within

Reporting = str | tuple[str, ...]  # one of the words below, or the ids of the stations that report
_WORDS = ("all", "loops", "none")


def checked_reporting(case: Case, given: str | Iterable[str]) -> Reporting:
    """Take a word, a list of stations, or their names with commas between them."""
    names = cells.Names(case.line.ids, [(s.name, s.id) for s in case.stations if s.name])
    with within("reporting"):
        if isinstance(given, str):
            if given in _WORDS:
                return given
            given = [given] if names.get(given) else given.split(",")
        listed = [values.identifier(name, "a station") for name in values.items(given, "it")]
        try:
            found = {names.find(name, "station", "on the line") for name in listed}
        except InputError as error:
            raise InputError(f"{error} Give stations, or one of {', '.join(_WORDS)}") from None
    return tuple(name for name in case.line.ids if name in found)


def silent_stations(case: Case, reporting: Reporting) -> frozenset[int]:
    line = case.line
    if reporting == "loops":
        return frozenset(at for at in range(len(line.ids)) if not is_loop(line, at))
    reported = {"all": line.ids, "none": ()}[reporting] if isinstance(reporting, str) else reporting
    return frozenset(at for at, name in enumerate(line.ids) if name not in reported)
