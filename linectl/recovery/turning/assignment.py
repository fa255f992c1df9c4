"""The cheapest way to give every head and every tail one option, each priced at its least."""

from collections.abc import Collection, Sequence
from itertools import combinations
from math import inf

from linectl.recovery.turning.options import Option


class Assignment:
    """At each station, the stock that is due first leaves first, if it may run that train."""

    def __init__(self, options: Sequence[Option], count: int) -> None:
        self._options = sorted(options, key=lambda option: -option.least)
        self.count, self._ends = count, set(range(count))
        self._turns = {(o.head, o.tail, o.turn.station): o for o in options if o.turn}
        self._crossing: dict[Option, frozenset[Option]] = {}

    def crossing(self, option: Option) -> frozenset[Option]:
        """Return the turns that, together with this option, would break that order."""
        if option not in self._crossing:
            turns = self._turns.values() if option.turn else ()
            self._crossing[option] = frozenset(o for o in turns if self._uncrossed(option, o))
        return self._crossing[option]

    def cheapest(
        self, taken: Collection[Option], banned: Collection[Option]
    ) -> list[Option] | None:
        """Return the options that best complete those `taken`, or None."""
        heads = self._ends - {option.head for option in taken}
        tails = self._ends - {option.tail for option in taken}
        best = {(o.head, o.tail): o for o in self._options if o not in banned}

        def cell(head: int | None, tail: int | None) -> list[Option]:
            """Return the better of joining two ends and dropping both, or nothing."""
            ends = [pair for pair in ((head, None), (None, tail)) if pair != (None, None)]
            drops = [best[pair] for pair in ends if pair in best]
            ways = [[best[head, tail]]] if (head, tail) in best else []
            ways += [drops] if len(drops) == len(ends) else []
            return min(ways, key=_total, default=[])

        size = max(len(heads), len(tails))
        rows, columns = ([*sorted(ends), *[None] * (size - len(ends))] for ends in (heads, tails))
        cells = [[cell(head, tail) for tail in columns] for head in rows]
        matched = match([[_total(way) if way else inf for way in row] for row in cells])
        if matched is None:
            return None
        chosen = [option for column, row in enumerate(matched) for option in cells[row][column]]
        chosen.sort(key=lambda option: option.arrives)
        for one, other in combinations(range(len(chosen)), 2):
            pair = chosen[one], chosen[other]
            swapped = self._uncrossed(*pair)
            cheap = swapped and _total(swapped) <= _total(pair) * (1 + 1e-12)
            if swapped and cheap and not any(option in banned for option in swapped):
                chosen[one], chosen[other] = swapped
        return chosen

    def _uncrossed(self, one: Option, other: Option) -> tuple[Option, Option] | None:
        """Return two turns that break the order with their tails exchanged, if they may be."""
        if not one.turn or not other.turn or one.turn.station != other.turn.station:
            return None
        if (one.arrives - other.arrives) * (one.leaves - other.leaves) >= 0:
            return None
        first = self._turns.get((one.head, other.tail, one.turn.station))
        second = self._turns.get((other.head, one.tail, one.turn.station))
        return (first, second) if first and second else None


def _total(options: Sequence[Option]) -> float:
    return sum(option.least for option in options)


def match(costs: Sequence[Sequence[float]]) -> list[int] | None:
    """Return the row for each column in a least-cost perfect matching: the Hungarian method."""
    size = len(costs)
    row_price, column_price, row_of = [0.0] * size, [0.0] * (size + 1), [-1] * (size + 1)
    for new in range(size):
        column, row_of[size] = size, new  # the path starts at a column of its own
        distance, came_from, open_ = [inf] * size, [size] * size, set(range(size))
        while (row := row_of[column]) >= 0:
            for other in open_:
                reduced = costs[row][other] - row_price[row] - column_price[other]
                if reduced < distance[other]:
                    distance[other], came_from[other] = reduced, column
            column = min(open_, key=distance.__getitem__)
            step = distance[column]
            if step == inf:
                return None
            for other in range(size + 1):
                if other in open_:
                    distance[other] -= step
                else:
                    row_price[row_of[other]] += step
                    column_price[other] -= step
            open_.remove(column)
        while column != size:
            row_of[column], column = row_of[came_from[column]], came_from[column]
    return row_of[:size]
