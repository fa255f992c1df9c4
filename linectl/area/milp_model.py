"""RECIFE-MILP's formulation (2015) in python-mip. The numbers in comments are its equations'.

The paper has x for each route, and o for each route and circuit. Here both are on the arcs between
steps, so routes share them and none has to be listed. Times are in seconds.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations, pairwise, product
from typing import Any

import mip

from linectl.area.activities import ALWAYS, Activities
from linectl.area.claims import claims_of, order_classes, rivals, shortest
from linectl.area.network import NEVER, Network, Path
from linectl.area.timing import Arc
from linectl.milp.backend import Linear, Model

Move = tuple[int, int]  # from a step to a successor; from -1 into a train's first step


class MilpModel:
    """`network` has time windows. Without M-decrease they only tell which trains are distant."""

    def __init__(self, model: Model, whole: Network, network: Network, boosts: Collection[str]):
        self.model, self.network, self._boosts = model, network, boosts
        leads = max((hold.lead for step in network.steps for hold in step.holds), default=0)
        start = min(network.steps[first].earliest for first in network.first[:-1])
        self._zero = self._seconds(start - leads)  # the second of the network that is 0 here
        if "shift" not in boosts:
            self._zero = min(self._zero, -network.origin)
        self._big = self._seconds(whole.horizon) - self._zero + 1  # M
        self._limits = network if "m-decrease" in boosts else whole
        self._always = {s for s, link in Activities(network).link.items() if link.literal == ALWAYS}
        self._takes: dict[Move, Linear] = {}  # x
        self._moves: dict[Move, Linear] = {}  # o
        self._taken: dict[int, Linear] = {}  # x, by step
        self._start: dict[int, Linear] = {}  # o, by step
        self._claims = claims_of(network)
        self._uses: dict[int, tuple[Linear, Linear, Linear]] = {}  # x, sU and eU, by claim
        self._first: dict[tuple[int, int], Linear] = {}  # y
        for live in network.live:
            self._add_train(live)
        self._add_ties()
        self._add_orders()
        self._add_cost()
        if network.shift:
            self._forbid_swaps()
        if "transitivity" in boosts:
            self._add_transitivity()

    def read(self, values: Sequence[float]) -> tuple[list[Path], dict[Arc, list[Linear]]]:
        """Return a solution's paths, and its order arcs with the 0-1 terms that make each hold."""
        steps, paths, arcs = self.network.steps, [], dict[Arc, list[Linear]]()
        for step in self.network.first[:-1]:
            paths.append([step])
            while successors := steps[step].successors:
                step = max(successors, key=lambda after: _value(self._takes[step, after], values))
                paths[-1].append(step)
        following = {step: after for path in paths for step, after in pairwise(path)}
        for pair, first in self._first.items():
            kept = _value(first, values) > 0.5
            one, other = (self._claims[index] for index in (pair if kept else pair[::-1]))
            for end, entry in product(one.ends, other.entries):
                if end in following and entry in following:
                    gap = one.steps[end].release + other.steps[entry].lead
                    move = self._takes[end, following[end]]
                    reasons = [first if kept else 1 - first, move, self._taken[entry]]
                    arcs[following[end], entry, gap] = reasons
        return paths, arcs

    def reasons(self, tail: int, head: int) -> list[Linear]:
        """Return the 0-1 terms that make a fixed arc hold."""
        move = self._takes.get((tail, head))
        return [self._taken[tail], self._taken[head]] if move is None else [move]

    def forbid(self, reasons: Sequence[Linear]) -> None:
        self._add(mip.xsum(reasons) <= len(reasons) - 1)

    def _seconds(self, ticks: int) -> int:
        return ticks >> self.network.shift

    def _clock(self, ticks: int) -> int:
        return self._seconds(ticks) - self._zero

    def _latest(self, step: int) -> int:
        return min(self._clock(self._limits.steps[step].latest), self._big)

    def _add(self, row: Any) -> None:
        """Add a row, which may have no columns left."""
        if not isinstance(row, bool) and any(row.expr.values()):
            self.model.add_constr(row)
        elif not (
            row
            if isinstance(row, bool)
            else row.const * {"<": 1, ">": -1}.get(row.sense, row.const) <= 0
        ):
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
                self._add(
                    self._moves[move] >= self._clock(steps[step].earliest) * self._takes[move]
                )  # (2), (5)
                self._add(self._moves[move] <= self._latest(step) * self._takes[move])  # (3)
            leaving = [(step, after) for after in steps[step].successors]
            for move in leaving:
                self._takes[move] = model.add_var(var_type=mip.BINARY) if leaving[1:] else taken
                self._moves[move] = model.add_var()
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

    def _use(self, index: int) -> tuple[Linear, Linear, Linear]:
        """(11) and (12). Both times are 0 if the claim is not made; the end is None if it has none."""
        if index not in self._uses:
            claim, network = self._claims[index], self.network
            held = claim.steps
            entering = [
                (before, step)
                for step in claim.entries
                for before in network.predecessors[step] or [-1]
                if before not in held
            ]
            leaving = [
                (s, a) for s in claim.ends for a in network.steps[s].successors if a not in held
            ]
            made = mip.xsum(self._takes[move] for move in entering)
            start, end = self.model.add_var(), self.model.add_var()
            self._add(
                start
                == mip.xsum(
                    self._moves[m] - self._seconds(held[m[1]].lead) * self._takes[m]
                    for m in entering
                )
            )
            inner = [[(s, after) for after in network.steps[s].successors] for s in claim.ends]
            for moves in [leaving, *(m for m in inner if any(after in held for _, after in m))]:
                self._add(
                    end
                    >= mip.xsum(
                        self._moves[m] + self._seconds(held[m[0]].release % NEVER) * self._takes[m]
                        for m in moves
                    )
                )
            kept = claim.latest >= NEVER
            self._uses[index] = (
                1 if self._always.intersection(held) else made,
                start,
                None if kept else end,
            )
        return self._uses[index]

    def _add_orders(self) -> None:
        network, claims, boosts = self.network, self._claims, self._boosts
        settled = "distant-trains" in boosts and "m-decrease" in boosts  # by the bounds on times
        pairs = rivals(network, claims, every=not settled)
        classes = (
            order_classes(network, claims, pairs) if "topology" in boosts else range(len(pairs))
        )
        columns: dict[int, tuple[Linear, list[Linear]]] = {}
        for (one, other), number in zip(pairs, classes, strict=True):
            a, b = claims[one], claims[other]
            if "distant-trains" in boosts and (a.latest <= b.earliest or b.latest <= a.earliest):
                first = int(a.latest <= b.earliest)  # (20), (21)
            else:
                if number not in columns:
                    columns[number] = self.model.add_var(var_type=mip.BINARY), []
                first = columns[number][0]
                columns[number][1].extend((self._use(one)[0], self._use(other)[0]))
            self._first[one, other] = first
            self._precede(one, other, first)  # (13)
            self._precede(other, one, 1 - first)  # (14)
            if "earliest-start" in boosts:
                self._separate_starts(one, other)
        for first, made in columns.values() if "xy-relation" in boosts else ():
            self._add(first <= mip.xsum(made))  # (15)

    def _precede(self, one: int, other: int, first: Linear) -> None:
        (_, _, end), (made, start, _) = self._use(one), self._use(other)
        if end is None:
            self._add(first + made <= 1)
            return
        latest = (
            self._clock(self._claims[one].latest) if self._limits is self.network else 2 * self._big
        )
        earliest = (
            self._clock(self._claims[other].earliest)
            if isinstance(made, int) and self._limits is self.network
            else 0
        )
        self._add(end - start <= max(latest - earliest, 0) * (1 - first) + latest * (1 - made))

    def _separate_starts(self, *pair: int) -> None:
        """(18)"""
        uses = [self._use(index) for index in pair]
        if all(isinstance(made, int) for made, _, _ in uses):
            earliest = min(self._clock(self._claims[index].earliest) for index in pair)
            one, other = (self._seconds(shortest(self.network, self._claims[k])) for k in pair)
            self._add(
                (uses[0][1] - earliest) * one + (uses[1][1] - earliest) * other >= one * other
            )

    def _add_transitivity(self) -> None:
        """(16) and (17), among the trains that use the circuit."""
        later: dict[int, list[int]] = {}
        for one, other in sorted(self._first):
            later.setdefault(one, []).append(other)
        for a, others in later.items():
            for b, c in combinations(others, 2):
                if (b, c) in self._first:
                    absent = 3 - mip.xsum(self._use(index)[0] for index in (a, b, c))
                    circle = self._first[a, b] + self._first[b, c] - self._first[a, c]
                    self._add(circle <= 1 + absent)
                    self._add(circle + absent >= 0)

    def _forbid_swaps(self) -> None:
        """Whole seconds cannot show that two trains do not take each other's places at once."""
        holding: dict[int, list[int]] = {}
        for index in self._uses:
            for step in self._claims[index].steps:
                holding.setdefault(step, []).append(index)
        moves: dict[tuple[int, ...], list[tuple[Move, int, int]]] = {}
        for move in self._takes:
            for old, new in product(holding.get(move[0], ()), holding.get(move[1], ())):
                if (
                    move[0] not in self._claims[new].steps
                    and move[1] not in self._claims[old].steps
                ):
                    key = self._claims[old].resource, self._claims[new].resource
                    moves.setdefault(key, []).append((move, old, new))
        for key, mine in moves.items():
            for (a, left, took), (b, gave, got) in product(mine, moves.get(key[::-1], ())):
                if (left, got) in self._first and (took, gave) in self._first:
                    here, there = self._first[left, got], self._first[took, gave]
                    if here is not there:
                        self.forbid([here, 1 - there, self._takes[a], self._takes[b]])

    def _add_cost(self) -> None:
        costs = list(self._costs())
        worst = self.model.add_var()
        for cost in costs if self.network.minimax else ():
            self._add(worst >= cost)
        self.model.objective = mip.minimize(
            mip.xsum([worst] if self.network.minimax else costs)
        )  # (1)

    def _costs(self) -> Iterator[Linear]:
        for step, start in self._start.items():
            taken = self._taken[step]
            for due, rate, jump in self.network.steps[step].terms:
                delay, late, due = self.model.add_var(), 0, due - self._zero
                self._add(delay >= start - due * taken)  # (8)
                if jump:
                    late = self.model.add_var(var_type=mip.BINARY)
                    self._add(
                        start <= (due - 1) * taken + max(self._latest(step) - due + 1, 0) * late
                    )
                yield rate * delay + jump * late


def _value(term: Linear, values: Sequence[float]) -> float:
    expression = mip.xsum([term])
    return float(expression.const + sum(c * values[v.idx] for v, c in expression.expr.items()))
