"""Recognise a source by its content, and hand it to its format's reader."""

import datetime as dt
import gc
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from linectl.formats import disturbance, routed
from linectl.formats.common import encoding, files, json_text
from linectl.formats.common.files import OLD_EXCEL, ZIP, PathLike
from linectl.formats.common.imported import Imported, Options
from linectl.formats.editors import reading as editors
from linectl.formats.native import case_json, plan_json
from linectl.model import Case, InputError, Plan, values
from linectl.model.errors import within

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    from linectl.model.area.control_area import Area
    from linectl.model.displib import DisplibProblem

    AnyCase = Case | Area | DisplibProblem
    Kind = TypeVar("Kind", bound=AnyCase, default=AnyCase)

_FLAGS = {"routes": "route", "double_track": "double-track"}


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
    _amend: disturbance.Amend | None = None,
) -> "Kind":
    """Read a case from JSON, tables (CSV folder or workbook), a GTFS feed or dispatching XML.

    A JSON file may also hold an Area or a DisplibProblem. `kind`, one of the three classes, refuses
    the others, and tells a type checker what comes back.

    `delays` maps "train" or "train@station" to seconds, or to text such as "12m". `now` moves the
    clock and, unless positions are reported, places the trains. The other options are for GTFS.
    Raises InputError, which names the file, the place and the cause; what is dropped or inferred
    is told by an InputWarning.
    """
    options = _options(date, route, between, stations, double_track, realtime, day)
    found = _read(path, kind, options, delays, now, _amend)
    return cast("Kind", found.case if isinstance(found, Imported) else found)


def read_source(
    path: PathLike,
    *,
    delays: disturbance.Delays | None = None,
    now: int | str | dt.time | None = None,
    _amend: disturbance.Amend | None = None,
    **keywords: Any,
) -> Imported:
    """Read the case of a line as `read` does, with what else its source tells of it."""
    found = _read(path, Case, _options(**keywords), delays, now, _amend)
    assert isinstance(found, Imported)
    return found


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
    return Options(date, routes, ends, stations, double_track, realtime, day)


def _read(
    path: PathLike,
    kind: type | None,
    options: Options,
    delays: disturbance.Delays | None,
    now: int | str | dt.time | None,
    amend: disturbance.Amend | None,
) -> "Imported | Area | DisplibProblem":
    with within(path), _no_collection():
        imported = _import(path, options)
        routed.check_kind(imported.case if isinstance(imported, Imported) else imported, kind)
        if not isinstance(imported, Imported):
            if now is not None:
                raise InputError("--now applies only to the case of a line")
            return routed.delayed(imported, delays) if delays else imported
    return imported._replace(case=disturbance.updated(imported, delays, now, amend))


def read_plan(path: PathLike) -> Plan:
    """Read a JSON plan file. `check` says whether the plan is valid."""
    with within(path), _no_collection():
        data = files.read_bytes(path)
        if data.startswith(ZIP) or (_first_mark(data) not in "{[" and _is_table(path)):
            raise InputError("a plan in a table cannot be read back. Write it with -o plan.json")
        document = json_text.parse(data)
        return routed.plan_in(document) or plan_json.from_document(document)


def is_source(path: PathLike) -> bool:
    """Whether a folder is one case, in tables or GTFS, and not a folder of cases."""
    from linectl.formats.common.bundle import Bundle
    from linectl.formats.gtfs.feed import is_feed
    from linectl.formats.tables.sheet_kinds import holds_tables

    if not os.path.isdir(path):
        return False
    with within(path):
        bundle = Bundle(Path(path))
    return is_feed(bundle) or holds_tables(bundle)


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


def _import(path: PathLike, options: Options) -> "Imported | Area | DisplibProblem":
    name = Path(os.path.abspath(path)).name
    if os.path.isdir(path):
        return _import_files(Path(path), name, options)
    if os.path.isfile(path) and _head(path).startswith(ZIP):  # a feed may be too big to load
        return _import_files(Path(path), Path(name).stem, options)
    data = files.read_bytes(path)
    if data.startswith(ZIP):
        return _import_files(data, Path(name).stem, options)
    if data.startswith(OLD_EXCEL):
        return _import_workbook(data, Path(name).stem, options)
    if imported := editors.from_bytes(data, name, options):
        return imported
    mark = _first_mark(data)
    if mark not in "<{[" and _is_table(path):
        from linectl.formats.tables import reading

        _refuse_realtime(options)
        return reading.from_text(data, name, options)
    _refuse_options(options)
    if mark == "<":
        from linectl.formats import dispatching_xml

        return Imported(dispatching_xml.parse(data, name))
    document = json_text.parse(data, name)
    return routed.problem_in(document) or Imported(case_json.from_document(document))


def _import_files(source: Path | bytes, name: str, options: Options) -> Imported:
    from linectl.formats.common import workbook
    from linectl.formats.common.bundle import Bundle
    from linectl.formats.gtfs.feed import is_feed
    from linectl.formats.tables import reading, sheet_kinds

    bundle = Bundle(source)
    if is_feed(bundle):
        from linectl.formats.gtfs.reading import from_bundle

        return from_bundle(bundle, name, options)
    if not workbook.is_workbook(bundle) and not sheet_kinds.table_files(bundle):
        raise InputError(
            "it holds neither tables (stations.csv, timetable.csv) nor a GTFS feed (stop_times.txt)"
        )
    if workbook.is_workbook(bundle):
        data = files.read_bytes(source) if isinstance(source, Path) else source
        return _import_workbook(data, name, options)
    _refuse_realtime(options)
    return reading.from_sheets(sheet_kinds.file_sheets(bundle), name, options)


def _import_workbook(data: bytes, name: str, options: Options) -> Imported:
    from linectl.formats.common import workbook
    from linectl.formats.tables import reading

    _refuse_realtime(options)
    return reading.from_sheets(workbook.parse(data), name, options)


def _refuse_realtime(options: Options) -> None:
    _refuse_options(Options(realtime=options.realtime))


def _refuse_options(options: Options) -> None:
    for key, value in options._asdict().items():
        if value or value == "":
            raise InputError(
                f"--{_FLAGS.get(key, key)} applies only to a GTFS feed, which this is not"
            )


def _head(path: PathLike) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(4)
    except OSError:
        return b""  # reading it in full gives the message


def _first_mark(data: bytes) -> str:
    text = data[:4000].decode(encoding.marked(data), errors="replace")
    return text.lstrip("\ufeff \t\r\n")[:1]


def _is_table(path: PathLike) -> bool:
    return Path(path).suffix.lower() in (".csv", ".tsv", ".txt")
