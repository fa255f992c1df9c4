"""Trains behind each other on one link: when each can arrive, and those that run too close."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from linectl.live.facts.state import planned_end
from linectl.live.picture.traffic import Traffic


class Queue(NamedTuple):
    """The trains on one link in one direction, the foremost first."""

    link: int
    direction: int
    trains: list[int]


class Links:
    """A case forgets a train that has arrived, and has no room for one that follows too closely.

    So this works out what they demand: `arrivals` has the earliest for each train on a link, and
    `entries` the earliest for the next train onto a link in one direction. A train that is followed
    too closely is brought in: its arrival is fixed, `postponed` seconds after it could be.
    """

    def __init__(self, traffic: Traffic, postponed: int, left_out: Collection[int]) -> None:
        self._traffic, self._routes, self._line = traffic, traffic.case.routes, traffic.case.line
        self._postponed = postponed
        self.arrivals: dict[int, int] = {}
        self.entries: dict[tuple[int, int], int] = {}
        self.brought_in: list[int] = []
        self.overfull: list[Queue] = []
        queues: dict[tuple[int, int], list[int]] = {}
        for index in sorted(filter(traffic.is_there, traffic.on_line()), key=traffic.time):
            if traffic.steps[index] % 2 and index not in left_out:
                route = self._routes[index]
                key = route.link(traffic.steps[index] // 2), route.direction
                queues.setdefault(key, []).append(index)
        for (link, direction), trains in queues.items():
            self._run(Queue(link, direction, trains))

    def own_arrival(self, index: int) -> int:
        """Return when a train on a link arrives by its running time and its slow order alone."""
        traffic, route = self._traffic, self._routes[index]
        at, left = traffic.steps[index] // 2, traffic.time(index)
        return left + route.visits[at].run + traffic.extra(route.link(at), left)

    def _run(self, queue: Queue) -> None:
        traffic, blocks, trains = self._traffic, self._line.blocks[queue.link], queue.trains
        frees = self._last_arrival(queue)
        reported = not all(map(traffic.is_as_in_case, trains))  # else the case is taken as it is
        if reported and len(trains) > blocks:
            self.overfull.append(queue)
        for position, index in enumerate(trains):
            ahead, frees, rest = frees, self._passage(index, frees), trains[position:]
            if reported and rest[1:] and (len(rest) > blocks or self._too_close(rest)):
                arrival = max(self.arrivals.pop(index), (traffic.now or 0) + 1) + self._postponed
                traffic.bring_in(index, arrival)
                self.brought_in.append(index)
                frees = [*ahead[:-1], arrival + self._margin(index)]
                self.arrivals |= dict.fromkeys(rest[1:], frees[-1])
        if blocks > 1:
            self.entries[queue.link, queue.direction] = frees[0]

    def _margin(self, index: int) -> int:
        """Return how long after a train the next one can arrive."""
        line, station = self._line, self._traffic.station(index)
        link = self._routes[index].link(self._traffic.steps[index] // 2 - 1)
        return max(
            line.link_headways[link], line.station_headways[station], line.arrival_gaps[station]
        )

    def _last_arrival(self, queue: Queue) -> list[int]:
        """Return when a link's blocks were free of the trains that have left it."""
        traffic, blocks = self._traffic, self._line.blocks[queue.link]
        frees = [traffic.time(queue.trains[0])] * blocks
        for index, route in enumerate(self._routes if blocks > 1 else ()):
            visit = route.offset(queue.link + (queue.direction > 0)) or 0
            time = traffic.trains[index].times.get(2 * visit)
            if route.direction == queue.direction and visit > 0 and time is not None:
                frees[-1] = max(frees[-1], time + self._line.link_headways[queue.link])
        return frees

    def _passage(self, index: int, frees: list[int]) -> list[int]:
        """Run a train through blocks that are free at these times. Return when it frees them."""
        traffic, route, line = self._traffic, self._routes[index], self._line
        step, time = traffic.steps[index], traffic.time(index)
        link, exits = route.link(step // 2), []
        for run, free in zip(
            line.block_runs(link, route.visits[step // 2].run), [*frees[1:], time], strict=True
        ):
            exits.append(time := max(time + run, free))
        bounds = [
            time,
            self.own_arrival(index) + traffic.loss(index),
            self.arrivals.get(index, time),
        ]
        bounds.append(traffic.ready(index, step + 1, traffic.time(index)))
        if (failure := traffic.trains[index].failure) and traffic.has_failed(index):
            bounds.append(planned_end(failure, traffic.now))
        exits[-1] = self.arrivals[index] = max(bounds)
        return [left + gap for left, gap in zip(exits, line.block_headways(link), strict=True)]

    def _too_close(self, trains: list[int]) -> bool:
        """Whether the case, which stretches a late train's run, would have no plan for these."""
        frees: list[int] = []
        for index in trains:
            time = self._traffic.time(index)
            if frees and time < frees[0]:
                return True
            frees = list(self._stretched(index, frees))
        return False

    def _stretched(self, index: int, frees: list[int]) -> Iterator[int]:
        traffic, route, line = self._traffic, self._routes[index], self._line
        at, time = traffic.steps[index] // 2, traffic.time(index)
        known = self.arrivals.get(index)
        if known is None:
            self._passage(index, [time] * line.blocks[route.link(at)])
            known = self.arrivals.pop(index)
        run = route.visits[at].run + known - self.own_arrival(index)
        runs, headways = line.block_runs(route.link(at), run), line.block_headways(route.link(at))
        for block, (least, headway) in enumerate(zip(runs, headways, strict=True), 1):
            time = max([time + least, *frees[block : block + 1]])
            yield time + headway
