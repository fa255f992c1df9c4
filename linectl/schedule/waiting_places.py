"""Trains wait where people would have them wait, wherever that costs and hinders nobody.

A method has every event as early as it can be, so a train runs until it meets what is in its way.
Here it waits further back instead: at a loop rather than at a halt, and at a halt rather than on
the open line. No order changes. No train reaches a loop any later, but one that it runs through
with a wait ahead that is too short to stop there for.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from math import inf
from operator import sub

from linectl.model import curve_cost
from linectl.schedule.problem import ORIGIN, Arc, Schedule
from linectl.schedule.running import lost_time
from linectl.schedule.translation import Translation


def waits_moved_back(translation: Translation, schedule: Schedule, punctual: bool) -> Schedule:
    """With `punctual`, no late arrival gets later, even where that would cost nothing."""
    halts = 1 in translation.problem.capacity[: len(translation.case.stations)]
    for past_halts in (True, False) if halts else (False,):
        if not (wanted := _wanted(translation, schedule.times, past_halts)):
            break
        schedule = _Shift(translation, schedule, wanted, punctual).moved()
    return schedule


def dear_stands(translation: Translation, schedule: Schedule) -> set[int]:
    """Return the arrivals at which a train stands at a pass, and so takes its stop loss."""
    times = schedule.times
    return {
        arrival
        for route, arrivals in zip(translation.case.routes, translation.arrivals, strict=True)
        for visit, arrival in zip(route.visits, arrivals, strict=True)
        if visit.loss and times[arrival + 1] > times[arrival]
    }


class _Wanted(dict[int, int]):
    """How much later each event could be, for its train's waits ahead to move back past it.

    The departures in `held` want to be that late. The other events only make way.
    """

    def __init__(self) -> None:
        self.held: set[int] = set()
        self.own: dict[int, tuple[int, int]] = {}  # last first: the wait, and the easing, after it
        self.due: dict[int, int | None] = {}  # of the arrivals


def _wanted(translation: Translation, times: list[int], past_halts: bool) -> _Wanted:
    problem, wanted = translation.problem, _Wanted()
    earliest, gap, capacity = problem.earliest, problem.gap, problem.capacity
    for index, (route, arrivals) in enumerate(
        zip(translation.case.routes, translation.arrivals, strict=True)
    ):
        first, last = arrivals[0], arrivals[-1]
        if times[first : last + 1] == earliest[first : last + 1]:
            continue
        on_links = map(sub, times[first + 2 : last + 1 : 2], times[first + 1 : last : 2])
        if (
            not (past_halts or translation.case.line.signals)
            and [*on_links] == gap[first + 1 : last : 2]
        ):
            continue
        lead = route.entry - earliest[first] if index in translation.cancellable else 0
        waited = 0
        for at in range(len(arrivals) - 2, route.on_link - 1, -1):
            arrival, onward, visit = arrivals[at], arrivals[at + 1], route.visits[at]
            halt = past_halts and at > route.on_link and capacity[visit.station] == 1
            if not (waited or halt) and times[onward] - times[arrival + 1] == visit.run:
                continue
            stay = times[arrival], times[arrival + 1]
            lost = sum(lost_time(translation.case, route, at, *stay)) if problem.choices else 0
            for event in range(onward - 1, arrival - 1, -1):
                eases = event + 1 == onward and route.visits[at + 1].loss > 0  # to pass on time
                spare = times[event + 1] - times[event] - gap[event]
                spent = min(spare, lost) if event > arrival else 0
                spare, lost = spare - spent, lost - spent
                own = max(min(spare, times[event + 1] - earliest[event + 1 + eases] - lead), 0)
                easing = spare - own if eases and waited else 0
                waited += own + easing
                if event == arrival and not halt:
                    passes = at > route.on_link and stay[0] == stay[1]
                    waited = waited if passes and waited <= visit.loss else 0
                if waited:
                    wanted[event], wanted.own[event] = waited, (own, easing)
            if arrival in wanted:
                wanted.due[arrival] = visit.due
            elif arrival + 1 in wanted:
                wanted.held.add(arrival + 1)
    return wanted


class _Shift:
    """Finds the latest times that keep every order, and then moves only what has to move."""

    def __init__(
        self, translation: Translation, schedule: Schedule, wanted: _Wanted, punctual: bool
    ) -> None:
        self._translation, self._problem, self._wanted = translation, translation.problem, wanted
        self._times, self._tracks = schedule.times, list(schedule.tracks)
        self._punctual = punctual

    def moved(self) -> Schedule:
        times, wanted = self._times, self._wanted
        self._add_entries()
        arcs = sorted(self._arcs(), key=lambda arc: (times[arc.tail], arc.tail))
        latest = list(times)
        for event, seconds in wanted.items():
            latest[event] = min(times[event] + seconds, self._limit(event, seconds))
        while any([_pull(arc, latest) for arc in reversed(arcs)]):  # noqa: C419
            pass
        moved, gains = list(times), dict[int, int]()
        for event, (own, easing) in wanted.own.items():  # a wait that must stay holds nobody back
            ahead = gains.get(event + 1, 0)
            gains[event] = min(own + (ahead and ahead + easing), latest[event] - times[event])
        for event in wanted.held:
            moved[event] += gains[event]
        if moved == times:
            return Schedule(times, self._tracks)
        while any([_push(arc, moved) for arc in arcs]):  # noqa: C419
            pass
        return Schedule(moved, self._tracks)

    def _add_entries(self) -> None:
        """A train that has not entered may come onto the platform later, in time to leave."""
        translation, times, wanted = self._translation, self._times, self._wanted
        for route, (entry, *_) in zip(translation.case.routes, translation.arrivals, strict=True):
            leaves = times[entry + 1] + wanted.get(entry + 1, 0)
            spare = leaves - times[entry] - route.visits[0].dwell
            if spare > 0 and route.train.position is None:
                wanted[entry], wanted.due[entry] = spare, route.visits[0].due

    def _limit(self, event: int, seconds: int) -> int:
        """Return the latest time of an event within its deadline, and at the same cost."""
        time, costs = self._times[event], self._problem.costs
        limit = min(time + seconds, self._problem.latest.get(event, time + seconds))
        if (due := self._wanted.due.get(event)) is None:
            return limit
        if self._punctual:
            limit = min(limit, max(time, due))
        term = bisect_left(costs.event, event)
        if costs.event[term : term + 1] != [event]:
            return limit
        curve = costs.curves[costs.curve[term]][1]
        same = curve_cost(curve, time - due)
        later = range(time + 1, limit + 1)
        return time + bisect_left(later, True, key=lambda at: curve_cost(curve, at - due) > same)

    def _arcs(self) -> Iterator[Arc]:
        """Yield the arcs that keep the schedule valid, of those that leave an event that moves."""
        problem, times, wanted, uses = self._problem, self._times, self._wanted, self._problem.uses
        yield from (Arc(event, event + 1, problem.gap[event]) for event in wanted)
        yield from (arc for arc in problem.arcs if arc.tail in wanted)
        for choice in problem.choices:
            kept = [arc for arc in choice if arc.slack(times) >= 0]
            if all(arc.tail in wanted for arc in kept):
                yield max(kept, key=self._room)
        for spacing in problem.spacings:
            if not wanted.keys().isdisjoint(spacing.events):
                yield from (arc for arc in spacing.arcs(times) if arc.tail in wanted)
        moving = {r for r, end in zip(uses.resource, uses.end, strict=True) if end in wanted}
        queues: dict[int, list[tuple[int, int, int]]] = {resource: [] for resource in moving}
        for use in [use for use, resource in enumerate(uses.resource) if resource in moving]:
            queues[uses.resource[use]].append((times[uses.start[use]], times[uses.end[use]], use))
        for resource, queue in queues.items():
            order = [use for _, _, use in sorted(queue)]
            if problem.capacity[resource] > 1:
                self._make_room(order, problem.capacity[resource])
                order.sort(key=self._tracks.__getitem__)
            for one, other in pairwise(order):
                if uses.end[one] in wanted and self._tracks[one] == self._tracks[other]:
                    yield uses.before(one, other)

    def _room(self, arc: Arc) -> float:
        """Return how much later an arc lets its tail be."""
        follows = self._wanted.get(arc.head, 0) if arc.head != ORIGIN else 0
        return arc.slack(self._times) + follows

    def _make_room(self, order: list[int], capacity: int) -> None:
        """Give a station's trains other tracks, if one would rather stay than give up its own."""
        uses, times, wanted = self._problem.uses, self._times, self._wanted
        frees: dict[int, tuple[float, float]] = {}  # by track: when it is, and would like to be
        tracks, nobody = {}, (-inf, -inf)
        for use in order:
            start, track = times[uses.start[use]], self._tracks[use]
            if frees.get(track, nobody)[1] > start:
                allowed = uses.tracks.get(use) or range(min(capacity, len(order)))
                free = [other for other in allowed if frees.get(other, nobody)[0] <= start]
                if not free:  # the track lists defeat this greedy way
                    return
                track = min(free, key=lambda other: max(frees.get(other, nobody)[1], start))
            end = times[uses.end[use]] + uses.release[use]
            stays = wanted[uses.end[use]] if uses.end[use] in wanted.held else 0
            tracks[use], frees[track] = track, (end, end + stays)
        for use, track in tracks.items():
            self._tracks[use] = track


def _pull(arc: Arc, times: list[int]) -> bool:
    if late := times[arc.tail] > times[arc.head] - arc.gap:
        times[arc.tail] = times[arc.head] - arc.gap
    return late


def _push(arc: Arc, times: list[int]) -> bool:
    if early := times[arc.head] < times[arc.tail] + arc.gap:
        times[arc.head] = times[arc.tail] + arc.gap
    return early
