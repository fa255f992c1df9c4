"""The cases of a comparison: found in files and folders, named, and read one by one."""

import hashlib
import os
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from linectl import formats
from linectl.model import Case, InputError, InputWarning, values
from linectl.model.area.control_area import Area
from linectl.model.displib import DisplibProblem
from linectl.model.errors import quoted
from linectl.rules_of_thumb.ranking import is_late
from linectl.schedule.account.alone import alone_times
from linectl.studies.journal import fingerprint

if TYPE_CHECKING:
    from linectl.formats.reading import AnyCase

Source = str | os.PathLike[str] | Case | Area | DisplibProblem
Sources = Source | Iterable[Source] | Mapping[str, Source]

_SUFFIXES = (".json", ".xml", ".xlsx", ".xls", ".ods", ".zip")
_LATER_KEYS = ("waiting='anywhere', ", ", diversions=()")  # older journals' marks lack these


class Entry(NamedTuple):
    """A case by name, or why it could not be read."""

    name: str
    case: "AnyCase | None"
    error: str | None = None

    def fingerprint(self) -> str:
        if isinstance(self.case, Case):
            return fingerprint(self.case)
        text = repr(self.case)
        for default in _LATER_KEYS if isinstance(self.case, Area) else ():
            text = text.replace(default, "")
        return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:24]

    def train_counts(self) -> dict[str, int]:
        """Count the trains, and those that enter late or cannot make their next arrival."""
        if not isinstance(case := self.case, Case):
            return {} if case is None else {"trains": len(case.trains)}
        late = sum(map(is_late, case.routes, alone_times(case)))
        return {"trains": len(case.routes), "late_trains": late}


def entries(sources: Sources, reading: Mapping[str, Any], verb: str = "compare") -> list[Entry]:
    """Read every case. One that cannot be read is kept with its error, unless all are so."""
    if isinstance(sources, Mapping):
        named = {values.identifier(name, "a case's name"): s for name, s in sources.items()}
    else:
        single = isinstance(sources, str | bytes | Case) or not isinstance(sources, Iterable)
        named = _named(_expanded([sources] if single else sources))  # type: ignore[list-item,arg-type]
    if not named:
        raise InputError(f"there are no cases to {verb}")
    found = [_entry(name, _checked(source), reading) for name, source in named.items()]
    if all(entry.case is None for entry in found):
        raise InputError("\n".join(str(entry.error) for entry in found[:10]))
    return found


def _expanded(sources: Iterable[Source]) -> list[Source]:
    """Put a folder's cases in its place, and keep each file once."""
    found: dict[object, Source] = {}
    for index, source in enumerate(map(_checked, sources)):
        if isinstance(source, str | os.PathLike):
            for path in _paths(Path(source)):
                found.setdefault(os.path.realpath(path), path)
        else:
            found[index] = source
    return list(found.values())


def _checked(source: object) -> Source:
    if isinstance(source, str | os.PathLike | Case | Area | DisplibProblem) and source != "":
        return source
    raise InputError(f"a case must be a path or a case, not {quoted(source)}")


def _paths(path: Path) -> Iterator[Path]:
    if not os.path.isdir(path):
        yield path
        return
    try:
        members = [each for each in path.iterdir() if not each.name.startswith((".", "~$"))]
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror or error}") from None
    if _is_source(path):
        yield path
        return
    cases = [
        member
        for member in members
        if (_is_source(member) if member.is_dir() else member.suffix.lower() in _SUFFIXES)
    ]
    if not cases:
        raise InputError(f"{path}: it holds no case. Cases are {', '.join(_SUFFIXES)} or folders")
    yield from sorted(cases, key=_natural)


def _is_source(folder: Path) -> bool:
    try:
        return formats.is_source(folder)
    except InputError:
        return True  # reading it gives the message, as that one case's error


def _natural(path: Path) -> list[Any]:
    """Sort A2 before A10."""
    parts = re.split(r"([0-9]+)", path.name.casefold())
    return [[int(part) if index % 2 else part for index, part in enumerate(parts)], path.name]


def _named(sources: list[Source]) -> dict[str, Source]:
    """Name each case as shortly as tells it from the others."""
    choices = [_names(source, index) for index, source in enumerate(sources, 1)]
    counts = Counter(name for names in choices for name in set(names))
    named: dict[str, Source] = {}
    for source, names in zip(sources, choices, strict=True):
        name = next((name for name in names if counts[name] == 1), names[-1])
        named[name.encode(errors="backslashreplace").decode()] = source
    return named


def _names(source: Source, number: int) -> list[str]:
    if isinstance(source, str | os.PathLike):
        path = Path(os.path.abspath(source))
        stem = path.name if os.path.isdir(path) else path.stem
        names = [stem, f"{path.parent.name}/{stem}", path.name, os.fspath(source)]
    else:
        names = [getattr(source, "name", None) or f"case {number}"]
    return [*names, f"{names[0]} ({number})"]


def _entry(name: str, source: Source, reading: Mapping[str, Any]) -> Entry:
    if not isinstance(source, str | os.PathLike):
        if reading:
            raise InputError(f"{', '.join(reading)}: case {quoted(name)} has been read already")
        return Entry(name, source)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            entry = Entry(name, formats.read(source, **reading))
        except InputError as error:
            entry = Entry(name, None, str(error).encode(errors="backslashreplace").decode())
    for each in caught:  # among many cases, a warning must say which it is about
        warnings.warn(f"{name}: {each.message}", each.category, stacklevel=1)
    return entry
