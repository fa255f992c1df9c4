"""The binary part of the master: a column for each switch that the time windows leave open."""

from collections.abc import Callable, Iterator, Sequence

import mip

from linectl.decomposition.formulation.orders import Literal, Switch
from linectl.decomposition.formulation.timeline import Timeline
from linectl.milp.backend import Linear, Model, Row
from linectl.schedule.problem import Arc


class Binaries:
    """`window` gives the longest delay that an event can have in a plan worth finding."""

    def __init__(self, model: Model, timeline: Timeline, window: Callable[[int], float]) -> None:
        self._model, self._timeline, self._window = model, timeline, window
        self._columns: dict[Switch, Linear] = {}  # a variable, or 0 or 1
        self.impossible = False  # some switch has no setting within the windows

    def __contains__(self, switch: Switch) -> bool:
        return switch in self._columns

    def add(self, switch: Switch, integer: bool = True) -> None:
        """Give a switch a column or a fixed value, unless it has one."""
        if switch in self._columns:
            return
        if not self._can_hold(switch.on):
            self._columns[switch] = 0
            self.impossible |= not self._can_hold(switch.off)
        elif not self._can_hold(switch.off) or self._must_hold(switch.on):
            self._columns[switch] = 1
        else:
            kind = mip.BINARY if integer else mip.CONTINUOUS
            self._columns[switch] = self._model.add_var(ub=1, var_type=kind)

    def term(self, literal: Literal) -> Linear:
        """Return the expression that is 1 if the literal is chosen, and 0 if not."""
        column = self._columns[literal.switch]
        return column if literal.value else 1 - column

    def level(self, literal: Literal, values: Sequence[float]) -> float:
        """Return the value of that expression in a solution."""
        column = self._columns[literal.switch]
        value: float = column if isinstance(column, int) else values[column.idx]
        return value if literal.value else 1 - value

    def settings(self, switch: Switch) -> list[Literal]:
        """Return the settings of a switch that the windows allow, and that impose an arc."""
        column = self._columns[switch]
        values = [bool(column)] if isinstance(column, int) else [True, False]
        return [literal for value in values if (literal := Literal(switch, value)).arcs]

    def ties(self) -> Iterator[Row]:
        """Yield rows that keep two trains' orders consistent along the line.

        For crossing trains they say that no y is negative, and so that the trains meet once:
        (8.iv). Each literal is tied to the nearest ones that it excludes, and the rest follows.
        """
        job, excludes = self._timeline.job, self._timeline.excludes
        by_jobs: dict[tuple[int, int], list[Literal]] = {}
        for switch in self._columns:
            for literal in self.settings(switch):
                tail, head, _ = literal.arcs[0]
                by_jobs.setdefault((job[tail], job[head]), []).append(literal)
        tied = set()
        for (one, other), literals in by_jobs.items():
            for literal in literals:
                rivals = [
                    (abs(rival.arcs[0].head - literal.arcs[0].tail), rival)
                    for rival in by_jobs.get((other, one), ())
                    if rival.switch != literal.switch
                    and any(excludes(a, b) for a in literal.arcs for b in rival.arcs)
                ]
                for _, rival in sorted(rivals)[:2]:
                    if (pair := frozenset((literal, rival))) not in tied:
                        tied.add(pair)
                        yield self.term(literal) + self.term(rival) <= 1

    def _can_hold(self, arcs: tuple[Arc, ...]) -> bool:
        return all(self._timeline.push(arc) <= self._window(arc.head) for arc in arcs)

    def _must_hold(self, arcs: tuple[Arc, ...]) -> bool:
        return all(self._timeline.push(arc) + self._window(arc.tail) <= 0 for arc in arcs)
