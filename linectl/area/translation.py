"""A control area as a network, and that network's solutions as runs.

A step is the head of a train on one circuit. It holds the circuits reserved ahead and those under
the train. A train's routes share steps wherever that makes no new route (RECIFE-CP's merging).
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from attrs import evolve

from linectl.area.network.narrowing import earliest_alone
from linectl.area.network.steps import (
    NEVER,
    Coupling,
    Hold,
    Network,
    Path,
    Profile,
    Solution,
    Step,
    Term,
    Wait,
)
from linectl.model.area.control_area import Area
from linectl.model.area.traffic import WEIGHT_UNITS, AreaPlan, AreaTrain, Passage, Run
from linectl.model.area.ways import Leg


class Mark(NamedTuple):
    """What a step stands for. Its start is the event of that name."""

    event: str  # entry, pass, arrival, departure, exit, or nothing
    place: str = ""  # the station of an arrival or a departure; else the circuit


Activity = tuple[Step, tuple[Mark, ...]]  # with no successors yet


class AreaNetwork:
    """A tick is a second here, as every release takes at least one."""

    def __init__(self, area: Area) -> None:
        self.area = area
        units = math.gcd(WEIGHT_UNITS, *(round(t.weight * WEIGHT_UNITS) for t in area.trains))
        self.unit = WEIGHT_UNITS // units  # of the network's cost, to one of the area's
        formation = max([area.formation, *(block.formation or 0 for block in area.blocks)])
        self._origin = min((train.ready for train in area.trains), default=0) - formation
        self._resource = {circuit.id: index for index, circuit in enumerate(area.circuits)}
        self._number = {train.id: index for index, train in enumerate(area.trains)}
        self._steps: list[Step] = []
        self._marks: list[tuple[Mark, ...]] = []
        self._first, routes = [0], []
        for train in area.trains:
            ways = area.open_ways[train.id].values()
            routes.append(self._add_train([list(self._activities(train, way)) for way in ways]))
        profiles = [self._profile(train) for train in area.trains]
        self.network = Network(self._steps, self._first, 0, [*self._waits()], [*self._couplings()])
        self.network = evolve(self.network, routes=routes, profiles=profiles, origin=self._origin)

    def knock_on_network(self, largest: bool = True) -> Network:
        """Return the network whose cost is the `largest` secondary delay, or else their total."""
        steps = list(self._steps)
        for train in self.network.trains:
            alone: dict[Mark, int] = {}  # ROMA's τ
            times = earliest_alone(self.network, train)
            costed = [(step, self._marks[step][0]) for step in times if steps[step].terms]
            for step, mark in costed:
                alone[_point(mark)] = min(times[step], alone.get(_point(mark), NEVER))
            for step, mark in costed:
                due = max(steps[step].terms[0].due, alone[_point(mark)])
                steps[step] = steps[step]._replace(terms=(Term(due, 1),))
        return evolve(self.network, steps=steps, minimax=largest)

    def runs(self, solution: Solution) -> tuple[Run, ...]:
        runs = []
        for index, (train, path) in enumerate(zip(self.area.trains, solution.paths, strict=True)):
            ways = self.area.open_ways[train.id]
            route = list(ways)[self.network.routes[index].index(path)]
            times = [solution.times[step] + self._origin for step in self._moves(path)]
            circuits = [leg.circuit.id for leg in ways[route]]
            runs.append(Run(train.id, route, tuple(map(Passage, circuits, times, times[1:]))))
        return tuple(runs)

    def guess(self, plan: AreaPlan) -> tuple[list[Path], list[int]]:
        """Return an earlier plan's paths and times. A path is empty if its route is not open."""
        paths: list[Path] = [[] for _ in self.area.trains]
        times = [0] * len(self._steps)
        for run in plan.runs:
            ways = self.area.open_ways.get(run.id, {})
            if run.route in ways and len(run.passages) == len(ways[run.route]):
                train = self._number[run.id]
                path = paths[train] = self.network.routes[train][list(ways).index(run.route)]
                given = [passage.enter for passage in run.passages] + [run.passages[-1].leave]
                known, time = dict(zip(self._moves(path), given, strict=True)), self._origin
                for step in path:
                    time = known.get(step, time)
                    times[step] = min(time - self._origin, self.network.horizon)
        return paths, times

    def _moves(self, path: Path) -> list[int]:
        """Return the steps with which the head enters each circuit, and leaves the last."""
        return [s for s in path if self._marks[s][0].event in ("entry", "pass", "exit")]

    def _activities(self, train: AreaTrain, legs: Sequence[Leg]) -> Iterator[Activity]:
        """Yield the steps of one route."""
        origin, rate = self._origin, round(train.weight * self.unit)
        holds, standing = self._holds(train, legs)
        first = legs[0].circuit.id

        def terms(due: int | None) -> tuple[Term, ...]:
            return (Term(due - origin, rate),) if rate and due is not None else ()

        yield Step(0, ()), (Mark(""),)
        if train.start == "standing":
            yield Step(0, (), (Hold(self._resource[first], 0, 1),), 0, 0), (Mark(""),)
        earliest, leaving = train.ready - origin, tuple[Mark, ...]()
        for index, (leg, held) in enumerate(zip(legs, holds, strict=True)):
            latest = earliest if train.start == "running" and not index else NEVER
            mark = Mark("pass" if index else "entry", leg.circuit.id)
            passing = held if leg.stop is None else tuple(h._replace(release=1) for h in held)
            yield Step(leg.run, (), passing, earliest, latest), (mark, *leaving)
            earliest, leaving = 0, ()
            if leg.stop is not None:
                stop = train.stops[leg.stop]
                arrival = Step(stop.dwell, (), held, terms=terms(stop.arrival))
                yield arrival, (Mark("arrival", stop.station),)
                leaving = (Mark("departure", stop.station),)
                earliest = 0 if stop.departure is None else max(stop.departure - origin, 0)
        mark = Mark("exit", legs[-1].circuit.id)
        yield Step(0, (), standing, earliest, terms=terms(train.exit)), (mark, *leaving)
        yield Step(0, ()), (Mark(""),)

    def _holds(
        self, train: AreaTrain, legs: Sequence[Leg]
    ) -> tuple[list[tuple[Hold, ...]], tuple[Hold, ...]]:
        """Return what is held with the head on each circuit, and by stock that waits to turn."""
        area = self.area
        length = next(kind.length for kind in area.types if kind.id == train.type) or 0
        made = frozenset(
            self._number[t.outbound] for t in area.turnarounds if t.inbound == train.id
        )
        blocks = [list(group) for _, group in groupby(range(len(legs)), lambda k: legs[k].block.id)]
        holds: list[list[Hold]] = [[] for _ in legs]
        standing = []
        for number, members in enumerate(blocks):
            block = legs[members[0]].block
            reserved = blocks[max(number + 2 - (block.aspects or area.aspects), 0)][0]
            lead = area.formation if block.formation is None else block.formation
            release = block.release or area.release
            for index in members:
                ends: dict[int, int] = {}
                for other in members if area.route_release == "block" else (index,):
                    head, clearing = _tail_leaves(legs, other, length)
                    ends[head] = max(clearing + release, ends.get(head, 0))
                stands = bool(made) and max(ends) == len(legs) - 1
                resource = self._resource[legs[index].circuit.id]
                for head in range(reserved, max(ends) + 1):
                    spares = made if stands else frozenset()
                    holds[head].append(Hold(resource, lead, ends.get(head, 1), spares))
                if stands:
                    standing.append(Hold(resource, 0, release, self._stock_mates(train.id)))
        return [tuple(held) for held in holds], tuple(standing)

    def _stock_mates(self, train: str) -> frozenset[int]:
        """Return the trains of the turnaround, join or split that a train ends in."""
        arriving, leaving, size = {train}, set[str](), 0
        while size < (size := len(arriving) + len(leaving)):
            for turn in self.area.turnarounds:
                if turn.inbound in arriving or turn.outbound in leaving:
                    arriving.add(turn.inbound)
                    leaving.add(turn.outbound)
        return frozenset(self._number[name] for name in arriving | leaving)

    def _add_train(self, routes: list[list[Activity]]) -> list[Path]:
        """Add the smallest graph whose paths are just these routes, and return those paths."""
        tree: dict[Activity, Any] = {}
        for route in routes:
            branches = tree
            for activity in route:
                branches = branches.setdefault(activity, {})
        nodes: dict[tuple[Activity, tuple[int, ...]], int] = {}  # successors come first
        merged: dict[int, int] = {}  # by the id of a subtree
        pending = list(tree.items())
        for _, branches in pending:
            pending += branches.items()
        for activity, branches in reversed(pending):
            successors = tuple(merged[id(branch)] for branch in branches.values())
            merged[id(branches)] = nodes.setdefault((activity, successors), len(nodes))
        last = len(self._steps) + len(nodes) - 1
        for (step, marks), successors in reversed(nodes):
            self._steps.append(step._replace(successors=tuple(last - s for s in successors)))
            self._marks.append(marks)
        self._first.append(len(self._steps))
        paths = []
        for route in routes:
            branches, path = tree, []
            for activity in route:
                path.append(last - merged[id(branches := branches[activity])])
            paths.append(path)
        return paths

    def _marked(self, train: str, event: str, place: str | None = None) -> tuple[int, ...]:
        steps = range(*self._first[self._number[train] : self._number[train] + 2])
        return tuple(
            step
            for step in steps
            if any(
                mark.event == event and place in (None, mark.place) for mark in self._marks[step]
            )
        )

    def _waits(self) -> Iterator[Wait]:
        for link in self.area.connections:
            arrivals = self._marked(link.feeder, "arrival", link.station)
            departures = self._marked(link.onward, "departure", link.station)
            if arrivals and departures:  # else a diversion misses the stop
                yield Wait(arrivals, departures, link.time)
        for turn in self.area.turnarounds:
            entries = self._marked(turn.outbound, "entry")
            yield Wait(self._marked(turn.inbound, "exit"), entries, turn.time)
            yield Wait(entries, (self._first[self._number[turn.inbound] + 1] - 1,), 0)

    def _couplings(self) -> Iterator[Coupling]:
        for turn in self.area.turnarounds:
            ways = self.area.open_ways[turn.inbound].values()
            for circuit in dict.fromkeys(way[-1].circuit.id for way in ways):
                ends = self._marked(turn.inbound, "exit", circuit)
                yield Coupling(ends, self._marked(turn.outbound, "entry", circuit))

    def _profile(self, train: AreaTrain) -> Profile:
        priority = next(kind.priority for kind in self.area.types if kind.id == train.type)
        return Profile(priority, train.delay, frozenset(self._marked(train.id, "arrival")))


def _point(mark: Mark) -> Mark:
    return Mark("exit") if mark.event == "exit" else mark


def _tail_leaves(legs: Sequence[Leg], index: int, length: float) -> tuple[int, int]:
    """Return the last circuit at whose end the head can wait with the tail still on this one
    (RECIFE's OTC), and the time that the tail needs once the head moves on from there."""
    head, ahead, clearing = index, 0.0, legs[index].clear
    while head + 1 < len(legs) and (ahead := ahead + (legs[head + 1].circuit.length or 0)) < length:
        head += 1
        clearing -= legs[head].run
    return head, max(clearing, 0)
