"""What the reports have told so far. A state is never changed, only replaced.

A train's steps count along its route in the timetable: step 2k is its arrival at visit k, and
2k + 1 its departure. A state grows with the timetable, never with the number of reports.
"""

from collections.abc import Mapping
from typing import NamedTuple

from linectl.live.calendar import DAY
from linectl.live.facts.timetable import Timetable, station_words
from linectl.model import (
    CancelPin,
    Case,
    Closure,
    InputError,
    LinkClosure,
    Pin,
    Route,
    SlowOrder,
    TrackClosure,
)
from linectl.model.restrictions import trains_of
from linectl.recovery.results import ShortTurn

OUTSIDE = -1  # the step of a train that has not entered

_ASSUMED_LENGTH = 1800  # of a stoppage with no end, which is extended by as much when needed


class Estimate(NamedTuple):
    """A step will be `delay` seconds behind the timetable."""

    delay: int
    told: int | None  # when that was reported


class Failure(NamedTuple):
    """A train cannot move from `start`, and nobody may know until when."""

    start: int
    until: int | None


class Mark(NamedTuple):
    step: int
    time: int


class Running(NamedTuple):
    """What is known of one train."""

    times: Mapping[int, int]  # by step, as reported
    tracks: Mapping[int, str]  # by visit, as reported
    guesses: Mapping[int, str]  # by visit, as planned, where the report named no track
    estimates: Mapping[int, Estimate]  # by step
    cancelled: bool = False
    decided: int | None = None  # when it was last cancelled or reinstated
    failure: Failure | None = None
    # These have a mark for each part that the train runs in: one, unless it is turned short.
    assumed: tuple[Mark, ...] = ()  # how far it has run by the plan, where no station reports
    owed: tuple[Mark, ...] = ()  # the move that should have been reported by now
    presumed: tuple[Mark, ...] = ()  # a departure that only another train's move points to

    @property
    def step(self) -> int:
        return max(self.times, default=OUTSIDE)

    def heard_of(self) -> "Running":
        """Return it without what its silence has led to."""
        return self._replace(owed=(), presumed=())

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
    joined: bool = False  # one stretch with the link before, so the station between is closed too

    def closure(self, case: Case, until: int) -> Closure:
        (station, track), ids = self.place, case.line.ids
        if track is None:
            return LinkClosure(ids[station : station + 2], start=self.start, until=until)
        return TrackClosure(ids[station], track, start=self.start, until=until)


class Slow(NamedTuple):
    """A slow order, whose end may be unknown."""

    link: int
    extra: int
    start: int
    until: int | None

    def order(self, case: Case, now: int | None) -> SlowOrder:
        until = for_good(max(self.start, now or self.start)) if self.until is None else self.until
        ends = case.line.ids[self.link : self.link + 2]
        return SlowOrder(ends, self.extra, start=self.start, until=until)


class Decisions(NamedTuple):
    """Some of what an action can make or lift. Trains are given by their ids."""

    closures: tuple[Shut, ...] = ()
    slow_orders: tuple[Slow, ...] = ()
    pins: tuple[Pin, ...] = ()
    turns: tuple[ShortTurn, ...] = ()
    estimates: tuple[tuple[str, int, Estimate], ...] = ()  # with the step
    failures: tuple[tuple[str, Failure], ...] = ()
    cancelled: tuple[str, ...] = ()
    added: tuple[str, ...] = ()

    def trains(self) -> set[str]:
        return {
            *(name for pin in self.pins for name in trains_of(pin)),
            *(name for turn in self.turns for name in (turn.inbound, turn.outbound) if name),
            *(name for name, _, _ in self.estimates),
            *(name for name, _ in self.failures),
            *self.cancelled,
            *self.added,
        }


class Action(NamedTuple):
    """What one call changed, other than facts about moves. It can be undone by its number."""

    number: int
    message: str
    made: Decisions = Decisions()
    lifted: Decisions = Decisions()


class State(NamedTuple):
    now: int | None
    timetable: Timetable
    trains: Mapping[str, Running]  # as `timetable.routes`
    closures: tuple[Shut, ...]
    reopened: Mapping[Place, int]  # when each place last opened, to know a late report by
    slow_orders: tuple[Slow, ...]
    pins: tuple[Pin, ...]
    turns: tuple[ShortTurn, ...] = ()
    day: int = 0  # the last whose timetable is taken in
    actions: tuple[Action, ...] = ()
    numbered: int = 0  # actions so far

    def with_train(self, name: str, running: Running) -> "State":
        if running == self.trains[name]:
            return self
        return self._replace(trains={**self.trains, name: running})


def initial(case: Case) -> State:
    links = case.ties.closed_links
    shut = [Shut(Place(link), each.start, each.until) for link in links for each in links[link]]
    for (station, _), closures in case.ties.closed_tracks.items():
        shut += [Shut(Place(station, each.track), each.start, each.until) for each in closures]
    slow = tuple(
        Slow(case.line.link(order.link), order.extra, order.start, order.until)
        for order in case.slow_orders
    )
    cancelled = {pin.train for pin in case.pins if isinstance(pin, CancelPin)}
    timetable = Timetable(_bare(case, cancelled))
    trains = {
        name: as_in_case(route)._replace(cancelled=name in cancelled)
        for name, route in timetable.routes.items()
    }
    pins = tuple(pin for pin in case.pins if not isinstance(pin, CancelPin))
    return State(case.now, timetable, trains, tuple(shut), {}, slow, pins)


def _bare(case: Case, cancelled: set[str]) -> Case:
    if not (case.closures or case.slow_orders or case.pins):
        return case
    try:
        return case.replace(closures=(), slow_orders=(), pins=())
    except InputError:  # a turnaround that only a cancellation made valid
        turns = [turn for turn in case.turnarounds if cancelled.isdisjoint(trains_of(turn))]
        return case.replace(closures=(), slow_orders=(), pins=(), turnarounds=turns)


def first_step(route: Route) -> int:
    """Return the step at which the case itself has a train."""
    return OUTSIDE if route.train.position is None else int(route.on_link)


def last_arrival(route: Route) -> int:
    return 2 * len(route.visits) - 2


def as_in_case(route: Route) -> Running:
    position = route.train.position
    if position is None:
        return Running({}, {}, {}, {})
    tracks = {} if position.track is None else {0: position.track}
    return Running({first_step(route): route.entry}, tracks, {}, {})


def is_over(period: Shut | Slow | Failure, now: int | None) -> bool:
    return now is not None and period.until is not None and period.until <= now


def planned_end(period: Shut | Failure, now: int | None) -> int:
    """Return a stoppage's end. An unknown one is taken to lie 30 to 60 minutes ahead."""
    if period.until is not None:
        return period.until
    elapsed = 0 if now is None else max(now - period.start, 0)
    return period.start + (elapsed // _ASSUMED_LENGTH + 2) * _ASSUMED_LENGTH


def for_good(now: int) -> int:
    """Return a time past all that is planned."""
    return (now // DAY + 8) * DAY


def event_words(case: Case, route: Route, step: int) -> str:
    """Return "arrived at B" or "left B"."""
    station = station_words(case, route.visits[step // 2].station)
    return f"left {station}" if step % 2 else f"arrived at {station}"
