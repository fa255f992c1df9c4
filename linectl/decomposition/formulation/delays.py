"""The continuous part of the master: times, the precedences (8.i), and the cost c(t) made linear.

Only events that some arc touches get a column. The others follow as early as they can, so their
cost is a piecewise linear function of the last event before them that has one.
"""

import math
from collections.abc import Callable, Iterator
from itertools import groupby, pairwise

import mip

from linectl.decomposition.formulation.timeline import Kink, Timeline
from linectl.milp.backend import Linear, Model, Row

_WIDEST = 2**20  # units in a window: one of them, over a big M, must not pass for integer noise
_FLAT = 1e-12  # a share of the steepest slope so far; less is what rounding leaves of zero


class Delays:
    """Column `delay[e]` is the paper's t at event e, less its earliest time, in whole units.

    A unit is a second, unless a window is wider than twelve days. Then every time is rounded down
    to a larger unit, which only relaxes the master.
    """

    def __init__(
        self,
        model: Model,
        timeline: Timeline,
        windows: dict[int, int],
        scale: float,
        add: Callable[[Row], None],
    ) -> None:
        self._model, self._timeline, self._scale, self._add = model, timeline, scale, add
        self.unit = unit = max(windows.values(), default=0) // _WIDEST + 1
        self.window = {event: windows[event] // unit for event in sorted(windows)}
        self.delay = {event: model.add_var(ub=window) for event, window in self.window.items()}
        for _, group in groupby(self.delay, timeline.job.__getitem__):
            events = list(group)
            for one, other in pairwise(events):
                if (least := -timeline.slack(one, other) // unit) > -self.window[one]:
                    add(self.delay[other] - self.delay[one] >= least)
            for event, until in zip(events, [*events[1:], math.inf], strict=True):
                self._add_cost(event, until)

    def _add_cost(self, event: int, until: float) -> None:
        """Split a delay into one column for each slope. Where the cost is convex, that is all.

        A jump or a falling slope gets a binary, which opens the pieces after it only once the
        pieces before it are full.
        """
        model, add = self._model, self._add
        runs: list[list[tuple[Linear, int]]] = [[]]  # the convex stretches: columns and lengths
        gates = []
        previous = -math.inf
        for length, slope, jump in self._pieces(event, until):
            if jump or slope < previous:
                gates.append(model.add_var(obj=self._scale * jump, var_type=mip.BINARY))
                runs.append([])
            runs[-1].append((model.add_var(ub=length, obj=self._scale * slope), length))
            previous = slope
        for gate, (before, after) in zip(gates, pairwise(runs), strict=True):
            if before:
                add(mip.xsum(p for p, _ in before) >= sum(n for _, n in before) * gate)
            add(mip.xsum(p for p, _ in after) <= sum(n for _, n in after) * gate)
        if any(runs):
            add(mip.xsum(piece for run in runs for piece, _ in run) == self.delay[event])

    def _pieces(self, event: int, until: float) -> list[tuple[int, float, float]]:
        """Return the length and slope of each piece within the window, and the jump before it."""
        window, starts = self.window[event], {0: (0.0, 0.0)}
        rate = steepest = 0.0
        for after, slope, jump in sorted(self._kinks(event, until)):
            if after >= window:
                break
            rate += slope
            steepest = max(steepest, abs(rate))
            jumps = jump + starts.get(after, (0, 0))[1]
            starts[after] = rate if abs(rate) > _FLAT * steepest else 0.0, jumps
        if not any(slope or jump for slope, jump in starts.values()):
            return []
        return [(end - start, *starts[start]) for start, end in pairwise([*starts, window])]

    def _kinks(self, event: int, until: float) -> Iterator[Kink]:
        """Yield the kinks in units, each moved to the side on which it overstates no cost."""
        unit = self.unit
        for after, slope, jump in self._timeline.kinks(event, until):
            yield Kink(after // unit, min(slope, 0) * unit, jump)
            if slope > 0:
                yield Kink(-(-after // unit), slope * unit, 0)
