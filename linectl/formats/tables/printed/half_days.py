"""Times on the 12-hour clock: which are am and which pm."""

import datetime as dt
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from linectl.formats.common import cells
from linectl.formats.common.cells import DAY
from linectl.formats.tables.printed.marks import Time

HOUR, HALF = 3600, DAY // 2
_SLACK = 2 * HOUR  # by which a short working may start before the train on its left


class Column(NamedTuple):
    """A train's times from the top down, and the am and pm marks that stand over some."""

    times: list[Time]
    pm: dict[int, bool]  # by the index of the time below the mark


def runs_up(times: Sequence[Time], period: int = DAY) -> bool:
    """Whether a column is read upwards."""
    steps = [other.seconds - one.seconds for one, other in pairwise(times)]
    return sum(-step % period for step in steps) < sum(step % period for step in steps)


def settle(columns: Sequence[Column], suspect: bool) -> list[int]:
    """Put one table's times on the 24-hour clock, in place.

    Return the columns that have no mark, and were placed by their neighbours. The table is on
    the 12-hour clock if it has marks, or if nothing else explains it. If it is `suspect`, as when
    another table on the page has marks, it is enough that no time says otherwise.
    """
    doubtful = not any(time.certain for column in columns for time in column.times)
    twelve = any(column.pm for column in columns) or (doubtful and (suspect or _wraps(columns)))
    starts: dict[int, int] = {}
    for at, column in enumerate(columns):
        spelled = any(t.certain and str(t.cell)[-1:].lower() in "apm." for t in column.times)
        if column.pm or spelled or (twelve and any(time.certain for time in column.times)):
            starts[at] = _resolve(column, None)
    if not twelve:
        return []
    guessed = [at for at in range(len(columns)) if at not in starts]
    first = min(starts, default=0)
    for at in [*reversed(range(first)), *(at for at in guessed if at >= first)]:
        if at < first:
            earliest = starts[at + 1] + _SLACK - HALF
        else:
            earliest = starts[at - 1] - _SLACK if at else 3 * HOUR
        starts[at] = _resolve(columns[at], earliest)
    return guessed


def _wraps(columns: Sequence[Column]) -> bool:
    """Whether one o'clock follows noon, within a train or from one train to the next."""
    if any(
        cells.text(t.cell).startswith("0")
        for c in columns
        for t in c.times
        if isinstance(t.cell, str)
    ):
        return False
    runs = [[t.seconds for t in c.times[:: -1 if runs_up(c.times, HALF) else 1]] for c in columns]
    if any(one >= HALF and other < 2 * HOUR for run in runs for one, other in pairwise(run)):
        return True
    return any(one[0] >= 9 * HOUR and other[0] < 4 * HOUR for one, other in pairwise(runs))


def _resolve(column: Column, earliest: int | None) -> int:
    """Settle a column from its marks, or else start it soon after `earliest`. Return its start."""
    times, pm = column
    order = list(range(len(times)))
    if runs_up(times, HALF):
        order.reverse()
        pm = {order[0]: pm[0]} if list(pm) == [0] else pm  # a heading is for the train's start
    known = {at: time.seconds for at, time in enumerate(times) if time.certain}
    known = {at: times[at].seconds % HALF + HALF * late for at, late in pm.items()} | known
    if earliest is not None:
        known[order[0]] = earliest + (times[order[0]].seconds - earliest) % HALF
    anchor = next(place for place, at in enumerate(order) if at in known)
    for before, at in pairwise(order[anchor:]):
        known.setdefault(at, known[before] + (times[at].seconds - known[before]) % HALF)
    for after, at in pairwise(order[anchor::-1]):
        known[at] = known[after] - (known[after] - times[at].seconds) % HALF
    for at, seconds in known.items():
        if not times[at].certain:
            times[at] = Time(dt.timedelta(seconds=seconds % DAY), seconds % DAY, True)
    return known[order[0]]
