"""What one trip update says of a journey: the time of each event, and how far it has come.

Event 2k is the arrival at the journey's stop time k, and event 2k + 1 the departure.
"""

from collections.abc import Iterator
from typing import Any

from linectl.formats.common.notices import warn
from linectl.formats.gtfs.stops import Stops
from linectl.formats.gtfs.trips import Journey, StopTime
from linectl.model import InputError

SKIPPED, _NO_DATA = 1, 2
_FURTHEST = 43_200  # seconds from the timetable


class Progress:
    """`start` is the Unix time of the day's start, and `made` the message's time of that day."""

    def __init__(self, journey: Journey, start: int, made: int | None) -> None:
        self.journey, self._start, self._made = journey, start, made
        self.scheduled = [t for time in journey.times for t in (time.arrival, time.departure)]
        self.expected: dict[int, int] = {}  # the events that are no sooner than a time
        self.skipped: set[int] = set()  # stop times
        self.measured: set[int] = set()
        self.last: tuple[int, int] | None = None  # the last event that is past, and its time
        self._unknown: set[int] = set()  # events from which no earlier delay holds

    def read(self, update: Any, stops: Stops, shift: int = 0) -> None:
        """Take in an update. Its delays count from `shift` after the journey's times."""
        at = 0
        for change in update.stop_time_update:
            found = _find(self.journey.times, change, at, stops)
            if found is None:
                stop = change.stop_id or f"number {change.stop_sequence}"
                trip = self.journey.trip.id
                warn(f"trip {trip} has an update for stop {stop}, where it does not call")
                continue
            at = found
            if change.schedule_relationship == SKIPPED:
                self.skipped.add(at)
            elif change.schedule_relationship == _NO_DATA:
                self._unknown.add(2 * at)
            else:
                self._event(2 * at, change.arrival, shift)
                self._event(2 * at + 1, change.departure, shift)
        self._check(delay := update.delay + shift * (not self.expected or update.delay != 0))
        self._locate(delay)

    def cut(self, journey: Journey, first: int) -> None:
        """Keep only a part of the journey, which begins at one of its stop times."""
        events = range(2 * first, 2 * (first + len(journey.times)))
        self.journey, self.scheduled = journey, self.scheduled[events.start : events.stop]
        self.expected = {e - events.start: t for e, t in self.expected.items() if e in events}
        self.measured = {event - events.start for event in self.measured}
        self.skipped = {at - first for at in self.skipped}
        last = self.last
        self.last = (last[0] - events.start, last[1]) if last and last[0] in events else None

    @property
    def lateness(self) -> int:
        """How late it is when it is last heard of."""
        last = max(self.expected, default=None)
        return 0 if last is None else max(self.expected[last] - self.scheduled[last], 0)

    def _event(self, event: int, told: Any, shift: int) -> None:
        """An absolute time outranks a delay. A past time with no uncertainty is a measurement."""
        if told.time or told.HasField("delay"):
            time = (
                told.time - self._start if told.time else self.scheduled[event] + shift + told.delay
            )
            self._check(time - self.scheduled[event])
            self.expected[event] = time
            if self._made is not None and time <= self._made and not told.uncertainty:
                self.measured.add(event)

    def _check(self, delay: int) -> None:
        if abs(delay) > _FURTHEST:
            raise InputError("it is over twelve hours from the timetable. Is it of another day?")

    def _locate(self, delay: int) -> None:
        """Find the last past event. The trip's own delay holds until a stop gives another."""
        made, told = self._made, self.expected
        past = [e for e in sorted(told) if made is not None and told[e] <= made]
        begin = past[-1] + 1 if past else 0
        end = min((e for e in (*told, *self._unknown) if e >= begin), default=len(self.scheduled))
        if past:
            self.last = past[-1], told[past[-1]]
        for event, time in list(self._estimates(range(begin, end), delay)):
            if made is not None and time < made + (event % 2 == 0):
                self.last = event, time
            if delay:
                told[event] = time
        if made is not None and not delay and not past and end in told and end > 1:
            left = end - 1 - end % 2  # feeds drop the stops that a train has passed
            if self.scheduled[left] < made and (self.last is None or self.last[0] < left):
                self.last = left, made - 1
        if self.last and self.last[0] % 2:
            told.setdefault(*self.last)
        if self.last and self.last[0] == 0:
            self.last = self.last if 0 in self.measured else None  # it may not be there yet

    def _estimates(self, events: range, delay: int) -> Iterator[tuple[int, int]]:
        """Yield the times of events that the update does not give, from the nearest delay."""
        told, scheduled = self.expected, self.scheduled
        near = events.start - 1 if events.start else events.stop
        if not delay and near not in told:
            return
        late = delay or told[near] - scheduled[near]
        time = told.get(events.start - 1)
        for event in events:
            if event // 2 not in self.skipped:
                if not delay and (event % 2 or not events.start):
                    late = max(late, 0)  # only a report says that a train left early
                time = (
                    scheduled[event] + late if time is None else max(scheduled[event] + late, time)
                )
                yield event, time


def _find(times: list[StopTime], change: Any, start: int, stops: Stops) -> int | None:
    station = stops.with_id(change.stop_id)
    order: list[int] = [*range(start, len(times)), *range(start)]
    there = [at for at in order if times[at].station == station]
    if change.HasField("stop_sequence"):
        for at in order if station is None else there:
            if times[at].sequence == change.stop_sequence:
                return at
    return there[0] if there else None
