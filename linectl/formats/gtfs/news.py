"""Trip updates matched to the journeys that they speak of, and the journeys that they add."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import Any

from attrs import evolve

from linectl.formats.common import cells
from linectl.formats.common.cells import DAY
from linectl.formats.common.notices import listed, warn
from linectl.formats.gtfs.calendar import day_start
from linectl.formats.gtfs.progress import SKIPPED, Progress
from linectl.formats.gtfs.stops import Stops
from linectl.formats.gtfs.trips import Journey, StopTime, Trip, Trips
from linectl.model import InputError

GONE = (3, 7)  # CANCELED, DELETED
_ADDED, _REPLACEMENT, _DUPLICATED, _NEW = 1, 5, 6, 8


class News:
    """What the updates say of one line. `made` is their time, in seconds of `day`."""

    def __init__(
        self,
        journeys: Sequence[Journey],
        day: dt.date,
        zone: dt.tzinfo,
        made: int | None,
        trips: Trips,
        stops: Stops,
    ) -> None:
        self._journeys, self._day, self._zone, self.made = journeys, day, zone, made
        self._trips, self._stops, self._start = trips, stops, day_start(day, zone)
        self._by_trip: dict[str, list[Journey]] = {}
        for journey in journeys:
            self._by_trip.setdefault(journey.trip.id, []).append(journey)
        self.added: list[Journey] = []
        self.progress: dict[Journey, Progress] = {}  # by the journey as it is revised
        self._revised: dict[Journey, Journey | None] = {}  # None if it is cancelled

    def revised(self, journey: Journey) -> Journey | None:
        """Return a journey with the stops that it now serves, or None if it does not run."""
        return self._revised.get(journey, journey)

    def changes_trips(self, journeys: Iterable[Journey]) -> bool:
        return any(self.revised(journey) is not journey for journey in journeys)

    def lateness(self, journey: Journey) -> int:
        """Return by how much a journey may end later than its timetable says."""
        revised = self.revised(journey)
        if revised is None or revised not in self.progress:
            return 0
        longer = max(revised.times[-1].arrival - journey.times[-1].arrival, 0)
        return longer + self.progress[revised].lateness

    def tell(self) -> None:
        if cancelled := [old.trip.id for old, new in self._revised.items() if new is None]:
            warn(f"cancelled by the trip updates: {listed(cancelled)}")
        if replaced := [old.trip.id for old, new in self._revised.items() if new and new.added]:
            warn(f"given other stops and times by the trip updates: {listed(replaced)}")
        if self.added:
            warn(f"added by the trip updates: {listed(j.trip.id for j in self.added)}")

    def take(self, update: Any) -> bool:
        """Take in one update. Return whether it is of a train that may be on the line."""
        kind = update.trip.schedule_relationship
        if kind in (_ADDED, _NEW, _DUPLICATED):
            return self._add(update)
        journey, shift = self._match(update.trip)
        if journey is None:
            return False
        revised = journey
        if kind == _REPLACEMENT and (times := self._times(update)):
            revised = evolve(journey, times=times, added=True)
        elif kind == _REPLACEMENT:
            warn(
                f"the replacement of trip {journey.trip.id} does not give two stops with times, "
                "so the trip keeps its own"
            )
        self._revised[journey] = None if kind in GONE else self._follow(revised, update, shift)
        return True

    def _follow(self, journey: Journey, update: Any, shift: int = 0) -> Journey | None:
        """Record a journey's progress. One that skips its first or last stops is cut short."""
        progress = Progress(journey, self._start, self.made)
        progress.read(update, self._stops, shift)
        served = [at for at in range(len(journey.times)) if at not in progress.skipped]
        if len({journey.times[at].station for at in served}) < 2:
            return None
        if served[-1] - served[0] + 1 < len(journey.times):
            journey = evolve(journey, times=journey.times[served[0] : served[-1] + 1])
            progress.cut(journey, served[0])
        self.progress[journey] = progress
        return journey

    def _match(self, named: Any) -> tuple[Journey | None, int]:
        """Return the journey that a descriptor names, and how much later than it that starts."""
        found = self._by_trip.get(named.trip_id, [])
        by_route = named.trip_id not in self._trips.by_id
        if by_route:
            ways = {named.direction_id, None} if named.HasField("direction_id") else {0, 1, None}
            on_route = (j for j in self._journeys if j.trip.route == named.route_id)
            found = [journey for journey in on_route if journey.trip.direction in ways]
        if named.start_date:
            date = cells.date(named.start_date, "start_date")
            found = [journey for journey in found if journey.day == date]
        if not found or not (by_route or found[0].start is not None):
            return self._nearest(found), 0
        if not named.start_time:
            return None, 0
        start = cells.time(named.start_time, "start_time")

        def shift(journey: Journey) -> int:
            own = journey.starts + self._start - day_start(journey.day, self._zone)
            return (start - own + DAY // 2) % DAY - DAY // 2

        free = [journey for journey in found if journey.by_headway and journey not in self._revised]
        least = min((abs(shift(journey)) for journey in free), default=0)
        found = [j for j in found if not shift(j)] or [j for j in free if abs(shift(j)) == least]
        if len({journey.trip for journey in found}) > 1:
            raise InputError(f"its route and start time fit {listed(j.trip.id for j in found)}")
        journey = self._nearest(found)
        return journey, shift(journey) if journey else 0

    def _nearest(self, found: Sequence[Journey]) -> Journey | None:
        """Of one trip's days, return that which is running, or is nearest to it."""
        made = self.made
        if made is None:
            return min(found, key=lambda journey: abs(journey.day - self._day), default=None)
        return min(
            found,
            key=lambda j: max(j.times[0].departure - made, made - j.times[-1].arrival),
            default=None,
        )

    def _add(self, update: Any) -> bool:
        named, own = update.trip, update.trip_properties
        copies = named.schedule_relationship == _DUPLICATED
        times, model = [] if copies else self._times(update), self._trips.by_id.get(named.trip_id)
        source = own if copies else named
        day = cells.date(source.start_date, "start_date") if source.start_date else self._day
        if not times:
            if model is None or not source.start_time or abs((day - self._day).days) > 1:
                return False
            times = self._trips.times(model)
            start = cells.time(source.start_time, "start_time") + day_start(day, self._zone)
            times = [time.moved(start - self._start - times[0].departure) for time in times]
        route = named.route_id or (model.route if model else "")
        direction = named.direction_id if named.HasField("direction_id") else None
        id = own.trip_id or named.trip_id
        trip = Trip(
            id, route, own.trip_short_name, direction, "", self._trips.on_rails(route), [day]
        )
        if not id or any(other.trip.id == id for other in self.added):
            raise InputError("an added trip needs an id of its own")
        if not trip.on_rails or not self._trips.is_chosen(trip):
            return False
        if not -DAY // 2 < times[0].departure < 3 * DAY // 2:
            return False
        if journey := self._follow(
            Journey(trip, day, None, times[0].departure, times, True), update
        ):
            self.added.append(journey)
        return True

    def _times(self, update: Any) -> list[StopTime]:
        """Return the timetable that an update brings with it; none if it gives only delays."""
        times: list[StopTime] = []
        for number, change in enumerate(update.stop_time_update, 1):
            events = (e.scheduled_time or e.time for e in (change.arrival, change.departure))
            given = [time - self._start for time in events if time]
            station = self._stops.with_id(change.stop_id)
            if given and station and change.schedule_relationship != SKIPPED:
                if given != sorted(given) or (times and given[0] < times[-1].departure):
                    raise InputError(f"its times run backwards at stop {change.stop_id}")
                if max(map(abs, given)) > 7 * DAY:
                    raise InputError("its times are not of this day")
                sequence = change.stop_sequence if change.HasField("stop_sequence") else number
                times.append(StopTime(station, given[0], given[-1], True, change.stop_id, sequence))
        return times if len(times) > 1 else []
