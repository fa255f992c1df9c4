"""RECIFE-MILP's utilisations and orders. The numbers in comments are the paper's equations'."""

from collections.abc import Collection, Sequence
from itertools import combinations, pairwise, product

import mip

from linectl.area.network.claims import claims_of, order_classes, rivals, shortest
from linectl.area.network.steps import NEVER, Arc, Network, Path
from linectl.area.recife.milp_routes import MilpRoutes, Move, value_of
from linectl.milp.backend import Linear, Model


class MilpModel(MilpRoutes):
    """The whole formulation, with the boosting methods that are named."""

    def __init__(
        self, model: Model, whole: Network, network: Network, boosts: Collection[str], most: int
    ) -> None:
        super().__init__(model, whole, network, boosts, most)
        self._claims = claims_of(network)
        self._uses: dict[int, tuple[Linear, Linear, Linear]] = {}  # x, sU and eU, by claim
        self._first: dict[tuple[int, int], Linear] = {}  # y
        self._add_orders()
        if network.shift:
            self._forbid_swaps()
        if "transitivity" in boosts:
            self._add_transitivity()

    def read(self, values: Sequence[float]) -> tuple[list[Path], dict[Arc, list[Linear]]]:
        """Return a solution's paths, and its order arcs with the 0-1 terms that make each hold."""
        paths, arcs = self.paths(values), dict[Arc, list[Linear]]()
        following = {step: after for path in paths for step, after in pairwise(path)}
        for pair, first in self._first.items():
            kept = value_of(first, values) > 0.5
            one, other = (self._claims[index] for index in (pair if kept else pair[::-1]))
            for end, entry in product(one.ends, other.entries):
                if end in following and entry in following:
                    gap = one.steps[end].release + other.steps[entry].lead
                    move = self._takes[end, following[end]]
                    reasons = [first if kept else 1 - first, move, self._taken[entry]]
                    arcs[following[end], entry, gap] = reasons
        return paths, arcs

    def _use(self, index: int) -> tuple[Linear, Linear, Linear]:
        """(11) and (12). Both times are 0 if the claim is not made. An endless one has no end."""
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
        earliest, latest = 0, self._big
        if "m-decrease" in self._boosts:
            latest = self._clock(self._claims[one].latest)
            earliest = self._clock(self._claims[other].earliest) if isinstance(made, int) else 0
        self._add(end - start <= max(latest - earliest, 0) * (1 - first) + latest * (1 - made))

    def _separate_starts(self, *pair: int) -> None:
        """(18)"""
        uses = [self._use(index) for index in pair]
        if all(isinstance(made, int) for made, _, _ in uses):
            earliest = min(self._clock(self._claims[index].earliest) for index in pair)
            one, other = (self._seconds(shortest(self.network, self._claims[k])) for k in pair)
            if one and other:
                waits = (uses[0][1] - earliest) * one + (uses[1][1] - earliest) * other
                self._add(waits / max(one, other) >= min(one, other))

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
        moves: dict[tuple[int, int], list[tuple[Move, int, int]]] = {}
        for move in self._takes:
            for old, new in product(holding.get(move[0], ()), holding.get(move[1], ())):
                if (
                    move[0] not in self._claims[new].steps
                    and move[1] not in self._claims[old].steps
                ):
                    key = self._claims[old].resource, self._claims[new].resource
                    moves.setdefault(key, []).append((move, old, new))
        for (source, target), mine in moves.items():
            for (a, left, took), (b, gave, got) in product(mine, moves.get((target, source), ())):
                if (left, got) in self._first and (took, gave) in self._first:
                    here, there = self._first[left, got], self._first[took, gave]
                    if here is not there:
                        self.forbid([here, 1 - there, self._takes[a], self._takes[b]])
