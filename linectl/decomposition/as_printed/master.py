"""Program (8): one master for the whole line, with the rows that have been generated so far."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

import mip

from linectl.decomposition.as_printed.meetings import Meetings, Pair
from linectl.decomposition.as_printed.state import Cut, Way
from linectl.decomposition.formulation.circulation import support_network
from linectl.decomposition.formulation.delays import Delays
from linectl.decomposition.formulation.timeline import Timeline
from linectl.milp.backend import Linear, Model, Row
from linectl.schedule.problem import ORIGIN, Arc

FULL_BUDGET = 1e4  # the objective is scaled so that the best plan's cost is this
_LEAST_ROOM = 4 * 3600  # after the last event, for the rows that a callback adds


class Master:
    """The objective is `scale` times the cost, counted from that of the earliest times."""

    def __init__(
        self,
        model: Model,
        timeline: Timeline,
        meetings: Meetings,
        cuts: Collection[Cut],
        budget: float,
        compact: bool,
    ) -> None:
        self.model, self._timeline, self._meetings = model, timeline, meetings
        self.size: Counter[str] = Counter()
        self.linked: list[int] = []  # the disjunctions whose rows (8.ii) are in
        self.flows: dict[int, dict[Pair, Linear]] = {}  # by station: a track that is handed on
        problem = timeline.problem
        self.scale = FULL_BUDGET / (budget if budget < math.inf else 10 * self._steepest())
        windows = self._windows(cuts)
        self._t = Delays(model, timeline, windows, self.scale, self._add)  # c(t), and (8.i)
        for column in model.vars:
            if column.obj > 10 * FULL_BUDGET:  # one second at this price is too dear already
                column.obj = 10 * FULL_BUDGET
        for arc in problem.arcs:
            self._add(self._precedence(arc, 1))
        self._y = [
            [model.add_var(var_type=mip.BINARY) for _ in each.ways]
            for each in meetings.disjunctions
        ]
        for each, y in zip(meetings.disjunctions, self._y, strict=True):
            if each.crossing:
                self._add(mip.xsum(y) == 1)  # (8.iv)
        for station, uses in timeline.uses_by_resource().items() if compact else ():
            if problem.capacity[station] > 1:
                self._add_circulation(station, uses)
        for cut in cuts:
            for row in self.rows(cut):
                self._add(row, cut.kind)
        self.size.update(columns=model.num_cols, binaries=model.num_int)

    def rows(self, cut: Cut) -> Iterator[Row]:
        if cut.disjunction is not None:
            self.linked.append(cut.disjunction)
            each, y = self._meetings.disjunctions[cut.disjunction], self._y[cut.disjunction]
            if not each.crossing:
                yield mip.xsum(y) == 1
            for arcs, chosen in zip(each.ways, y, strict=True):
                yield from (self._precedence(arc, chosen) for arc in arcs)  # (8.ii)
        else:
            terms = [*map(self._meet, cut.meetings), *(self._y[d][way] for d, way in cut.ways)]
            yield mip.xsum(terms) <= len(terms) - 1  # (8.iii): not all of these meetings

    def chosen(self, values: Sequence[float]) -> dict[Way, tuple[Arc, ...]]:
        """Return the way that a solution takes in each linked disjunction, with its arcs."""
        found = {}
        for number in self.linked:
            levels = [values[y.idx] for y in self._y[number]]
            way = levels.index(max(levels))
            found[number, way] = self._meetings.disjunctions[number].ways[way]
        return found

    def _add(self, row: Row, kind: str = "initial") -> None:
        self.model.add_constr(row if row.expr else self.model.add_var(ub=0) + row.const == 0)
        self.size[f"{kind}_rows"] += 1

    def _precedence(self, arc: Arc, y: Linear) -> Row:
        """Return t(v) − t(u) ≥ W − M (1 − y). A column t counts from its event's earliest time."""
        t, window = self._t.delay, self._t.window
        push = min(self._timeline.push(arc) // self._t.unit, window[arc.head] + 1)
        big_m = max(push + window[arc.tail], 0)
        return t[arc.head] - t[arc.tail] >= big_m - window[arc.tail] - big_m * (1 - y)

    def _meet(self, pair: Pair) -> Linear:
        """Return the y of two trains in a station."""
        number, spot = self._meetings.place[pair]
        return self._y[number][self._meetings.disjunctions[number].spots.index(spot)]

    def _successor(self, one: int, other: int) -> Linear:
        """(6), x = Qy + q: `other` follows `one` in a station if they meet on the right side."""
        in_order = (one, other) in self._meetings.place
        number, here = self._meetings.place[(one, other) if in_order else (other, one)]
        ways = zip(self._meetings.disjunctions[number].spots, self._y[number], strict=True)
        return mip.xsum(y for spot, y in ways if (spot > here if in_order else spot < here))

    def _add_circulation(self, station: int, uses: list[int]) -> None:
        """Theorem 4.5: the trains fit just if the support network has a circulation."""
        network = support_network(uses, self._successor, self._timeline.problem.capacity[station])
        self.flows[station] = {}
        for tail, head, arc in network.edges(data=True):
            fixed = isinstance(arc["upper"], int)
            arc["flow"] = self.model.add_var(lb=arc["lower"], ub=arc["upper"] if fixed else 1)
            if not fixed:
                self._add(arc["flow"] <= arc["upper"])
                self.flows[station][tail[1], head[1]] = arc["flow"]
        for node in network:
            inflow = mip.xsum(arc["flow"] for arc in network.pred[node].values())
            self._add(inflow == mip.xsum(arc["flow"] for arc in network[node].values()))

    def _windows(self, cuts: Collection[Cut]) -> dict[int, int]:
        """Return how late each event can be, which is the paper's "large suitable constant".

        Under this master's arcs an earliest time is a path that leaves each event at most once.
        """
        timeline, problem = self._timeline, self._timeline.problem
        linked = (
            self._meetings.disjunctions[c.disjunction] for c in cuts if c.disjunction is not None
        )
        arcs = [*problem.arcs, *(arc for each in linked for way in each.ways for arc in way)]
        jobs = {timeline.job[event] for arc in arcs for event in arc[:2]}
        longest = {event: problem.gap[event] for job in jobs for event in timeline.events(job)}
        start = max(timeline.earliest[1:], default=0)
        for tail, head, gap in arcs:
            if tail == ORIGIN:
                start = max(start, gap)
            elif head != ORIGIN:  # else it is a deadline
                longest[tail] = max(longest[tail], gap)
        horizon = start + max(sum(longest.values()), _LEAST_ROOM)
        return {
            event: int(min(horizon - earliest, timeline.window(event, math.inf))) if event else 0
            for event, earliest in enumerate(timeline.earliest)
        }

    def _steepest(self) -> float:
        curves = self._timeline.problem.costs.curves
        rates = (w * max(piece.per_second, piece.jump) for w, curve in curves for piece in curve)
        return max(rates, default=0) or 1
