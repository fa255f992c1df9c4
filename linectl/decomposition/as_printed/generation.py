"""Section 5: delayed row generation. This is what the solver's process runs.

The paper adds rows in one tree, from the lazy-constraint callback. So does `_explore`. But CBC's
verdict on such a tree can be wrong, so `_prove` solves the rows found again without the callback.
"""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any

from linectl.decomposition.as_printed.master import FULL_BUDGET, Master
from linectl.decomposition.as_printed.meetings import Meetings, Pair
from linectl.decomposition.as_printed.separation import Separator
from linectl.decomposition.as_printed.state import Cut, State
from linectl.decomposition.formulation.timeline import Timeline
from linectl.decomposition.generation import load as load  # for `preload`
from linectl.decomposition.supervision.messages import Setup
from linectl.milp import backend
from linectl.model import Status
from linectl.processes.isolation import Crash
from linectl.rules_of_thumb.longest_paths import tightened
from linectl.schedule.problem import Problem, Schedule

_PRECISION = 1e-7  # of the cost, as in the tuned methods
_NODES, _SHARE, _GRACE_SECONDS = 2000, 0.2, 0.5  # for one tree with a callback
_MOST_IDLE = 100  # calls with no new row, before a callback ends its tree


def solve(
    tell: Callable[[State], None], problem: Problem, setup: Setup, until: float, state: State
) -> Status:
    """Return `OPTIMAL` or `INFEASIBLE`, or `UNKNOWN` at the time `until`."""
    timeline = Timeline(problem)
    if not timeline.feasible:
        return Status.INFEASIBLE
    return _Generation(lambda: tell(state), timeline, setup, until, state).run()


class _Generation:
    def __init__(
        self, tell: Callable[[], None], timeline: Timeline, setup: Setup, until: float, state: State
    ) -> None:
        self._tell, self._timeline, self._setup, self._state = tell, timeline, setup, state
        self._deadline = time.perf_counter() + until - time.time()
        self._meetings = Meetings(timeline)
        self._separator = Separator(timeline, self._meetings)
        state.bound = max(state.bound, timeline.least_cost)

    def run(self) -> Status:
        state = self._state
        while state.bound < state.cost and self._seconds_left() > 0:
            state.counts["rounds"] += 1
            if self._setup.separation != "rounds":
                self._explore()
            if state.bound < state.cost and self._seconds_left() > 0:
                self._prove()
            self._tell()
        if state.bound < state.cost:
            return Status.UNKNOWN
        return Status.OPTIMAL if state.best else Status.INFEASIBLE

    def _explore(self) -> None:
        """Branch and cut: at a node, add the rows that it breaks. Keep rows and plans."""
        state, master = self._state, self._master()
        added: list[backend.Row] = []
        idle = 0

        def separate(values: Sequence[float]) -> list[backend.Row]:
            nonlocal idle
            state.counts["callbacks"] += 1
            idle += 1  # CBC can ask about one solution for ever
            if idle > _MOST_IDLE or state.bound >= state.cost:
                return [master.model.vars[0] <= -1]  # which ends the tree
            rows = [row for row in added if backend.violated(row, values)]  # CBC drops rows
            if not rows and (cuts := self._separate(master, values)):
                rows, idle = [row for cut in cuts for row in master.rows(cut)], 0
                added.extend(rows)
                state.counts["callback_rows"] += len(rows)
            return rows

        seconds, lazy = _SHARE * self._seconds_left(), self._setup.separation == "lazy"
        state.patience = seconds + _GRACE_SECONDS
        self._tell()
        on_node = {"on_integer" if lazy else "on_fractional": separate}
        self._optimize(master, seconds, nodes=_NODES, **on_node)
        state.patience = None
        self._tell()

    def _prove(self) -> None:
        """Solve the master as it stands, which bounds the cost, and separate its solutions."""
        state, least, master = self._state, self._timeline.least_cost, self._master()
        before, refuted = state.cost, any(cut.kind == "nogood" for cut in state.cuts)
        finished, bound, solutions = self._optimize(master, self._seconds_left())
        if finished and not solutions:
            if state.best and not refuted:
                raise Crash("the solver denied a solution that is known")
            state.bound = state.cost
            return
        new = [cut for values in solutions for cut in self._separate(master, values)]
        best = (state.cost - least) * master.scale
        if FULL_BUDGET / 100 <= best <= bound / (1 - _PRECISION):
            state.bound = state.cost
        else:
            state.bound = max(
                state.bound, least + (bound - _PRECISION * FULL_BUDGET) / master.scale
            )
            if finished and not new and state.cost == before:
                self._forbid(master, solutions[0])

    def _separate(self, master: Master, values: Sequence[float]) -> list[Cut]:
        """Time a solution in whole seconds. Return its new cuts, or keep it as a plan."""
        state, problem = self._state, self._timeline.problem

        def handovers(station: int) -> list[Pair]:
            return [pair for pair, flow in master.flows[station].items() if values[flow.idx] > 1e-6]

        times, _ = self._timeline.settle(a for way in master.chosen(values).values() for a in way)
        cuts = dict.fromkeys(self._separator.cuts(times, handovers if master.flows else None))
        if not cuts and problem.costs.total(times) < state.cost:
            state.best = tightened(problem, Schedule(times, self._separator.tracks(times)))
            state.cost = problem.costs.total(state.best.times)
            self._tell()
        new = [cut for cut in cuts if cut not in state.cuts]
        state.cuts |= cuts
        return new

    def _forbid(self, master: Master, values: Sequence[float]) -> None:
        """Rule out meetings that clash or cost more than the solver said, by its tolerances."""
        chosen = master.chosen(values)
        times, clash = self._timeline.settle(arc for arcs in chosen.values() for arc in arcs)
        if not clash and self._timeline.problem.costs.total(times) < self._state.cost:
            raise Crash("the solver's solution breaks a row of its model")
        causes = clash or {arc for way in chosen.values() for arc in way if not arc.slack(times)}
        ways = tuple(way for way, arcs in chosen.items() if not causes.isdisjoint(arcs))
        self._state.cuts[Cut("nogood", ways=ways)] = None

    def _master(self) -> Master:
        state, setup = self._state, self._setup
        model, budget = backend.new_model(setup.solver), state.cost - self._timeline.least_cost
        master = Master(model, self._timeline, self._meetings, state.cuts, budget, setup.compact)
        state.size = master.size
        self._tell()
        return master

    def _optimize(self, master: Master, seconds: float, **options: Any) -> backend.Result:
        self._state.counts["solves"] += 1
        return backend.optimize(
            master.model,
            seconds,
            cutoff=FULL_BUDGET if self._state.cost < math.inf else None,
            seed=self._setup.seed,
            plain=not self._setup.last_try,
            **options,
        )

    def _seconds_left(self) -> float:
        return self._deadline - time.perf_counter()
