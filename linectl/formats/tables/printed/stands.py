"""A train's stand at one station, from the times and the dwell that are printed there."""

import datetime as dt
import re
from contextlib import suppress

from linectl.formats.common import cells
from linectl.formats.common.cells import DAY, Cell
from linectl.formats.tables.printed import marks
from linectl.model import InputError


def times_of(timed: list[tuple[str | None, marks.Time]]) -> dict[str, Cell]:
    """Tell a train's arrival at a station from its departure: by their marks, else by time."""
    if len(timed) > 2:
        raise InputError(f"it has {len(timed)} times at one station")
    if len(timed) == 1:
        event, time = timed[0]
        return {"time": time.cell, "pass": "yes"} if event == "pass" else {"time": time.cell}
    if not timed:
        return {}
    marked = {event: time.cell for event, time in timed}
    if marked.keys() == {"arrival", "departure"}:
        return {"arrival": marked["arrival"], "departure": marked["departure"]}
    one, other = (time for _, time in timed)
    if (other.seconds - one.seconds) % DAY > DAY // 2:
        one, other = other, one  # the column is read upwards
    return {"arrival": one.cell, "departure": other.cell}


def with_dwell(
    timed: list[tuple[str | None, marks.Time]], cell: Cell, unit: int | None
) -> dict[str, Cell]:
    """Return a stop's least dwell, and the time that it implies where only one is printed."""
    stand = abs(timed[-1][1].seconds - timed[0][1].seconds) if len(timed) == 2 else None
    dwell = _dwell(cell, unit, stand)
    if stand is not None and dwell == stand + 1:  # both were rounded
        dwell = stand
    given: dict[str, Cell] = {"dwell": f"{dwell}s"}
    if len(timed) == 1 and not cells.day(timed[0][1].cell):
        event, time = timed[0]
        arrival = time.seconds - dwell * (event != "arrival")
        given["arrival"] = dt.timedelta(seconds=arrival)
        given["departure"] = dt.timedelta(seconds=arrival + dwell)
        given |= {} if dwell else {"pass": "yes"}
    return given


def _dwell(cell: Cell, unit: int | None, stand: int | None) -> int:
    """Read 2 or 0:30 as the longer of its two meanings that the stand, or a stop, has room for."""
    meanings = []
    if parts := re.fullmatch(r"(\d\d?):(\d\d)", cells.text(cell)):
        meanings = [scale * (60 * int(parts[1]) + int(parts[2])) for scale in (60, 1)]
    elif unit is None:
        with suppress(InputError):
            meanings = [cells.duration(cell, "dwell", scale) for scale in (60, 1)]
    room = 600 if stand is None else stand + 1
    fitting = [seconds for seconds in meanings if seconds <= room] or meanings[-1:]
    return fitting[0] if fitting else cells.duration(cell, "dwell", unit or 1)
