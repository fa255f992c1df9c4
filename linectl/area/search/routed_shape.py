"""Any network as a problem with routes, for the compiled search."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise, product

from linectl.area.network.steps import NEVER, Network, Path, Term
from linectl.area.search.blocking import uses_of
from linectl.area.search.layers import Layers, NoPath, Span
from linectl.area.search.line_shape import add_terms
from linectl.schedule.problem import ORIGIN, Arc, Problem, Schedule
from linectl.search.routes import EVERY_ROUTE, Leg, Routes

_NO_LIMIT = 1 << 60


class RoutedShape:
    """Train t is job t + 1, with an event for each of its layers. It may raise NoPath."""

    def __init__(self, network: Network) -> None:
        self.network, self.problem, self.routes = network, Problem(), Routes()
        alike: list[list[Sequence[int]]] = [[] for _ in network.trains]
        for steps in (side for wait in network.waits for side in wait[:2] if side):
            alike[network.train_of[steps[0]]].append(steps)
        self._tied = {step for groups in alike for steps in groups for step in steps}
        self._layers = [Layers(network, train, alike[train]) for train in network.trains]
        self._first_leg = [0, *accumulate(len(layers.legs) for layers in self._layers)]
        self._spared: dict[frozenset[int], int] = {}
        self._resources: dict[int, int] = {}
        for train, layers in enumerate(self._layers):
            offset = self._add_events(train, layers)
            self._add_uses(train, layers, offset)
            self._add_costs(train, layers)
        if any(release >= NEVER for release in self.problem.uses.release):
            for end in self.problem.first[2:]:  # so that nobody waits for such a resource
                self.problem.latest.setdefault(end - 1, network.horizon)
        self.problem.capacity = [1] * len(self._resources)
        self.routes.spared = [sorted(train + 1 for train in trains) for trains in self._spared]
        self._add_ties()

    def read(self, schedule: Schedule) -> tuple[list[Path], list[int]]:
        """Return a schedule's paths, and its times by step."""
        paths, times, found = [], [0] * len(self.network.steps), schedule.times
        for train, layers in enumerate(self._layers):
            base, flags = self.problem.first[train + 1], self._flag(self._first_leg[train])
            path = [
                span.step
                for layer, spans in enumerate(layers.over)
                for span in spans
                if span.tail == layer and (len(spans) == 1 or found[flags + layers.leg_of[span]])
            ]
            paths.append([*path, layers.last])
            for step in paths[-1]:
                times[step] = found[base + layers.layer[step]]
            for step in path[: self._lead_in(layers)]:
                times[step] = layers.earliest[step]
        return paths, times

    def hint(self, paths: Sequence[Path], times: Sequence[int]) -> list[int | None]:
        problem = self.problem
        hint: list[int | None] = [None] * self._flag(len(self.routes.legs))
        hint[ORIGIN] = 0
        for train, (layers, path) in enumerate(zip(self._layers, paths, strict=True)):
            if not path or any(b not in layers.successors.get(a, ()) for a, b in pairwise(path)):
                continue
            base, flags = problem.first[train + 1], self._flag(self._first_leg[train])
            hint[flags : flags + len(layers.legs)] = [0] * len(layers.legs)
            for step, after in pairwise(path):
                span, time = Span(step, layers.layer[step], layers.layer[after]), times[step]
                if span in layers.leg_of:
                    hint[flags + layers.leg_of[span]] = 1
                for event in range(base + span.tail, base + span.head):
                    hint[event], time = time, time + problem.gap[event]
            hint[base + len(layers.over)] = times[path[-1]]
        return hint

    def _flag(self, leg: int) -> int:
        return len(self.problem.earliest) + leg

    def _leg(self, train: int, span: Span) -> int:
        leg = self._layers[train].leg_of.get(span)
        return EVERY_ROUTE if leg is None else self._first_leg[train] + leg

    def _lead_in(self, layers: Layers) -> int:
        """Return 1 if a train's first step only stands for the time before it comes, else 0."""
        first = next(iter(layers.successors))
        step = self.network.steps[first]
        return int(bool(layers.over) and not (step.holds or step.terms or first in self._tied))

    def _add_events(self, train: int, layers: Layers) -> list[int]:
        """Add what holds on every route, and the legs. Return the layers' offsets."""
        problem, steps, base = self.problem, self.network.steps, self.problem.first[-1]
        left = {span: steps[span.step].duration for spans in layers.over for span in spans}
        gaps, offset, earliest = [], [0], []
        for layer, spans in enumerate(layers.over):
            gaps.append(min(left[span] for span in spans))
            offset.append(offset[-1] + gaps[-1])
            for span in spans:
                left[span] -= gaps[-1]
            earliest.append(
                min(layers.earliest[s.step] + offset[layer] - offset[s.tail] for s in spans)
            )
            if layers.is_junction(layer):
                self._limit(base + layer, max(steps[span.step].latest for span in spans))
        earliest.append(layers.earliest[layers.last])
        self._limit(base + len(gaps), steps[layers.last].latest)
        if self._lead_in(layers):  # the heuristics go by a job's first event
            earliest[0] = max(
                earliest[0], earliest[1] - gaps[0] - max(left[s] for s in layers.over[0])
            )
            problem.latest.pop(base, None)
        problem.earliest += earliest
        problem.gap += [*gaps, 0]
        problem.first.append(len(problem.earliest))
        for spans in layers.legs:
            own = []
            for span in spans:
                step, lead_in = steps[span.step], not span.tail and self._lead_in(layers)
                latest = (
                    _NO_LIMIT if lead_in or step.latest >= self.network.horizon else step.latest
                )
                own.append((gaps[span.tail], step.earliest, latest))
                own += [(gap, 0, _NO_LIMIT) for gap in gaps[span.tail + 1 : span.head]]
                own[-1] = own[-1][0] + left[span], *own[-1][1:]
            self.routes.legs.append(Leg(base + spans[0].tail, own))
        first = self._first_leg[train]
        self.routes.links += [(first + one, first + other) for one, other in layers.links]
        self._add_shortest_ways(layers, base, offset)
        return offset

    def _limit(self, event: int, latest: int) -> None:
        if latest < self.network.horizon:
            self.problem.latest[event] = latest

    def _add_shortest_ways(self, layers: Layers, base: int, offset: Sequence[int]) -> None:
        """The quickest span over each layer need not be on one route, so say what a route takes."""
        least, start = {span.step: 0 for span in layers.over[0]} if layers.legs else {}, 0
        began = 0
        for layer, spans in enumerate(layers.over if layers.legs else ()):
            for step in {span.step for span in spans if span.tail == layer}:
                for after in layers.successors[step]:
                    time = least[step] + self.network.steps[step].duration
                    least[after] = min(time, least.get(after, time))
            onward = (
                {span.step for span in layers.over[layer + 1]}
                if layer + 1 < len(layers.over)
                else {layers.last}
            )
            if len(onward) == 1 and layers.is_junction(layer + 1):
                time = least[onward.pop()]
                if time - began > offset[layer + 1] - offset[start]:
                    self.problem.arcs.append(Arc(base + start, base + layer + 1, time - began))
                start, began = layer + 1, time

    def _add_uses(self, train: int, layers: Layers, offset: Sequence[int]) -> None:
        base, first_leg = self.problem.first[train + 1], self._first_leg[train]
        for tail, head, (resource, lead, release, spares), leg in uses_of(
            self.network, layers, offset
        ):
            number = self._resources.setdefault(resource, len(self._resources))
            self.problem.uses.add(number, base + tail, base + head, release)
            spared = self._spared.setdefault(spares, len(self._spared)) if spares else -1
            self.routes.uses.append((leg if leg == EVERY_ROUTE else first_leg + leg, lead, spared))

    def _add_costs(self, train: int, layers: Layers) -> None:
        steps, base = self.network.steps, self.problem.first[train + 1]

        def add(layer: int, terms: Sequence[Term], leg: int) -> None:
            add_terms(self.problem.costs, base + layer, terms)
            self.routes.terms += [leg] * len(terms)

        for layer, spans in enumerate(layers.over):
            own = {
                s: Counter(terms)
                for s in spans
                if s.tail == layer and (terms := steps[s.step].terms)
            }
            common = Counter[Term]()
            if len(own) == len(spans):
                common = own[spans[0]].copy()
                for terms_ in own.values():
                    common &= terms_
                add(layer, list(common.elements()), EVERY_ROUTE)
            for span, terms_ in own.items():
                add(layer, list((terms_ - common).elements()), self._leg(train, span))
        add(len(layers.over), steps[layers.last].terms, EVERY_ROUTE)

    def _starts(self, steps: Sequence[int]) -> list[tuple[int, int]]:
        """Return the events at which alternative steps of one train start, each with its leg."""
        train = self.network.train_of[steps[0]] if steps else 0
        layers, base = self._layers[train], self.problem.first[train + 1]
        if layers.last in steps:
            return [(base + len(layers.over), EVERY_ROUTE)]
        spans = [span for step in steps for span in layers.spans.get(step, ())]
        if (
            spans
            and set(spans) == set(layers.over[spans[0].tail])
            and layers.is_junction(spans[0].tail)
        ):
            return [(base + spans[0].tail, EVERY_ROUTE)]
        return [(base + span.tail, self._leg(train, span)) for span in spans]

    def _add_ties(self) -> None:
        for tails, heads, gap in self.network.waits:
            for (tail, one), (head, other) in product(self._starts(tails), self._starts(heads)):
                if dropped := self._dropped(one, other):
                    self.problem.choices.append((Arc(tail, head, gap), *dropped))
                else:
                    self.problem.arcs.append(Arc(tail, head, gap))
        for coupling in self.network.couplings:
            sides = [[leg for _, leg in self._starts(steps)] for steps in coupling]
            for legs, others in sides, sides[::-1]:
                for leg in legs if EVERY_ROUTE not in others else ():
                    taken = [Arc(ORIGIN, self._flag(other), 1) for other in others]
                    if not taken and leg == EVERY_ROUTE:
                        raise NoPath
                    self.problem.choices.append((*taken, *self._dropped(leg)))

    def _dropped(self, *legs: int) -> list[Arc]:
        return [Arc(self._flag(leg), ORIGIN, 0) for leg in legs if leg != EVERY_ROUTE]
