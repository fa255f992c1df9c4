"""Networks that are lines with station capacities, which the search solves with no routing at all.

Each train is then a chain of layers. The steps of a layer differ only in their one resource, and
two layers' sets of resources are equal or disjoint: each set is a pool of identical tracks.
"""

from collections.abc import Sequence

from linectl.area.network.steps import NEVER, Network, Path, Term
from linectl.model import Piece
from linectl.schedule.problem import Costs, Problem, Schedule


class _NotALine(Exception):
    pass


class LineShape:
    """Train t is job t + 1, with an event for each layer after those that it passes unhindered."""

    routes = None

    def __init__(self, network: Network) -> None:
        self.network, self.problem = network, Problem()
        self._layers: list[Sequence[int]] = [()]  # by event: the steps, by track
        self._use: list[int] = [-1]  # by event: the use that it starts
        self._lead_in: list[list[tuple[int, int]]] = []  # by train: steps and times before those
        self._pools: dict[int, tuple[int, list[int]]] = {}  # by resource: pool and its members
        for train in network.trains:
            self._add_train(train)

    def read(self, schedule: Schedule) -> tuple[list[Path], list[int]]:
        """Return a schedule's paths, and its times by step."""
        paths, times, first = [], [0] * len(self.network.steps), self.problem.first
        for train, lead_in in enumerate(self._lead_in):
            timed = list(lead_in)
            for event in range(first[train + 1], first[train + 2]):
                use = self._use[event]
                step = self._layers[event][0 if use < 0 else schedule.tracks[use]]
                timed.append((step, schedule.times[event]))
            for step, time in timed:
                times[step] = time
            paths.append([step for step, _ in timed])
        return paths, times

    def hint(self, paths: Sequence[Path], times: Sequence[int]) -> list[int | None]:
        known = {step: times[step] for path in paths for step in path}
        return [next((known[s] for s in layer if s in known), None) for layer in self._layers]

    def _add_train(self, train: int) -> None:
        steps, problem = self.network.steps, self.problem
        layer: Sequence[int] = (self.network.first[train],)
        time, lead_in, offset = 0, [], 0
        free_at: dict[int, int] = {}  # by pool: the offset at which this train has released it
        while layer:
            duration, successors, holds, earliest, latest, terms = steps[layer[0]]
            time, event = max(time, earliest), len(problem.earliest)
            if event == problem.first[-1] and successors and not (holds or terms or time > latest):
                self._pool(layer)
                lead_in.append((layer[0], time))
            else:
                pool, layer = self._pool(layer)
                use = -1
                if holds:
                    if offset < free_at.get(pool, 0):
                        raise _NotALine  # the search would take it for its own rival
                    free_at[pool] = offset + duration + holds[0].release
                    use = problem.uses.add(pool, event, event + 1, holds[0].release)
                self._layers.append(layer)
                self._use.append(use)
                problem.earliest.append(time)
                problem.gap.append(duration)
                if latest < NEVER:
                    problem.latest[event] = latest
                add_terms(problem.costs, event, terms)
            time, offset, layer = time + duration, offset + duration, successors
        problem.first.append(len(problem.earliest))
        self._lead_in.append(lead_in)

    def _pool(self, layer: Sequence[int]) -> tuple[int, Sequence[int]]:
        """Return the pool of a layer, or -1 if it holds nothing, and its steps by track."""
        steps, by_resource = self.network.steps, dict[int, int]()
        model = steps[layer[0]]
        if not model.holds and len(layer) == 1:
            return -1, layer
        for index in layer:
            step = steps[index]
            if len(step.holds) != 1 or step[0] != model[0] or step[3:] != model[3:]:
                raise _NotALine
            resource, lead, release, spares = step.holds[0]
            same_way = step[1] == model[1] or set(step[1]) == set(model[1])
            if lead or spares or release != model.holds[0].release or release >= NEVER:
                raise _NotALine
            if not same_way or by_resource.setdefault(resource, index) != index:
                raise _NotALine
        members = sorted(by_resource)
        if all(resource not in self._pools for resource in members):
            self._pools |= dict.fromkeys(members, (len(self.problem.capacity), members))
            self.problem.capacity.append(len(members))
        pool, known = self._pools.get(members[0], (-1, []))
        if known != members:
            raise _NotALine
        return pool, [by_resource[resource] for resource in members]


def line_shape(network: Network) -> LineShape | None:
    """Return a network as a line, if it is one."""
    if network.waits or network.couplings or network.minimax:
        return None
    try:
        return LineShape(network)
    except _NotALine:
        return None


def add_terms(costs: Costs, event: int, terms: Sequence[Term]) -> None:
    for due, rate, jump in terms:
        curve = (1.0, (Piece(-1, 0, jump), Piece(0, rate)) if jump else (Piece(0, rate),))
        if curve not in costs.curves[-8:]:
            costs.curves.append(curve)
        costs.event.append(event)
        costs.due.append(due)
        costs.curve.append(costs.curves.index(curve, max(len(costs.curves) - 8, 0)))
