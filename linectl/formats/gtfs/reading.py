"""A case from a feed: its day, its line, and the trips that run on it."""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from linectl.formats.common import cells
from linectl.formats.common.bundle import Bundle
from linectl.formats.common.imported import Imported, Options, TripRef
from linectl.formats.common.notices import counted, listed, warn
from linectl.formats.gtfs import calendar, journeys, transfers
from linectl.formats.gtfs.feed import Feed
from linectl.formats.gtfs.stops import Stops
from linectl.formats.gtfs.trips import Journey, Trip, Trips
from linectl.formats.inference import days, settling
from linectl.formats.inference.line import choice
from linectl.formats.inference.line.calls import Call
from linectl.formats.inference.line.corridor import Corridor
from linectl.formats.inference.line.network import Network
from linectl.formats.inference.line.table import StationTable
from linectl.formats.inference.published import Timetable
from linectl.formats.inference.track.evidence import tell_conflicts
from linectl.model import InputError
from linectl.model.errors import quoted
from linectl.model.limits import MAX_TRAINS

if TYPE_CHECKING:
    from linectl.formats.gtfs.news import News

_AFTER_THE_LAST = 3600  # seconds for which the next day's trains may still meet a late one


def from_bundle(bundle: Bundle, name: str, options: Options) -> Imported:
    return _Reader(Feed(bundle), name, options).imported()


class _Reader:
    def __init__(self, feed: Feed, name: str, options: Options) -> None:
        self._feed, self._name, self._options = feed, name, options
        self._updates = None
        if options.realtime is not None:
            from linectl.formats.gtfs.realtime import TripUpdates

            self._updates = TripUpdates(options.realtime, calendar.time_zone(feed))
        day, weekday = days.chosen(options)
        day = day or (self._updates.day() if self._updates else None)
        if day is None and weekday is not None:
            day = calendar.Calendar(feed, None).usual(weekday)
            warn(f"the day is taken to be {day:%A} {day}. Choose another with --date")
        self._calendar = calendar.Calendar(feed, day)
        if day is None:
            raise InputError(f"a GTFS feed needs a day: give --date. {self._calendar.covers()}")
        self._day = day
        self._zone: ZoneInfo | None = None
        with suppress(InputError):  # the trains need it only on the night when the clocks change
            self._zone = calendar.time_zone(feed)
        self._offsets = self._calendar.offsets(day, self._zone or dt.UTC)
        self._stops = Stops(feed)
        self._trips = trips = Trips(feed, self._calendar, self._stops, options.routes)
        self._patterns: dict[tuple[str, ...], list[Trip]] = {}
        rail = [trip for trip in trips.by_id.values() if trip.on_rails]
        for trip in rail:
            if len(set(trip.stations)) > 1:
                self._patterns.setdefault(trip.stations, []).append(trip)
        bare = [
            t for t in rail if len(t.stations) < 2 and trips.is_chosen(t) and min(t.days) <= day
        ]
        if bare:
            warn(f"left out, with under two rows in stop_times.txt: {listed(t.id for t in bare)}")
        self._samples: dict[tuple[str, ...], list[Call]] = {}
        for stations, alike in self._patterns.items():
            self._samples[stations] = [Call(station, 0, 0) for station in stations]
            with suppress(InputError):  # it is raised again if the trip is on the line
                self._samples[stations] = journeys.calls_of(trips.times(alike[0]))

    def _no_trains(self) -> InputError:
        where = f" on route {listed(self._options.routes)}" if self._options.routes else ""
        if self._options.between:
            where += " between {} and {}".format(*map(quoted, self._options.between))
        return InputError(
            f"it yields no trains: no trip by rail runs{where} on {self._day:%A} {self._day}. "
            f"{self._calendar.covers()}"
        )

    def imported(self) -> Imported:
        corridor, day = self._choose_line(), self._day
        every, others = self._journeys(corridor)
        news = self._updates.news(every, day, self._trips, self._stops) if self._updates else None
        spans = {
            j: span for j in (*every, *(news.added if news else ())) if (span := _span(j, corridor))
        }
        due = {j: end + (news.lateness(j) if news else 0) for j, (_, end) in spans.items()}
        running = [j for j in every if j in due and (j.day == day or (j.day < day and due[j] >= 0))]
        if not running:
            raise self._no_trains()
        if all(journey.day != day for journey in running):
            warn(f"no trip starts on {day}: the trains are those of the night before")
        added = [journey for journey in spans if journey.added]
        until = max(due[journey] for journey in (*running, *added)) + _AFTER_THE_LAST
        running += (j for j in every if j in spans and j.day > day and spans[j][0] < until)
        on_time = [j for j in running if j.day >= day or spans[j][1] >= 0]
        self._ids = ids = journeys.train_ids(on_time, [*every, *others, *added], day)
        self._linked = transfers.linked_trips(self._feed, {j.trip.id for j in (*every, *others)})
        bystanders = {ids[journey] for journey in others}
        settled = settling.settle(self._timetable([*running, *others]), corridor, bystanders)
        tell_conflicts(settled.case)
        if news and (added or news.changes_trips(running)):
            changed = {journey: news.revised(journey) for journey in (*running, *added)}
            ids |= {new: ids[old] for old, new in changed.items() if new}
            running = [new for new in changed.values() if new and _span(new, corridor)]
            if not running:
                raise InputError("it yields no trains: the trip updates cancel them all")
            extras = {ids[journey] for journey in running if journey.added}
            again = settling.resettle(self._timetable(running), settled.corridor, extras)
            settled = again._replace(evidence=settled.evidence)
        return self._result(settled, running, news)

    def _timetable(self, running: Sequence[Journey]) -> Timetable:
        workings = journeys.workings(running, self._linked)
        return Timetable(
            name=f"{self._name} {self._day}",
            stations=(),
            trains=[journeys.train_of(j, self._ids[j], self._day) for j in running],
            workings=[[self._ids[journey] for journey in working] for working in workings],
            settings={"date": self._day, "timezone": self._zone and self._zone.key},
            rounded=True,
            lone_times=True,
            repeats=True,
        )

    def _result(
        self, settled: settling.Settled, running: Sequence[Journey], news: "News | None"
    ) -> Imported:
        corridor, trains = settled.corridor, {train.id: train for train in settled.case.trains}
        references: dict[str, tuple[TripRef, ...]] = {}
        located = {}
        for journey in running:
            parts = [trains[id] for id in settled.parts.get(self._ids[journey], ())]
            places = journeys.places(journey, parts, corridor)
            for train, stops in zip(parts, places, strict=True):
                reference = journeys.reference(journey, train, stops, self._offsets)
                references[train.id] = (*references.get(train.id, ()), reference)
            located[journey] = [train.id for train in parts], places
        ids = {
            key: station.id for key, station in zip(corridor.keys, corridor.stations, strict=True)
        }
        on_line = ids.keys() & corridor.network.stations
        names = [(alias, ids[key]) for alias, key in self._stops.aliases(on_line)]
        taken = {cells.fold(name) for name in (*ids.values(), *(alias for alias, _ in names))}
        begun = {name[:cut] for name in taken for cut, letter in enumerate(name) if letter == " "}
        names += ((name, name) for name in self._stops.named(begun - taken))  # off the line
        imported = Imported(
            settled.case, stations=names, evidence=settled.evidence, trips=references
        )
        if news is None:
            return imported
        from linectl.formats.gtfs.revising import Revision

        revision = Revision(settled.case, news.made)
        for journey in running:
            if journey in news.progress:
                revision.apply(news.progress[journey], *located[journey])
        return revision.of(imported)

    def _choose_line(self) -> Corridor:
        options, stops, patterns = self._options, self._stops, self._patterns
        own = [key for key, alike in patterns.items() if any(map(self._trips.is_chosen, alike))]
        today = [key for key in own if any(self._day in trip.days for trip in patterns[key])]
        today = today or [
            key
            for key in own
            if self._samples[key][-1].arrival >= cells.DAY
            and any(min(trip.days) < self._day for trip in patterns[key])
        ]
        if not today:
            raise self._no_trains()
        known = (
            key for key, alike in patterns.items() if any(min(t.days) <= self._day for t in alike)
        )
        network = Network((self._samples[key] for key in known), stops)
        table = StationTable(options.station_rows(), stops, network.stations)
        if options.between:
            line = choice.between(options.between, network, table)
        else:
            routes = sorted({trip.route for key in today for trip in patterns[key]})
            labels = listed(map(self._trips.label, routes), 20)
            refusal = f"Pick a line with --between A B or --route. The routes are {labels}"
            traced = Network((self._samples[key] for key in today), stops)
            line = choice.traced(traced, network, table, None if options.routes else refusal)
            first = max(today, key=lambda key: (patterns[key][0].direction != 1, len(key)))
            places = [line.index(station) for station in first if station in line]
            if len(places) > 1 and places[0] > places[1]:
                line.reverse()
        corridor = table.corridor(line, network, not options.between, {}, {})
        return corridor.doubled() if options.double_track else corridor

    def _journeys(self, corridor: Corridor) -> tuple[list[Journey], list[Journey]]:
        """Return the journeys on the line: those of the chosen routes, and the day's others."""
        trips, day = self._trips, self._day
        chosen, others = list[Journey](), list[Journey]()
        for key in corridor.users(self._samples):
            for trip in self._patterns[key]:
                if trips.is_chosen(trip):
                    chosen += trips.journeys(trip, self._offsets)
                else:
                    others += (j for j in trips.journeys(trip, self._offsets) if j.day == day)
                if len(chosen) + len(others) > 3 * MAX_TRAINS:
                    raise InputError(f"the line has more trains than the limit, {MAX_TRAINS:,}")
        if others:
            routes = listed(map(trips.label, sorted({j.trip.route for j in others})))
            warn(
                f"left out {counted(len(others), 'train')} of other routes on this line: "
                f"{routes}. Repeat --route, or use --between"
            )
        buses = [
            trip.id
            for trip in trips.by_id.values()
            if not trip.on_rails and day in trip.days and trips.is_chosen(trip)
            if trips.chosen or len(corridor.index.keys() & trip.stations) > 1
        ]
        if buses:
            warn(f"left out, as buses or other services that do not run on rails: {listed(buses)}")
        chosen.sort(key=lambda journey: (journey.times[0].departure, journey.trip.id))
        return chosen, others


def _span(journey: Journey, corridor: Corridor) -> tuple[int, int] | None:
    """Return when a journey first and last is on the line, if it runs on it."""
    pieces = list(corridor.pieces(journeys.calls_of(journey.times)))
    return (pieces[0][0].arrival, pieces[-1][-1].arrival) if pieces else None
