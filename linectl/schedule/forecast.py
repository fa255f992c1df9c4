"""What happens if nobody acts: every train runs as early as it can, blind to the others."""

from collections.abc import Iterator
from typing import NamedTuple

from linectl.model import Case, PlannedStop, Route
from linectl.schedule.checker import Conflict, Rows, broken_ties, link_conflicts, period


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
    """Yield each arrival after which the trains in a station cannot all have a track."""
    name, present = case.line.ids[station], list[_Stay]()
    for stay in sorted(stays, key=lambda stay: (stay.start, stay.train is not None)):
        present = [other for other in present if other.end > stay.start] + [stay]
        closed = {other.tracks[0] for other in present if other.train is None}
        trains = [other for other in present if other.train is not None]
        seated: dict[int, _Stay] = {}
        if all(_seat(other, seated, set(closed)) for other in trains):
            continue
        names = tuple(str(other.train) for other in trains)
        end = min(other.end for other in present)
        who = f"{', '.join(names[:-1])} and {names[-1]} do" if names[1:] else f"{names[0]} does"
        message = (
            f"{who} not fit the {'open ' if closed else ''}tracks of {name} "
            f"{period(stay.start, end)}"
        )
        yield Conflict("station", message, names, (name,), stay.start, end)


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
