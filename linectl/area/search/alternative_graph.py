"""A network as an alternative graph, for the compiled search.

The search knows times and choices of arcs. So a literal of `Activities` becomes an event with two
possible times, the earlier one for the guiding path, and a clause becomes a choice.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise, product

from linectl.area.network.activities import ALWAYS, Activities
from linectl.area.network.claims import Claim, claims_of, order_classes, rivals
from linectl.area.network.steps import NEVER, Network, Path
from linectl.area.search.line_shape import add_terms
from linectl.schedule.problem import ORIGIN, Arc, Problem


class AlternativeGraph:
    """Train t is job t + 1: its nodes in order, and then its literals. The network has windows.

    A node off the path takes any time between those of its neighbours that are on it.
    """

    def __init__(self, network: Network, guide: Sequence[Path]) -> None:
        self.network, self.problem = network, Problem()
        self._activities = activities = Activities(network)
        self._event = [0] * activities.first[-1]  # by node
        self._true: dict[int, Arc] = {}  # by literal
        self._false: dict[int, Arc] = {}
        self._clauses: dict[tuple[Arc, ...], None] = {}
        guided = {step for path in guide for step in path}
        for train in network.trains:
            self._add_events(train, guided)
            self._add_links(train)
        self._add_costs()
        self._add_ties()
        self._add_orders()
        self.problem.choices = list(self._clauses)

    def read(self, times: Sequence[int]) -> tuple[list[Path], list[int]]:
        def holds(literal: int) -> bool:
            tail, head, gap = self._true[literal]
            return times[head] >= times[tail] + gap

        return self._activities.read(holds, lambda node: times[self._event[node]])

    def hint(self, paths: Sequence[Path], times: Sequence[int]) -> list[int | None]:
        hint: list[int | None] = [None] * len(self.problem.earliest)
        hint[ORIGIN], links = 0, self._activities.link
        for step in (step for path in paths for step in path if step in links):
            hint[self._event[links[step].tail]] = times[step]
        taken = {step for path in paths for step in path}
        if not all(paths) or not taken <= links.keys():
            return hint
        true = {link.literal for path in paths for link in self._activities.route(path)}
        for literal, arc in self._true.items():
            tail, head, gap = arc if literal in true else self._false[literal]
            hint[tail or head] = -gap if tail else gap
        for event in reversed(range(len(hint) - 1)):
            if hint[event] is None:
                hint[event] = hint[event + 1]
        return hint

    def _add_events(self, train: int, guided: set[int]) -> None:
        activities, problem = self._activities, self.problem
        nodes, base = activities.nodes(train), len(problem.earliest)
        self._event[nodes.start : nodes.stop] = range(base, base + len(nodes))
        backwards = accumulate((activities.earliest[node] for node in reversed(nodes)), min)
        earliest = list(backwards)[::-1]
        latest = list(accumulate((activities.latest[node] for node in nodes), max))
        gaps = [0] * len(nodes)
        for start, end, least in activities.spans(train):
            if end == start + 1:
                gaps[start - nodes.start] = least
            else:
                problem.arcs.append(Arc(self._event[start], self._event[end], least))
        for index, gap in enumerate(gaps[:-1]):
            earliest[index + 1] = max(earliest[index + 1], earliest[index] + gap)
        problem.earliest += earliest
        problem.gap += gaps
        problem.latest.update(enumerate(latest, base))
        time, on_way = latest[-1], nodes.start
        for node in nodes:
            links = activities.leaving[node]
            preferred = max(links, key=lambda link: link.step in guided, default=None)
            for link in links:
                if link.literal != ALWAYS and link.literal not in self._true:
                    event, time = len(problem.earliest), time + 1
                    problem.earliest.append(time)
                    problem.gap.append(0)
                    problem.latest[event] = time + 1
                    early, late = Arc(event, ORIGIN, -time), Arc(ORIGIN, event, time + 1)
                    usual = node == on_way and link is preferred
                    self._true[link.literal] = early if usual else late
                    self._false[link.literal] = late if usual else early
            if node == on_way and preferred:
                on_way = preferred.head
        problem.first.append(len(problem.earliest))

    def _add_links(self, train: int) -> None:
        activities, problem, steps = self._activities, self.problem, self.network.steps
        for node in activities.nodes(train):
            links, tail = activities.leaving[node], self._event[node]
            for link in links:
                head, given = self._event[link.head], [link.literal]
                if link.step < 0:
                    self._require(given, [Arc(head, tail, 0)])
                    continue
                duration, _, _, earliest, latest, _ = steps[link.step]
                if duration > problem.gap[tail]:
                    self._require(given, [Arc(tail, head, duration)])
                if earliest > problem.earliest[tail]:
                    self._require(given, [Arc(ORIGIN, tail, earliest)])
                if latest < problem.latest[tail]:
                    self._require(given, [Arc(tail, ORIGIN, -latest)])
            entering = [link.literal for link in activities.entering[node]] or [ALWAYS]
            for literal in entering if links else ():
                self._imply(literal, [link.literal for link in links])
            for link in links:
                self._imply(link.literal, entering)
            for one, other in product(links, links):
                if one.literal < other.literal:
                    self._require([one.literal, other.literal], [])

    def _add_costs(self) -> None:
        """A step that may be left out is costed on a job of its own, which follows it if taken."""
        problem, steps = self.problem, self.network.steps
        costed = [link for step, link in self._activities.link.items() if steps[step].terms]
        for link in sorted(costed, key=lambda link: (link.literal != ALWAYS, link.tail)):
            event, terms = self._event[link.tail], steps[link.step].terms
            if link.literal != ALWAYS:
                self._require([link.literal], [Arc(event, event := len(problem.earliest), 0)])
                problem.earliest.append((min(term.due for term in terms) - 1) << self.network.shift)
                problem.gap.append(0)
                problem.first.append(event + 1)
            add_terms(problem.costs, event, terms)

    def _add_ties(self) -> None:
        activities, links = self._activities, self._activities.link
        for tails, heads, gap in self.network.waits:
            for one, other in product(tails, heads):
                if one in links and other in links:
                    arc = Arc(self._event[links[one].tail], self._event[links[other].tail], gap)
                    self._require(activities.literals_of((one, other)), [arc])
        for coupling in self.network.couplings:
            for steps, others in coupling, coupling[::-1]:
                for literal in activities.literals_of(steps):
                    self._imply(literal, activities.literals_of(others))

    def _add_orders(self) -> None:
        network = self.network
        claims = claims_of(network)
        pairs = rivals(network, claims)
        sides = {index: self._stays(claims[index]) for index in {k for p in pairs for k in p}}
        groups: dict[tuple[int, frozenset[int]], list[tuple[Arc, Arc]]] = {}
        for (one, other), number in zip(pairs, order_classes(network, claims, pairs), strict=True):
            for a, b in product(sides[one], sides[other]):
                arcs = Arc(a[2], b[0], a[3] + b[1]), Arc(b[2], a[0], b[3] + a[1])
                groups.setdefault((number, frozenset(a[4:] + b[4:])), []).append(arcs)
        offset = [0, *accumulate(self.problem.gap)]
        for (_, literals), group in groups.items():
            firsts, seconds = zip(*group, strict=True)
            for either in zip(_strongest(firsts, offset), _strongest(seconds, offset), strict=True):
                self._require(literals, [arc for arc in either if arc.gap < NEVER])

    def _stays(self, claim: Claim) -> list[tuple[int, ...]]:
        """Return the ways to make a claim: first event, lead, last event, release, two literals."""
        activities, links = self._activities, self._activities.link
        ahead: dict[int, set[int]] = {}  # by step, the ends that it leads to
        for step in reversed(claim.steps):
            later = (ahead.get(after, ()) for after in self.network.steps[step].successors)
            ahead[step] = {step}.intersection(claim.ends).union(*later)
        starts: dict[tuple[int, int], list[int]] = {}
        for step in claim.entries:
            starts.setdefault((links[step].tail, claim.steps[step].lead), []).append(step)
        found: list[tuple[int, ...]] = []
        for (tail, lead), steps in starts.items():
            ends: dict[tuple[int, int], list[int]] = {}
            for step in sorted(set().union(*(ahead[step] for step in steps))):
                ends.setdefault((links[step].head, claim.steps[step].release), []).append(step)
            for (head, release), others in ends.items():
                begins = activities.either(tail, activities.literals_of(steps))
                closes = activities.either(head, activities.literals_of(others))
                for given in product(begins, closes):
                    found.append((self._event[tail], lead, self._event[head], release, *given))
        return found

    def _imply(self, literal: int, options: Sequence[int]) -> None:
        if ALWAYS not in options and literal not in options:
            self._require([literal], [self._true[option] for option in options])

    def _require(self, given: Iterable[int], arcs: Sequence[Arc]) -> None:
        """One of the arcs must hold where all the given literals do."""
        clause = (*arcs, *(self._false[k] for k in sorted(set(given)) if k != ALWAYS))
        if all(ORIGIN in arc[:2] for arc in clause):  # so that the search mends a route at once
            clause = tuple(sorted(clause))
        if len(clause) == 1:
            self.problem.arcs.append(clause[0])
        else:
            self._clauses[clause] = None


def _strongest(arcs: Sequence[Arc], offset: Sequence[int]) -> list[Arc]:
    """Replace each of the arcs from one job to another by one of them that implies it."""
    if len(arcs) == 1:
        return list(arcs)
    order = sorted(set(arcs), key=lambda arc: (-arc.tail, arc.head, -arc.gap))
    standing = {order[0]: order[0]}
    for before, arc in pairwise(order):
        far = standing[before]
        via = offset[far.tail] - offset[arc.tail] + far.gap + offset[arc.head] - offset[far.head]
        standing[arc] = far if far.head <= arc.head and via >= arc.gap else arc
    return [standing[arc] for arc in arcs]
