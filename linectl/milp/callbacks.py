"""The separator as the solver calls it: at integer nodes, the paper's way, or at fractional ones."""

import os
from collections.abc import Callable, Sequence

from linectl.milp.backend import Row
from linectl.milp.master import Master
from linectl.milp.separation import Conflict, Separator
from linectl.milp.timeline import Timeline

_CUT_PASSES = int(os.environ.get("XM", 20))


class Callbacks:
    """The callbacks of one solve. `consider` is told of the timetables that they come across."""

    def __init__(
        self,
        master: Master,
        timeline: Timeline,
        separator: Separator,
        consider: Callable[[list[int], list[Conflict]], None],
    ) -> None:
        self.calls = self.rows_added = 0
        self._master, self._timeline, self._separator = master, timeline, separator
        self._consider = consider
        self._generated: list[Row] = []
        self._seen: set[Conflict] = set()
        self._next_rounding = 1.0

    def on_integer(self, values: Sequence[float]) -> list[Row]:
        """Return the rows (8.ii) and (8.iii) that an integer solution breaks.

        A solver may drop a row that it was given, so the earlier ones are tried first.
        """
        self.calls += 1
        if rows := [row for row in self._generated if _violated(row, values)]:
            return rows
        for conflict in self._separate(values):
            if conflict not in self._seen and self._master.has_columns(conflict):
                self._seen.add(conflict)
                rows += [row for _, row in self._master.rows(conflict) if not isinstance(row, bool)]
        self._generated += rows
        self.rows_added += len(rows)
        return rows

    def on_fractional(self, values: Sequence[float]) -> list[Row]:
        """Round the node to orders, and keep their conflicts for the next master.

        The only rows returned are cuts that the master's own rows imply, so that the solver's proof
        stays good. Both steps take longer than a node does, so they get rarer as the tree grows.
        """
        self.calls += 1
        if self.calls >= self._next_rounding:
            self._next_rounding = float(os.environ.get("XG", 1.3)) * self.calls + 1
            self._separate(values)
        rows = list(self._master.mixing.cuts(values)) if self.calls <= _CUT_PASSES else []
        self.rows_added += len(rows)
        return rows

    def _separate(self, values: Sequence[float]) -> list[Conflict]:
        """Separate the earliest times of the node's orders: slack would make up conflicts."""
        arcs = (arc for literal in self._master.chosen(values) for arc in literal.arcs)
        times, _ = self._timeline.settle(arcs)
        conflicts = self._separator.conflicts(times)
        self._consider(times, conflicts)
        return conflicts


def _violated(row: Row, values: Sequence[float]) -> bool:
    excess: float = row.const + sum(rate * values[column.idx] for column, rate in row.expr.items())
    return (excess if row.sense == "<" else -excess) > 1e-4
