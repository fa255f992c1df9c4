"""The runnings of trips on a line, as the trains of a published timetable."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from linectl.formats.common.imported import TripCall, TripRef
from linectl.formats.gtfs.trips import Journey, StopTime
from linectl.formats.inference.line.calls import Call
from linectl.formats.inference.line.corridor import Corridor
from linectl.formats.inference.names import LONGEST_ID
from linectl.model import Stop, Train, clock


def calls_of(times: Sequence[StopTime]) -> list[Call]:
    """Return a call for each station. A move from one platform to another is one call."""
    groups = (list(group) for _, group in groupby(times, lambda time: time.station))
    return [Call(g[0].station, g[0].arrival, g[-1].departure, g[0].timed) for g in groups]


def train_ids(running: list[Journey], every: list[Journey], day: dt.date) -> dict[Journey, str]:
    """Name trains by their numbers where these tell the `running` trips apart, else by trip id."""
    trips = {journey.trip for journey in running if journey.day <= day}
    numbers = Counter(trip.short_name for trip in trips)
    ids = {journey.trip.id for journey in every}
    names: dict[Journey, str] = {}
    taken: set[str] = set()
    for journey in sorted(every, key=lambda j: (j.added, j.day > day, abs(j.day - day))):
        number = journey.trip.short_name
        usable = number and numbers[number] == 1 and number not in ids and journey.trip in trips
        name = number if usable else journey.trip.id
        if journey.start is not None:
            name += "/" + clock(journey.start).removesuffix(":00")
        if name in taken:
            name += "/added" if journey.added else f"/{journey.day}"
        taken.add(name)
        names[journey] = name
    return names


def train_of(journey: Journey, id: str, day: dt.date) -> Train:
    """Return a journey with all its stops, those off the line too, under the feed's keys."""
    calls, stops, trip = calls_of(journey.times), [], journey.trip
    blank = {(time.station, time.arrival) for time in journey.times if time.blank}
    for at, call in enumerate(calls):
        arrival = call.arrival if at else None
        departure = call.departure if at + 1 < len(calls) else None
        estimated = not call.timed and 0 < at < len(calls) - 1
        if estimated and (call.station, call.arrival) in blank:
            stops.append(Stop(call.station))
        else:
            stops.append(Stop(call.station, arrival, departure, estimated=estimated))
    own = id.removesuffix(f"/{journey.day}")
    name = trip.short_name if len(own) > LONGEST_ID else None
    if journey.day != day and (name or (own != id and len(own) <= LONGEST_ID)):
        name = f"{name or own}/{journey.day:%m-%d}"
    aliases = [trip.id] if journey.day == day and trip.id != id else []
    return Train(id, stops, name=name or None, aliases=aliases)


def workings(
    journeys: Sequence[Journey], linked: Sequence[tuple[str, str]]
) -> Iterator[Sequence[Journey]]:
    """Yield the journeys that one vehicle runs in turn: linked trips, then each day's blocks."""
    by_trip: dict[str, list[Journey]] = {}
    blocks: dict[tuple[str, dt.date], list[Journey]] = {}
    for journey in sorted(journeys, key=lambda journey: journey.times[0].departure):
        by_trip.setdefault(journey.trip.id, []).append(journey)
        if journey.trip.block and journey.start is None:
            blocks.setdefault((journey.trip.block, journey.day), []).append(journey)
    for one, other in linked:
        for inbound in by_trip.get(one, ()):
            ends = inbound.times[-1].arrival
            later = (j for j in by_trip.get(other, ()) if 0 <= j.times[0].departure - ends < 43_200)
            if outbound := next(later, None):
                yield inbound, outbound
    yield from blocks.values()


def places(journey: Journey, parts: Sequence[Train], corridor: Corridor) -> list[dict[int, int]]:
    """Return for each train that runs a journey the stop that each of its stop times is."""
    found: list[dict[int, int]] = []
    for train in parts:
        stops = {stop.station: at for at, stop in enumerate(train.stops)}
        start, end = span(train)
        own: dict[int, int] = {}
        for number, time in enumerate(journey.times):
            place = corridor.index.get(time.station)
            at = None if place is None else stops.get(corridor.stations[place].id)
            slack = 0 if time.timed else 900
            if at is not None and start - slack <= time.departure and time.arrival <= end + slack:
                own[number] = at
        found.append(own)
    return found


def span(train: Train) -> tuple[int, int]:
    """Return the timetable's first and last time of a train with a stop at every station."""
    first, time = train.stops[0], 0
    start = next(t for t in (first.arrival, first.departure, first.not_before) if t is not None)
    for stop in train.stops:
        given = (stop.departure, stop.arrival, stop.not_before, time)
        time = next(t for t in given if t is not None) + (stop.run or 0)
    return start, time


def reference(
    journey: Journey, train: Train, stops: Mapping[int, int], offsets: Mapping[dt.date, int]
) -> TripRef:
    """Return how the feed speaks of a train. `offsets` holds each day's start."""
    trip, times = journey.trip, ((journey.times[number], at) for number, at in stops.items())
    return TripRef(
        trip.id,
        trip.route,
        trip.direction,
        f"{journey.day:%Y%m%d}",
        journey.starts - offsets.get(journey.day, 0),
        journey.start is not None,
        tuple(
            TripCall(train.stops[at].station, t.stop, t.sequence, t.arrival, t.departure)
            for t, at in times
        ),
    )
