"""RECIFE-CP's model on OR-Tools CP-SAT. Import it only in a child process: it clashes with CBC."""

import math
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any

from ortools.sat.python import cp_model

from linectl.area.network.activities import ALWAYS, Activities
from linectl.area.network.board import Board
from linectl.area.network.claims import Claim, claims_of, order_classes, rivals, shortest
from linectl.area.network.narrowing import windowed
from linectl.area.network.steps import NEVER, Network, Solution
from linectl.area.network.timing import settled
from linectl.model import InputError

PROOF = "CP-SAT"


def optimise(
    network: Network, board: Board, whole: Network | None = None, **parameters: Any
) -> None:
    """Look for solutions as good as the board's, where `network` is `whole` or narrows it."""
    narrow = windowed(network, board.cost)
    if narrow is None:
        board.prove(NEVER, PROOF)
        return
    model = CpModel(narrow, board.cost)
    if board.best:
        model.hint(board.best)

    class Listener(cp_model.CpSolverSolutionCallback):  # type: ignore[misc, unused-ignore]
        def on_solution_callback(self) -> None:
            paths, times = model.activities.read(
                lambda literal: self.boolean_value(model.literals[literal]),
                lambda node: self.value(model.nodes[node]),
            )
            board.offer(settled(whole or network, paths, times))

    def prove(bound: float) -> None:
        board.prove(math.ceil(bound - 1e-6), PROOF)

    solver = cp_model.CpSolver()
    solver.best_bound_callback = prove
    parameters = {
        "max_time_in_seconds": board.seconds_left,
        "num_workers": board.threads,
        "random_seed": board.seed % 2**31,
        "catch_sigint_signal": False,
        "linearization_level": 0,
    } | parameters
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    status = solver.solve(model.model, Listener())
    board.statistics.update(branches=solver.num_branches, dead_ends=solver.num_conflicts)
    if status == cp_model.MODEL_INVALID:
        raise InputError("its times are too large for CP-SAT's integers; choose another method")
    if status == cp_model.INFEASIBLE:
        board.prove(NEVER, PROOF)
    elif status != cp_model.UNKNOWN:
        prove(solver.best_objective_bound)


class CpModel:
    """Optional intervals for running (a_h) and blocking (a_b), on a network that has windows.

    CP-SAT has no `alternative` or `span`. A group of activities shares its time variables instead.
    """

    def __init__(self, network: Network, most: int) -> None:
        self.network = network
        self.model: Any = cp_model.CpModel()
        self.activities = activities = Activities(network)
        self.literals = [self.model.new_constant(1)]
        self.literals += [self.model.new_bool_var("") for _ in range(activities.literals - 1)]
        self.nodes = [
            self.model.new_int_var(earliest, latest, "")
            for earliest, latest in zip(activities.earliest, activities.latest, strict=True)
        ]
        self._claims = claims_of(network)
        self._blockings: dict[int, tuple[Any, Any, list[Any]]] = {}  # start, end and presence
        self._shared: dict[Any, Any] = {}
        self._orders: dict[int, tuple[Any, list[tuple[int, int]]]] = {}  # by class
        self._add_running()
        self._add_ties()
        self._add_orders()
        self._add_no_overlaps()
        self._add_cost(most)

    def hint(self, solution: Solution) -> None:
        activities, model, times = self.activities, self.model, solution.times
        taken = {step for path in solution.paths for step in path}
        if not taken <= activities.link.keys():
            return
        route = [link for path in solution.paths for link in activities.route(path)]
        true = {link.literal for link in route}
        for literal in range(1, activities.literals):
            model.add_hint(self.literals[literal], literal in true)
        for link in route:
            if link.step >= 0:
                model.add_hint(self.nodes[link.tail], times[link.step])
        begins = [
            next((times[s] for s in claim.entries if s in taken), None) for claim in self._claims
        ]
        for order, pairs in self._orders.values():
            met = ((begins[one], begins[other]) for one, other in pairs)
            model.add_hint(
                order, next((a < b for a, b in met if a is not None and b is not None), 0)
            )

    def _when(self, *literals: int) -> list[Any]:
        return [self.literals[literal] for literal in dict.fromkeys(literals) if literal != ALWAYS]

    def _sum(self, literals: Iterable[int]) -> Any:
        return sum(1 if literal == ALWAYS else self.literals[literal] for literal in literals)

    def _add_running(self) -> None:
        """Constraints (2) to (7), and (10) to (12)."""
        activities, model, nodes = self.activities, self.model, self.nodes
        for node, links in enumerate(activities.leaving):
            for link in links:
                start, end, when = nodes[node], nodes[link.head], self._when(link.literal)
                if link.step < 0:
                    model.add(end == start).only_enforce_if(when)
                    continue
                duration, _, _, earliest, latest, _ = self.network.steps[link.step]
                longest = activities.latest[link.head] - earliest
                size = model.new_int_var(duration, longest, "")
                model.new_optional_interval_var(start, size, end, self.literals[link.literal], "")
                model.add(end >= start + duration).only_enforce_if(when)
                if (earliest, latest) != (activities.earliest[node], activities.latest[node]):
                    model.add_linear_constraint(start, earliest, latest).only_enforce_if(when)
            entering = [link.literal for link in activities.entering[node]] or [ALWAYS]
            leaving = [link.literal for link in links]
            if links and entering != leaving:
                model.add(self._sum(entering) == self._sum(leaving))
        for train in self.network.trains:
            for one, other, least in activities.spans(train):
                model.add(nodes[other] >= nodes[one] + least)

    def _add_ties(self) -> None:
        """Constraints (13) and (14), and connections."""
        activities, links = self.activities, self.activities.link
        for tails, heads, gap in self.network.waits:
            for one, other in product(tails, heads):
                if one in links and other in links:
                    a, b = links[one], links[other]
                    waits = self.model.add(self.nodes[b.tail] >= self.nodes[a.tail] + gap)
                    waits.only_enforce_if(self._when(a.literal, b.literal))
        for coupling in self.network.couplings:
            mine, theirs = (self._sum(activities.literals_of(steps)) for steps in coupling)
            self.model.add(mine == theirs)

    def _add_orders(self) -> None:
        """Constraint (16) by pairs, which also covers stock that shares a platform."""
        claims, model = self._claims, self.model
        pairs = rivals(self.network, claims)
        for pair, number in zip(pairs, order_classes(self.network, claims, pairs), strict=True):
            if number not in self._orders:
                self._orders[number] = model.new_bool_var(""), []
            order, members = self._orders[number]
            members.append(pair)
            for one, other, chosen in (*pair, order), (*pair[::-1], ~order):
                (_, end, first), (start, _, second) = self._blocking(one), self._blocking(other)
                possible = end is not None
                model.add(possible and end <= start).only_enforce_if([chosen, *first, *second])

    def _add_no_overlaps(self) -> None:
        """Constraint (16) on each resource, over one blocking interval for each train."""
        model, intervals = self.model, dict[int, dict[int, Any]]()
        for index, (start, end, present) in self._blockings.items():
            claim = self._claims[index]
            by_train = intervals.setdefault(claim.resource, {})
            if end is not None and not claim.spares and claim.train not in by_train:
                least = shortest(self.network, claim)
                size = model.new_int_var(least, max(claim.latest - claim.earliest, least), "")
                made = present[0] if present else True
                by_train[claim.train] = model.new_optional_interval_var(start, size, end, made, "")
        for by_train in intervals.values():
            if len(by_train) > 2:
                model.add_no_overlap(by_train.values())

    def _blocking(self, index: int) -> tuple[Any, Any, list[Any]]:
        """Constraints (8), (9) and (15). The end is None if the resource is kept for good."""
        if index not in self._blockings:
            claim, links = self._claims[index], self.activities.link
            starts = [
                (links[s].tail, -claim.steps[s].lead, links[s].literal) for s in claim.entries
            ]
            ends = [(links[s].head, claim.steps[s].release, links[s].literal) for s in claim.ends]
            kept = any(release >= NEVER for _, release, _ in ends)
            self._blockings[index] = (
                self._extreme(starts, -1, claim),
                None if kept else self._extreme(ends, 1, claim),
                self._any(sorted({literal for _, _, literal in starts})),
            )
        return self._blockings[index]

    def _extreme(self, options: list[tuple[int, int, int]], sign: int, claim: Claim) -> Any:
        """Return a time at or beyond each node, plus its offset, whose literal holds."""
        if len(claim.steps) == 1 or len({option[:2] for option in options}) == 1:
            return self.nodes[options[0][0]] + options[0][1]
        key = (sign, *options)
        if key not in self._shared:
            low = min(self.activities.earliest[node] + offset for node, offset, _ in options)
            high = max(self.activities.latest[node] + offset for node, offset, _ in options)
            time = self._shared[key] = self.model.new_int_var(low, high, "")
            for node, offset, literal in options:
                beyond = self.model.add(sign * (time - self.nodes[node] - offset) >= 0)
                beyond.only_enforce_if(self._when(literal))
        return self._shared[key]

    def _any(self, literals: Sequence[int]) -> list[Any]:
        if len(literals) == 1 or ALWAYS in literals:
            return self._when(min(literals))
        key = tuple(literals)
        if key not in self._shared:
            self._shared[key] = self.model.new_bool_var("")
            self.model.add_max_equality(self._shared[key], self._when(*literals))
        return [self._shared[key]]

    def _add_cost(self, most: int) -> None:
        """Constraints (17) and (18), and the objective (1)."""
        network, model, parts = self.network, self.model, []
        unit = 1 << network.shift
        for index, link in self.activities.link.items():
            step, time, when = network.steps[index], self.nodes[link.tail], self._when(link.literal)
            for due, rate, jump in step.terms:
                delay = model.new_int_var(0, max(step.latest // unit - due, 0), "")
                model.add(unit * (delay + due + 1) > time).only_enforce_if(when)
                parts.append(rate * delay)
                if jump:
                    late = model.new_bool_var("")
                    model.add(time < unit * due).only_enforce_if([*when, ~late])
                    parts[-1] += jump * late
        cost = model.new_int_var(0, min(most, 2**53), "")
        for part in parts if network.minimax else ():
            model.add(cost >= part)
        if not network.minimax:
            model.add(cost == sum(parts))
        model.minimize(cost)
