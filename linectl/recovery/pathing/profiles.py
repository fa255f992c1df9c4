"""Thread a train through the gaps of a plan: every best way, for all departure times at once.

This is safe-interval path planning, with a profile for a label as in timetable routing.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

from linectl.model import Case, Route
from linectl.recovery.pathing.extra_train import Window
from linectl.recovery.pathing.gaps import Gaps


class Timing(NamedTuple):
    """A path's two ends. Paths of one `order` pass the same trains in the same places."""

    leaves: int
    arrives: int
    order: tuple[int, ...]

    @property
    def journey(self) -> int:
        return self.arrives - self.leaves


class _Label(NamedTuple):
    """Starting at any x up to `latest`, the train can be here at max(x + `takes`, `soonest`)."""

    latest: int
    takes: int
    soonest: int
    order: tuple[int, ...]

    def within(self, start: int, end: int, after: int = 0) -> "_Label | None":
        """Go on for `after` seconds or more, to a time from `start` to `end`."""
        soonest, takes = max(self.soonest + after, start), self.takes + after
        latest = min(self.latest, end - takes)
        if soonest > end:
            return None
        return _Label(latest, max(takes, soonest - latest), soonest, self.order)


# Labels by the last time to which each can be put off, and the stop loss that it then has to pay.
_Labels = dict[tuple[int, int], list[_Label]]


def timings(case: Case, route: Route, gaps: Gaps, window: Window) -> list[Timing]:
    """Return the ways that no other beats by both leaving later and arriving sooner."""
    start, dwell = _Label(window.leaves_until, 0, window.leaves_from, ()), route.visits[0].dwell
    leaving: _Labels = {}
    for opens, shuts in gaps.stands(0):
        ready, last = (
            max(opens, opens if case.now is None else case.now) + dwell,
            min(shuts, start.latest),
        )
        _add(leaving, (last, 0), start.within(ready, last))
    finished: list[_Label] = []
    for at, visit in enumerate(route.visits[1:], 1):
        arriving, leaving = _over(leaving, gaps, at - 1), {}
        stands = gaps.stands(at) if arriving else []
        for (until, _), labels in arriving.items():
            gaps.watch_clock()
            for label in _undominated(labels):
                for index in range(
                    bisect_left(stands, label.soonest, key=lambda p: p[1]), len(stands)
                ):
                    opens, shuts = stands[index]
                    last = min(until, shuts - visit.dwell)
                    if opens > until:
                        break
                    if not (here := label.within(opens, last)):
                        continue
                    if at + 1 == len(route.visits):
                        end = here.within(window.arrives_from, min(last, window.arrives_until))
                        finished += [end] if end else []
                    _add(leaving, (shuts, visit.loss), here.within(opens, shuts, visit.dwell))
                    if visit.loss:
                        _add(leaving, (last, 0), here)
    return [Timing(e.soonest - e.takes, e.soonest, e.order) for e in _undominated(finished)]


def _over(leaving: _Labels, gaps: Gaps, at: int) -> _Labels:
    slots = gaps.slots(at)
    arriving: _Labels = {}
    reach = list(accumulate((slot.leaves_until for slot in slots), max))
    for (until, loss), labels in leaving.items():
        gaps.watch_clock()
        before = None
        for label in _undominated(labels):
            # The label before it starts later, and is in time for every slot from then on.
            beaten = max(label.latest + before.takes, before.soonest) if before else until + 1
            for index in range(bisect_left(reach, label.soonest), len(slots)):
                slot = slots[index]
                if slot.leaves_from >= min(beaten, until + 1):
                    break
                if left := label.within(slot.leaves_from, min(slot.leaves_until, until)):
                    left = left._replace(order=(*left.order, slot.ahead))
                    arrived = left.within(slot.arrives_from, slot.arrives_until, slot.run + loss)
                    _add(arriving, (slot.arrives_until, 0), arrived)
            before = label
    return arriving


def _add(labels: _Labels, key: tuple[int, int], label: _Label | None) -> None:
    if label:
        labels.setdefault(key, []).append(label)


def _undominated(labels: Iterable[_Label]) -> Iterator[_Label]:
    """Yield the labels that are best for some start, the one that can start latest first."""
    stairs: list[tuple[int, int]] = []  # of those so far: `soonest` rises as `takes` falls
    for label in sorted(labels, key=lambda each: (-each.latest, each.soonest, each.takes)):
        step = label.soonest, label.takes
        at = end = bisect_right(stairs, step)
        if not at or stairs[at - 1][1] > label.takes:
            while end < len(stairs) and stairs[end][1] >= label.takes:
                end += 1
            stairs[at:end] = [step]
            yield label
