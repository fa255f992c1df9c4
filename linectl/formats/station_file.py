"""The table that `--stations` names: a line's real tracks, to overrule what would be inferred."""

from pathlib import Path

from linectl.formats.common import cells, files, sheets
from linectl.formats.common.imported import StationRow
from linectl.formats.tables import stations
from linectl.formats.tables.columns import HEADERS, Entry, entries, header_of
from linectl.model import InputError, Link, Station
from linectl.model.errors import within

_KEYS = ("stop_id", "station", "stop_name")


def read_rows(path: files.PathLike) -> list[StationRow]:
    """Read the table. A column with any value in it speaks for every row; an empty one for none."""
    with within(path):
        data = files.read_bytes(path)
        if data.startswith((*files.ZIP, files.OLD_EXCEL)):
            from linectl.formats.common import workbook
            from linectl.formats.tables.sheet_kinds import table_of

            found = workbook.parse(data)
            sheet = next((s for s in found if table_of(s.name) == "stations"), found[0])
        else:
            sheet = sheets.parse_csv(data, Path(path).name, {*HEADERS, *_KEYS})
    key = next((key for key in _KEYS if header_of(sheet, (key, "tracks"), _KEYS)), "station")
    optional = [*(other for other in _KEYS if other != key), *stations.OPTIONAL]
    rows = list(entries(sheet, (key, "tracks"), optional))
    if not rows:
        raise InputError(f"{path}: it lists no stations")
    says_double, says_blocks = (any(k in row for row in rows) for k in ("double_track", "blocks"))
    return [_row(row, says_double, says_blocks) for row in rows]


def _row(row: Entry, says_double: bool, says_blocks: bool) -> StationRow:
    with row:
        stop, name = row.optional_text("stop_id"), row.optional_text("station")
        name = name or row.optional_text("stop_name") or (None if stop else row.text("station"))
        counted = "tracks" in row and row.text("tracks") != stations.OPEN
        unlimited = cells.fold(row.optional_text("tracks") or "") in ("unlimited", "∞")
        tracks = "unlimited" if unlimited or not counted else row.number("tracks")
        station = Station(
            "-",
            tracks,  # type: ignore[arg-type]
            row.number("km"),
            row.optional_text("name"),
            headway=row.seconds("headway"),
            arrival_gap=row.seconds("arrival_gap"),
        )
        blocks = row.number("blocks") if "blocks" in row else 1
        link = Link(("-", "+"), blocks, row.seconds("link_headway"))  # type: ignore[arg-type]
        return StationRow(
            row.place,
            stop,
            name,
            station.tracks if counted else None,  # type: ignore[arg-type]
            station.km,
            station.name,
            station.headway,
            station.arrival_gap,
            stations.is_double(row) if says_double else None,
            link.blocks if says_blocks else None,
            link.headway,
        )
