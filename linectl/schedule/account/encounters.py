"""Where trains meet and overtake, in a plan and in the timetable."""

from collections.abc import Iterator
from heapq import heappop, heappush
from typing import NamedTuple

from linectl.model import Case, PlannedStop, Route
from linectl.schedule.checker.judge import Rows
from linectl.schedule.disturbance.delays import timetabled


class Encounter(NamedTuple):
    """Two trains in one station from `start` to `end`. In an overtake, `one` passes `other`."""

    kind: str  # "meet" or "overtake"
    one: str
    other: str
    station: str
    start: int
    end: int
    timetabled: str | None = None  # the station where the timetable has it, if it has

    @property
    def moved(self) -> bool:
        return self.timetabled not in (None, self.station)


class _Stay(NamedTuple):
    arrival: int
    departure: int
    came: int | None  # when it left the station before; None if it starts here
    goes: int | None  # when it reaches the next; None if it ends here
    route: Route


def timetable(case: Case, route: Route) -> tuple[PlannedStop, ...]:
    """Return a train's scheduled times over its whole way, with the blanks interpolated.

    At an estimated stop they are the importer's reading: sooner in, or under a minute later out.
    """
    stops, reached = [], None
    visits = zip((*route.history, *route.visits), timetabled(route), strict=True)
    for visit, (arrival, departure) in visits:
        if (stop := visit.stop) and stop.estimated:
            arrival = arrival if reached is None else min(arrival, reached)
            if stop.not_before is not None and 0 < stop.not_before - departure < 60:
                departure = stop.not_before
        station = case.line.ids[visit.station]
        stops.append(PlannedStop(station, min(arrival, departure), departure, None))
        reached = departure + visit.run
    return tuple(stops)


def encounters(case: Case, rows: Rows, timetables: Rows) -> list[Encounter]:
    """Return the meets and overtakes of `rows` by time. Passing on double track is no meet."""
    planned = list(_found(case, rows))
    partners: dict[str, set[str]] = {route.train.id: set() for route in case.routes}
    for each in planned:
        partners[each.one].add(each.other)
        partners[each.other].add(each.one)
    scheduled: dict[tuple[str, frozenset[str]], list[str]] = {}
    for each in _found(case, timetables, partners):
        scheduled.setdefault((each.kind, frozenset(each[1:3])), []).append(each.station)
    found = []
    for each in planned:
        places = scheduled.get((each.kind, frozenset(each[1:3])), [None])
        found.append(
            each._replace(timetabled=each.station if each.station in places else places[0])
        )
    return sorted(found, key=lambda each: (each.start, each.one, each.other))


def _found(
    case: Case, rows: Rows, partners: dict[str, set[str]] | None = None
) -> Iterator[Encounter]:
    """Yield a plan's encounters or, with `partners`, those of these pairs in a timetable."""
    from_position = partners is None
    stays: list[list[_Stay]] = [[] for _ in case.stations]
    index = case.line.index
    for route, stops in zip(case.routes, rows, strict=True):
        came = route.entry if from_position and route.train.position else None
        for at, (station, arrival, departure, _) in enumerate(stops):
            goes = stops[at + 1].arrival if at + 1 < len(stops) else None
            if at or not (from_position and route.on_link):
                stays[index[station]].append(_Stay(arrival, departure, came, goes, route))
            came = departure
    for place, here in enumerate(stays):
        present: dict[str, _Stay] = {}
        leaving: list[tuple[int, str]] = []
        for stay in sorted(here, key=lambda stay: (stay.arrival, stay.came or 0)):
            while leaving and leaving[0][0] < stay.arrival:
                del present[heappop(leaving)[1]]
            name = stay.route.train.id
            for other in present if partners is None else present.keys() & partners[name]:
                if kind := _kind(case, place, present[other], stay):
                    end = min(stay.departure, present[other].departure)
                    yield Encounter(kind, name, other, case.line.ids[place], stay.arrival, end)
            present[name] = stay
            heappush(leaving, (stay.departure, name))


def _kind(case: Case, station: int, first: _Stay, second: _Stay) -> str | None:
    """Say what two trains that are in a station together do there."""
    if first.route.direction != second.route.direction:
        for leaving, coming in (first, second), (second, first):
            link = station - (leaving.route.direction < 0)
            if None not in (leaving.goes, coming.came) and link not in case.line.double:
                return "meet"
    elif first.came is not None and second.came is not None:
        if first.goes is None or second.goes is None:
            return None
        if (second.departure, second.goes) < (first.departure, first.goes):
            return "overtake"
    return None
