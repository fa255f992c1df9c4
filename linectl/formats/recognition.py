"""Recognise a source by its content, and hand it to its format's reader."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from linectl.formats import routed
from linectl.formats.common import cells, encoding, files, json_text
from linectl.formats.common.files import OLD_EXCEL, ZIP, PathLike
from linectl.formats.common.imported import Imported, Options
from linectl.formats.common.notices import listed
from linectl.formats.editors import reading as editors
from linectl.formats.native import case_json
from linectl.model import InputError
from linectl.model.errors import quoted, within

if TYPE_CHECKING:
    from linectl.model.area.control_area import Area
    from linectl.model.displib import DisplibProblem

_FLAGS = {"routes": "route", "double_track": "double-track"}
_KNOWN = (
    *("its own JSON cases and areas", "tables (CSV, xlsx, ods, xls)", "GTFS"),
    *editors.KNOWN,
    *("RailwayDispatchingInstance XML", "DISPLIB"),
)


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


def is_table(data: bytes, path: PathLike) -> bool:
    """Whether a file is a workbook or a text table."""
    return data.startswith(ZIP) or (_start(data)[:1] not in "{[" and _has_table_suffix(path))


def load(path: PathLike, options: Options) -> "Imported | Area | DisplibProblem":
    """Return what a file or a folder holds."""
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
    mark = _start(data)[:1]
    if mark not in "<{[" and _has_table_suffix(path):
        from linectl.formats.tables import reading

        _refuse_realtime(options)
        return reading.from_text(data, name, options)
    if mark == "<":
        from linectl.formats import dispatching_xml

        root = dispatching_xml.tree(data, name)
        if root.tag != dispatching_xml.ROOT:
            raise _unknown(f"it is XML with the root {quoted(root.tag)}")
        _refuse_options(options)
        return Imported(dispatching_xml.from_tree(root, name))
    if mark not in "{[" and Path(name).suffix.lower() != ".json":
        raise _unknown(f"it starts with {quoted(_start(data).partition(chr(10))[0][:30].strip())}")
    document = json_text.parse(data, name)
    if isinstance(document, dict) and document and _is_foreign(document):
        raise _unknown(
            f'it is JSON with no "format", and the keys {listed(map(quoted, document), 4)}'
        )
    _refuse_options(options)
    return routed.problem_in(document) or Imported(case_json.from_document(document))


def _is_foreign(document: dict[str, object]) -> bool:
    """Whether JSON is meant as none of ours, not even one that lacks its "format"."""
    keys = {cells.fold(key) for key in document}
    if keys & {"format", "stations", "objective", "events"} or keys >= {"circuits", "routes"}:
        return False
    return "trains" not in keys or bool(keys & {"circuits", "line"})


def _unknown(why: str) -> InputError:
    return InputError(f"unknown format: {why}. linectl reads {', '.join(_KNOWN)}")


def _import_files(source: Path | bytes, name: str, options: Options) -> Imported:
    from linectl.formats.common.bundle import Bundle
    from linectl.formats.gtfs.feed import is_feed

    bundle = Bundle(source)
    if is_feed(bundle):
        from linectl.formats.gtfs.reading import from_bundle

        return from_bundle(bundle, name, options)
    from linectl.formats.common import workbook
    from linectl.formats.tables import reading, sheet_kinds

    if not workbook.is_workbook(bundle) and not sheet_kinds.table_files(bundle):
        raise _unknown(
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
            sources = "" if key == "realtime" else ", tables or a timetable editor's file"
            raise InputError(
                f"--{_FLAGS.get(key, key)} applies only to a GTFS feed{sources}, which this is not"
            )


def _head(path: PathLike) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(4)
    except OSError:
        return b""  # reading it in full gives the message


def _start(data: bytes) -> str:
    return data[:4000].decode(encoding.marked(data), errors="replace").lstrip("\ufeff \t\r\n")


def _has_table_suffix(path: PathLike) -> bool:
    return Path(path).suffix.lower() in (".csv", ".tsv", ".txt")
