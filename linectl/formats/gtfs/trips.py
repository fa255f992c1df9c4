"""The rail trips of a day, held compactly until the line is known."""

import datetime as dt
from array import array
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from attrs import define, field

from linectl.formats.common import buses, cells
from linectl.formats.common.cells import DAY
from linectl.formats.common.notices import listed
from linectl.formats.gtfs.calendar import Calendar
from linectl.formats.gtfs.feed import Feed
from linectl.formats.gtfs.stops import Stops
from linectl.model import InputError, clock
from linectl.model.errors import quoted, suggestion, within
from linectl.model.limits import MAX_TRAINS

# Basic route types, and the hundreds of the extended ones.
_RAIL = {2, 100, 300}
_LIGHT_RAIL = {0, 1, 5, 7, 12, 400, 500, 600, 900, 1400}
_BUS = 3
_DIRECTIONS = {"0": 0, "0.0": 0, "1": 1, "1.0": 1}
_WIDTH = 5  # numbers stored for each stop time


class Route(NamedTuple):
    id: str
    short_name: str
    long_name: str
    kind: int


class StopTime(NamedTuple):
    """A trip at a station. Times that are not `timed` are estimates: the feed's, or ours."""

    station: str
    arrival: int
    departure: int
    timed: bool
    stop: str
    sequence: int
    blank: bool = False

    def moved(self, seconds: int) -> "StopTime":
        return StopTime(self.station, self.arrival + seconds, self.departure + seconds, *self[3:])


@define(eq=False)
class Trip:
    id: str
    route: str
    short_name: str
    direction: int | None
    block: str
    on_rails: bool
    days: list[dt.date]
    rows: "array[int]" = field(factory=lambda: array("i"))
    stations: tuple[str, ...] = ()


@define(eq=False)
class Journey:
    """One running of a trip. Its times count from the start of the chosen day."""

    trip: Trip
    day: dt.date
    start: int | None  # on its own day, if frequencies.txt repeats the trip
    starts: int  # when the whole trip leaves its first stop
    times: list[StopTime]
    added: bool = False  # its times are those of a trip update
    by_headway: bool = False  # the feed gives how often it runs, and not exactly when


def _kind(text: str) -> int:
    text = cells.whole_id(text)
    if not text.isdecimal() or len(text) > 6:
        raise InputError(f"route_type must be a number, not {quoted(text)}")
    return int(text) if int(text) < 100 else int(text) // 100 * 100


class Trips:
    """The trips that run on the day or around it: by rail, or by road in a train's place."""

    def __init__(self, feed: Feed, calendar: Calendar, stops: Stops, typed: Sequence[str]) -> None:
        self._feed, self._stops = feed, stops
        self.routes: dict[str, Route] = {}
        optional = ("route_short_name", "route_long_name")
        for line, (id, kind, short, long) in feed.rows(
            "routes.txt", ("route_id", "route_type"), optional
        ):
            with within(f"routes.txt, line {line}"):
                self.routes[id] = Route(id, short, long, _kind(kind))
        self.chosen = {route.id for name in typed for route in self._routes_named(name)}
        self._kinds = _RAIL | (_LIGHT_RAIL & {self.routes[id].kind for id in self.chosen})
        if not any(route.kind in _RAIL for route in self.routes.values()):
            self._kinds = _LIGHT_RAIL
        self.by_id: dict[str, Trip] = {}
        self._read_trips(calendar)
        self._texts: list[str] = []
        self._read_stop_times()
        self._repeats: dict[str, list[tuple[int, list[str]]]] = {}
        if feed.has("frequencies.txt"):
            columns = ("trip_id", "start_time", "end_time", "headway_secs")
            rows = feed.rows("frequencies.txt", columns, ("exact_times",), only=self.by_id)
            for line, (trip, *period) in rows:
                self._repeats.setdefault(trip, []).append((line, period))

    def _routes_named(self, typed: str) -> list[Route]:
        folded, routes = cells.fold(typed), self.routes.values()
        found = [self.routes[typed]] if typed in self.routes else []
        found += [route for route in routes if folded in map(cells.fold, route[:3]) and folded]
        if not found and "," in typed:
            return [route for name in typed.split(",") for route in self._routes_named(name)]
        if not found:
            hint = suggestion(typed, (name for route in routes for name in route[:3]))
            rail = listed(self.label(route.id) for route in routes if route.kind in _RAIL)
            hint = hint or f" Its rail routes are {rail or 'none'}"
            raise InputError(f"route {quoted(typed)} is not in routes.txt.{hint}")
        if not any(route.kind in _RAIL | _LIGHT_RAIL for route in found):
            raise InputError(f"route {quoted(typed)} yields no trains: it does not run on rails")
        return found[:1] if typed in self.routes and found[0].kind in _RAIL else found

    def is_chosen(self, trip: Trip) -> bool:
        return not self.chosen or trip.route in self.chosen

    def on_rails(self, route: str) -> bool:
        """Whether a route's trips are trains. Of an unknown route, they are taken to be."""
        return route not in self.routes or self.routes[route].kind in self._kinds

    def label(self, route: str) -> str:
        name = self.routes[route].short_name or self.routes[route].long_name
        return route if name in ("", route) else f"{route} ({name})"

    def _read_trips(self, calendar: Calendar) -> None:
        named = (route for route in self.routes.values() if any(map(buses.is_bus, route[1:3])))
        by_road = {route.id for route in named} - self.chosen
        columns = ("service_id", "route_id", "trip_id")
        optional = ("trip_short_name", "direction_id", "block_id", "route_type", "trip_route_type")
        for line, (service, route, id, name, direction, block, *own) in self._feed.rows(
            "trips.txt", columns, optional, only=calendar.days
        ):
            with within(f"trips.txt, line {line}"):
                if route not in self.routes:
                    raise InputError(f"route {quoted(route)} is not in routes.txt")
                if id in self.by_id:
                    raise InputError(f"trip {quoted(id)} is listed twice")
                usual = self.routes[route].kind
                kind = _kind(own[0] or own[1]) if any(own) else usual
            if not any(own) and usual in self._kinds and (route in by_road or buses.is_bus(name)):
                kind = _BUS
            if kind in self._kinds or usual in self._kinds or route in self.chosen:
                way, days = _DIRECTIONS.get(direction), calendar.days[service]
                self.by_id[id] = Trip(id, route, name, way, block, kind in self._kinds, days)

    def _read_stop_times(self) -> None:
        numbers: dict[str, int] = {}  # of the texts, which are parsed only for the line's trips
        number = numbers.setdefault
        columns = ("trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time")
        for line, (trip, stop, sequence, arrival, departure, timepoint) in self._feed.rows(
            "stop_times.txt", columns, ("timepoint",), only=self.by_id
        ):
            try:
                self.by_id[trip].rows.extend((
                    int(sequence.removesuffix(".0")),
                    number(stop, len(numbers)),
                    number(arrival, len(numbers)),
                    number(departure, len(numbers)),
                    -line if timepoint in ("0", "0.0") else line,
                ))  # fmt: skip
            except (ValueError, OverflowError, KeyError):
                raise InputError(
                    f"stop_times.txt, line {line}: stop_sequence must be a whole number, "
                    f"not {quoted(sequence)}"
                ) from None
        self._texts = list(numbers)
        patterns: dict[tuple[int, ...], tuple[str, ...]] = {}
        for trip_of_day in self.by_id.values():
            rows = trip_of_day.rows
            order = sorted(zip(rows[::_WIDTH], rows[1::_WIDTH], rows[4::_WIDTH], strict=True))
            key = tuple(stop for _, stop, _ in order)
            if key not in patterns:
                patterns[key] = tuple(self._station(stop, abs(line)) for _, stop, line in order)
            trip_of_day.stations = patterns[key]

    def _station(self, number: int, line: int) -> str:
        stop = self._texts[number]
        if stop not in self._stops:
            raise InputError(
                f"stop_times.txt, line {line}: stop {quoted(stop)} is not in stops.txt"
            )
        return self._stops.station(stop)

    def times(self, trip: Trip) -> list[StopTime]:
        """Return a trip's stop times in order, with estimates where its times are blank."""
        rows = sorted(trip.rows[at : at + _WIDTH] for at in range(0, len(trip.rows), _WIDTH))
        calls, given, last = list[StopTime](), list[int](), 0
        for at, ((sequence, stop, *typed, line), station) in enumerate(
            zip(rows, trip.stations, strict=True)
        ):
            with within(f"stop_times.txt, line {abs(line)}: trip {quoted(trip.id)}"):
                if at and sequence == rows[at - 1][0]:
                    raise InputError(f"stop_sequence {sequence} is given twice")
                times = []
                for key, number in zip(("arrival_time", "departure_time"), typed, strict=True):
                    if text := self._texts[number]:
                        time = cells.time(text, key)
                        time += DAY * (time < last - DAY // 2)
                        if time < last:
                            raise InputError(f"{key} {clock(time)} is before {clock(last)}")
                        times.append(last := time)
                end = at in (0, len(rows) - 1)
                if end and not times:
                    raise InputError("its first and last stops need times")
            given += [at] * bool(times)
            timed = bool(times) and (line > 0 or end)
            arrival = times[0] if times else last
            calls.append(
                StopTime(station, arrival, last, timed, self._texts[stop], sequence, not times)
            )
        for start, stop_at in pairwise(given):
            if stop_at > start + 1:
                calls[start + 1 : stop_at] = self._estimated(calls[start : stop_at + 1])
        return calls

    def _estimated(self, calls: list[StopTime]) -> Iterator[StopTime]:
        gaps = [self._stops.distance(a.station, b.station) or 0 for a, b in pairwise(calls)]
        gaps = gaps if all(gaps) else [1] * len(gaps)
        leaves, comes = calls[0].departure, calls[-1].arrival
        for at, call in enumerate(calls[1:-1], 1):
            time = leaves + round((comes - leaves) * sum(gaps[:at]) / sum(gaps))
            yield call._replace(arrival=time, departure=time)

    def journeys(self, trip: Trip, offsets: dict[dt.date, int]) -> Iterator[Journey]:
        """Yield a trip's runnings. `offsets` holds each day's start, seen from the chosen one."""
        times = self.times(trip)
        first, last = times[0].departure, times[-1].arrival
        for start, loose in self._starts(trip) if trip.id in self._repeats else [(None, False)]:
            for day in trip.days:
                shift = offsets[day] + (0 if start is None else start - first)
                if offsets[day] >= 0 or last + shift > -DAY // 4:  # it may be late
                    moved = [time.moved(shift) for time in times] if shift else times
                    yield Journey(trip, day, start, first + shift, moved, by_headway=loose)

    def _starts(self, trip: Trip) -> Sequence[tuple[int | None, bool]]:
        """Return each start of a repeated trip, and whether the feed leaves it inexact."""
        starts: dict[int, bool] = {}
        for line, (start, end, headway, exact) in self._repeats[trip.id]:
            with within(f"frequencies.txt, line {line}"):
                step = cells.duration(headway, "headway_secs", 1)
                if step <= 0:
                    raise InputError(f"headway_secs must be 1 or more, not {quoted(headway)}")
                first, last = cells.time(start, "start_time"), cells.time(end, "end_time")
                period = range(first, last + DAY * (last < first), step)
                if len(period) + len(starts) > MAX_TRAINS:
                    raise InputError(f"it makes more trains than the limit of {MAX_TRAINS:,}")
                starts |= dict.fromkeys(period, exact not in ("1", "1.0"))
        return sorted(starts.items())
