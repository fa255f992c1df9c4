"""The settings table: the keys of a case that are single values."""

from collections.abc import Iterable
from typing import Any

from linectl.formats.common import cells
from linectl.formats.tables.columns import Entry, heading
from linectl.model import Case, InputError, Station, Stop, Train
from linectl.model.errors import quoted, suggestion

FORMAT = "linectl-tables/1"
DURATIONS = ("headway", "station_headway", "min_dwell", "arrival_gap", "stop_loss")

_KEYS = ("format", "name", "date", "timezone", "now", *DURATIONS)
_ANY_CASE = [Station("A", 1), Station("B", 1)], [Train("1", [Stop("A", None, 0), Stop("B", 1)])]


class Settings:
    def __init__(self, rows: Iterable[Entry]) -> None:
        self.values: dict[str, Any] = {}  # keywords of Case
        self.exact = False  # whether linectl wrote the tables
        self.now: Entry | None = None  # its day is the timetable's to settle
        seen = set()
        for row in rows:
            with row:
                key, unit = heading(row.cell("setting"), _KEYS)
                if key not in _KEYS:
                    hint = suggestion(key, _KEYS) or f" The settings are {', '.join(_KEYS)}."
                    raise InputError(f"unknown setting {cells.shown(row.cell('setting'))}.{hint}")
                if key in seen:
                    raise InputError(f"{key} is set twice")
                if key == "format" or "value" in row:
                    seen.add(key)
                    self._read(row, key, unit or 1)

    def _read(self, row: Entry, key: str, unit: int) -> None:
        if key == "format":
            if cells.fold(row.text("value")) != FORMAT:
                raise InputError(f"format must be {FORMAT}, not {quoted(row.text('value'))}")
            self.exact = True
        elif key == "now":
            self.now = row
        elif key == "date":
            self.values[key] = cells.date(row.cell("value"), key).isoformat()
        else:
            self.values[key] = row.seconds("value", unit) if key in DURATIONS else row.text("value")
            Case(*_ANY_CASE, **self.values)  # refuses a bad value here, where its place is known
