"""Trains that hold one track at once. Many at once are one jam, and not a conflict a pair."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from operator import itemgetter, le

from linectl.model import clock

Hold = tuple[int, int, str]  # from, until, train
Overlap = tuple[tuple[str, ...], int, int]  # trains, from, until

JAM = 8  # a place that has this many trains too many is jammed
_NAMED = 10
_FROM, _UNTIL = itemgetter(0), itemgetter(1)


def overlaps(holds: list[Hold]) -> Iterator[Overlap]:
    """Yield each two trains whose holds overlap or, while the track is jammed, all of them."""
    holds.sort()
    if all(map(le, map(_UNTIL, holds), map(_FROM, holds[1:]))):  # as in every valid plan
        return
    present: list[tuple[int, int, str]] = []  # until, from, train; the first to leave on top
    jam: list[str] = []
    began = ends = 0
    for start, end, name in holds:
        while present and present[0][0] <= start:
            heappop(present)
        if len(present) >= JAM:
            if not jam:
                jam, began, ends = [other for _, _, other in sorted(present)], start, start
            jam.append(name)
            ends = max(ends, end)
        elif present or jam:
            if jam:
                yield tuple(jam), began, ends
                jam = []
            for other_end, other_start, other in sorted(present):
                if other_start < end:
                    yield (other, name), start, min(end, other_end)
        heappush(present, (end, start, name))
    if jam:
        yield tuple(jam), began, ends


def named(trains: Sequence[str], last: str = " and ") -> str:
    """Return "a, b and c", or the first few of many and a count of the rest."""
    if len(trains) > _NAMED:
        return f"{', '.join(trains[:3])} and {len(trains) - 3:,} more"
    return last.join(filter(None, (", ".join(trains[:-1]), *trains[-1:])))


def holding(trains: Sequence[str], place: str, start: int, end: int) -> str:
    """Return an overlap as a sentence."""
    return f"{named(trains)} {'jam' if trains[2:] else 'both hold'} {place} {period(start, end)}"


def period(start: int, end: int) -> str:
    return f"from {clock(start)} until {clock(end)}"
