"""RECIFE-MILP's time axis: proved limits on all times, and numbers that a solver can take."""

from bisect import bisect_right
from collections.abc import Iterable

from linectl.area.network.steps import NEVER, Network

TRUSTED = 2**19  # seconds, six days: the largest M or time at which a solver's verdict is taken


class Clock:
    """Maps the times of a network with windows to the model's seconds, from 0 to `span`.

    An earliest time is some step's own earliest plus a path of waits, which is at most `reach`
    long. Nothing happens between those stretches, so where the whole would be too long, the idle
    time between them is cut out. Every solution keeps its orders, and gets no dearer.
    """

    def __init__(self, network: Network, shifted: bool) -> None:
        self._shift = shift = network.shift
        steps = [network.steps[step] for live in network.live for step in live]
        holds = {hold for step in steps for hold in step.holds}
        lead = (max((hold.lead for hold in holds), default=0) >> shift) + 1
        release = (max((hold.release % NEVER for hold in holds), default=0) >> shift) + 1
        reach, latest = _reach(network), max(step.latest for step in steps)
        stretches = [
            ((time >> shift) - lead, (min(time + reach, latest) >> shift) + release)
            for time in {step.earliest for step in steps}
        ]
        first, last = min(stretches)[0], max(stretches)[1]
        whole = first if shifted else min(first, -network.origin), last
        self._stretches = [whole] if last - whole[0] <= TRUSTED else _merged(stretches)
        self._starts = [0]  # of the stretches, on this clock
        for start, end in self._stretches:
            self._starts.append(self._starts[-1] + end - start)
        self.span = self._starts.pop()

    def __call__(self, ticks: int) -> int:
        return self.second(ticks >> self._shift)

    def second(self, second: int) -> int:
        index = max(bisect_right(self._stretches, (second, NEVER)) - 1, 0)
        start, end = self._stretches[index]
        return self._starts[index] + min(max(second, start), end) - start


def _reach(network: Network) -> int:
    """Return the longest chain of waits: on each train's slowest path, every step counts once."""
    total = sum(wait.gap for wait in network.waits)
    for live in network.live:
        rest: dict[int, int] = {}
        for index in reversed(live):
            duration, successors, holds, *_ = network.steps[index]
            rest[index] = duration + max((rest[after] for after in successors), default=0)
            rest[index] += max((hold.lead for hold in holds), default=0)
            rest[index] += max((hold.release % NEVER for hold in holds), default=0)
        total += rest[live[0]]
    return total


def _merged(stretches: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    merged: list[tuple[int, int]] = []
    for start, end in sorted(stretches):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return merged
