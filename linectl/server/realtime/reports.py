"""Trip updates as reports. A feed repeats itself, so only what is new is reported."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from linectl.formats.common import cells
from linectl.formats.common.imported import TripCall, TripRef
from linectl.live.dispatcher import Dispatcher
from linectl.model import InputError
from linectl.model.errors import quoted
from linectl.server.realtime.trips import Trips

Report = dict[str, Any]

_GONE = (3, 7)  # CANCELED, DELETED
_NEW, _DUPLICATED = (1, 8), 6  # ADDED is the older name of NEW
_SKIPPED, _NO_DATA = 1, 2
_LAST_TIME = 2**33
_FURTHEST = 12 * 3600  # seconds from the timetable; more is an update of another day


class _Event(NamedTuple):
    call: TripCall
    leaves: bool
    time: int
    happened: bool


class Translator:
    """Remembers what the feed has said of each train, to take it back when the feed does."""

    def __init__(self, imported: Trips) -> None:
        self._imported = imported
        self._delays: dict[str, dict[str | None, int]] = {}  # by train and station
        self._cancelled: set[str] = set()
        self._made: int | None = None

    def reports(self, message: Any, dispatcher: Dispatcher) -> tuple[list[Report], list[str]]:
        """Return the reports, and why each update of the line that gave none was left out."""
        feed = _Feed(message, dispatcher, self._imported)
        if feed.made is not None and self._made is not None and feed.made < self._made:
            return [], []  # an older copy, from some cache
        if self._made is None and not self._delays:
            self._delays = _known_delays(dispatcher)
        self._cancelled &= feed.trips.keys()
        self._delays = {train: d for train, d in self._delays.items() if train in feed.trips}
        reports, troubles = list[Report](), list[str]()
        for train, updates in feed.updates().items():
            running = [pair for pair in updates if pair[1].trip.schedule_relationship not in _GONE]
            if not running:  # of coupled portions, one may run alone
                whole = len(updates) == len(feed.trips[train])
                if whole and train not in self._cancelled:
                    reports.append({"type": "cancelled", "train": train})
                continue
            if train in self._cancelled:
                reports.append({"type": "reinstated", "train": train})
            try:
                reports += list(self._of_train(feed, train, *running[0]))
            except InputError as error:
                troubles.append(f"trip {quoted(running[0][0].trip_id)}: {error}")
        if feed.made is not None and feed.made != self._made:
            reports.append({"type": "clock", "time": feed.made})
        reports.sort(key=lambda report: (report["type"] == "late", report.get("time", -1e18)))
        return [*reports, *feed.additions()], troubles

    def taken(self, report: Report) -> None:
        """Note that the dispatcher has a report. One that it refused is sent again."""
        if report["type"] == "clock":
            self._made = report["time"]
        elif report["type"] == "cancelled":
            self._cancelled.add(report["train"])
        elif report["type"] == "reinstated":
            self._cancelled.discard(report["train"])
        elif report["type"] == "late":
            self._delays.setdefault(report["train"], {})[report.get("station")] = report["delay"]
        elif report["type"] != "added":
            self._delays.get(report["train"], {}).pop(None, None)  # its next move is another now

    def _of_train(self, feed: "_Feed", train: str, trip: TripRef, update: Any) -> Iterator[Report]:
        events = list(feed.events(trip, update))
        known = {passage.station: passage for passage in feed.history.get(train, ())}
        order = {call.station: at for at, call in enumerate(trip.calls)}
        left = -1  # the last call that it has left
        for station, passage in known.items():
            if passage.departure is not None:
                left = max(left, order.get(station, -1))
        for call, leaves, time, happened in events:
            if happened:
                left = max(left, order[call.station] - (not leaves))
                heard = known.get(call.station)
                if heard is None or (heard.departure if leaves else heard.arrival) is None:
                    kind = "departed" if leaves else "arrived"
                    yield {"type": kind, "train": train, "station": call.station, "time": time}
        ahead = [event for event in events if not event.happened and order[event[0][0]] > left]
        delays = _delays(trip.calls, left, ahead, update, train in feed.placed or left >= 0)
        sent = self._delays.get(train, {})
        for place in {**sent, **delays}:
            passed = place is not None and order.get(place, -1) <= left
            if not passed and delays.get(place, 0) != sent.get(place, 0):
                where = {} if place is None else {"station": place}
                yield {"type": "late", "train": train, **where, "delay": delays.get(place, 0)}


def _known_delays(dispatcher: Dispatcher) -> dict[str, dict[str | None, int]]:
    """Return the delays of a resumed state, which the feed may since have taken back."""
    state, ids = dispatcher.situation.state, dispatcher.timetable.line.ids
    found: dict[str, dict[str | None, int]] = {}
    for name, train in state.trains.items():
        visits = state.timetable.routes[name].visits
        for step, estimate in train.estimates.items():
            named = step % 2 or step == 2 * len(visits) - 2
            if step > train.step:
                place = ids[visits[step // 2].station] if named else None
                found.setdefault(name, {})[place] = estimate.delay
    return found


def _delays(
    calls: Sequence[TripCall], left: int, ahead: Sequence[_Event], update: Any, placed: bool
) -> dict[str | None, int]:
    """Return how late a train leaves each station; for None, how late its next move is."""
    delays: dict[str | None, int] = {}
    if update.HasField("delay") and not (ahead and ahead[0].call == calls[left + 1]):
        delays[None] = update.delay
    for call, leaves, time, _ in ahead:
        if leaves or call == calls[-1]:
            delays[call.station] = time - (call.arrival if call == calls[-1] else call.departure)
        else:  # it cannot leave before it has come
            delays[call.station] = time - call.departure
    if ahead:
        call, leaves, time, _ = ahead[0]
        if (not placed and None not in delays) or (call == calls[left + 1] and not leaves):
            delays[None] = time - (call.departure if leaves else call.arrival)
    return {place: delay for place, delay in delays.items() if delay > 0}


class _Feed:
    """One message, matched to the dispatcher's trains and clock."""

    def __init__(self, message: Any, dispatcher: Dispatcher, imported: Trips) -> None:
        self._message, self._calendar, self._now = message, dispatcher.calendar, dispatcher.now
        self.trips = imported.of(dispatcher.timetable)
        self.history = dispatcher.history()
        self.placed = {train for train, passages in self.history.items() if passages}
        self._stations = imported.stations or {id: id for id in dispatcher.timetable.line.ids}
        stamp = message.header.timestamp
        dated = self._calendar.moment(0) is not None and 0 < stamp < _LAST_TIME
        self.made = self._seconds(stamp) if dated else None

    def updates(self) -> dict[str, list[tuple[TripRef, Any]]]:
        """Return each train's updates. Those of other lines match nothing."""
        index: dict[tuple[str, str], list[tuple[str, TripRef]]] = {}
        for train, trips in self.trips.items():
            for trip in trips:
                for key in (trip.trip_id, ""), ("", trip.route_id):
                    index.setdefault(key, []).append((train, trip))
        found: dict[str, list[tuple[TripRef, Any]]] = {}
        for entity in self._message.entity:
            if entity.HasField("trip_update") and not entity.is_deleted:
                named = entity.trip_update.trip
                if named.schedule_relationship == _DUPLICATED:
                    continue  # it names the trip that it copies, of which it says nothing
                key = (named.trip_id, "") if named.trip_id else ("", named.route_id)
                alike = [each for each in index.get(key, ()) if _is_named(each[1], named)]
                day = min((trip for _, trip in alike), key=self._distance, default=None)
                for train, trip in alike:
                    if day and trip.start_date == day.start_date:
                        found.setdefault(train, []).append((trip, entity.trip_update))
        return found

    def additions(self) -> Iterator[Report]:
        """Yield a report for each new trip that has times at two or more stations of the line."""
        known = {trip.trip_id for trips in self.trips.values() for trip in trips}
        for entity in self._message.entity if self.made is not None else ():
            update = entity.trip_update
            name = update.trip.trip_id
            if update.trip.schedule_relationship in _NEW and name and name not in known:
                stops = [
                    {
                        "station": self._stations[change.stop_id],
                        "arrival": self._seconds(change.arrival.time or change.departure.time),
                        "departure": self._seconds(change.departure.time or change.arrival.time),
                    }
                    for change in update.stop_time_update
                    if change.stop_id in self._stations
                    and (change.arrival.time or change.departure.time)
                ]
                if stops[1:] and not entity.is_deleted:
                    yield {"type": "added", "train": {"id": name, "stops": stops}}

    def events(self, trip: TripRef, update: Any) -> Iterator[_Event]:
        for change in update.stop_time_update:
            by_number = [c for c in trip.calls if c.stop_sequence == change.stop_sequence]
            by_stop = [call for call in trip.calls if call.stop_id == change.stop_id]
            numbered = change.HasField("stop_sequence") and trip.calls[0].stop_sequence >= 0
            calls = by_number if numbered else by_stop
            if not calls or change.schedule_relationship in (_SKIPPED, _NO_DATA):
                continue
            for leaves, event in (False, change.arrival), (True, change.departure):
                due = calls[0].departure if leaves else calls[0].arrival
                if event.time or event.HasField("delay"):
                    time = self._seconds(event.time) if event.time else due + event.delay
                    if abs(time - due) > _FURTHEST:
                        raise InputError("a time is over twelve hours from the timetable's")
                    past = self.made is not None and time <= self.made
                    yield _Event(calls[0], leaves, time, past and not event.uncertainty)

    def _seconds(self, stamp: int) -> int:
        if self._calendar.moment(0) is None:
            raise InputError("it gives Unix times, so the case needs a date and a time zone")
        moment = dt.datetime.fromtimestamp(min(max(stamp, 0), _LAST_TIME), dt.UTC)
        return self._calendar.seconds(moment)

    def _distance(self, trip: TripRef) -> int:
        now = next((time for time in (self.made, self._now) if time is not None), 0)
        return max(trip.calls[0].departure - now, now - trip.calls[-1].arrival)


def _is_named(trip: TripRef, named: Any) -> bool:
    if not trip.calls or (named.start_date and trip.start_date not in ("", named.start_date)):
        return False
    if named.trip_id and not trip.by_frequency:
        return True
    if named.HasField("direction_id") and trip.direction_id not in (None, named.direction_id):
        return False
    try:
        return cells.time(named.start_time, "start_time") == trip.start_time
    except InputError:
        return False
