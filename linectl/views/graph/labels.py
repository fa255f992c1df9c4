"""Places for a graph's labels where they cover no other label, and as few lines as can be."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]  # points as rows, in typographic points from the plot's corner

_CELL = 2.5
_TAKEN = 1000.0  # the cost of a cell under a label or off the plot; a line's is 1
_MOST_TRIES = 45
_GOOD_ENOUGH = 2.5


class Spot(NamedTuple):
    """A label's centre, and the unit vector along which it reads."""

    centre: Array
    along: Array


class Placer:
    """A coarse picture of what is drawn so far."""

    def __init__(self, width: float, height: float) -> None:
        self._size = np.array([width, height])
        self._cost = np.zeros((int(width / _CELL) + 3, int(height / _CELL) + 3), np.float32)
        self._cost[[0, -2, -1], :] = self._cost[:, [0, -2, -1]] = _TAKEN

    def avoid(self, line: Array, cost: float = 1) -> None:
        """Note a line that labels should keep off."""
        self._cost[self._cells(self._walk(line, _CELL))] += cost

    def avoid_mark(self, centre: Array, size: float, cost: float) -> None:
        self._cost[self._under(Spot(centre, np.array([1.0, 0.0])), size, size)] += cost

    def along(self, line: Array, width: float, height: float) -> Spot | None:
        """Place a label beside a line, near its start. Only a line off the plot gets none."""
        walked = self._walk(line, _CELL)
        if not len(walked):
            return None
        reach = int(width / _CELL / 2) + 1
        middles = range(len(walked))[reach:-reach] or [len(walked) // 2]
        best: tuple[float, Spot | None] = np.inf, None
        for at in middles[:: max(2, len(middles) // _MOST_TRIES)]:
            far = 8 * at / len(walked)
            if far + _GOOD_ENOUGH >= best[0]:
                break
            part = walked[max(at - reach, 0) : at + reach + 1]
            for spot, side, dislike in _flanks(part, width, height):
                if (cost := far + dislike) >= best[0]:
                    continue
                cost += self._cost[self._under(spot, width, height)].sum()
                if cost < best[0]:  # a line on its other side could be taken for its own
                    beyond = self._under(spot._replace(centre=spot.centre + side), width, height)
                    cost += 0.3 * np.minimum(self._cost[beyond], 3).sum()
                    best = (cost, spot) if cost < best[0] else best
        return self._taken(best[1], width, height)

    def beside(self, start: Array, end: Array, width: float, height: float) -> Spot | None:
        """Place a level label over or under a level bar, if there is clear room."""
        spots = [
            (Spot((start + end) / 2 + (shift, side * (height / 2 + 3.5)), np.array([1.0, 0])), cost)
            for shift, cost in ((0, 0), (width / 2, 1), (-width / 2, 1), (-width, 4), (width, 5))
            for side in (1, -1)
        ]
        costs = [self._cost[self._under(spot, width, height)].sum() + more for spot, more in spots]
        best = int(np.argmin(costs))
        return self._taken(spots[best][0] if costs[best] <= 9 else None, width, height)

    def _taken(self, spot: Spot | None, width: float, height: float) -> Spot | None:
        if spot is not None:
            self._cost[self._under(spot, width + 4, height + 2)] += _TAKEN
        return spot

    def _under(self, spot: Spot, width: float, height: float) -> tuple[NDArray[np.intp], ...]:
        (x, y), lengthwise, across = spot.along, _offsets(width), _offsets(height - 2)
        grid = lengthwise[:, None, None] * (x, y) + across[None, :, None] * (-y, x)
        return self._cells(spot.centre + grid.reshape(-1, 2))

    def _cells(self, points: Array) -> tuple[NDArray[np.intp], ...]:
        cells = np.clip(points / _CELL + 1, 0, np.array(self._cost.shape) - 1).astype(np.intp)
        return cells[:, 0], cells[:, 1]

    def _walk(self, line: Array, step: float) -> Array:
        """Return evenly spaced points of the part of a line that is on the plot."""
        x, y = line[:, 0], line[:, 1]
        if x.max() < 0 or x.min() > self._size[0]:
            return line[:0]
        inside = np.clip(x, 0, self._size[0])
        y = np.where(inside == x, y, np.interp(inside, x, y))
        distance = np.concatenate([[0], np.hypot(np.diff(inside), np.diff(y)).cumsum()])
        marks = np.arange(0, distance[-1] + step / 2, step)
        return np.column_stack([np.interp(marks, distance, each) for each in (inside, y)])


def _flanks(part: Array, width: float, height: float) -> Iterator[tuple[Spot, Array, float]]:
    """Yield the spots over and under a stretch of line, a step outwards, and how poor each is."""
    chord, centre = part[-1] - part[0], (part[0] + part[-1]) / 2
    size = math.hypot(*chord)
    along = chord / size if size > width / 3 else np.array([1.0, 0.0])
    normal = np.array([-along[1], along[0]])
    bulge = (part - centre) @ normal
    over, under = float(bulge.max()), -float(bulge.min())
    level = abs(along[1]) < 0.05  # trains that stand share their station's line
    for side, clear in (1, over), (-1, under):
        spot = Spot(centre + side * (clear + height / 2 + 2) * normal, along)
        yield spot, side * height * normal, 2 * (over + under) + 15 * level + 6 * (side < 0)


@lru_cache(maxsize=256)
def _offsets(size: float) -> Array:
    count = int(size / _CELL) + 2
    return (np.arange(count) / (count - 1) - 0.5) * size


def text_width(text: str, size: float) -> float:
    """Estimate a label's width in points, a little generously."""
    return size * sum(0.36 if c in " \u2032\u2033" else 0.68 if c < "\u1100" else 1 for c in text)
