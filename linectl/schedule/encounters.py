"""Where trains meet and overtake, in a plan and in the timetable."""

from collections.abc import Iterator
from typing import NamedTuple

from linectl.model import Case, PlannedStop, Route
from linectl.schedule.checker import Rows
from linectl.schedule.delays import timetabled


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
    """Return a train's scheduled times over its whole way, with the blanks interpolated."""
    visits = zip((*route.history, *route.visits), timetabled(route), strict=True)
    return tuple(
        PlannedStop(case.line.ids[visit.station], min(arrival, departure), departure, None)
        for visit, (arrival, departure) in visits
    )


def encounters(case: Case, rows: Rows, timetables: Rows) -> list[Encounter]:
    """Return the meets and overtakes of `rows` by time. Passing on double track is no meet."""
    scheduled: dict[tuple[str, frozenset[str]], list[str]] = {}
    for each in _found(case, timetables, from_position=False):
        scheduled.setdefault((each.kind, frozenset(each[1:3])), []).append(each.station)
    found = []
    for each in _found(case, rows, from_position=True):
        places = scheduled.get((each.kind, frozenset(each[1:3])), [None])
        found.append(
            each._replace(timetabled=each.station if each.station in places else places[0])
        )
    return sorted(found, key=lambda each: (each.start, each.one, each.other))


def _found(case: Case, rows: Rows, from_position: bool) -> Iterator[Encounter]:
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
        present: list[_Stay] = []
        for stay in sorted(here, key=lambda stay: (stay.arrival, stay.came or 0)):
            present = [other for other in present if other.departure >= stay.arrival]
            for other in present:
                if kind := _kind(case, place, other, stay):
                    names = stay.route.train.id, other.route.train.id
                    end = min(stay.departure, other.departure)
                    yield Encounter(kind, *names, case.line.ids[place], stay.arrival, end)
            present.append(stay)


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
