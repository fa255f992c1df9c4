"""What happens if nobody acts: every train runs as early as it can, blind to the others."""

from collections.abc import Collection, Iterator
from heapq import heappop, heappush
from typing import NamedTuple

from attrs import evolve

from linectl.model import Case
from linectl.schedule.checker.between_trains import (
    broken_ties,
    close_arrivals,
    labels,
    link_conflicts,
    missed_deadlines,
)
from linectl.schedule.checker.conflict import Conflict
from linectl.schedule.checker.overlaps import JAM, named, period
from linectl.schedule.running import Rows, signal_times
from linectl.schedule.running import unhindered as unhindered


class _Stay(NamedTuple):
    start: int
    end: int
    train: str | None  # None for a closure
    tracks: tuple[int, ...]


def forecast(case: Case) -> list[Conflict]:
    """Return the conflicts between unhindered trains, in time order."""
    rows = [unhindered(case, route) for route in case.routes]
    found = [*link_conflicts(case, rows, signal_times(case, rows)), *close_arrivals(case, rows)]
    found += [*broken_ties(case, rows), *missed_deadlines(case, rows)]
    for station, stays in _stays(case, rows).items():
        found += _crowding(case, station, stays)
    found.sort(key=lambda conflict: (conflict.start, conflict.message))
    return [_with_estimate(case, conflict) for conflict in found]


def _with_estimate(case: Case, conflict: Conflict) -> Conflict:
    """Say so if a train's time at the place is an importer's estimate, or is interpolated."""
    for route in map(case.ties.route, conflict.trains[:JAM]):
        for station in conflict.stations:
            at = route.offset(case.line.index[station])
            if at is not None and at >= (route.train.position is not None):
                stop = route.visits[at].stop
                if stop is None or stop.estimated:
                    note = f" (the time of {route.train.label} at {station} is an estimate)"
                    return evolve(conflict, message=conflict.message + note, estimated=True)
    return conflict


def _stays(case: Case, rows: Rows) -> dict[int, list[_Stay]]:
    stays: dict[int, list[_Stay]] = {}
    turns = {turn.inbound: turn for turn in case.ties.turns}
    taken_over = {turn.outbound for turn in case.ties.turns}
    every = [tuple(range(len(ids or ()))) for ids in case.line.tracks]
    for index, (route, stops) in enumerate(zip(case.routes, rows, strict=True)):
        for offset, (visit, stop) in enumerate(zip(route.visits, stops, strict=True)):
            gone = offset == 0 and route.on_link
            if gone or not every[visit.station] or (index, offset) in taken_over:
                continue
            leaves, tracks = stop.departure, visit.tracks
            if turn := turns.get((index, offset)):  # type: ignore[call-overload]
                leaves, tracks = max(leaves, rows[turn.outbound.route][0].departure), turn.tracks
            end = leaves + case.line.station_headways[visit.station]
            tracks = tracks or every[visit.station]
            stays.setdefault(visit.station, []).append(
                _Stay(stop.arrival, end, route.train.id, tracks)
            )
    for (station, track), closures in case.ties.closed_tracks.items():
        if station in stays:
            stays[station] += [_Stay(c.start, c.until, None, (track,)) for c in closures]
    return stays


def _crowding(case: Case, station: int, stays: list[_Stay]) -> Iterator[Conflict]:
    """Yield each arrival after which the trains in a station cannot all have a track.

    While the station is jammed, its arrivals are one conflict.
    """
    name, capacity = case.line.ids[station], len(case.line.tracks[station] or ())
    stays.sort(key=lambda stay: (stay.start, stay.train is not None))
    any_track = all(stay.train is not None and len(stay.tracks) == capacity for stay in stays)
    present: dict[int, _Stay] = {}
    leaving: list[tuple[int, int]] = []  # when, and the key in `present`
    jam: list[_Stay] = []
    began = 0
    for index, stay in enumerate(stays):
        while leaving and leaving[0][0] <= stay.start:
            del present[heappop(leaving)[1]]
        present[index] = stay
        heappush(leaving, (stay.end, index))
        if len(present) >= capacity + JAM:
            began = began if jam else stay.start
            jam += [stay] if jam else present.values()
            continue
        if jam:
            yield _misfit(case, name, jam, began, max(other.end for other in jam))
            jam = []
        if len(present) > capacity if any_track else not _fit(present.values()):
            yield _misfit(case, name, present.values(), stay.start, leaving[0][0])
    if jam:
        yield _misfit(case, name, jam, began, max(other.end for other in jam))


def _fit(stays: Collection[_Stay]) -> bool:
    closed = {stay.tracks[0] for stay in stays if stay.train is None}
    seated: dict[int, _Stay] = {}
    return all(_seat(stay, seated, set(closed)) for stay in stays if stay.train is not None)


def _misfit(case: Case, station: str, stays: Collection[_Stay], start: int, end: int) -> Conflict:
    names = tuple(stay.train for stay in stays if stay.train is not None)
    who = f"{named(labels(case, names))} {'do' if names[1:] else 'does'}"
    tracks = "open tracks" if len(names) < len(stays) else "tracks"
    message = f"{who} not fit the {tracks} of {station} {period(start, end)}"
    return Conflict("station", message, names, (station,), start, end)


def _seat(stay: _Stay, seated: dict[int, _Stay], tried: set[int]) -> bool:
    """Give a stay a track, moving others aside along a shortest augmenting path."""
    queue: list[tuple[_Stay, list[tuple[int, _Stay]]]] = [(stay, [])]
    for current, moves in queue:
        for track in current.tracks:
            if track not in tried:
                tried.add(track)
                if track not in seated:
                    seated.update([*moves, (track, current)])
                    return True
                queue.append((seated[track], [*moves, (track, current)]))
    return False
