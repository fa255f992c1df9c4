"""Solve one knot's master, and check whatever the solver says in whole seconds."""

import math
from collections.abc import Callable

from linectl.decomposition.callbacks import Callbacks
from linectl.decomposition.formulation.orders import Literal, Orders
from linectl.decomposition.formulation.timeline import Timeline
from linectl.decomposition.master import FULL_BUDGET, Master
from linectl.decomposition.speedups.knots import Knot
from linectl.decomposition.supervision.incumbent import Findings
from linectl.decomposition.supervision.messages import Risk, Setup
from linectl.milp import backend
from linectl.processes.isolation import Crash

_PRECISION = 1e-7  # of a knot's cost
_COARSE = 100  # a budget this many times the optimum scales the objective too coarsely for a proof
_NODES = 500, 10_000  # for a master's first two solves, as new conflicts would undo a long proof
_GRACE_SECONDS = 0.5  # past its own time limit, before a lazy solve counts as hung
_LAZY_NODES, _LAZY_SHARE, _LAZY_SECONDS = 200, 0.1, 10.0


class Untangler:
    """Finds the cheapest way round a knot's conflicts."""

    def __init__(self, timeline: Timeline, orders: Orders, setup: Setup, findings: Findings):
        self._timeline, self._orders, self._setup = timeline, orders, setup
        self._findings = findings

    def explore(self, knot: Knot) -> None:
        """Solve with the lazy callback, for the rows and plans that it finds. Drop its verdict."""
        findings, budget = self._findings, self._best_known(knot)[1]
        if knot.attempts or self._reaches(knot.bound, budget) or findings.seconds_left() <= 0:
            return
        master = self._master(knot, budget, foresee=True)
        if master.size["binaries"]:
            seconds = min(_LAZY_SHARE * findings.seconds_left(), _LAZY_SECONDS)
            findings.tell(Risk(seconds + _GRACE_SECONDS))
            self._optimize(knot, master, seconds, _LAZY_NODES, "lazy")
            findings.tell(Risk(None))

    def solve(self, knot: Knot, on_master: Callable[[], None]) -> None:
        """Raise a knot's bound, to infinity if it has no solution, and give it its best times.

        Tolerances can let a solver choose orders that clash, or that cost more than it says. Those
        orders are then forbidden, and it solves again.
        """
        timeline, left = self._timeline, self._findings.seconds_left
        times, cost = self._best_known(knot)
        nodes = _NODES[knot.attempts] if knot.attempts < len(_NODES) else None
        separation = "cuts" if self._setup.separation == "cuts" else "rounds"
        forbidden: list[list[Literal]] = []
        while not self._reaches(knot.bound, cost) and left() > 0:
            budget, master = cost, self._master(knot, cost)
            for literals in forbidden:
                master.forbid(literals)
            knot.size = master.size
            on_master()
            finished, bound, solutions = self._optimize(knot, master, left(), nodes, separation)
            if solutions:
                settled, causes = self._settled(master, solutions[0])
                found = math.inf if settled is None else timeline.cost(knot.jobs, settled)
                if settled is not None and not self._reaches(found, cost):
                    times, cost = settled, found
                if budget > _COARSE * cost:
                    continue
                forbidden.append(causes)
            elif finished:
                if budget < math.inf and not forbidden:
                    raise Crash("the solver denied a solution that is known")
                knot.bound = cost
            if master.scale:
                knot.bound = max(knot.bound, min(bound / master.scale, cost))
            if not finished:
                break
        knot.attempts += 1
        knot.solved = self._reaches(knot.bound, cost)
        knot.bound = cost if knot.solved else knot.bound
        knot.times = {event: times[event] for job in knot.jobs for event in timeline.events(job)}

    def _best_known(self, knot: Knot) -> tuple[list[int], float]:
        """Return the best plan's times, and their cost in a knot. They solve any of its masters."""
        if (best := self._findings.best) is None:
            return self._timeline.earliest, math.inf
        return best.times, self._timeline.cost(knot.jobs, best.times)

    def _tolerance(self, cost: float) -> float:
        return _PRECISION * cost + 1e-13 * self._timeline.least_cost if cost < math.inf else 0

    def _reaches(self, value: float, cost: float) -> bool:
        return value >= cost - self._tolerance(cost)

    def _master(self, knot: Knot, budget: float, foresee: bool = False) -> Master:
        model, padded = backend.new_model(self._setup.solver), budget + self._tolerance(budget)
        compact = self._setup.compact
        return Master(
            model, self._timeline, self._orders, knot, padded, compact=compact, foresee=foresee
        )

    def _settled(
        self, master: Master, values: list[float]
    ) -> tuple[list[int] | None, list[Literal]]:
        """Return a solution's earliest times, or None, and the literals that make them so."""
        chosen = master.chosen(values)
        times, clash = self._timeline.settle(arc for literal in chosen for arc in literal.arcs)
        if clash:
            return None, [literal for literal in chosen if not clash.isdisjoint(literal.arcs)]
        return times, [
            literal
            for literal in chosen
            if any(times[tail] + gap == times[head] for tail, head, gap in literal.arcs)
        ]

    def _optimize(
        self, knot: Knot, master: Master, seconds: float, nodes: int | None, separation: str
    ) -> backend.Result:
        if master.impossible:
            return backend.Result(True, math.inf, [])
        if not master.model.num_cols:
            return backend.Result(True, 0, [[]])
        callbacks = Callbacks(master, knot, self._timeline, self._orders, self._findings)
        self._findings.counts["solves"] += 1
        return backend.optimize(
            master.model,
            seconds,
            cutoff=FULL_BUDGET if master.scale else None,
            nodes=nodes,
            seed=self._setup.seed,
            plain=not self._setup.last_try,
            on_fractional=callbacks.on_fractional if separation == "cuts" else None,
            on_integer=callbacks.on_integer if separation == "lazy" else None,
        )
