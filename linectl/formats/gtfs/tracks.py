"""The track that a timetable implies: loops where trains meet, double track where they cross."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from linectl.formats.gtfs.trains import Corridor
from linectl.formats.gtfs.trips import Call

_ROUNDING = 60  # seconds by which two timed trains may miss each other and still be meeting
_ESTIMATE = 600  # the same where a passing time is an estimate


class Layout(NamedTuple):
    tracks: list[int]  # by station
    crossed: set[int]  # the links on which opposing trains pass each other
    double_throughout: bool  # they do so too often for a line with a few double links


class _Run(NamedTuple):
    direction: int
    calls: dict[int, Call]  # by place on the line
    start: int
    end: int


def implied(corridor: Corridor, pieces: Sequence[list[Call]]) -> Layout:
    runs = sorted(
        (run for piece in pieces for run in _runs(corridor, piece)), key=lambda r: r.start
    )
    stays: list[list[tuple[int, int]]] = [[] for _ in corridor.stations]
    for piece in pieces:
        for call in piece:
            if call.timed:
                stays[corridor.index[call.station]].append((call.arrival, call.departure))
    tracks = [_most_at_once(found) for found in stays]
    crossings, meets = list[int](), 0
    for at, one in enumerate(runs):
        for later in range(at + 1, len(runs)):
            other = runs[later]
            if other.start > one.end:
                break
            for place, in_station in _passings(one, other):
                meets += one.direction != other.direction
                if in_station:
                    tracks[place] = max(tracks[place], 2)
                else:
                    crossings.append(place)
    for end in 0, -1:
        tracks[end] = max(tracks[end], 2)
    crossed = set(crossings)
    widespread = len(crossed) >= 3 and len(crossed) * 4 >= len(tracks)
    return Layout(tracks, crossed, widespread and len(crossings) * 5 >= meets)


def _runs(corridor: Corridor, piece: list[Call]) -> Iterator[_Run]:
    """Yield a piece's stretches in one direction."""
    places = [corridor.index[call.station] for call in piece]
    turns = [at for at in range(1, len(piece) - 1) if places[at - 1] == places[at + 1]]
    for start, end in pairwise([0, *turns, len(piece) - 1]):
        calls = dict(zip(places[start : end + 1], piece[start : end + 1], strict=True))
        direction = places[start + 1] - places[start]
        yield _Run(direction, calls, piece[start].departure, piece[end].arrival)


def _most_at_once(stays: list[tuple[int, int]]) -> int:
    events = sorted([(start, False) for start, _ in stays] + [(end, True) for _, end in stays])
    most, present = 1, 0
    for _, leaves in events:
        present += -1 if leaves else 1
        most = max(most, present)
    return most


def _passings(one: _Run, other: _Run) -> Iterator[tuple[int, bool]]:
    """Yield each station (True) or link (False) at which two trains change places."""
    leads = []  # by how many seconds `one` has left a station before `other` comes, or the reverse
    for place in sorted(one.calls.keys() & other.calls.keys()):
        mine, theirs = one.calls[place], other.calls[place]
        lead = max(theirs.arrival - mine.departure, 0) + min(theirs.departure - mine.arrival, 0)
        leads.append((place, lead, mine.timed + theirs.timed))
    apart = [lead for lead in leads if lead[1]]
    opposing = one.direction != other.direction
    for (low, before, _), (high, after, _) in pairwise(apart):
        if (before > 0) == (after > 0):
            continue
        near = [lead for lead in leads if low <= lead[0] <= high]
        place, gap, timed = min(near, key=lambda lead: (abs(lead[1]) > 0, -lead[2], abs(lead[1])))
        estimated = any(count < 2 for _, _, count in near)
        if abs(gap) <= _ROUNDING or not opposing or (timed < 2 and abs(gap) <= _ESTIMATE):
            yield place, True
        else:
            yield (place, True) if estimated and abs(gap) <= 2 * _ROUNDING else (low, False)
