"""The times at which a plan leaves each link and station free for one more train."""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, pairwise
from time import perf_counter
from typing import NamedTuple

from linectl.desk.runner import Runner
from linectl.model import Case, Plan, Route
from linectl.recovery.pathing.platforms import FAR, Period, Stay, free_periods

_GRACE = 0.5  # seconds past the time limit, in which a small case is still answered


class OutOfTimeError(Exception):
    """The time limit, or Ctrl-C, ended a search through the gaps."""


class Slot(NamedTuple):
    """A way over a link between two other trains."""

    leaves_from: int
    leaves_until: int
    arrives_from: int
    arrives_until: int
    run: int  # with any slow order's extra
    ahead: int  # how many trains and closures come before it


class _Passage(NamedTuple):
    """By block, in the extra train's order: when it must be out before, and may enter after."""

    span: Period
    out_by: list[int]
    in_from: list[int]


class Gaps:
    """What the `present` trains of a plan leave free along the extra train's route."""

    def __init__(
        self, case: Case, plan: Plan, route: Route, present: Collection[str], runner: Runner
    ) -> None:
        self._case, self._route, self._runner = case, route, runner
        planned = {train.id: train for train in plan.trains if train.id in present}
        self._trains = [(r, planned[r.train.id]) for r in case.routes if r.train.id in planned]
        self._turns = [
            t for t in case.ties.turns if {t.source.inbound, t.source.outbound} <= planned.keys()
        ]

    def watch_clock(self) -> None:
        if self._runner.interrupted or perf_counter() > self._runner.settings.deadline + _GRACE:
            raise OutOfTimeError

    def slots(self, at: int) -> list[Slot]:
        """Return the slots on the link after a visit, by departure."""
        case, link, run = self._case, self._route.link(at), self._route.visits[at].run
        runs, passages = case.line.block_runs(link, run), sorted(self._passages(link))
        opens = accumulate((p.in_from for p in passages), _later, initial=[-FAR] * len(runs))
        shuts = accumulate((p.out_by for p in passages[::-1]), _sooner, initial=[FAR] * len(runs))
        orders = case.ties.slow_links.get(link, ())
        changes = sorted({time for order in orders for time in (order.start, order.until)})
        entries, slots = self._entries(at + 1), []
        for ahead, (enter, leave) in enumerate(zip(opens, [*shuts][::-1], strict=True)):
            time, fits = -FAR, True
            for least, start, end in zip(runs, enter, leave, strict=True):
                time = max(time, start) + least
                fits &= time <= end
            latest = min(end - passed for end, passed in zip(leave, accumulate(runs), strict=True))
            marks = [enter[0], *(t for t in changes if enter[0] < t <= latest), latest + 1]
            for start, until in pairwise(marks) if fits else ():
                slow = run + case.ties.extra(link, start)
                slots += [
                    Slot(start, until - 1, first, last, slow, ahead)
                    for first, last in _clipped(entries, time, leave[-1])
                ]
        return slots

    def stands(self, at: int) -> list[Period]:
        """Return each longest period in which the train may arrive at a visit and leave it."""
        visit, line = self._route.visits[at], self._case.line
        station, ids = visit.station, line.tracks[visit.station]
        if ids is None:
            return [(-FAR, FAR)]
        stays, every, headway = {}, tuple(range(len(ids))), line.station_headways[station]
        for route, train in self._trains:
            if (n := route.offset(station)) is not None and n >= route.on_link:
                _, arrival, departure, track = train.stops[n]
                tracks = route.visits[n].tracks or every
                stays[train.id] = Stay(arrival, departure + headway, tracks, ids.index(track or ""))
        for turn in reversed(self._turns):
            if self._case.routes[turn.inbound.route].visits[-1].station == station:
                end, inbound = stays.pop(turn.source.outbound).end, turn.source.inbound
                stays[inbound] = stays[inbound]._replace(end=end, tracks=turn.tracks or every)
        closed = [
            Stay(start, end, (track,), track)
            for track in every
            for start, end in _merged(
                [
                    (c.start, c.until)
                    for c in self._case.ties.closed_tracks.get((station, track), ())
                ]
            )
        ]
        held = [*stays.values(), *closed]
        periods = free_periods(held, len(ids), visit.tracks or every, self._runner)
        return [(start, end - headway) for start, end in periods if start <= end - headway]

    def _passages(self, link: int) -> Iterator[_Passage]:
        line, direction = self._case.line, self._route.direction
        headways = line.block_headways(link)
        for route, train in self._trains:
            at, step = route.offset(link + (route.direction < 0)), route.direction * direction
            if at is None or not 0 <= at < len(route.visits) - 1:
                continue
            if step > 0 or link not in line.double:
                signals = train.signals[at] if at < len(train.signals) else ()
                marks = train.stops[at].departure, *signals, train.stops[at + 1].arrival
                frees = [time + gap for time, gap in zip(marks[1:], headways, strict=True)]
                out_by = [t - gap for t, gap in zip(marks[:-1][::step], headways, strict=True)]
                yield _Passage((marks[0], marks[-1]), out_by, frees[::step])
        for closure in self._case.ties.closed_links.get(link, ()):
            span = closure.start, closure.until
            yield _Passage(span, [span[0]] * len(headways), [span[1]] * len(headways))

    def _entries(self, at: int) -> list[Period]:
        """Return the periods in which an arrival at a visit keeps the station's arrival gap."""
        station = self._route.visits[at].station
        gap, arrivals = self._case.line.arrival_gaps[station], [-2 * FAR, 2 * FAR]
        for route, train in self._trains if gap else ():
            if (n := route.offset(station)) is not None and n > 0:
                arrivals.append(train.stops[n].arrival)
        return [(a + gap, b - gap) for a, b in pairwise(sorted(arrivals)) if a + gap <= b - gap]


def _clipped(periods: Sequence[Period], start: int, end: int) -> Iterator[Period]:
    """Yield what lies from `start` to `end` of each period. Both their ends must rise."""
    for index in range(bisect_left(periods, start, key=lambda p: p[1]), len(periods)):
        first, last = max(periods[index][0], start), min(periods[index][1], end)
        if first > last:
            return
        yield first, last


def _merged(periods: list[Period]) -> list[Period]:
    merged: list[Period] = []
    for start, end in sorted(periods):
        if merged and start < merged[-1][1]:
            start, end = merged[-1][0], max(merged.pop()[1], end)
        merged.append((start, end))
    return merged


def _later(one: list[int], other: list[int]) -> list[int]:
    return list(map(max, one, other))


def _sooner(one: list[int], other: list[int]) -> list[int]:
    return list(map(min, one, other))
