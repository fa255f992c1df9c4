"""A case from a feed."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from linectl.formats.common import cells, reversals
from linectl.formats.common.bundle import Bundle
from linectl.formats.common.imported import Imported, Options
from linectl.formats.common.notices import counted, listed, warn
from linectl.formats.gtfs import calendar, line, passing_times
from linectl.formats.gtfs.feed import Feed
from linectl.formats.gtfs.realtime import TripUpdates
from linectl.formats.gtfs.station_file import StationFile
from linectl.formats.gtfs.stops import Stops
from linectl.formats.gtfs.topology import Network
from linectl.formats.gtfs.trains import train_of
from linectl.formats.gtfs.trips import Call, Journey, Trip, Trips, lateness
from linectl.model import Case, InputError, clock
from linectl.model.errors import quoted
from linectl.model.limits import MAX_TRAINS
from linectl.schedule.checker.forecast import forecast

_CONFLICTS_SHOWN = 10


def from_bundle(bundle: Bundle, name: str, options: Options) -> Imported:
    return _Reader(Feed(bundle), options).imported(name)


class _Reader:
    def __init__(self, feed: Feed, options: Options) -> None:
        self._feed, self._options = feed, options
        self._updates = None
        if options.realtime is not None:
            self._updates = TripUpdates(options.realtime, calendar.time_zone(feed))
        day = self._updates.day() if self._updates else None
        day = day if options.date is None else cells.date(options.date, "the date")
        self._calendar = calendar.Calendar(feed, day)
        if day is None:
            raise InputError(f"a GTFS feed needs a day: give --date. {self._calendar.covers()}")
        self._day = day
        self._stops = Stops(feed)
        self._trips = trips = Trips(feed, self._calendar, self._stops, options.routes)
        self._patterns: dict[tuple[str, ...], list[Trip]] = {}
        for trip in trips.by_id.values():
            if len(set(trip.stations)) > 1:
                self._patterns.setdefault(trip.stations, []).append(trip)
        bare = [t for t in trips.by_id.values() if len(t.stations) < 2 and self._is_chosen(t)]
        if bare:
            warn(f"left out, with under two rows in stop_times.txt: {listed(t.id for t in bare)}")
        self._samples: dict[tuple[str, ...], list[Call]] = {}
        for stations, alike in self._patterns.items():
            blank = [Call(station, 0, 0) for station in stations]
            self._samples[stations] = blank
            with suppress(InputError):  # it is raised again if the trip is on the line
                self._samples[stations] = trips.calls(alike[0])

    def _is_chosen(self, trip: Trip) -> bool:
        return not self._trips.chosen or trip.route in self._trips.chosen

    def _no_trains(self) -> InputError:
        where = f" on route {listed(self._options.routes)}" if self._options.routes else ""
        if self._options.between:
            where += " between {} and {}".format(*map(quoted, self._options.between))
        return InputError(
            f"it yields no trains: no trip by rail runs{where} on {self._day:%A} {self._day}. "
            f"{self._calendar.covers()}"
        )

    def imported(self, name: str) -> Imported:
        chosen = self._choose_line()
        corridor = chosen.corridor
        journeys, others = self._journeys(chosen)
        planned = [(j, piece) for j in journeys for piece in corridor.pieces(j.calls)]
        planned = [(j, p) for j, p in planned if j.day == self._day or p[-1].arrival >= 0]
        if not planned:
            raise self._no_trains()
        if all(journey.day != self._day for journey, _ in planned):
            warn(f"no trip starts on {self._day}: the trains are those of the night before")
        traffic = [piece for _, piece in planned]  # other routes' meets tell of the track too
        traffic += [piece for journey in others for piece in corridor.pieces(journey.calls)]
        built = chosen.infrastructure(traffic, self._options.double_track)
        names = _names([journey for journey, _ in planned], journeys, self._day)
        case = self._case(f"{name} {self._day}", planned, names, built)
        _tell_conflicts(case)
        now = None
        if self._updates:
            running = self._updates.apply(journeys, self._day, self._stops)
            planned = [
                (journey, piece)
                for journey in running
                for piece in corridor.pieces(journey.calls)
                if journey.day == self._day or _last_arrival(journey, piece) >= 0
            ]
            if not planned:
                raise InputError("it yields no trains: the trip updates cancel them all")
            case = self._case(case.name or "", planned, names, built)
            made = self._updates.made(self._day)
            last = max(_last_arrival(journey, piece) for journey, piece in planned)
            now = made if made is not None and 0 <= made < last else None
        aliases = [(j.trip.id, names[j]) for j, _ in planned if j.day == self._day]
        stops = [
            (alias, built.ids[s])
            for alias, s in self._stops.aliases(built.ids.keys() & self._served)
        ]
        return Imported(case, aliases, stops, now)

    def _choose_line(self) -> line.Line:
        options, stops = self._options, self._stops
        own = [key for key, alike in self._patterns.items() if any(map(self._is_chosen, alike))]
        today = [key for key in own if any(self._day in t.days for t in self._patterns[key])]
        today = today or [key for key in own if self._samples[key][-1].arrival >= cells.DAY]
        if not today:
            raise self._no_trains()
        network = Network(self._samples.values(), stops)
        self._served = network.seconds.keys()
        file = (
            None if options.stations is None else StationFile(options.stations, stops, self._served)
        )
        if options.between:
            stations = line.between(options.between, network, stops, file)
            return line.Line(stations, network, stops, file, turn=False)
        traced = Network((self._samples[key] for key in today), stops)
        stations = traced.line(*traced.ends())
        if off := traced.seconds.keys() - set(stations):
            given = file.served if file else []
            if not options.routes and len(given) > 1:
                stations = network.line(given[0], given[-1], given)
            if not options.routes and not (len(given) > 1 and set(given) == set(stations)):
                routes = sorted({t.route for key in today for t in self._patterns[key]})
                labels = listed(map(self._trips.label, routes), 20)
                raise InputError(
                    "its trains run over a network, not along one line. Pick a line with "
                    f"--between A B or --route. The routes are {labels}"
                )
            off = traced.seconds.keys() - set(stations)
            warn(
                f"the line is taken to run from {stops.name(stations[0])} to "
                f"{stops.name(stations[-1])}, without {listed(sorted(map(stops.name, off)))}. "
                "Choose another with --between"
            )
        else:  # other routes' trains may call at stations that these pass
            wider = network.line(stations[0], stations[-1])
            stations = wider if [s for s in wider if s in stations] == stations else stations
        first = max(today, key=lambda key: (self._patterns[key][0].outbound, len(key)))
        places = [stations.index(station) for station in first if station in stations]
        if len(places) > 1 and places[0] > places[1]:
            stations.reverse()
        return line.Line(stations, network, stops, file, turn=True)

    def _journeys(self, chosen: line.Line) -> tuple[list[Journey], list[Journey]]:
        """Return the journeys on the line: those of the chosen routes, and the day's others."""
        zone: dt.tzinfo = dt.UTC
        with suppress(InputError):  # it matters only on the night when the clocks change
            zone = calendar.time_zone(self._feed)
        start = calendar.day_start(self._day, zone)
        days = {day for days in self._calendar.days.values() for day in days}
        offsets = {day: calendar.day_start(day, zone) - start for day in days}
        journeys, others = list[Journey](), list[Journey]()
        for key, alike in self._patterns.items():
            if chosen.corridor.is_used_by(self._samples[key]):
                for trip in alike:
                    if self._is_chosen(trip):
                        journeys += self._trips.journeys(trip, offsets)
                    else:
                        others += (
                            j for j in self._trips.journeys(trip, offsets) if j.day == self._day
                        )
                    if len(journeys) + len(others) > 2 * MAX_TRAINS:
                        raise InputError(f"the line has more trains than the limit, {MAX_TRAINS:,}")
        if others:
            routes = listed(map(self._trips.label, sorted({j.trip.route for j in others})))
            warn(
                f"left out {counted(len(others), 'train')} of other routes on this line: "
                f"{routes}. Repeat --route, or use --between"
            )
        if buses := [trip.id for trip in self._trips.by_road.values() if self._day in trip.days]:
            warn(f"left out, since they do not run on rails: {listed(buses)}")
        journeys.sort(key=lambda journey: (journey.calls[0].departure, journey.trip.id))
        return journeys, others

    def _case(
        self,
        name: str,
        planned: Sequence[tuple[Journey, list[Call]]],
        names: dict[Journey, str],
        built: line.Infrastructure,
    ) -> Case:
        passing_times.fit([piece for _, piece in planned], built.capacities(), built.double_links())
        trains, parts = [], Counter[Journey]()
        for journey, piece in planned:
            parts[journey] += 1
            id = names[journey] + (f"/part{parts[journey]}" if parts[journey] > 1 else "")
            trains.append(train_of(id, journey, piece, built.ids))
        index = {station.id: at for at, station in enumerate(built.stations)}
        trains, turnarounds = reversals.split(trains, index)
        return Case(
            built.stations,
            trains,
            name=name,
            double_track=built.double_track,
            turnarounds=turnarounds,
        )


def _last_arrival(journey: Journey, piece: list[Call]) -> int:
    return piece[-1].arrival + max([0, journey.delay, *lateness(journey.calls)[-1:]])


def _names(running: list[Journey], every: list[Journey], day: dt.date) -> dict[Journey, str]:
    """Name trains by their numbers where these tell trips apart, else by their trip ids."""
    trips = {journey.trip for journey in running}
    numbers = Counter(trip.short_name for trip in trips)
    ids = {journey.trip.id for journey in every}
    names: dict[Journey, str] = {}
    taken: set[str] = set()
    for journey in sorted(every, key=lambda journey: journey.day, reverse=True):
        number = journey.trip.short_name
        usable = number and numbers[number] == 1 and number not in ids and journey.trip in trips
        name = number if usable else journey.trip.id
        if journey.start is not None:
            name += "/" + clock(journey.start).removesuffix(":00")
        if journey.day != day and name in taken:
            name += f"/{journey.day}"
        taken.add(name)
        names[journey] = name
    return names


def _tell_conflicts(case: Case) -> None:
    conflicts = forecast(case)
    if conflicts:
        more = len(conflicts) - _CONFLICTS_SHOWN
        lines = [*map(str, conflicts[:_CONFLICTS_SHOWN])]
        lines += [f"and {more:,} more, which linectl check lists"] * (more > 0)
        warn(
            "the undisturbed timetable cannot run on these tracks, "
            f"with {counted(len(conflicts), 'conflict')}:\n" + "\n".join(lines)
        )
