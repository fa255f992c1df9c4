"""RECIFE-MILP's routes, times and cost (2015). The numbers in comments are the paper's equations'.

The paper has x for each route, and o for each route and circuit. Here both are on the arcs between
steps, so routes share them and none has to be listed. Times are in seconds.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import mip

from linectl.area.network.activities import ALWAYS, Activities
from linectl.area.network.steps import Network, Path
from linectl.area.recife.clock import Clock
from linectl.milp.backend import Linear, Model

Move = tuple[int, int]  # from a step to a successor; from -1 into a train's first step
Cost = list[tuple[int, Linear]]  # a sum of prices times columns

_DEAREST = 10**5  # the largest price in the objective


class MilpRoutes:
    """`network` has time windows. Without M-decrease they only tell which trains are distant.

    A solution that costs at most `most` costs at least `floor` + `unit` × its objective value.
    `largest` is the largest M or time in the rows.
    """

    def __init__(
        self, model: Model, whole: Network, network: Network, boosts: Collection[str], most: int
    ) -> None:
        self.model, self.network, self._boosts = model, network, boosts
        self._clock = Clock(network, "shift" in boosts)
        self._big = self._clock.span  # M
        self.floor, self.unit = 0, 1
        self.largest = max(self._clock(network.steps[live[-1]].earliest) for live in network.live)
        self._limits = network if "m-decrease" in boosts else whole
        self._always = {s for s, link in Activities(network).link.items() if link.literal == ALWAYS}
        self._takes: dict[Move, Linear] = {}  # x
        self._moves: dict[Move, Linear] = {}  # o
        self._taken: dict[int, Linear] = {}  # x, by step
        self._start: dict[int, Linear] = {}  # o, by step
        for live in network.live:
            self._add_train(live)
        self._add_ties()
        self._add_cost(most)

    def paths(self, values: Sequence[float]) -> list[Path]:
        paths = []
        for step in self.network.first[:-1]:
            paths.append([step])
            while successors := self.network.steps[step].successors:
                step = max(successors, key=lambda after: value_of(self._takes[step, after], values))
                paths[-1].append(step)
        return paths

    def reasons(self, tail: int, head: int) -> list[Linear]:
        """Return the 0-1 terms that make a fixed arc hold."""
        move = self._takes.get((tail, head))
        return [self._taken[tail], self._taken[head]] if move is None else [move]

    def forbid(self, reasons: Sequence[Linear]) -> None:
        self._add(mip.xsum(reasons) <= len(reasons) - 1)

    def _seconds(self, ticks: int) -> int:
        return ticks >> self.network.shift

    def _latest(self, step: int) -> int:
        return self._clock(self._limits.steps[step].latest)

    def _add(self, row: Any) -> None:
        """Add a row. One with no columns left is dropped, or makes the model infeasible."""
        if not isinstance(row, bool):
            if any(row.expr.values()):
                self.largest = max(self.largest, *map(abs, row.expr.values()))
                self.model.add_constr(row)
                return
            row = {"<": row.const <= 0, ">": row.const >= 0, "=": row.const == 0}[row.sense]
        if not row:
            self.model.add_constr(self.model.add_var(ub=0) >= 1)

    def _add_train(self, live: list[int]) -> None:
        steps, model = self.network.steps, self.model
        self._takes[-1, live[0]], self._moves[-1, live[0]] = 1, model.add_var()
        for step in live:
            entering = [(before, step) for before in self.network.predecessors[step] or [-1]]
            taken = 1 if step in self._always else mip.xsum(self._takes[m] for m in entering)
            start = mip.xsum(self._moves[move] for move in entering)
            self._taken[step], self._start[step] = taken, start
            for move in entering:
                earliest = self._clock(steps[step].earliest)
                self._add(self._moves[move] >= earliest * self._takes[move])  # (2), (5)
                self._add(self._moves[move] <= self._latest(step) * self._takes[move])  # (3)
            leaving = [(step, after) for after in steps[step].successors]
            for move in leaving:
                self._takes[move] = model.add_var(var_type=mip.BINARY) if leaving[1:] else taken
                self._moves[move] = model.add_var()
                if leaving[1:] and "x-priority" in self._boosts:
                    self._takes[move].branch_priority = 1
            if leaving[1:]:
                self._add(mip.xsum(self._takes[move] for move in leaving) == taken)  # (7)
            if leaving:
                longer_stay = self._end(step) - start - self._seconds(steps[step].duration) * taken
                self._add(longer_stay >= 0)  # (4), (6)
                if "lx-relation" in self._boosts:
                    self._add(longer_stay <= self._big * taken)  # (19)

    def _end(self, step: int) -> Linear:
        return mip.xsum(self._moves[step, after] for after in self.network.steps[step].successors)

    def _sum(self, columns: dict[int, Linear], steps: Sequence[int]) -> Linear:
        return mip.xsum(columns[step] for step in steps if step in columns)

    def _add_ties(self) -> None:
        for tails, heads, gap in self.network.waits:  # (9), and (10) by the stock's last step
            self._add(
                self._sum(self._start, heads) >= self._sum(self._start, tails) + self._seconds(gap)
            )
        for one, other in self.network.couplings:
            self._add(self._sum(self._taken, one) == self._sum(self._taken, other))

    def _add_cost(self, most: int) -> None:
        """(1), less `floor` and in whole units. Each price is rounded down, which only relaxes."""
        costs = [*self._delay_costs(), *([] if self.network.minimax else self._route_costs())]
        cap = max(most - self.floor, 0) + 1  # to pay this much once is already too dear
        dearest = max((price for cost in costs for price, _ in cost), default=0)
        self.unit = min(dearest, cap) // _DEAREST + 1
        sums = [mip.xsum(min(p, cap) // self.unit * column for p, column in cost) for cost in costs]
        worst = self.model.add_var()
        for cost in sums if self.network.minimax else ():
            self._add(worst >= cost)
        self.model.objective = mip.minimize(mip.xsum([worst] if self.network.minimax else sums))

    def _delay_costs(self) -> Iterator[Cost]:
        """Yield what each step costs by starting after its earliest time."""
        for step, start in self._start.items():
            taken, earliest = self._taken[step], self._seconds(self.network.steps[step].earliest)
            for term in self.network.steps[step].terms:
                delay = self.model.add_var()
                self._add(
                    delay >= start - self._clock.second(max(term.due, earliest)) * taken
                )  # (8)
                cost = [(term.rate, delay)]
                if term.jump and term.due > earliest:
                    late = self.model.add_var(var_type=mip.BINARY)
                    limit = self._clock.second(term.due - 1)
                    self._add(start <= limit * taken + max(self._latest(step) - limit, 0) * late)
                    cost.append((term.jump, late))
                yield [*cost, (term.cost(earliest), taken)] if self.network.minimax else cost

    def _route_costs(self) -> list[Cost]:
        """Return what each move adds to its train's least cost, and put those costs in `floor`."""
        network, rest, costs = self.network, dict[int, int](), []
        for live in network.live:
            for step in reversed(live):
                successors = network.steps[step].successors
                least = min((rest[after] for after in successors), default=0)
                costs.append([(rest[a] - least, self._takes[step, a]) for a in successors])
                rest[step] = least + network.step_cost(step, network.steps[step].earliest)
            self.floor += rest[live[0]]
        return [[part for cost in costs for part in cost if part[0]]]


def value_of(term: Linear, values: Sequence[float]) -> float:
    expression = mip.xsum([term])
    return float(expression.const + sum(c * values[v.idx] for v, c in expression.expr.items()))
