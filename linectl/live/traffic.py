"""Where a state has each train, with what follows from the reports but is not reported."""

from collections.abc import Collection, Iterator

from linectl.live.state import OUTSIDE, Place, Running, State, event_words, first_step
from linectl.model import Case, InputError, clock
from linectl.model.ties import Call, Turn


class Traffic:
    """A train leaves the line by itself after its last stop, and its stock turns by itself."""

    def __init__(self, case: Case, state: State) -> None:
        self.case, self.now = case, state.now
        self.trains = list(state.trains)
        self.steps = [train.step for train in state.trains]
        self._turning: list[tuple[Place, int]] = []  # tracks between two trains of one stock
        turns = {turn.inbound.route: turn for turn in case.ties.turns}
        for index, train in enumerate(state.trains):
            if not train.cancelled and self.steps[index] >= self._last_arrival(index):
                turn = turns.get(index)
                if turn is None or self.trains[turn.outbound.route].cancelled:
                    self._leave(index)
                else:
                    self._turn(turn)

    def is_running(self, index: int) -> bool:
        """Whether a train is still to be planned."""
        return not self.trains[index].cancelled and self.steps[index] <= self._last_arrival(index)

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
        link = route.visits[visit].station - (route.direction < 0)
        return link, route.direction if link in self.case.line.double else 0

    def on_line(self) -> list[int]:
        return [i for i, step in enumerate(self.steps) if step != OUTSIDE and self.is_running(i)]

    def is_there(self, index: int) -> bool:
        """Return False if a train's position lies ahead of the clock, as a case may have it."""
        return self.now is None or self.trains[index].times[self.steps[index]] <= self.now

    def station(self, index: int) -> int:
        return self.case.routes[index].visits[self.steps[index] // 2].station

    def clearing_links(self) -> Iterator[tuple[tuple[int, int], int]]:
        """Yield each link's track that a train has left, and when its headway ends."""
        for index, step, until in self._just_after(0, self.case.headway):
            if step:
                yield self.link_track(index, step // 2 - 1), until

    def clearing_tracks(self) -> Iterator[tuple[Place, int]]:
        """Yield each station track that a train has left, and when its headway ends."""
        yield from self._turning
        for index, step, until in self._just_after(1, self.case.station_headway):
            if track := self.trains[index].track(step // 2):
                yield Place(self.case.routes[index].visits[step // 2].station, track), until

    def check_room(self, moved: Collection[int]) -> None:
        """Refuse a state in which one of these trains is where another one is."""
        on_line = list(filter(self.is_there, self.on_line()))
        for index in sorted(set(moved) & set(on_line)):
            others, place = self._in_the_way(index, [i for i in on_line if i != index])
            if others:
                raise InputError(
                    f"train {self.case.routes[index].train.id} cannot be {place}: "
                    f"{' and '.join(map(self._last_seen, others[:4]))}. Report its move first, "
                    "or both in one list"
                )

    def _in_the_way(self, index: int, others: list[int]) -> tuple[list[int], str]:
        line, steps = self.case.line, self.steps
        others = [i for i in others if steps[i] % 2 == steps[index] % 2]
        if steps[index] % 2:
            link = self.link_track(index, steps[index] // 2)
            there = [i for i in others if self.link_track(i, steps[i] // 2) == link]
            return there, f"on {line.link_name(link[0])}"
        station = self.station(index)
        there = [i for i in others if self.station(i) == station]
        tracks = {i: self.trains[i].tracks.get(steps[i] // 2) for i in (index, *there)}
        if same := [i for i in there if tracks[i] and tracks[i] == tracks[index]]:
            return same, f"on track {tracks[index]} at {line.ids[station]}"
        full = 0 < len(line.tracks[station] or ()) <= len(there)
        return there if full else [], f"at {line.ids[station]}, which is full"

    def _last_seen(self, index: int) -> str:
        route, step = self.case.routes[index], self.steps[index]
        time = clock(self.trains[index].times[step])
        return f"{route.train.id} {event_words(self.case, route, step)} at {time}"

    def _just_after(self, parity: int, headway: int) -> Iterator[tuple[int, int, int]]:
        """Yield the reported arrivals (0) or departures (1) whose headway has not ended."""
        if self.now is None or not headway:
            return
        for index, train in enumerate(self.trains):
            if train.times and train.times[self.steps[index]] + headway > self.now:
                first = first_step(self.case.routes[index])
                for step, time in sorted(train.times.items()):
                    if step % 2 == parity and step > first and time + headway > self.now:
                        yield index, step, time + headway

    def _last_arrival(self, index: int) -> int:
        return 2 * len(self.case.routes[index].visits) - 2

    def _end(self, index: int) -> int | None:
        """Return when a train at its last station was done there, if it is."""
        case, train, step = self.case, self.trains[index], self._last_arrival(index)
        if step + 1 in train.times:
            return train.times[step + 1]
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
            self._set(index, self._last_arrival(index) + 1, end)

    def _turn(self, turn: Turn) -> None:
        inbound, outbound, case = turn.inbound.route, turn.outbound.route, self.case
        last, train, end = self._last_arrival(inbound), self.trains[inbound], self._end(inbound)
        if self.steps[outbound] == OUTSIDE:
            ready = None if end is None else max(end + case.station_headway, self._entry(outbound))
            if ready is None or self.now is None or ready > self.now + case.station_headway:
                self._set(inbound, last, self.arrival(turn.inbound) or 0)  # it keeps its track
                return
            self._set(outbound, 0, ready)
            if ready > self.now and (track := train.track(last // 2)):
                self._turning.append((Place(self.station(inbound), track), ready))
        stock = self.trains[outbound]
        if last // 2 in train.tracks:
            stock = stock._replace(tracks={0: train.tracks[last // 2], **stock.tracks})
        elif last // 2 in train.guesses:
            stock = stock._replace(guesses={**stock.guesses, 0: train.guesses[last // 2]})
        self.trains[outbound] = stock
        self._set(inbound, last + 1, train.times[self.steps[inbound]] if end is None else end)
        self.trains[inbound] = self.trains[inbound]._replace(tracks={}, guesses={})

    def _entry(self, index: int) -> int:
        route, estimate = self.case.routes[index], self.trains[index].estimates.get(0)
        first = route.train.stops[0]
        due = next(t for t in (first.arrival, first.departure, first.not_before) if t is not None)
        entry = due + (route.train.delay if estimate is None else estimate.delay)
        return entry if self.case.now is None else max(entry, self.case.now)

    def _set(self, index: int, step: int, time: int) -> None:
        train: Running = self.trains[index]
        times = {other: at for other, at in train.times.items() if other < step}
        self.trains[index], self.steps[index] = train._replace(times={**times, step: time}), step
