"""What the past still demands of each train, as times before which it may not leave or arrive."""

from collections.abc import Mapping

from linectl.live.facts.state import OUTSIDE, planned_end
from linectl.live.picture.links import Links
from linectl.live.picture.traffic import Traffic
from linectl.model import Case, Route, Train
from linectl.model.ties import Call
from linectl.schedule.disturbance.delays import spelled_out


class Holds:
    """`departures` is by call. `arrivals` (of trains on links) and entry `delays` are by route."""

    def __init__(self, traffic: Traffic, links: Links) -> None:
        self._traffic, self._routes, self._line = traffic, traffic.case.routes, traffic.case.line
        self.departures: dict[Call, int] = {}
        self.arrivals = dict(links.arrivals)
        self.delays: dict[int, int] = {}
        for index, running in enumerate(traffic.trains):
            if (running.estimates or running.failure) and traffic.is_running(index):
                self._expected(index)
        for (link, direction), until in links.entries.items():
            self.before_link(link, direction, until)
        margin = max(*self._line.link_headways, *self._line.arrival_gaps)
        for index, step, time in traffic.recent(0, margin):
            if step:
                self._behind(index, step // 2, time)

    def departure(self, call: Call, until: int) -> None:
        traffic = self._traffic
        ahead = traffic.is_running(call.route) and not traffic.has_left(call)
        if ahead and (traffic.now is None or until > traffic.now):
            self.departures[call] = max(until, self.departures.get(call, until))

    def arrival(self, call: Call, until: int) -> None:
        index, visit = call
        if self._traffic.steps[index] == 2 * visit - 1 and index in self.arrivals:
            self.arrivals[index] = max(self.arrivals[index], until)
        elif visit:
            self.departure(
                Call(index, visit - 1), until - self._routes[index].visits[visit - 1].run
            )

    def before_link(self, link: int, direction: int, until: int) -> None:
        """Keep the trains of one direction off a link, or with 0 all."""
        if self._traffic.now is not None and until <= self._traffic.now:
            return
        for index, route in enumerate(self._routes):
            visit = route.offset(link + (route.direction < 0))
            enters = visit is not None and 0 <= visit < len(route.visits) - 1
            if enters and direction in (0, route.direction):
                self._unless_later(Call(index, visit or 0), until)

    def _unless_later(self, call: Call, until: int) -> None:
        release = self._routes[call.route].visits[call.visit].release
        if release is None or release < until:
            self.departure(call, until)

    def _expected(self, index: int) -> None:
        """Apply a train's delay estimates and its failure."""
        traffic = self._traffic
        running, at = traffic.trains[index], traffic.steps[index]
        for step, (delay, _) in running.estimates.items():
            due = traffic.service.times[index][step] + delay
            if step == 0 and at == OUTSIDE:
                self.delays[index] = delay
            elif step > at:
                (self.departure if step % 2 else self.arrival)(Call(index, step // 2), due)
        if running.failure and traffic.has_failed(index):
            until = planned_end(running.failure, traffic.now)
            if at == OUTSIDE:
                delay = self.delays.get(index, self._routes[index].train.delay)
                self.delays[index] = max(delay, until - traffic.service.times[index][0])
            elif at % 2:
                self.before_link(*traffic.link_track(index, at // 2), until)
            else:
                self.departure(Call(index, at // 2), until)

    def _behind(self, index: int, visit: int, time: int) -> None:
        """Keep the link's headway and the station's arrival gap behind an arrival."""
        line, route = self._line, self._routes[index]
        link, track = self._traffic.link_track(index, visit - 1)
        station, clear = route.visits[visit].station, time + line.link_headways[link]
        if line.blocks[link] == 1:
            self.before_link(link, track, clear)
        elif not track:
            self.before_link(link, -route.direction, clear)
        gap = line.arrival_gaps[station]
        for other, its in enumerate(self._routes if gap or line.blocks[link] > 1 else ()):
            at, until = its.offset(station) or 0, time + gap
            if at <= 0 or other == index:
                continue
            run = its.visits[at - 1].run
            if line.blocks[link] > 1 and its.direction == route.direction:
                until = max(until, clear + line.block_runs(link, run)[-1])
            if other in self.arrivals:
                self.arrival(Call(other, at), until)
            else:
                self._unless_later(Call(other, at - 1), until - run)


def with_holds(case: Case, route: Route, train: Train, holds: Mapping[int, int]) -> Train:
    """Return a train that leaves some of its route's visits no sooner than these times."""
    stops = list(train.stops) if train.stops != route.train.stops else spelled_out(case, route)
    delay = train.delay
    for visit, until in holds.items():
        stop = stops[at := len(route.history) + visit]
        if stop.not_before is not None:
            until = max(until, stop.not_before)
            if at == 0 and stop.arrival is None and stop.departure is None:
                delay -= until - stop.not_before  # the entry counts from it, and must not move
        stops[at] = stop.replace(not_before=until)
    return train.replace(stops=stops, delay=delay)
