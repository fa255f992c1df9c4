"""A case as a scheduling problem, and that problem's schedules as planned trains."""

from collections.abc import Iterable, Sequence

from linectl.model import Case, Plan, PlannedStop, PlannedTrain
from linectl.schedule.problem import Schedule
from linectl.schedule.translation import signalling
from linectl.schedule.translation.cancellation import Cancellation
from linectl.schedule.translation.events import Events
from linectl.schedule.translation.ties import add_ties

Stay = tuple[int, int] | None  # an arrival and a departure, if they are known


class Translation(Events):
    """Unless `cancelling`, every train must run, whatever its `cancel_cost`."""

    def __init__(self, case: Case, *, cancelling: bool = True) -> None:
        super().__init__(case, case.ties.cancellable if cancelling else {})
        signalling.add_closures(self)
        signalling.add_arrival_gaps(self)
        signalling.add_lost_time(self)
        self.cancellation = Cancellation(self)
        self._stay_alone = add_ties(self, self.cancellation)

    def cancelled(self, schedule: Schedule) -> tuple[str, ...]:
        routes = self.cancellation.routes(schedule.times)
        return tuple(self.case.routes[index].train.id for index in routes)

    def trains(self, schedule: Schedule) -> tuple[PlannedTrain, ...]:
        """Return the trains that run."""
        times, tracks = schedule
        names, track_ids, stay = self.case.line.ids, self.case.line.tracks, self.stay
        cancelled = set(self.cancellation.routes(times))
        for turn in self.case.ties.turns if self._stay_alone else ():
            if turn.outbound.route in cancelled & self._stay_alone.keys():
                stay = stay.copy()
                stay[self.arrival(turn.inbound)] = self._stay_alone[turn.outbound.route]
        make, trains = tuple.__new__, []  # PlannedStop(...) itself takes twice as long
        for index, (route, arrivals) in enumerate(
            zip(self.case.routes, self.arrivals, strict=True)
        ):
            if index in cancelled:
                continue
            stops = [
                make(
                    PlannedStop,
                    (
                        names[station := visit[0]],
                        times[event],
                        times[event + 1],
                        ids[tracks[stay[event]]]
                        if (ids := track_ids[station]) and event in stay
                        else None,
                    ),
                )
                for visit, event in zip(route.visits, arrivals, strict=True)
            ]
            signals: list[tuple[int, ...]] = []
            if arrivals[-1] - arrivals[0] > 2 * (len(arrivals) - 1):
                ends = zip(arrivals, (*arrivals[1:], 0), strict=True)
                signals = [tuple(times[event + 2 : onward]) for event, onward in ends]
            trains.append(PlannedTrain(route.train.id, tuple(stops), signals=tuple(signals)))
        return tuple(trains)

    def hint(self, plan: Plan) -> list[int | None]:
        """Return an earlier plan's times by event, where it has the same train and station."""
        earlier, index = {train.id: train for train in plan.trains}, self.case.line.index
        times: list[int | None] = [None] * len(self.problem.earliest)
        for number, route in enumerate(self.case.routes):
            first, end = self.problem.first[number + 1 : number + 3]
            if train := earlier.get(route.train.id):
                stays = {index.get(s.station): (s.arrival, s.departure) for s in train.stops}
                self.spread(number, (stays.get(visit.station) for visit in route.visits), times)
                for stop, signals in zip(train.stops, train.signals, strict=False):
                    self._hint_signals(number, index.get(stop.station, -1), signals, times)
            elif number in self.cancellable and route.train.id in plan.cancelled:
                times[first:end] = self.problem.earliest[first:end]
                times[first] = self.problem.earliest[first] + 1
        return times

    def spread(self, route: int, stays: Iterable[Stay], times: list[int | None]) -> None:
        """Write a route's times in stations onto its events, and estimate those of the rest."""
        arrivals, gap = self.arrivals[route], self.problem.gap
        first, end = self.problem.first[route + 1 : route + 3]
        for event, onward, stay in zip(arrivals, (*arrivals[1:], end), stays, strict=True):
            if stay:
                times[event], time = stay
                for later in range(event + 1, onward):
                    times[later], time = time, time + gap[later]
        if route in self.cancellable:
            times[first] = self.problem.earliest[first]
            times[first + 1] = self.case.routes[route].entry

    def _hint_signals(
        self, route: int, station: int, signals: Sequence[int], times: list[int | None]
    ) -> None:
        at, arrivals = self.case.routes[route].offset(station), self.arrivals[route]
        ahead = at is not None and 0 <= at < len(arrivals) - 1
        if at is not None and ahead and arrivals[at + 1] - arrivals[at] - 2 == len(signals):
            times[arrivals[at] + 2 : arrivals[at + 1]] = signals
