"""Stations that send no reports: there a train is taken to run as planned.

Between two loops it has no choice, and runs on as soon as it can. Wherever the plan decides who
goes first, it moves at its planned time, once the trains planned ahead of it have moved.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence

from linectl.live.facts.state import OUTSIDE, Mark, Shut, planned_end
from linectl.live.picture.stretches import is_loop, place_of, room, step_at, stretch
from linectl.live.picture.traffic import ASSUMED, Traffic
from linectl.model import PlannedStop
from linectl.model.ties import Call


class Expectation:
    """What the announced plan expects of the trains by now. `planned` has its stops by train."""

    def __init__(
        self,
        traffic: Traffic,
        planned: Mapping[str, Sequence[PlannedStop]],
        closures: Sequence[Shut],
        silent: Collection[int],
    ) -> None:
        self._traffic, self._routes, self._line = traffic, traffic.case.routes, traffic.case.line
        self._closures, self._silent = closures, silent
        self._rows = [planned.get(route.train.id, ()) for route in self._routes]
        self._freed: dict[int, int] = {}  # by place: when the last train to leave it was clear
        self._unheard = list(self._unheard_moves()) if silent else []
        self._tied = {wait.leaving for wait in traffic.case.ties.waits}
        self._tied.update(follow.second for follow in traffic.case.ties.follows)
        holds = sorted(traffic.case.ties.holds, key=lambda each: each[1].until)
        self._held = {call: hold.until for call, hold in holds}
        self._tied.update(self._held)

    def run_on(self, held: Collection[int] = ()) -> dict[int, Mark]:
        """Move the trains through silent stations. Return how far the plan's choices took each."""
        traffic, now, passed = self._traffic, self._traffic.now, dict[int, Mark]()
        if now is None or not self._silent:
            return {}
        due = [index for index in self.due() if index not in held]
        while True:
            moves = sorted(filter(None, map(self._silent_move, due)))
            move = next((m for m in moves if m[0] < now and self._is_free(*m)), None)
            if move is None:
                return passed
            time, index, chosen = move
            step, route = traffic.steps[index] + 1, self._routes[index]
            traffic.advance(index, step, time, ASSUMED)
            left = place_of(route, step - 1)
            if step:
                headways = self._line.link_headways if left % 2 else self._line.station_headways
                self._freed[left] = time + (
                    headways[left // 2] if room(self._line, left) == 1 else 0
                )
            if chosen or step == traffic.last(index):
                passed[index] = Mark(step, time)

    def owed(self) -> dict[int, Mark]:
        """Return the reports that have fallen due, of trains that nothing holds back."""
        traffic, found = self._traffic, {}
        for index in self.due():
            step, planned = traffic.steps[index] + 1, self.planned(index, traffic.steps[index] + 1)
            known = any(mark.step == step for mark in traffic.trains[index].owed)
            if (
                planned is None
                or self._is_silent(index, step)
                or known
                or traffic.has_failed(index)
            ):
                continue
            time = max(planned, self._ready(index), traffic.service.times[index][step])
            if time < (traffic.now or 0) and self._is_free(None, index, True):
                found[index] = Mark(step, time)
        return found

    def due(self) -> list[int]:
        """Return the trains that may have a move to make."""
        traffic, now = self._traffic, self._traffic.now
        if now is None:
            return []
        return [
            index
            for index, rows in enumerate(self._rows)
            if traffic.steps[index] > OUTSIDE
            or traffic.trains[index].presumed
            or (rows and rows[0].arrival < now)
            if traffic.steps[index] < traffic.last(index) and traffic.is_running(index)
        ]

    def _silent_move(self, index: int) -> tuple[int, int, bool] | None:
        """Return a train's next move if no station reports it: when, and if the plan chooses it."""
        traffic, step = self._traffic, self._traffic.steps[index] + 1
        if step > traffic.last(index) or not self._is_silent(index, step):
            return None
        time = self._ready(index)
        time = max(time, self._freed.get(place_of(self._routes[index], step), time))
        if not self._is_timed(index, step, time):  # off double track, it may have to give way
            return time, index, self._routes[index].link(step // 2 - 1) in self._line.double
        planned = self.planned(index, step)
        if planned is None:
            return None
        if self._unheard and planned > time:  # its driver did not wait for the reports
            since = min(made for made, _ in self._unheard)
            slid = max(expected - made for made, expected in self._unheard)
            unslid = self._behind_others(index, step, max(time, since, planned - slid))
            if not self._is_bound(index, step, unslid):
                planned = min(planned, unslid)
        return max(time, planned), index, True

    def _unheard_moves(self) -> Iterator[tuple[int, int]]:
        """Yield the moves that the plan has too late: when each was made, and when it has it."""
        for index, facts in enumerate(self._traffic.facts):
            if facts and self._rows[index]:
                step, made = max(facts.items())
                if (expected := self.planned(index, step)) is not None and made < expected:
                    yield made, expected

    def _behind_others(self, index: int, step: int, time: int) -> int:
        """Return when a train can make a step, behind the trains that have been in its way."""
        traffic, route, line = self._traffic, self._routes[index], self._line
        link, passages = place_of(route, step | 1), []
        if step % 2 == 0 and (step or is_loop(line, route.visits[0].station)):
            return time
        for other, its in enumerate(self._routes):
            leaves = step_at(its, link) + 1
            parallel = link // 2 in line.double and its.direction != route.direction
            if other != index and 0 < leaves <= traffic.steps[other] and not parallel:
                arrival = traffic.arrival(Call(other, leaves // 2)) or 0
                then, own = self.planned(other, leaves - 1), self.planned(index, step | 1)
                first = then is not None and own is not None and then < own
                passages.append((arrival, its.visits[leaves // 2 - 1].run, first))
        for arrival, run, first in sorted(passages):
            if first or arrival - run < self._through(index, time):
                time = max(time, arrival + line.link_headways[link // 2])
        return time

    def _is_silent(self, index: int, step: int) -> bool:
        return self._routes[index].visits[step // 2].station in self._silent

    def _ready(self, index: int) -> int:
        traffic, step = self._traffic, self._traffic.steps[index] + 1
        failure = traffic.trains[index].failure
        if not step:
            entry = traffic.entry(index)
            if failure and failure.start < entry:
                return max(entry, planned_end(failure, traffic.now))
            return entry
        loss = 0 if step % 2 else traffic.loss(index)
        time = traffic.ready(index, step, traffic.time(index)) + loss
        return max(time, self._held.get(Call(index, step // 2), time)) if step % 2 else time

    def _is_timed(self, index: int, step: int, time: int) -> bool:
        """Whether only the plan can say when a train makes a step."""
        station = self._routes[index].visits[step // 2].station
        return step < 2 or is_loop(self._line, station) or self._is_bound(index, step, time)

    def _is_bound(self, index: int, step: int, time: int) -> bool:
        """Whether a tie or a closure has a say in a step."""
        visit, place = self._routes[index].visits[step // 2], place_of(self._routes[index], step)
        if (index, step // 2) in self._tied:
            return True
        end = time + (visit.run if step % 2 else visit.dwell)
        return any(
            2 * station + (track is None) == place and start <= end and time < (until or end + 1)
            for (station, track), start, until, *_ in self._closures
        )

    def planned(self, index: int, step: int) -> int | None:
        """Return when the announced plan has a train make a step, if that was still to come."""
        rows, route = self._rows[index], self._routes[index]
        first = route.offset(self._line.index[rows[0].station]) if rows else None
        if first is None or not 0 <= step // 2 - first < len(rows):
            return None
        row = rows[step // 2 - first]
        return row.departure if step % 2 else row.arrival

    def _is_free(self, time: int | None, index: int, chosen: bool) -> bool:
        """Whether a train's next place has room, and no train planned before it needs that.

        For a move at a past `time`, trains that came only after it was through do not count.
        """
        traffic, route, line = self._traffic, self._routes[index], self._line
        step = traffic.steps[index] + 1
        place, there = place_of(route, step), 0
        ahead = [
            at
            for at in stretch(line, place, True)
            if step <= step_at(route, at) <= traffic.last(index)
        ]
        through = None if time is None else self._through(index, time)
        for other in filter(traffic.is_there, traffic.on_line()):
            if (
                through is not None
                and through <= traffic.time(other)
                and through <= self._came(other)
            ):
                continue
            its = self._routes[other]
            at, opposed = place_of(its, traffic.steps[other]), its.direction != route.direction
            if (
                opposed
                and at in ahead
                and (at == place or 0 <= step_at(its, place) <= traffic.last(other))
            ):
                return False
            there += at == place and not (opposed and place % 2)
            leads = at == place - route.direction and at % 2 and not opposed and other != index
            if step and leads and traffic.time(other) < traffic.time(index):
                return False
        if there >= room(line, place):
            return False
        others = range(len(self._rows)) if chosen else ()
        first = sum(self._goes_first(other, index, place) for other in others)
        return not first if place % 2 else there + first < room(line, place)

    def _through(self, index: int, time: int) -> int:
        """Return when a train that makes its next step at `time` is in the next loop."""
        traffic, route = self._traffic, self._routes[index]
        for step in range(traffic.steps[index] + 2, traffic.last(index) + 1):
            time = traffic.ready(index, step, time)
            if step % 2 == 0 and is_loop(self._line, route.visits[step // 2].station):
                break
        return time

    def _came(self, index: int) -> int:
        """Return the latest that a train can have come into its loop, or left the last one."""
        route, times = self._routes[index], self._traffic.trains[index].times
        step = self._traffic.steps[index]
        time = times[step]
        while step and not is_loop(self._line, route.visits[step // 2].station):
            step -= 1
            time = times.get(step, time - step % 2 * route.visits[step // 2].run)
        return time

    def _goes_first(self, other: int, index: int, place: int) -> bool:
        """Whether the plan has another train in a place before this one, and it is yet to come."""
        its, mine, traffic = self._routes[other], self._routes[index], self._traffic
        step = step_at(its, place)
        if not traffic.steps[other] < step <= traffic.last(other) or not traffic.is_running(other):
            return False
        if place % 2 and place // 2 in self._line.double and its.direction != mine.direction:
            return False
        if not place % 2 and is_loop(self._line, place // 2) and not self._is_silent(other, step):
            return False
        then, own = self.planned(other, step), self.planned(index, step_at(mine, place))
        return then is not None and own is not None and then < own
