"""What the reports have told so far. A state is never changed, only replaced.

A train's steps count along its route in the case: step 2k is its arrival at visit k, and 2k + 1
its departure. A state grows with the timetable, never with the number of reports.
"""

from collections.abc import Mapping
from typing import NamedTuple

from linectl.model import Case, Closure, LinkClosure, Route, TrackClosure

OUTSIDE = -1  # the step of a train that has not entered


class Estimate(NamedTuple):
    """A step will be `delay` seconds behind the timetable."""

    delay: int
    told: int | None  # when that was reported


class Running(NamedTuple):
    """What is known of one train."""

    times: Mapping[int, int]  # by step
    tracks: Mapping[int, str]  # by visit, as reported
    guesses: Mapping[int, str]  # by visit, as planned, where the report named no track
    estimates: Mapping[int, Estimate]  # by step
    cancelled: bool = False
    decided: int | None = None  # when it was last cancelled or reinstated

    @property
    def step(self) -> int:
        return max(self.times, default=OUTSIDE)

    def track(self, visit: int) -> str | None:
        return self.tracks.get(visit) or self.guesses.get(visit)


class Place(NamedTuple):
    """A track of a station; without a track, the link from that station to the next."""

    station: int
    track: str | None = None


class Shut(NamedTuple):
    """A closure, whose end may be unknown."""

    place: Place
    start: int
    until: int | None
    told: int | None = None

    def closure(self, case: Case, until: int) -> Closure:
        (station, track), ids = self.place, case.line.ids
        if track is None:
            return LinkClosure(ids[station : station + 2], start=self.start, until=until)
        return TrackClosure(ids[station], track, start=self.start, until=until)


class State(NamedTuple):
    now: int | None
    trains: tuple[Running, ...]  # as `case.routes`
    closures: tuple[Shut, ...]
    reopened: Mapping[Place, int]  # when each place last opened, to know a late report by


def initial(case: Case) -> State:
    links = case.ties.closed_links
    shut = [Shut(Place(link), each.start, each.until) for link in links for each in links[link]]
    for (station, _), closures in case.ties.closed_tracks.items():
        shut += [Shut(Place(station, each.track), each.start, each.until) for each in closures]
    return State(case.now, tuple(map(_running, case.routes)), tuple(shut), {})


def first_step(route: Route) -> int:
    """Return the step at which the case itself has a train."""
    return OUTSIDE if route.train.position is None else int(route.on_link)


def _running(route: Route) -> Running:
    position = route.train.position
    if position is None:
        return Running({}, {}, {}, {})
    tracks = {} if position.track is None else {0: position.track}
    return Running({first_step(route): route.entry}, tracks, {}, {})


def event_words(case: Case, route: Route, step: int) -> str:
    """Return "arrived at B" or "left B"."""
    station = case.line.ids[route.visits[step // 2].station]
    return f"left {station}" if step % 2 else f"arrived at {station}"
