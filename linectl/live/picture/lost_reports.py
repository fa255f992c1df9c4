"""Silence that lost reports would explain, and a departure that another train's move points to.

A train that was to go first is silent, and the one planned behind it goes, late enough for the
first to be through. Either reports are lost, or the first never left and the second went out of
turn. The plan allows for both: the first is presumed to have left, so that others wait for it
further on, and its track is kept while an opposing train runs towards it.
"""

from collections.abc import Collection, Iterator
from itertools import takewhile
from typing import NamedTuple

from linectl.live.codes import Notice
from linectl.live.facts.state import Mark, Place
from linectl.live.facts.timetable import station_words
from linectl.live.picture.stretches import is_loop, place_of, step_at, stretch
from linectl.live.picture.traffic import Traffic
from linectl.live.picture.unreported import Expectation

PUNCTUAL = 90  # seconds by which a move or its report may be late, and be no news
_MOST_LOST = 2  # reports of one train in a row
_LONGEST_WAIT = 3600  # seconds, for a train that has no further report to show itself by


class Grace(NamedTuple):
    """Lost reports explain a silence `until` then. If `final`, they may be the train's last."""

    until: int
    final: bool

    @property
    def end(self) -> int:
        return self.until + self.final * _LONGEST_WAIT


def grace(traffic: Traffic, silent: Collection[int], index: int, owed: Mark) -> Grace:
    """Return how long to wait for a train. Few feeds report an arrival at the first station."""
    visits, times = traffic.case.routes[index].visits, traffic.service.times[index]
    steps = range(max(owed.step, 1), traffic.last(index) + 1)
    reports = [step for step in steps if visits[step // 2].station not in silent][: _MOST_LOST + 1]
    due = owed.time + times[max(reports, default=owed.step)] - times[owed.step]
    return Grace(due + PUNCTUAL, len(reports) <= _MOST_LOST)


class Presumption:
    """`marks` has, by route, the departures that are presumed now."""

    def __init__(
        self,
        traffic: Traffic,
        expectation: Expectation,
        silent: Collection[int],
        held: Collection[int],
    ) -> None:
        self._traffic, self._expectation, self._silent = traffic, expectation, silent
        self._routes, self._line = traffic.case.routes, traffic.case.line
        self.marks = {
            index: mark
            for index in expectation.due()
            if index not in held
            and not traffic.has_failed(index)
            and (mark := self._departure(index))
        }

    def keep_tracks(self) -> None:
        """Keep each train's track until the opposing trains are in. Call it before they move."""
        traffic = self._traffic
        for index, (step, _) in self.marks.items():
            route, places = self._routes[index], self._ahead(index, step)
            station = route.visits[step // 2].station
            arrivals = [
                max(traffic.likely(other, step_at(its, 2 * station)), traffic.now or 0) + 1
                for other in traffic.on_line()
                if (its := self._routes[other]).direction != route.direction
                if place_of(its, traffic.steps[other]) in places
                if step_at(its, 2 * station) <= traffic.last(other)
            ]
            if arrivals and (track := traffic.trains[index].track(step // 2)):
                traffic.keep_track(Place(station, track), max(arrivals))

    def notices(self) -> Iterator[Notice]:
        case, clock = self._traffic.case, self._traffic.service.timetable.calendar.clock
        for index, (step, time) in self.marks.items():
            train, station = case.routes[index].train, case.routes[index].visits[step // 2].station
            yield Notice(
                "presumed",
                f"Train {train.label} is not reported to have left {station_words(case, station)}, "
                "but a train that was to wait for it has gone. It is planned as having left at "
                f"{clock(time)}. If it is still there, it must stay: report it late.",
                (train.id,),
                (case.line.ids[station],),
                standing=True,
            )

    def _departure(self, index: int) -> Mark | None:
        traffic, running = self._traffic, self._traffic.trains[index]
        at, now = traffic.steps[index], traffic.now or 0
        for known in running.presumed:
            if known.step > at:
                wait = grace(traffic, self._silent, index, known)
                return known if wait.final or now <= wait.until else None
        step = max(at, 0) + 1
        if step % 2 == 0 or self._routes[index].visits[step // 2].station in self._silent:
            return None
        if (mark := self._due(index, step)) is None or mark.time >= now:
            return None
        onward = (visit.station for visit in self._routes[index].visits[step // 2 + 1 :])
        if any(is_loop(self._line, at) for at in takewhile(self._silent.__contains__, onward)):
            return None  # its moves there would be guesses built on a guess
        wait = grace(traffic, self._silent, index, mark)
        if not wait.final and now > wait.until:
            return None
        others = (other for other, facts in enumerate(traffic.facts) if facts and other != index)
        return mark if any(self._went(other, index, mark, wait.end) for other in others) else None

    def _due(self, index: int, step: int) -> Mark | None:
        """Return when a train was first due to leave, as later plans slide with the clock."""
        traffic, times = self._traffic, self._traffic.service.times[index]
        for owed in traffic.trains[index].owed:
            if owed.step > traffic.steps[index]:
                return Mark(step, owed.time + times[step] - times[owed.step])
        planned = self._expectation.planned(index, step)
        if planned is None:
            return None
        return Mark(step, max(planned, traffic.likely(index, step), times[step]))

    def _went(self, other: int, index: int, left: Mark, until: int) -> bool:
        """Whether a train planned behind this one has gone, once this one could be clear."""
        traffic, mine, its = self._traffic, self._routes[index], self._routes[other]
        places = self._ahead(index, left.step)
        if mine.direction == its.direction:
            places = [place_of(mine, left.step)]
        shared = [at for at in places if at % 2 and 0 < step_at(its, at) < traffic.last(other)]
        if not shared:
            return False
        enters, clear = step_at(its, shared[-1]), step_at(mine, shared[-1]) + 1
        went = traffic.facts[other].get(enters)
        if went is None or not traffic.likely(index, clear, left) <= went <= until:
            return False
        first = self._expectation.planned(index, clear - 1)
        second = self._expectation.planned(other, enters)
        return first is not None and second is not None and first < second

    def _ahead(self, index: int, step: int) -> list[int]:
        """Return the single track that a departure takes a train through, in its order."""
        route, last = self._routes[index], self._traffic.last(index)
        places = stretch(self._line, place_of(route, step), opposing=True)[:: route.direction]
        return [at for at in places if step <= step_at(route, at) <= last]
