"""The plan as GTFS-Realtime trip updates, with what has happened and what will."""

import time
from typing import Any, NamedTuple

from linectl.formats.common.imported import TripCall, TripRef
from linectl.live.dispatcher import Dispatcher
from linectl.model import clock
from linectl.server.realtime.trips import NO_SEQUENCE, Trips, added_trains
from linectl.server.refusals import Refusal

_SCHEDULED, _CANCELED, _NEW = 0, 3, 8  # of a trip
_SKIPPED, _NO_DATA = 1, 2  # of a stop
_UNCERTAINTY = 30  # seconds; it tells a time that was not reported from one that was
_KEPT = 1800  # seconds for which a finished trip stays in the feed


class _Time(NamedTuple):
    seconds: int
    reported: bool


_Times = dict[tuple[str, str], _Time]  # by station, and "arrival" or "departure"


def trip_updates(dispatcher: Dispatcher, imported: Trips) -> Any:
    """Return a full FeedMessage."""
    from google.transit.gtfs_realtime_pb2 import FeedMessage

    start = dispatcher.calendar.moment(0)
    if start is None or dispatcher.timetable.timezone is None:
        raise Refusal("no_date", "trip updates need a case with a date and a time zone")
    zero, now, times = int(start.timestamp()), dispatcher.now, _times(dispatcher)
    feed = FeedMessage()
    feed.header.gtfs_realtime_version = "2.0"
    feed.header.incrementality = feed.header.FULL_DATASET
    first = min((at.seconds for each in times.values() for at in each.values()), default=0)
    made = min(int(time.time()), zero + first - 1) if now is None else zero + now
    feed.header.timestamp = max(made, 0)
    served, extra = _served(dispatcher, times), added_trains(dispatcher)
    runs: dict[tuple[str, str, int], list[tuple[str, TripRef]]] = {}
    for train, trips in imported.of(dispatcher.timetable).items():
        for trip in trips:  # one that reverses is two trains
            runs.setdefault((trip.trip_id, trip.start_date, trip.start_time), []).append(
                (train, trip)
            )
    for key, parts in runs.items():
        calls = [(train, call) for train, trip in parts for call in trip.calls]
        ends = [call.arrival for _, call in calls]
        ends += [at.seconds for train, _ in parts for at in times.get(train, {}).values()]
        if not calls or (now is not None and max(ends) < now - _KEPT):
            continue
        update = feed.entity.add(id=_unicode("/".join(map(str, key)))).trip_update
        train, trip = parts[0]
        _name(update.trip, trip)
        if not any(served.get(name) for name, _ in parts):
            update.trip.schedule_relationship = _CANCELED
            continue
        added = train in extra
        update.trip.schedule_relationship = _NEW if added else _SCHEDULED
        for name, call in calls:
            is_served = call.station in served.get(name, ())
            _add_call(update, call, times.get(name, {}) if is_served else None, zero, added)
    return feed


def _times(dispatcher: Dispatcher) -> dict[str, _Times]:
    """Return each train's times. The parts of a train that turns short count as that train."""
    found: dict[str, _Times] = {}
    for train in dispatcher.plan.trains:
        times = found.setdefault(dispatcher.parts.get(train.id, train.id), {})
        for stop in train.stops:
            times.setdefault((stop.station, "arrival"), _Time(stop.arrival, False))
            times[stop.station, "departure"] = _Time(stop.departure, False)
    for name, passages in dispatcher.history().items():
        times = found.setdefault(dispatcher.parts.get(name, name), {})
        for passage in passages:
            if passage.departure is not None:
                times[passage.station, "departure"] = _Time(passage.departure, True)
                times.pop((passage.station, "arrival"), None)
            if passage.arrival is not None:
                times[passage.station, "arrival"] = _Time(passage.arrival, True)
    return found


def _served(dispatcher: Dispatcher, times: dict[str, _Times]) -> dict[str, set[str]]:
    """Return the stations that each train comes to, after cancellations and short turns."""
    case, parts = dispatcher.situation.present.traffic.service.case, dispatcher.parts
    cancelled = {*dispatcher.cancelled, *dispatcher.plan.cancelled}
    found: dict[str, set[str]] = {}
    for route in case.routes:
        name = parts.get(route.train.id, route.train.id)
        way = [case.line.ids[visit.station] for visit in (*route.history, *route.visits)]
        if cancelled & {name, route.train.id}:  # it has come as far as it was reported
            reached = {station for station, _ in times.get(name, ())}
            way = way[: max((at + 1 for at, each in enumerate(way) if each in reached), default=0)]
        found.setdefault(name, set()).update(way)
    return found


def _add_call(update: Any, call: TripCall, times: _Times | None, zero: int, added: bool) -> None:
    """Without `times` the call is lost. One that has none among them is stated to have no data."""
    changes = update.stop_time_update
    again = len(changes) and changes[-1].stop_sequence == call.stop_sequence  # where it reverses
    again = again and changes[-1].stop_id == call.stop_id
    change = changes[-1] if again else changes.add(stop_id=_unicode(call.stop_id))
    if call.stop_sequence != NO_SEQUENCE:
        change.stop_sequence = call.stop_sequence
    for kind, due in ("arrival", call.arrival), ("departure", call.departure):
        if (at := (times or {}).get((call.station, kind))) and not (again and kind == "arrival"):
            event = getattr(change, kind)
            event.time, event.uncertainty = zero + at.seconds, 0 if at.reported else _UNCERTAINTY
            if added:
                event.scheduled_time = zero + due
            else:
                event.delay = at.seconds - due
    if not change.HasField("arrival") and not change.HasField("departure"):
        change.schedule_relationship = _SKIPPED if times is None else _NO_DATA


def _name(descriptor: Any, trip: TripRef) -> None:
    descriptor.trip_id, descriptor.start_date = _unicode(trip.trip_id), trip.start_date
    if trip.route_id:
        descriptor.route_id = _unicode(trip.route_id)
    if trip.by_frequency:
        descriptor.start_time = clock(trip.start_time)


def _unicode(text: str) -> str:
    return text.encode(errors="replace").decode()
