"""Where a state has each train, with what follows from the reports but is not reported."""

from collections.abc import Iterator
from typing import NamedTuple

from linectl.live.facts.service import Service
from linectl.live.facts.state import (
    OUTSIDE,
    Mark,
    Place,
    Running,
    State,
    first_step,
    is_over,
    last_arrival,
    planned_end,
)
from linectl.model.ties import Call, Turn

REPORTED, INFERRED, ASSUMED = "reported", "inferred", "assumed"

_SKEW = 60  # seconds by which a station's departure may be stamped before the arrival


class Whereabouts(NamedTuple):
    """A train's last move. `source` says whether it was reported, inferred or assumed."""

    train: str
    station: str
    event: str  # "arrived" or "departed"
    time: int
    track: str | None
    source: str


class Traffic:
    """A train leaves the line by itself after its last stop, and its stock turns by itself.

    The lists go with `case.routes`. A train's newest report may put it behind its furthest one:
    it is then taken to be at the furthest, and `doubts` has the other.
    """

    def __init__(self, service: Service, state: State) -> None:
        self.service, self.case, self.now = service, service.case, state.now
        self.trains = service.running(state)
        self.steps = [train.step for train in self.trains]
        self.facts = [train.times for train in self.trains]  # reported or inferred
        self.sources = [REPORTED] * len(self.trains)
        self._slow = state.slow_orders
        self.doubts: dict[int, Mark] = {}
        self._kept: list[tuple[Place, int]] = []  # tracks that no train of the case stands on
        self._turns = {turn.inbound.route: turn for turn in self.case.ties.turns}
        for index, train in enumerate(self.trains):
            if train.times and (newest := max(train.times.values())) > self.time(index):
                behind = max(train.times, key=train.times.__getitem__)
                if behind // 2 == self.steps[index] // 2 and newest <= self.time(index) + _SKEW:
                    self._set(index, self.steps[index], newest)
                elif not train.cancelled:
                    self.doubts[index] = Mark(behind, newest)
            if train.assumed and train.assumed[-1].step > self.steps[index]:
                self._set(index, *train.assumed[-1])
                self.sources[index] = ASSUMED
        for index in range(len(self.trains)):
            self._settle(index)

    def advance(self, index: int, step: int, time: int, source: str) -> None:
        """Take a train further than it is reported."""
        self._set(index, step, time)
        self.sources[index] = source
        if source == INFERRED:
            self.facts[index] = {**self.facts[index], step: time}
        self._settle(index)

    def bring_in(self, index: int, time: int) -> None:
        """Fix the arrival of a train on a link, so that the plan has room there for the next."""
        self._set(index, self.steps[index] + 1, time)

    def keep_track(self, place: Place, until: int) -> None:
        self._kept.append((place, until))

    def is_running(self, index: int) -> bool:
        """Whether a train is still to be planned."""
        return not self.trains[index].cancelled and self.steps[index] <= self.last(index)

    def has_failed(self, index: int) -> bool:
        failure = self.trains[index].failure
        return failure is not None and not is_over(failure, self.now)

    def is_as_in_case(self, index: int) -> bool:
        """Whether no report has moved a train, or put it back on the line."""
        unmoved = self.steps[index] == first_step(self.case.routes[index])
        return unmoved and self.trains[index].decided is None

    def has_left(self, call: Call) -> bool:
        return self.steps[call.route] > 2 * call.visit

    def arrival(self, call: Call) -> int | None:
        """Return when a train arrived. If only a later step is reported, the latest it can be."""
        times, visits = self.trains[call.route].times, self.case.routes[call.route].visits
        step = min((step for step in times if step >= 2 * call.visit), default=None)
        if step is None:
            return None
        between = range(2 * call.visit, step)
        return times[step] - sum(
            visits[s // 2].run if s % 2 else visits[s // 2].dwell for s in between
        )

    def link_track(self, index: int, visit: int) -> tuple[int, int]:
        """Return the link after a visit, and which of its tracks the train takes."""
        route = self.case.routes[index]
        link = route.link(visit)
        return link, route.direction if link in self.case.line.double else 0

    def on_line(self) -> list[int]:
        return [i for i, step in enumerate(self.steps) if step != OUTSIDE and self.is_running(i)]

    def is_there(self, index: int) -> bool:
        """Return False if a train's position lies ahead of the clock, as a case may have it."""
        return self.now is None or self.time(index) <= self.now

    def station(self, index: int) -> int:
        return self.case.routes[index].visits[self.steps[index] // 2].station

    def time(self, index: int) -> int:
        """Return when a train that has entered made its last move."""
        return self.trains[index].times[self.steps[index]]

    def last(self, index: int) -> int:
        return last_arrival(self.case.routes[index])

    def ready(self, index: int, step: int, since: int) -> int:
        """Return when a train on its own makes a step, if it made the one before at `since`."""
        route, estimate = self.case.routes[index], self.trains[index].estimates.get(step)
        visit = route.visits[(step - 1) // 2]
        if step % 2:
            time = max(since + visit.dwell, since if visit.release is None else visit.release)
        else:
            time = since + visit.run + self.extra(route.link(step // 2 - 1), since)
        if (failure := self.trains[index].failure) and failure.start < time:
            rest = 0 if step % 2 else time - max(failure.start, since)  # of its run
            time = max(time, planned_end(failure, self.now) + rest)
        return (
            time if estimate is None else max(time, self.service.times[index][step] + estimate[0])
        )

    def likely(self, index: int, end: int, since: Mark | None = None) -> int:
        """Return when a train on its own makes a step: from its last move, or from `since`."""
        at = self.steps[index]
        start, time = since or ((0, self.entry(index)) if at == OUTSIDE else (at, self.time(index)))
        for step in range(start + 1, end + 1):
            time = self.ready(index, step, time)
        return time

    def extra(self, link: int, departure: int) -> int:
        """Return what slow orders add to the run of a train that enters a link at this time."""
        orders = (slow for slow in self._slow if slow.link == link and slow.start <= departure)
        return max((slow.extra for slow in orders if not is_over(slow, departure)), default=0)

    def loss(self, index: int) -> int:
        """Return what a train on a link loses for having stood at a pass behind it."""
        step, times = self.steps[index], self.trains[index].times
        stood = times.get(step - 1, times[step]) < times[step]
        return self.case.routes[index].visits[step // 2].loss if stood else 0

    def whereabouts(self) -> Iterator[Whereabouts]:
        for index in self.on_line():
            step, station = self.steps[index], self.case.line.ids[self.station(index)]
            track = None if step % 2 else self.trains[index].tracks.get(step // 2)
            name, event = self.case.routes[index].train.id, "departed" if step % 2 else "arrived"
            yield Whereabouts(name, station, event, self.time(index), track, self.sources[index])

    def clearing_tracks(self) -> Iterator[tuple[Place, int]]:
        """Yield each station track that a train has left, and when its headway ends."""
        yield from self._kept
        headways = self.case.line.station_headways
        for index, step, time in self.recent(1, max(headways)):
            station = self.case.routes[index].visits[step // 2].station
            track, until = self.trains[index].track(step // 2), time + headways[station]
            if track and until > (self.now or 0):
                yield Place(station, track), until

    def recent(self, parity: int, seconds: int) -> Iterator[tuple[int, int, int]]:
        """Yield the arrivals (0) or departures (1) of the last seconds: route, step and time."""
        if self.now is None or not seconds:
            return
        since = self.now - seconds
        for index, train in enumerate(self.trains):
            if train.times and self.time(index) > since:
                first = first_step(self.case.routes[index])
                for step, time in sorted(train.times.items()):
                    if step % 2 == parity and step > first and time > since:
                        yield index, step, time

    def _settle(self, index: int) -> None:
        if not self.trains[index].cancelled and self.steps[index] >= self.last(index):
            turn = self._turns.get(index)
            if turn is None or self.trains[turn.outbound.route].cancelled:
                self._leave(index)
            else:
                self._turn(turn)

    def _end(self, index: int) -> int | None:
        """Return when a train at its last station was done there, if it is."""
        case, train, step = self.case, self.trains[index], self.last(index)
        if step + 1 in train.times:
            return train.times[step + 1]
        if self.has_failed(index):
            return None
        call, visit = Call(index, step // 2), case.routes[index].visits[-1]
        bounds = [train.times[step] + visit.dwell, visit.release, case.now]
        bounds += [pin.until for held, pin in case.ties.holds if held == call]
        for arriving, leaving, least, _ in case.ties.waits:
            if leaving == call and not self.trains[arriving.route].cancelled:
                if (arrival := self.arrival(arriving)) is None:
                    return None
                bounds.append(arrival + least)
        end = max(bound for bound in bounds if bound is not None)
        return end if self.now is not None and end < self.now else None

    def _leave(self, index: int) -> None:
        if (end := self._end(index)) is not None:
            self._set(index, self.last(index) + 1, end)

    def _turn(self, turn: Turn) -> None:
        inbound, outbound, case = turn.inbound.route, turn.outbound.route, self.case
        last, train, end = self.last(inbound), self.trains[inbound], self._end(inbound)
        headway = case.line.station_headways[self.station(inbound)]
        if self.steps[outbound] == OUTSIDE:
            ready = None if end is None else max(end + headway, self.entry(outbound))
            if ready is None or self.now is None or ready > self.now + headway:
                self._set(inbound, last, self.arrival(turn.inbound) or 0)  # it keeps its track
                return
            self._set(outbound, 0, ready)
            self.sources[outbound] = INFERRED
            if ready > self.now and (track := train.track(last // 2)):
                self.keep_track(Place(self.station(inbound), track), ready)
        stock = self.trains[outbound]
        if last // 2 in train.tracks:
            stock = stock._replace(tracks={0: train.tracks[last // 2], **stock.tracks})
        elif last // 2 in train.guesses:
            stock = stock._replace(guesses={**stock.guesses, 0: train.guesses[last // 2]})
        self.trains[outbound] = stock
        self._set(inbound, last + 1, self.time(inbound) if end is None else end)
        self.trains[inbound] = self.trains[inbound]._replace(tracks={}, guesses={})

    def entry(self, index: int) -> int:
        """Return when a train is expected to enter the line."""
        route, estimate = self.case.routes[index], self.trains[index].estimates.get(0)
        first = route.train.stops[0]
        due = next(t for t in (first.arrival, first.departure, first.not_before) if t is not None)
        entry = due + (route.train.delay if estimate is None else estimate.delay)
        return entry if self.case.now is None else max(entry, self.case.now)

    def _set(self, index: int, step: int, time: int) -> None:
        train: Running = self.trains[index]
        times = {other: at for other, at in train.times.items() if other < step}
        self.trains[index], self.steps[index] = train._replace(times={**times, step: time}), step
