"""The master of one knot: the paper's program (8), with the rows generated so far."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations, islice, permutations

import mip

from linectl.decomposition.formulation.binaries import Binaries
from linectl.decomposition.formulation.circulation import support_network
from linectl.decomposition.formulation.delays import Delays
from linectl.decomposition.formulation.orders import Literal, Orders, Pair, Switch
from linectl.decomposition.formulation.separation import Conflict, Kind, overfull_cliques
from linectl.decomposition.formulation.timeline import Timeline
from linectl.decomposition.speedups.knots import Knot
from linectl.decomposition.speedups.mixing import Mixing
from linectl.milp.backend import Linear, Model, Row
from linectl.schedule.problem import Arc

FULL_BUDGET = 1e4  # the objective is scaled so that the budget is this, whatever the weights

_FEW_JOBS = 12
_MOST_SUBSETS = 20  # of one clique that is several trains too large


class Master:
    """A relaxation that keeps every plan in which the knot's delays cost at most `budget`.

    A switch is linked once its rows (8.ii) are in. With `foresee`, the switches that a lazy
    callback may want to link get their columns too, since a callback can add only rows.
    """

    def __init__(
        self,
        model: Model,
        timeline: Timeline,
        orders: Orders,
        knot: Knot,
        budget: float,
        *,
        compact: bool,
        foresee: bool = False,
    ) -> None:
        self.model, self.scale = model, FULL_BUDGET / budget
        self.size: Counter[str] = Counter()
        self._timeline, self._orders, self._problem = timeline, orders, timeline.problem
        self._window = cache(lambda event: timeline.window(event, budget))
        self._binaries = binaries = Binaries(model, timeline, self._window)
        self._linked: dict[Switch, None] = {}
        self._contradiction, self._foresee = False, foresee
        self._circulating = self._contested_stations(knot) if compact else None

        timed = [literal.switch for each in knot.conflicts for literal in self._literals(each)]
        timed = list(dict.fromkeys([*timed, *(self._foreseen(knot) if foresee else ())]))
        for switch in timed:
            binaries.add(switch)
        arcs = [
            arc for each in timed for literal in binaries.settings(each) for arc in literal.arcs
        ]
        windows = timeline.windows([*knot.arcs, *arcs], self._window)
        self._timed = set(timed)
        self._delays = Delays(model, timeline, windows, self.scale, self._add_initial)

        for arc in knot.arcs:
            self._add_initial(self._precedence(arc, 1))
        for station, uses in (self._circulating or {}).items():
            self._add_circulation(uses, self._problem.capacity[station])
        for row in binaries.ties():
            self._add_initial(row)
        for conflict in knot.conflicts:
            for kind, row in self.rows(conflict):
                self.add(kind, row)
        self.mixing = Mixing(timeline, binaries, self._delays, self._settings(self._linked))
        for row in self.mixing.rows():
            self.add("mixing", row)
        self.size.update(columns=model.num_cols, binaries=model.num_int)

    @property
    def impossible(self) -> bool:
        """Whether the windows alone rule out every solution."""
        return self._contradiction or self._binaries.impossible

    def add(self, kind: str, row: Row) -> None:
        """Add a row. One whose switches are all fixed has come out as True or False."""
        if isinstance(row, bool):
            self._contradiction |= not row
        else:
            self.model.add_constr(row)
            self.size[f"{kind}_rows"] += 1

    def forbid(self, literals: Iterable[Literal]) -> None:
        terms = [self._binaries.term(literal) for literal in literals]
        self.add("nogood", sum(terms) <= len(terms) - 1)

    def chosen(self, values: Sequence[float]) -> list[Literal]:
        """Return the linked literals that a solution chooses, or leans to; the surest first."""
        levels = [(self._binaries.level(z, values), z) for z in self._settings(self._linked)]
        return [z for level, z in sorted(levels, key=lambda entry: -entry[0]) if level > 0.5]

    def has_columns(self, conflict: Conflict) -> bool:
        return all(literal.switch in self._timed for literal in self._literals(conflict))

    def rows(self, conflict: Conflict) -> Iterator[tuple[str, Row]]:
        """Yield the rows that rule out a conflict, each with its kind, and link their switches."""
        literals, term = self._literals(conflict), self._binaries.term
        kind = "choice" if conflict.kind == Kind.CHOICE else "line"
        for switch in (literal.switch for literal in literals):
            if switch not in self._linked:
                self._linked[switch] = None
                for literal in self._binaries.settings(switch):
                    yield from ((kind, self._precedence(a, term(literal))) for a in literal.arcs)
        if conflict.kind == Kind.CHOICE and len(literals) != 2:
            yield kind, sum(map(term, literals)) >= 1
        elif conflict.kind == Kind.COLOURING:
            yield "colouring", self._meetings(conflict.meetings) <= len(conflict.meetings) - 1
        elif conflict.kind == Kind.CLIQUE and self._circulating is None:
            yield from (("clique", row) for row in self._clique_rows(conflict.members))

    def _add_initial(self, row: Row) -> None:
        self.add("initial", row)

    def _settings(self, switches: Iterable[Switch]) -> Iterator[Literal]:
        return (literal for switch in switches for literal in self._binaries.settings(switch))

    def _literals(self, conflict: Conflict) -> list[Literal]:
        """Return the literals that a conflict's rows are written in."""
        orders, members = self._orders, conflict.members
        if conflict.kind == Kind.CHOICE:
            arcs = conflict.ways
            if len(arcs) == 2:
                return [Literal(Switch(arcs[:1], arcs[1:]), value) for value in (True, False)]
            return [Literal(Switch((arc,)), True) for arc in arcs]
        pairs: Iterable[Pair]
        if conflict.kind == Kind.LINE:
            pairs = [(members[0], members[1])]
            if not self._foresee:  # settling it often moves it to the next section: save a round
                pairs += orders.next_sections(*members)
        elif conflict.kind == Kind.COLOURING:
            pairs = [order for pair in conflict.meetings for order in (pair, pair[::-1])]
        elif self._circulating is None:
            pairs = permutations(members, 2)
        else:  # the circulation holds in time only once all its successors are linked
            pairs = permutations(self._circulating.get(self._station(members), ()), 2)
        return [orders.before(*pair) for pair in pairs]

    def _foreseen(self, knot: Knot) -> Iterator[Switch]:
        """Yield the switches of all pairs of trains; in a large knot, of the pairs in conflict."""
        groups = [knot.jobs]
        if len(knot.jobs) > _FEW_JOBS:
            groups = [c.jobs(self._timeline) for c in knot.conflicts if c.kind != Kind.CHOICE]
        rivals = {pair: None for jobs in groups for pair in combinations(sorted(jobs), 2)}
        for pair in rivals:
            for uses in self._timeline.uses_by_resource(set(pair)).values():
                yield from (self._orders.before(*order).switch for order in permutations(uses, 2))

    def _precedence(self, arc: Arc, chosen: Linear) -> Row:
        """Return (8.ii), with the least M that the windows allow."""
        push, delay = self._timeline.push(arc) // self._delays.unit, self._delays.delay
        big_m = push + self._delays.window[arc.tail]
        return big_m <= 0 or delay[arc.head] - delay[arc.tail] >= push - big_m * (1 - chosen)

    def _meetings(self, pairs: Iterable[Pair]) -> Linear:
        """Return the sum of the paper's y over pairs of stays in one station."""
        term, before = self._binaries.term, self._orders.before
        return sum(1 - term(before(i, j)) - term(before(j, i)) for i, j in pairs)

    def _station(self, uses: Sequence[int]) -> int:
        return self._problem.uses.resource[uses[0]]

    def _clique_rows(self, clique: tuple[int, ...]) -> Iterator[Row]:
        """Yield (8.iii) for sets of c + 1 trains, and its extension to the whole clique.

        An interval graph on n nodes, with no clique over c, has at most (c - 1) n - c (c - 1) / 2
        edges. For n = c + 1 that is the right side of (7).
        """
        c = self._problem.capacity[self._station(clique)]
        for trains in dict.fromkeys([clique, *islice(combinations(clique, c + 1), _MOST_SUBSETS)]):
            yield self._meetings(combinations(trains, 2)) <= (c - 1) * len(trains) - math.comb(c, 2)

    def _contested_stations(self, knot: Knot) -> dict[int, list[int]]:
        """Return, by station, the uses that their windows allow to be there when it is overfull."""
        uses, earliest, contested = self._problem.uses, self._timeline.earliest, {}
        for station, members in self._timeline.uses_by_resource(knot.jobs).items():
            if 1 < (capacity := self._problem.capacity[station]) < len(members):
                stays = []
                for use in members:
                    until = earliest[uses.end[use]] + self._window(uses.end[use])
                    stays.append((earliest[uses.start[use]], until + uses.release[use], use))
                if cliques := list(overfull_cliques(sorted(stays), capacity)):
                    contested[station] = sorted(set().union(*cliques))
        return contested

    def _add_circulation(self, uses: list[int], capacity: int) -> None:
        """Add the linear program of Theorem 4.5. A successor may be fractional until linked."""

        def successor(one: int, other: int) -> Linear:
            literal = self._orders.before(one, other)
            self._binaries.add(literal.switch, integer=False)
            return self._binaries.term(literal)

        network = support_network(uses, successor, capacity)
        for _, _, arc in network.edges(data=True):
            fixed = isinstance(arc["upper"], int)
            arc["flow"] = self.model.add_var(lb=arc["lower"], ub=arc["upper"] if fixed else 1)
            if not fixed:
                self._add_initial(arc["flow"] <= arc["upper"])
        for node in network:
            inflow = mip.xsum(arc["flow"] for arc in network.pred[node].values())
            self._add_initial(inflow == mip.xsum(arc["flow"] for arc in network[node].values()))
