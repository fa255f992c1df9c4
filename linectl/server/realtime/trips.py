"""Which GTFS trip each train runs. Without a feed, its id is the trip's, and so for stations."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

from linectl.formats.common.imported import TripCall, TripRef
from linectl.live.dispatcher import Dispatcher
from linectl.model import Case, Route
from linectl.schedule.disturbance.delays import timetabled

ByTrain = Mapping[str, Sequence[TripRef]]
NO_SEQUENCE = -1


class Trips:
    """`first` holds the trips of the case's own day, and `read_day` gives those of a later date."""

    def __init__(
        self, first: ByTrain | None = None, read_day: Callable[[str], ByTrain] | None = None
    ) -> None:
        self._first = first or {}
        self._of_day = lru_cache(maxsize=4)(read_day) if read_day and first else None
        calls = [call for trips in self._first.values() for trip in trips for call in trip.calls]
        routes = Counter(trip.route_id for trips in self._first.values() for trip in trips)
        self._route = max(routes, key=routes.__getitem__, default="")  # a new trip must name one
        self.stations = {call.stop_id: call.station for call in calls}
        self.stop_ids = {call.station: call.stop_id for call in calls}

    def of(self, timetable: Case) -> ByTrain:
        """Return the trips of each train of a dispatcher's timetable."""
        return {
            route.train.id: self._first.get(route.train.id) or self._derived(timetable, route)
            for route in timetable.routes
        }

    def _derived(self, case: Case, route: Route) -> list[TripRef]:
        name, date = _undated(route.train.id)
        visits = zip((*route.history, *route.visits), timetabled(route), strict=True)
        times = {case.line.ids[visit.station]: pair for visit, pair in visits}

        def retimed(trip: TripRef) -> TripRef:
            calls = (TripCall(*c[:3], *times[c.station]) for c in trip.calls if c.station in times)
            return trip._replace(calls=tuple(calls))

        if date and self._of_day and (trips := self._of_day(date).get(name)):
            return list(map(retimed, trips))
        stations = (stop.station for stop in route.train.stops if not stop.passes)
        calls = tuple(
            TripCall(station, self.stop_ids.get(station, station), NO_SEQUENCE, *times[station])
            for station in stations
            if station in self.stop_ids or not self.stop_ids
        )
        return [
            TripRef(
                name, self._route, None, (date or case.date or "").replace("-", ""), 0, False, calls
            )
        ]


def added_trains(dispatcher: Dispatcher) -> list[str]:
    """Return the trains that are in no day's timetable."""
    known = {train.id for train in dispatcher.case.trains}
    ids = (train.id for train in dispatcher.timetable.trains)
    return [id for id in ids if id not in known and _undated(id)[1] is None]


def _undated(train: str) -> tuple[str, str | None]:
    """Split a later day's "ID@DATE"."""
    name, _, date = train.rpartition("@")
    try:
        return (name, dt.date.fromisoformat(date).isoformat()) if name else (train, None)
    except ValueError:
        return train, None
