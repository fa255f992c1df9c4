"""When a station has room for one more train, if the others may change tracks but not times."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from linectl.desk.runner import Runner
from linectl.schedule.problem import Problem

FAR = 10**12  # beyond every time

Period = tuple[int, int]


class Stay(NamedTuple):
    """One of `tracks` is held from `start` until just before `end`. The plan has it on `track`."""

    start: int
    end: int
    tracks: tuple[int, ...]
    track: int


def free_periods(
    stays: Sequence[Stay], capacity: int, tracks: tuple[int, ...], runner: Runner
) -> Iterator[Period]:
    """Yield each longest period for which one of `tracks` can be kept free. They may overlap."""
    alike = all(len(each) == capacity for each in (tracks, *(stay.tracks for stay in stays)))
    for first, last in _not_full(stays, capacity):
        if alike:
            yield first, last
            continue
        starts = sorted({first, *(stay.end for stay in stays if first < stay.end < last)})
        ends = sorted({last, *(stay.start for stay in stays if first < stay.start < last)})
        reached = 0  # the ends before this one give no period longer than those found
        for start in starts:
            while ends[reached] <= start:
                reached += 1
            known = reached
            while reached < len(ends) and _fits(
                stays, capacity, Stay(start, ends[reached], tracks, -1), runner
            ):
                reached += 1
            if reached > known:
                yield start, ends[reached - 1]
            if reached == len(ends):
                break


def _not_full(stays: Sequence[Stay], capacity: int) -> Iterator[Period]:
    since, present = -FAR, 0
    for time, step in sorted(m for stay in stays for m in ((stay.start, 1), (stay.end, -1))):
        present += step
        if step > 0 and present == capacity and since < time:
            yield since, time
        elif step < 0 and present == capacity - 1:
            since = time
    yield since, FAR


def _fits(stays: Sequence[Stay], capacity: int, extra: Stay, runner: Runner) -> bool:
    """Whether one more stay leaves each a track. That is list colouring, so a method says."""
    met = [stay for stay in stays if stay.start < extra.end and extra.start < stay.end]
    if set(extra.tracks) - {stay.track for stay in met}:
        return True
    if any(sum(s.tracks == (t,) for s in met) == 0 for t in extra.tracks):
        start, end = min(stay.start for stay in met), max(stay.end for stay in met)
        extra = extra._replace(start=max(extra.start, start), end=min(extra.end, end))
        problem = Problem(capacity=[capacity])
        for stay in extra, *_linked(stays, start, end):
            event = problem.first[-1]
            problem.first.append(event + 2)
            problem.earliest += stay.start, stay.end
            problem.gap += stay.end - stay.start, 0
            problem.latest |= {event: stay.start, event + 1: stay.end}
            use = problem.uses.add(0, event, event + 1, 0)
            if len(stay.tracks) < capacity:
                problem.uses.tracks[use] = stay.tracks
        return runner.run(problem).schedule is not None
    return False


def _linked(stays: Sequence[Stay], start: int, end: int) -> list[Stay]:
    """Return the stays that a chain of overlaps joins to a period."""
    while True:
        found = [stay for stay in stays if stay.start < end and start < stay.end]
        span = min(stay.start for stay in found), max(stay.end for stay in found)
        if span == (start, end):
            return found
        start, end = span
