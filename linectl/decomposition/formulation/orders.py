"""The binaries: which of two trains takes a section first, and who leaves before who arrives.

A section is a run of links and one-track stations in which two trains cannot change order. For
crossing trains, leaving a station before the other arrives is taking the next section first. So the
paper's meeting variable y is 1 - x(i, j) - x(j, i), and its equation (6) needs no rows.
"""

from collections.abc import Iterator
from typing import NamedTuple

from linectl.decomposition.formulation.timeline import Timeline
from linectl.schedule.problem import Arc

Pair = tuple[int, int]  # two uses of one resource


class Switch(NamedTuple):
    """A binary. The arcs `on` hold if it is 1, and `off` if it is 0: the paper's A(ij, s)."""

    on: tuple[Arc, ...]
    off: tuple[Arc, ...] = ()


class Literal(NamedTuple):
    """One setting of a switch."""

    switch: Switch
    value: bool

    @property
    def arcs(self) -> tuple[Arc, ...]:
        return self.switch.on if self.value else self.switch.off


class Orders:
    """Finds the literal that stands for an order. Each identity is proved from the least times."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline, self._uses = timeline, timeline.problem.uses
        self._capacity = timeline.problem.capacity
        self._literals: dict[Pair, Literal] = {}
        self._sections: dict[Pair, list[Pair]] = {}

    def before(self, one: int, other: int) -> Literal:
        """Return the paper's x(i, j): use `one` has freed its track when `other` starts."""
        if (one, other) not in self._literals:
            if self._is_single(one):
                self._add_section(min(one, other), max(one, other))
            else:
                self._literals[one, other] = self._successor(one, other)
        return self._literals[one, other]

    def section(self, one: int, other: int) -> list[Pair]:
        """Return the pairs of uses that share an order with these two, the lower use first."""
        self.before(one, other)
        return self._sections[min(one, other), max(one, other)]

    def next_sections(self, one: int, other: int) -> Iterator[Pair]:
        """Yield the first pair of the section beyond the station at either end of this one."""
        section = self.section(one, other)
        for end, step in (section[0], -1), (section[-1], 1):
            for station in self._beside(end, step):
                for pair in self._beside(station, step):
                    if self._is_single(pair[0]):
                        yield self.section(*pair)[0]

    def _is_single(self, use: int) -> bool:
        return self._capacity[self._uses.resource[use]] == 1

    def _beside(self, pair: Pair, step: int) -> Iterator[Pair]:
        """Yield the same two jobs' uses of the resource one step along the first one's route."""
        uses, job = self._uses, self._timeline.job
        one = pair[0] + step
        for other in pair[1] - 1, pair[1] + 1:
            if (
                0 <= one < len(uses)
                and 0 <= other < len(uses)
                and uses.resource[one] == uses.resource[other]
                and job[uses.start[one]] == job[uses.start[pair[0]]]
                and job[uses.start[other]] == job[uses.start[pair[1]]]
                and job[uses.start[one]] != job[uses.start[other]]
            ):
                yield one, other

    def _forces(self, pair: Pair, single: Pair) -> bool:
        """Whether one order leaves only the same order on a single track."""
        before = self._uses.before
        return self._timeline.excludes(before(*pair), before(single[1], single[0]))

    def _add_section(self, one: int, other: int) -> None:
        section = [(one, other)]
        for step in -1, 1:
            section.reverse()
            while pair := self._continuation(section[-1], step):
                section.append(pair)
        section.sort()
        switch = Switch(self._arcs(section), self._arcs([pair[::-1] for pair in section]))
        for pair in section:
            self._sections[pair] = section
            self._literals[pair] = Literal(switch, True)
            self._literals[pair[::-1]] = Literal(switch, False)

    def _continuation(self, end: Pair, step: int) -> Pair | None:
        for pair in self._beside(end, step):
            if self._is_single(pair[0]) and self._forces(end, pair) and self._forces(pair, end):
                return pair
        return None

    def _arcs(self, pairs: list[Pair]) -> tuple[Arc, ...]:
        """Return the arcs of these orders, but for those that a neighbour implies."""
        implies, arcs = self._timeline.implies, list[Arc]()
        for arc in (self._uses.before(*pair) for pair in pairs):
            while arcs and implies(arc, arcs[-1]):
                arcs.pop()
            if not arcs or not implies(arcs[-1], arc):
                arcs.append(arc)
        return tuple(arcs)

    def _successor(self, one: int, other: int) -> Literal:
        arc = self._uses.before(one, other)
        for onward in self._beside((one, other), 1):
            if (
                self._is_single(onward[0])
                and self._forces((one, other), onward)
                and self._timeline.implies(self._uses.before(*onward), arc)
            ):
                return self.before(*onward)
        return Literal(Switch((arc,)), True)
