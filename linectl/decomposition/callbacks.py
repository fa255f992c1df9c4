"""The separator as a callback: at integer nodes, the paper's way, or at fractional ones."""

from collections.abc import Sequence
from functools import cached_property

from linectl.decomposition.formulation.orders import Orders
from linectl.decomposition.formulation.separation import Conflict, Separator
from linectl.decomposition.formulation.timeline import Timeline
from linectl.decomposition.master import Master
from linectl.decomposition.speedups.knots import Knot
from linectl.decomposition.supervision.incumbent import Findings
from linectl.milp.backend import Row, violated

_CUT_PASSES = 20  # the first calls, which are the root's
_MOST_IDLE = 100  # calls since the last new row
_THINNING = 1.3  # a node is rounded each time that the calls have grown by this factor


class Callbacks:
    """The callbacks of one solve. The conflicts and plans that they come across are kept."""

    def __init__(
        self, master: Master, knot: Knot, timeline: Timeline, orders: Orders, findings: Findings
    ) -> None:
        self._master, self._jobs, self._findings = master, knot.jobs, findings
        self._timeline, self._orders = timeline, orders
        self._worth_repairs = 4 * len(knot.jobs) >= len(
            timeline.problem.first
        )  # they plan all jobs
        self._generated: list[Row] = []
        self._seen: set[Conflict] = set()
        self._calls, self._idle, self._next_rounding = 0, 0, 1.0

    def on_integer(self, values: Sequence[float]) -> list[Row]:
        """Return the rows (8.ii) and (8.iii) that an integer solution breaks.

        CBC drops rows that it was given, so the earlier ones are tried first. It can also ask about
        one solution for ever. A row that nothing meets then ends it, as its verdict is not used.
        """
        self._idle += 1
        if self._idle > _MOST_IDLE:
            return [self._master.model.vars[0] <= -1]
        if rows := [row for row in self._generated if violated(row, values)]:
            return rows
        for conflict in self._separate(values, repair=False):
            if conflict not in self._seen and self._master.has_columns(conflict):
                self._seen.add(conflict)
                rows += [row for _, row in self._master.rows(conflict) if not isinstance(row, bool)]
        if rows:
            self._generated += rows
            self._idle = 0
        self._findings.counts.update(callbacks=1, callback_rows=len(rows))
        return rows

    def on_fractional(self, values: Sequence[float]) -> list[Row]:
        """Round the node to orders, and keep their conflicts for the next master.

        The only rows returned are cuts that the master's own rows imply, so that the solver's proof
        stays good. Both steps take longer than a node does, so they get rarer as the tree grows.
        """
        self._calls += 1
        at_root = self._calls <= _CUT_PASSES
        if self._calls >= self._next_rounding:
            self._next_rounding = _THINNING * self._calls + 1
            self._separate(values, repair=not at_root)
        rows = list(self._master.mixing.cuts(values)) if at_root else []
        self._findings.counts.update(callbacks=1, callback_rows=len(rows))
        return rows

    @cached_property
    def _separator(self) -> Separator:
        return Separator(self._timeline, self._orders, self._jobs)

    def _separate(self, values: Sequence[float], repair: bool) -> list[Conflict]:
        """Separate the earliest times of the node's orders: slack would make up conflicts."""
        timeline, jobs, best = self._timeline, self._jobs, self._findings.best
        times, _ = timeline.settle(arc for z in self._master.chosen(values) for arc in z.arcs)
        conflicts = self._separator.conflicts(times)
        if best is None or timeline.cost(jobs, times) < timeline.cost(jobs, best.times):
            self._findings.record(conflicts)
            if (repair or not conflicts) and self._worth_repairs:
                rest = best.times if best else timeline.earliest
                own = (job in jobs for job in timeline.job)
                self._findings.repair(
                    [a if o else b for a, b, o in zip(times, rest, own, strict=False)]
                )
        return conflicts
