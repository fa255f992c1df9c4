"""Rows without a big M, which give the relaxation most of its strength.

A literal delays an event by at least some amount p, even if the train waited for is on time. For
any literals z(1) ... z(n) with p(1) < ... < p(n), the delay is at least the sum of
(p(k) - p(k - 1)) z(k). Over the sections of two crossing trains, that is the sum over the stations
of y times the delay that a meeting there causes.
"""

from collections.abc import Iterable, Iterator, Sequence

import mip

from linectl.decomposition.formulation.binaries import Binaries
from linectl.decomposition.formulation.delays import Delays
from linectl.decomposition.formulation.orders import Literal
from linectl.decomposition.formulation.timeline import Timeline
from linectl.milp.backend import Row
from linectl.schedule.problem import Arc

Push = tuple[int, Literal]  # the least delay in the columns' unit, and its cause

_LEAST_VIOLATION = 1.0


class Mixing:
    """The mixing inequalities of some literals whose arcs are rows of the master."""

    def __init__(
        self, timeline: Timeline, binaries: Binaries, delays: Delays, literals: Iterable[Literal]
    ) -> None:
        self._timeline, self._binaries, self._delays = timeline, binaries, delays
        self._causes: dict[int, dict[int, list[tuple[Arc, Literal]]]] = {}  # by job, then rival
        for literal in literals:
            for arc in literal.arcs:
                if timeline.push(arc) > 0:
                    rivals = self._causes.setdefault(timeline.job[arc.head], {})
                    rivals.setdefault(timeline.job[arc.tail], []).append((arc, literal))

    def rows(self) -> Iterator[Row]:
        """Yield a row for each event and each train that can delay it."""
        for rivals in self._causes.values():
            for causes in rivals.values():
                for event, pushes in self._pushes(causes):
                    if pushes:
                        yield self._row(event, pushes)

    def cuts(self, values: Sequence[float]) -> Iterator[Row]:
        """Yield each event's most violated row, over all the trains that can delay it."""
        for rivals in self._causes.values():
            causes = [cause for causes in rivals.values() for cause in causes]
            levels = {literal: self._binaries.level(literal, values) for _, literal in causes}
            causes = [cause for cause in causes if levels[cause[1]] > 1e-6]
            for event, pushes in self._pushes(causes) if len(rivals) > 1 else ():
                chosen, level, least = [], 0.0, 0.0
                for amount, literal in reversed(pushes):
                    if levels[literal] > level:
                        least += amount * (levels[literal] - level)
                        level = levels[literal]
                        chosen.append((amount, literal))
                if least > values[self._delays.delay[event].idx] + _LEAST_VIOLATION:
                    yield self._row(event, chosen[::-1])

    def _pushes(self, causes: list[tuple[Arc, Literal]]) -> Iterator[tuple[int, list[Push]]]:
        """Yield each event that is pushed, with the pushes that reach it, the smallest first."""
        push, slack, unit = self._timeline.push, self._timeline.slack, self._delays.unit
        for event in sorted({arc.head for arc, _ in causes}):
            felt = [(push(a) - slack(a.head, event), z) for a, z in causes if a.head <= event]
            felt.sort(key=lambda entry: entry[0])
            yield event, [(seconds // unit, z) for seconds, z in felt if seconds >= unit]

    def _row(self, event: int, pushes: list[Push]) -> Row:
        steps, reached = [], 0
        for amount, literal in pushes:
            if amount > reached:
                steps.append((amount - reached) * self._binaries.term(literal))
                reached = amount
        return self._delays.delay[event] >= mip.xsum(steps)
