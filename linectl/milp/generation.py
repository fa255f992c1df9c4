"""The paper's section 5, delayed row generation. This is what the child process runs.

Each round solves the masters that have changed, repairs their solution into a plan, and separates
it. It ends when the masters' bounds add up to the cost of the best plan.
"""

import math
import os
import time
from collections import Counter
from collections.abc import Callable

from linectl.milp import backend, plans
from linectl.milp.callbacks import Callbacks
from linectl.milp.isolation import Crash
from linectl.milp.knots import Knot, Knots
from linectl.milp.master import FULL_BUDGET, Master
from linectl.milp.messages import Found, Risk, Standing, Task
from linectl.milp.orders import Literal, Orders
from linectl.milp.separation import Conflict, Separator
from linectl.milp.timeline import Timeline
from linectl.model import Status

X = lambda k, d: float(os.environ.get(k, d))
_PRECISION = 1e-7  # of a knot's cost
_NODES = int(X("XN", 500)), 10_000  # for a master's first solves; after those there is no limit
_LAZY_NODES, _LAZY_SHARE, _LAZY_SECONDS = 200, 0.1, 10.0


def solve(tell: Callable[[object], None], task: Task) -> Status:
    """Return `OPTIMAL` or `INFEASIBLE`, or `UNKNOWN` if time ran out. Plans are sent as news."""
    return Generation(tell, task).run()


def load(_: object, solver: str, compact: bool) -> None:
    """Load what a solve needs, or say what is missing."""
    backend.new_model(solver)
    if compact:
        import networkx  # noqa: F401


class Generation:
    """The state of one solve: the knots, and the best plan."""

    def __init__(self, tell: Callable[[object], None], task: Task) -> None:
        self._tell, self._problem, self._setup = tell, task.problem, task.setup
        self._deadline = time.perf_counter() + task.until - time.time()
        self._timeline = timeline = Timeline(task.problem)
        self._orders = Orders(timeline)
        self._knots = Knots(timeline)
        self._knots.add(task.conflicts)
        self._best = task.schedule
        self._cost = task.problem.costs.total(self._best.times) if self._best else math.inf
        self._pending: dict[Conflict, None] = {}  # found during a solve, for the next masters
        self._counts: Counter[str] = Counter()

    def run(self) -> Status:
        timeline, knots = self._timeline, self._knots
        separator = Separator(timeline, self._orders)
        while self._left() > 0:
            if self._setup.separation == "lazy":
                for knot in knots.unsolved():
                    self._explore(knot)
                self._take_pending()
            for knot in knots.unsolved():
                self._solve(knot)
                if knot.bound == math.inf:
                    return Status.INFEASIBLE
                self._report()
            times = knots.times()
            self._repair(times)
            if self._cost <= (timeline.least_cost + knots.bound()) * (1 + 1e-10):
                return Status.OPTIMAL
            self._record(separator.conflicts(times))
            self._take_pending()
            self._counts["rounds"] += 1
            if not knots.unsolved() and self._left() > 0:
                raise Crash("the solver's solution breaks a row of its model")
        return Status.UNKNOWN

    def _left(self) -> float:
        return self._deadline - time.perf_counter()

    def _report(self) -> None:
        sizes = sum((knot.size for knot in self._knots.all()), self._counts)
        self._tell(Standing(self._timeline.least_cost + self._knots.bound(), dict(sizes)))

    def _record(self, conflicts: list[Conflict]) -> None:
        if new := [conflict for conflict in conflicts if conflict not in self._pending]:
            self._pending.update(dict.fromkeys(new))
            self._tell(Found(new))

    def _take_pending(self) -> None:
        self._knots.add(self._pending)
        self._pending.clear()

    def _repair(self, times: list[int]) -> None:
        problem = self._problem
        if schedule := plans.repaired(problem, times, self._deadline):
            schedule = plans.polished(problem, schedule, self._deadline)
            if (cost := problem.costs.total(schedule.times)) < self._cost:
                self._best, self._cost = schedule, cost
                self._tell(schedule)

    def _budget(self, knot: Knot) -> float:
        """Return what the best plan spends on a knot. Its master has a solution at that cost."""
        return self._timeline.cost(knot.jobs, self._best.times) if self._best else math.inf

    def _tolerance(self, cost: float) -> float:
        return _PRECISION * cost + 1e-13 * self._timeline.least_cost if cost < math.inf else 0

    def _master(self, knot: Knot, budget: float, foresee: bool = False) -> Master:
        model, padded = backend.new_model(self._setup.solver), budget + self._tolerance(budget)
        compact = self._setup.compact
        return Master(
            model, self._timeline, self._orders, knot, padded, compact=compact, foresee=foresee
        )

    def _explore(self, knot: Knot) -> None:
        """Solve with the lazy callback. Keep the rows and plans that it finds, not its verdict."""
        budget = self._budget(knot)
        if knot.attempts or budget - self._tolerance(budget) <= knot.bound or self._left() <= 0:
            return
        master = self._master(knot, budget, foresee=True)
        if master.size["binaries"] and not master.impossible:
            seconds = min(_LAZY_SHARE * self._left(), _LAZY_SECONDS)
            self._tell(Risk(1.5 * seconds + 0.2))
            self._optimize(knot, master, seconds, _LAZY_NODES, "lazy")
            self._tell(Risk(None))

    def _solve(self, knot: Knot) -> None:
        """Find a knot's cheapest way round its conflicts, and check it in whole seconds.

        Tolerances can let a solver choose orders that clash, or that cost more than it says. Those
        orders are then forbidden, and it solves again.
        """
        timeline, cost = self._timeline, self._budget(knot)
        times = self._best.times if self._best else timeline.earliest
        nodes = _NODES[knot.attempts] if knot.attempts < len(_NODES) else None
        forbidden: list[list[Literal]] = []
        while knot.bound < cost - self._tolerance(cost) and self._left() > 0:
            budget, master = cost, self._master(knot, cost)
            for literals in forbidden:
                master.forbid(literals)
            knot.size = master.size
            result = self._optimize(knot, master, self._left(), nodes, self._setup.separation)
            if not result.solutions:
                if result.finished and budget < math.inf and not forbidden:
                    raise Crash("the solver denied a solution that is known")
                if result.finished:
                    knot.bound = cost
                    break
            else:
                settled, causes = self._settled(master, result.solutions[0])
                found = math.inf if settled is None else timeline.cost(knot.jobs, settled)
                if settled is not None and found < cost - self._tolerance(cost):
                    times, cost = settled, found
                if budget > 100 * cost:  # the objective's scale was too coarse to prove this
                    continue
                forbidden.append(causes)
            if master.scale:
                knot.bound = max(knot.bound, min(result.bound / master.scale, cost))
            if not result.finished:
                break
        knot.attempts += 1
        knot.solved = knot.bound >= cost - self._tolerance(cost)
        knot.bound = cost if knot.solved else knot.bound
        knot.times = {event: times[event] for job in knot.jobs for event in timeline.events(job)}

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

        def consider(times: list[int], conflicts: list[Conflict]) -> None:
            if self._timeline.cost(knot.jobs, times) < self._budget(knot):
                if X("XREC", 1) or separation == "lazy":
                    self._record(conflicts)
                if not conflicts or (separation == "cuts" and callbacks.calls > X("XH", 30)):
                    others, job = (self._best or self._knots).times, self._timeline.job
                    others = others() if callable(others) else others
                    self._repair(
                        [t if job[e] in knot.jobs else others[e] for e, t in enumerate(times)]
                    )

        separator = Separator(self._timeline, self._orders, knot.jobs)
        callbacks = Callbacks(master, self._timeline, separator, consider)
        t0 = time.process_time()
        result = backend.optimize(
            master.model,
            seconds,
            cutoff=FULL_BUDGET if master.scale else None,
            nodes=nodes,
            seed=self._setup.seed,
            plain=self._setup.plain,
            on_fractional=callbacks.on_fractional if separation == "cuts" else None,
            on_integer=callbacks.on_integer if separation == "lazy" else None,
        )
        if X("V", 0) and len(knot.jobs) > 4:
            print(
                "    ",
                separation,
                len(knot.jobs),
                dict(master.size),
                result.finished,
                round(result.bound),
                len(result.solutions),
                callbacks.calls,
                callbacks.rows_added,
                round(time.process_time() - t0, 2),
                file=open("/tmp/milp_log", "a"),
            )
        self._counts.update(solves=1, callbacks=callbacks.calls, callback_rows=callbacks.rows_added)
        return result
