"""What happens if nobody acts: every train runs as early as it can, blind to the others."""

from collections.abc import Collection, Iterator
from heapq import heappop, heappush
from typing import NamedTuple

from linectl.model import Case, PlannedStop, Route
from linectl.schedule.checker.judge import Conflict, Rows, broken_ties, link_conflicts
from linectl.schedule.checker.overlaps import JAM, named, period


class _Stay(NamedTuple):
    start: int
    end: int
    train: str | None  # None for a closure
    tracks: tuple[int, ...]


def unhindered(case: Case, route: Route) -> tuple[PlannedStop, ...]:
    """Return a train's times with the line to itself: no other train, closure or pin."""
    stops: list[PlannedStop] = []
    arrival, now = route.entry, route.entry if case.now is None else case.now
    for visit in route.visits:
        departure = max(arrival + visit.dwell, now if stops or not route.on_link else arrival)
        if visit.release is not None:
            departure = max(departure, visit.release)
        stops.append(PlannedStop(case.line.ids[visit.station], arrival, departure, None))
        arrival = max(departure + visit.run, now)
    return tuple(stops)


def forecast(case: Case) -> list[Conflict]:
    """Return the conflicts between unhindered trains, in time order."""
    rows = [unhindered(case, route) for route in case.routes]
    found = [*link_conflicts(case, rows), *broken_ties(case, rows)]
    for station, stays in _stays(case, rows).items():
        found += _crowding(case, station, stays)
    return sorted(found, key=lambda conflict: (conflict.start, conflict.message))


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
            end, tracks = leaves + case.station_headway, tracks or every[visit.station]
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
            yield _misfit(name, jam, began, max(other.end for other in jam))
            jam = []
        if len(present) > capacity if any_track else not _fit(present.values()):
            yield _misfit(name, present.values(), stay.start, leaving[0][0])
    if jam:
        yield _misfit(name, jam, began, max(other.end for other in jam))


def _fit(stays: Collection[_Stay]) -> bool:
    closed = {stay.tracks[0] for stay in stays if stay.train is None}
    seated: dict[int, _Stay] = {}
    return all(_seat(stay, seated, set(closed)) for stay in stays if stay.train is not None)


def _misfit(station: str, stays: Collection[_Stay], start: int, end: int) -> Conflict:
    names = tuple(stay.train for stay in stays if stay.train is not None)
    who = f"{named(names)} {'do' if names[1:] else 'does'}"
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
