"""GTFS-Realtime trip updates, put onto the journeys that they speak of."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from linectl.formats.common import cells, encoding, files
from linectl.formats.common.notices import counted, listed, warn
from linectl.formats.gtfs.calendar import day_start
from linectl.formats.gtfs.stops import Stops
from linectl.formats.gtfs.trips import Call, Journey, lateness
from linectl.model import InputError
from linectl.model.errors import quoted, within

_GONE = (3, 7)  # CANCELED, DELETED
_SCHEDULED = (0, 2, 5)  # SCHEDULED, UNSCHEDULED (by frequency), REPLACEMENT; the rest add a trip
_SKIPPED, _NO_DATA = 1, 2
_LAST_TIME = 2**33


class TripUpdates:
    def __init__(self, path: files.PathLike, zone: dt.tzinfo) -> None:
        self._path, self._zone = path, zone
        with within(path):
            message = parse_message(files.read_bytes(path))
        entities = (e for e in message.entity if e.HasField("trip_update") and not e.is_deleted)
        self._updates = [entity.trip_update for entity in entities]
        stamp: int = message.header.timestamp
        self._stamp = stamp if 0 < stamp < _LAST_TIME else None
        if not self._updates:
            warn(f"{path} holds no trip updates")

    def day(self) -> dt.date | None:
        """Return the service day that most updates name, else the day on which they were made."""
        days = Counter(update.trip.start_date for update in self._updates if update.trip.start_date)
        if days:
            return cells.date(days.most_common(1)[0][0], f"{self._path}: start_date")
        return dt.datetime.fromtimestamp(self._stamp, self._zone).date() if self._stamp else None

    def made(self, day: dt.date) -> int | None:
        """Return when the updates were made, in seconds of `day`."""
        return None if self._stamp is None else self._stamp - day_start(day, self._zone)

    def apply(self, journeys: Sequence[Journey], day: dt.date, stops: Stops) -> list[Journey]:
        """Write the expected times into the journeys, and return those that still run."""
        by_trip: dict[str, list[Journey]] = {}
        for running in journeys:
            by_trip.setdefault(running.trip.id, []).append(running)
        cancelled, unmatched = list[Journey](), list[str]()
        start, made = day_start(day, self._zone), self.made(day)
        for update in self._updates:
            with within(f"{self._path}: trip {quoted(update.trip.trip_id)}"):
                found = by_trip.get(update.trip.trip_id, []) if update.trip.trip_id else journeys
                journey = self._journey(update.trip, found, day)
                kind = update.trip.schedule_relationship
                if journey is None or kind not in (*_GONE, *_SCHEDULED):
                    unmatched.append(update.trip.trip_id or update.trip.route_id)
                elif kind in _GONE or not _revise(journey, update, start, stops):
                    cancelled.append(journey)
                elif made is not None:
                    _trace_back(journey.calls, made)
        if cancelled:
            warn(f"cancelled by the trip updates: {listed(j.trip.id for j in cancelled)}")
        if unmatched:
            other_day = f". They are of {self.day()}" if self.day() not in (None, day) else ""
            warn(
                f"{counted(len(unmatched), 'trip update')} of {len(self._updates):,} matched no "
                f"timetabled train of this line on {day}: {listed(unmatched)}{other_day}"
            )
        return [journey for journey in journeys if journey not in cancelled]

    def _journey(self, named: Any, found: Sequence[Journey], day: dt.date) -> Journey | None:
        if named.start_date:
            date = cells.date(named.start_date, "start_date")
            found = [journey for journey in found if journey.day == date]
        if not named.trip_id:
            way = {named.direction_id == 0} if named.HasField("direction_id") else {True, False}
            found = [j for j in found if j.trip.route == named.route_id and j.trip.outbound in way]
        if not named.trip_id or any(journey.start is not None for journey in found):
            start = cells.time(named.start_time, "start_time") if named.start_time else -1
            found = [
                j for j in found if start >= 0 and (j.calls[0].departure - start) % 86_400 == 0
            ]
        made = self.made(day)
        if made is None:
            return max(found, key=lambda journey: journey.day, default=None)
        return min(
            found,
            key=lambda j: max(j.calls[0].departure - made, made - j.calls[-1].arrival),
            default=None,
        )


def parse_message(data: bytes) -> Any:
    """Return the FeedMessage in the binary, JSON or text form of the protocol."""
    from google.protobuf import json_format, message, text_format
    from google.transit.gtfs_realtime_pb2 import FeedMessage

    feed = FeedMessage()
    try:
        head = data[:400].decode(encoding.marked(data), errors="replace").lstrip()
        if re.match(r'\{\s*"', head):
            json_format.Parse(encoding.decode(data, "it"), feed, ignore_unknown_fields=True)
        elif re.match(r"header\b|# ", head):
            text_format.Parse(encoding.decode(data, "it"), feed)
        else:
            feed.ParseFromString(data)
    except (message.Error, json_format.Error, text_format.Error, RecursionError) as error:
        raise InputError(f"it is not a GTFS-Realtime message: {str(error)[:200]}") from None
    if not feed.HasField("header"):
        raise InputError("it is not a GTFS-Realtime message: it has no header")
    return feed


def _revise(journey: Journey, update: Any, start: int, stops: Stops) -> bool:
    """Apply one update. Return whether the journey still has two stops to serve."""
    calls, at, skipped = journey.calls, 0, set()
    for change in update.stop_time_update:
        found = _find(calls, change, at, stops)
        if found is None:
            stop = change.stop_id or f"number {change.stop_sequence}"
            warn(f"trip {journey.trip.id} has an update for stop {stop}, where it does not call")
            continue
        at, call = found, calls[found]
        if change.schedule_relationship == _SKIPPED:
            skipped.add(at)
            calls[at] = call._replace(timed=False, departure=call.arrival)
        elif change.schedule_relationship != _NO_DATA:
            arrival = _expected(change.arrival, call.arrival, start)
            departure = _expected(change.departure, call.departure, start)
            calls[at] = call._replace(expected_arrival=arrival, expected_departure=departure)
    # The trip's own delay holds up to the first stop with a time, which it must still make.
    journey.delay = min([update.delay, *lateness(calls)[:1]])
    served = [at for at in range(len(calls)) if at not in skipped]
    journey.calls = calls[served[0] : served[-1] + 1] if served else []
    return len(served) > 1


def _trace_back(calls: list[Call], made: int) -> None:
    """Take a late train to have left the stop before its first update late too.

    Feeds drop the stops that a train has passed. Without this it would be placed as if it had run
    on time, and then stood waiting for its delay.
    """
    first = next((at for at, call in enumerate(calls) if lateness([call])), 0)
    if first and calls[first - 1].departure < made:
        left = min(calls[first - 1].departure + lateness(calls)[0], made - 1)
        calls[first - 1] = calls[first - 1]._replace(expected_departure=left)


def _find(calls: list[Call], change: Any, start: int, stops: Stops) -> int | None:
    station = stops.station(change.stop_id) if change.stop_id in stops else None
    order: list[int] = [*range(start, len(calls)), *range(start)]
    there = [at for at in order if calls[at].station == station]
    if change.HasField("stop_sequence"):
        for at in order if station is None else there:
            if calls[at].sequence == change.stop_sequence:
                return at
    return there[0] if there else None


def _expected(event: Any, scheduled: int, start: int) -> int | None:
    """Return an event's time in seconds of the day. An absolute time outranks a delay."""
    time: int = event.time
    if time:
        if abs(time - start - scheduled) > 43_200:
            raise InputError(
                f"time {time} is more than twelve hours from the timetable's. "
                "Are the updates of another day?"
            )
        return time - start
    delay: int = event.delay
    return scheduled + delay if event.HasField("delay") else None
