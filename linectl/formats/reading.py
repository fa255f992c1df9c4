"""Read a case or a plan from any source, with the options that are given beside it."""

import datetime as dt
import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, cast

from linectl.formats import disturbance, recognition, routed
from linectl.formats.common import files, json_text
from linectl.formats.common.files import PathLike
from linectl.formats.common.imported import Imported, Options, StationRow
from linectl.formats.margins import Cost, Length, Margins, Slow
from linectl.formats.native import plan_json
from linectl.model import Case, InputError, Plan, values
from linectl.model.errors import within

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    from linectl.model.area.control_area import Area
    from linectl.model.displib import DisplibProblem

    AnyCase = Case | Area | DisplibProblem
    Kind = TypeVar("Kind", bound=AnyCase, default=AnyCase)


def read(
    path: PathLike,
    *,
    kind: "type[Kind] | None" = None,
    delays: disturbance.Delays | None = None,
    now: int | str | dt.time | None = None,
    date: str | dt.date | None = None,
    route: str | Sequence[str] = (),
    between: Sequence[str] | None = None,
    stations: PathLike | None = None,
    double_track: bool = False,
    realtime: PathLike | None = None,
    day: str | None = None,
    headway: Length | None = None,
    arrival_gap: Length | None = None,
    stop_loss: Length | None = None,
    slow: Iterable[Slow] = (),
    cancel_cost: Cost | None = None,
) -> "Kind":
    """Read a case from JSON, tables, a GTFS feed, a timetable editor's file or dispatching XML.

    A JSON file may also hold an Area or a DisplibProblem. `kind`, one of the three classes, refuses
    the others, and tells a type checker what comes back.

    `delays` maps "train" or "train@station" to seconds, or to text such as "12m". `now` moves the
    clock and, unless positions are reported, places the trains. The options from `date` to `day`
    choose a day and a line and state its track; those from `headway` on replace the case's margins.
    Raises InputError, which names the file, the place and the cause; what is dropped or inferred
    is told by an InputWarning.
    """
    options = _options(date, route, between, stations, double_track, realtime, day)
    margins = Margins(headway, arrival_gap, stop_loss, slow, cancel_cost)
    found = _read(path, kind, options, margins, delays, now, None)
    return cast("Kind", found.case if isinstance(found, Imported) else found)


def read_source(
    path: PathLike, amend: disturbance.Amend | None = None, **keywords: Any
) -> Imported:
    """Read the case of a line as `read` does, with what else its source tells of it."""
    found = read_amended(path, Case, amend, **keywords)
    assert isinstance(found, Imported)
    return found


def read_amended(
    path: PathLike,
    kind: type | None,
    amend: disturbance.Amend | None,
    *,
    delays: disturbance.Delays | None = None,
    now: int | str | dt.time | None = None,
    **keywords: Any,
) -> "Imported | Area | DisplibProblem":
    """Read with the keywords of `read`. `amend` changes a line's case before trains are placed."""
    margins = Margins(**{key: keywords.pop(key) for key in Margins._fields if key in keywords})
    return _read(path, kind, _options(**keywords), margins, delays, now, amend)


def _options(
    date: str | dt.date | None = None,
    route: str | Sequence[str] = (),
    between: Sequence[str] | None = None,
    stations: PathLike | None = None,
    double_track: bool = False,
    realtime: PathLike | None = None,
    day: str | None = None,
) -> Options:
    names = [route] if isinstance(route, str) else values.items(route or (), "route")
    routes = [values.identifier(name, "route") for name in names]
    ends = () if between is None else values.pair(between, "between")
    reader = None if stations is None else _station_rows
    return Options(date, routes, ends, stations, double_track, realtime, day, reader)


def _station_rows(path: PathLike) -> Sequence[StationRow]:
    from linectl.formats.station_file import read_rows

    return read_rows(path)


def _read(
    path: PathLike,
    kind: type | None,
    options: Options,
    margins: Margins,
    delays: disturbance.Delays | None,
    now: int | str | dt.time | None,
    amend: disturbance.Amend | None,
) -> "Imported | Area | DisplibProblem":
    with within(path), _no_collection():
        imported = recognition.load(path, options)
        routed.check_kind(imported.case if isinstance(imported, Imported) else imported, kind)
        if not isinstance(imported, Imported):
            if now is not None:
                raise InputError("--now applies only to the case of a line")
            margins.refuse()
            return routed.delayed(imported, delays) if delays else imported
    imported = imported._replace(case=margins.apply(imported.case))
    return imported._replace(case=disturbance.updated(imported, delays, now, amend))


def read_plan(path: PathLike) -> Plan:
    """Read a JSON plan file. `check` says whether the plan is valid."""
    with within(path), _no_collection():
        data = files.read_bytes(path)
        if recognition.is_table(data, path):
            raise InputError("a plan in a table cannot be read back. Write it with -o plan.json")
        document = json_text.parse(data)
        return routed.plan_in(document) or plan_json.from_document(document)


@contextmanager
def _no_collection() -> Iterator[None]:
    """Pause the cycle collector, which would scan a large file's rows over and over."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
