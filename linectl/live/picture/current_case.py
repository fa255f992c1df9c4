"""The case as it stands now: the timetable, and what the reports have made of it.

A case has no memory, so what the past still demands (a headway, a connection from a train that
has gone) becomes a hold on a train or a short closure of a track.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from linectl.live.codes import Notice
from linectl.live.facts.service import service_of
from linectl.live.facts.state import OUTSIDE, Failure, Mark, State, is_over, planned_end
from linectl.live.facts.timetable import link_words, station_words
from linectl.live.picture.blockage import Blockage
from linectl.live.picture.holds import Holds, with_holds
from linectl.live.picture.inference import infer
from linectl.live.picture.links import Links
from linectl.live.picture.lost_reports import Presumption
from linectl.live.picture.restrictions import DEADLINE, Restrictions
from linectl.live.picture.seating import Seating
from linectl.live.picture.traffic import ASSUMED, INFERRED, Traffic
from linectl.live.picture.unreported import Expectation
from linectl.model import (
    CancelPin,
    Case,
    Connection,
    HoldPin,
    Pin,
    PlannedStop,
    Position,
    Train,
    Turnaround,
    clock,
)
from linectl.model.plan import Impasse
from linectl.model.restrictions import trains_of
from linectl.model.ties import Call
from linectl.schedule.disturbance.delays import spelled_out

_MOST_POSTPONED = 4 * 3600


class Fit(NamedTuple):
    """What is given up so that the facts have a plan. Routes count in the state's service."""

    guess: bool = True  # a train that was reported without a track is on the one planned for it
    eased: frozenset[str] = frozenset()  # restrictions, in words
    held_back: frozenset[int] = frozenset()  # routes that cannot have run on as planned
    postponed: int = 0  # seconds, for the arrivals of trains that are followed too closely
    stuck: frozenset[int] = frozenset()  # routes


class Present:
    """Builds `case`. `planned` has the stops last announced, and `silent` stations never report.

    If the reports are `lossy`, the case may have a train further on than `positions` and `steps`
    have it: `presumed` has its departure, and `planned_from` the step that follows from it.
    """

    def __init__(
        self,
        state: State,
        planned: Mapping[str, Sequence[PlannedStop]],
        silent: frozenset[int],
        fit: Fit,
        lossy: bool = False,
    ) -> None:
        self.state, self.fit = _held_back(state, fit), fit
        self.traffic = traffic = Traffic(service_of(state), self.state)
        self._base = traffic.case
        self.inferred = infer(traffic)
        expectation = Expectation(traffic, planned, state.closures, silent)
        self.assumed = expectation.run_on(fit.held_back)
        self.positions, self.steps = tuple(traffic.whereabouts()), list(traffic.steps)
        self.sources, self.notices = list(traffic.sources), list(self._failures())
        self.presumed: dict[int, Mark] = {}
        if lossy:
            self._presume(Presumption(traffic, expectation, silent, fit.held_back), expectation)
        self.owed, self.planned_from = expectation.owed(), list(traffic.steps)
        self.seating = Seating(traffic)
        if fit.guess:
            self.seating.guess(planned, state.closures, every=bool(fit.eased))
        self.blockage = Blockage(traffic, fit.stuck, self.seating.tracks)
        self.links = Links(traffic, fit.postponed, self.blockage.left_out)
        self._holds = Holds(traffic, self.links)
        self.restrictions = Restrictions(
            traffic, self.seating, self.blockage, self._holds, fit.eased
        )
        self.case = self._case()
        self.notices += [*self.blockage.notices, *self._shared_links(), *self.seating.notices]
        self.notices += self.restrictions.notices

    def loosened(self, impasse: Impasse, blamed: Mapping[str, int]) -> Fit | None:
        """Return what to give up next, or None if the case had no plan to begin with.

        `blamed` are the restrictions that stand in the way, each with its rank.
        """
        traffic, fit = self.traffic, self.fit._replace(guess=True)
        trains = {traffic.service.index[name] for name in impasse.trains}
        assumed = {i for i in trains if traffic.sources[i] == ASSUMED or i in self.presumed}
        if assumed - fit.held_back:
            return fit._replace(held_back=fit.held_back | assumed)
        if blamed:
            return fit._replace(
                eased=fit.eased | {min(blamed, key=lambda each: (blamed[each], each))}
            )
        if fit.postponed < _MOST_POSTPONED and not trains.isdisjoint(self.links.brought_in):
            return fit._replace(postponed=max(2 * fit.postponed, 60))
        stuck = {index for index in trains if traffic.steps[index] != OUTSIDE} - fit.stuck
        if not stuck or (all(map(traffic.is_as_in_case, stuck)) and not self.blockage.notices):
            return None
        return Fit(held_back=fit.held_back, stuck=fit.stuck | stuck)

    def _presume(self, presumption: Presumption, expectation: Expectation) -> None:
        self.presumed = presumption.marks
        if self.presumed:
            self.notices += presumption.notices()
            presumption.keep_tracks()
            for index, mark in self.presumed.items():
                self.traffic.advance(index, *mark, INFERRED)
            infer(self.traffic)
            further = expectation.run_on(self.fit.held_back)
            self.assumed |= {i: mark for i, mark in further.items() if i not in self.presumed}

    def _case(self) -> Case:
        base, traffic, state, blockage = self._base, self.traffic, self.state, self.blockage
        closures = [*self.restrictions.closures(state.closures), *blockage.closures()]
        ties = list(self.restrictions.ties())
        for index, visit in blockage.reach.items():
            start = (traffic.now or 0) // 1800 * 1800
            self._holds.departure(Call(index, visit), planned_end(Failure(start, None), start))
        holds: dict[int, dict[int, int]] = {}
        for (index, visit), until in sorted(self._holds.departures.items()):
            if not blockage.covers(index, visit):
                holds.setdefault(index, {})[visit] = until
        trains, pins = [], [tie for tie in ties if isinstance(tie, Pin)]
        pinned = {name for pin in base.pins for name in trains_of(pin)}
        for index, route in enumerate(base.routes):
            if not traffic.is_running(index) or index in blockage.left_out:
                continue
            train, own = self._train(index), holds.get(index, {})
            if train.cancel_cost is not None and (train.id in pinned or index in blockage.reach):
                train = train.replace(cancel_cost=None)
            if own and train.cancel_cost is not None and train.position is None:
                train, own = with_holds(base, route, train, own), {}  # a pin would make it run
            ids = base.line.ids
            pins += [HoldPin(train.id, ids[route.visits[at].station], own[at]) for at in own]
            trains.append(train)
        if not trains:  # a case needs a train
            trains, pins = [base.trains[0]], [CancelPin(base.trains[0].id)]
        since = min(map(traffic.time, self.links.arrivals), default=state.now)
        return base.replace(
            now=traffic.now,
            trains=trains,
            closures=closures,
            slow_orders=[
                s.order(base, state.now) for s in state.slow_orders if not is_over(s, since)
            ],
            connections=[tie for tie in ties if isinstance(tie, Connection)],
            turnarounds=[tie for tie in ties if isinstance(tie, Turnaround)],
            pins=pins,
        )

    def _train(self, index: int) -> Train:
        traffic, route = self.traffic, self._base.routes[index]
        train, step, first = route.train, traffic.steps[index], len(route.history)
        changes: dict[int, dict[str, int | None]] = {}  # by stop
        if index in self._holds.arrivals:
            lost = self._holds.arrivals[index] - self.links.own_arrival(index)
            if lost > 0:
                changes[first + step // 2] = {"run": route.visits[step // 2].run + lost}
        for at, visit in enumerate(route.visits):
            if visit.not_after is not None and 2 * at > step:
                station, time = self._base.line.ids[visit.station], clock(visit.not_after)
                words = f"the deadline of {train.label} at {station} by {time}"
                if not self.restrictions.keeps(words, DEADLINE, (train.id,)):
                    changes.setdefault(first + at, {})["not_after"] = None
        if index in self.blockage.reach:
            changes.setdefault(first + self.blockage.reach[index], {})["run"] = None
        if changes:
            stops = spelled_out(self._base, route)
            stops = [
                stop.replace(**changes[at]) if at in changes else stop
                for at, stop in enumerate(stops)
            ]
            train = train.replace(
                stops=stops[: first + self.blockage.reach.get(index, len(stops)) + 1]
            )
        if step == OUTSIDE:
            return (
                train.replace(delay=self._holds.delays[index])
                if index in self._holds.delays
                else train
            )
        station, since = self._base.line.ids[traffic.station(index)], traffic.time(index)
        if step % 2:
            return train.replace(position=Position(station, departed=since))
        track = self.seating.tracks.get(index)
        return train.replace(position=Position(station, arrived=since, track=track))

    def _failures(self) -> Iterator[Notice]:
        traffic, wall = self.traffic, self.state.timetable.calendar.clock
        for index, running in enumerate(traffic.trains):
            if running.failure and traffic.has_failed(index) and traffic.is_running(index):
                route, step = self._base.routes[index], traffic.steps[index]
                where = f"at {station_words(self._base, route.visits[max(step, 0) // 2].station)}"
                if step > 0 and step % 2:
                    where = f"on {link_words(self._base, route.link(step // 2))}"
                end = wall(planned_end(running.failure, traffic.now))
                known = (
                    "It is expected to move at"
                    if running.failure.until
                    else "The plan allows until"
                )
                message = f"Train {route.train.label} has failed {where}. {known} {end}."
                yield Notice("failed", message, (route.train.id,), standing=True)

    def _shared_links(self) -> Iterator[Notice]:
        for link, _, queue in self.links.overfull:
            trains = [self._base.routes[index].train for index in queue]
            names = " and ".join(train.label for train in trains)
            yield Notice(
                "shared_link",
                f"{names} are on {link_words(self._base, link)} together, more than its signals "
                "allow. It is kept for them until they are through.",
                tuple(train.id for train in trains),
                self._base.line.ids[link : link + 2],
                standing=True,
            )


def _held_back(state: State, fit: Fit) -> State:
    """Take back the last move that these trains were assumed to have made."""
    service = service_of(state)
    for index in fit.held_back:
        part = service.parts[index]
        running = state.trains[part.train]
        for step, time in set(running.assumed) - set(part.others(running.assumed)):
            back = part.marked(running.assumed, step - part.first - 1, time)
            state = state.with_train(part.train, running._replace(assumed=back))
    return state
