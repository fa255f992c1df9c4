"""The cheapest way to give every head and every tail one option, each priced at its least."""

from collections.abc import Collection, Sequence
from itertools import combinations
from math import inf

from linectl.recovery.turning.options import Option


def cheapest(
    options: Sequence[Option], count: int, taken: Collection[Option], banned: Collection[Option]
) -> list[Option] | None:
    """Return the options that best complete those `taken`, or None. `options` rise in cost."""
    heads = set(range(count)) - {option.head for option in taken}
    tails = set(range(count)) - {option.tail for option in taken}
    best: dict[tuple[int | None, int | None], Option] = {}
    for option in reversed(options):
        if option not in banned:
            best[option.head, option.tail] = option

    def cell(head: int | None, tail: int | None) -> list[Option]:
        """Return the better of joining two ends and dropping both; nothing if neither may be."""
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
    return [option for column, row in enumerate(matched) for option in cells[row][column]]


def first_in_first_out(options: Sequence[Option], chosen: Sequence[Option]) -> list[Option]:
    """Pair the same trains at the same stations, so that the stock that came first leaves first."""
    offered = {(o.head, o.tail, o.turn.station): o for o in options if o.turn}
    paired = sorted(chosen, key=lambda option: option.head or 0)
    for one, other in combinations(range(len(paired)), 2):
        first, second = paired[one], paired[other]
        if first.turn and second.turn and first.turn.station == second.turn.station:
            sooner = offered.get((first.head, second.tail, first.turn.station))
            later = offered.get((second.head, first.tail, first.turn.station))
            if sooner and later and (second.tail or 0) < (first.tail or 0):
                paired[one], paired[other] = sooner, later
    return paired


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
