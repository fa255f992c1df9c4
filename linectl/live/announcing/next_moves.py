"""What each station has to do next."""

from collections.abc import Collection
from typing import NamedTuple

from linectl.live.calendar import Calendar
from linectl.live.facts.timetable import station_words
from linectl.model import Case, Plan

_EACH_STATION = 4


class Move(NamedTuple):
    """A train's arrival or departure. It leaves only `after` these trains are in off its link."""

    station: str
    train: str
    kind: str  # "arrive" or "depart"
    time: int
    track: str | None
    towards: str | None  # the next station; None where its plan ends
    after: tuple[str, ...]
    message: str


class _Event(NamedTuple):
    time: int
    departs: bool
    train: str
    track: str | None
    link: int | None  # that it comes off, or goes onto
    towards: str | None


def next_moves(
    plan: Plan, count: int = _EACH_STATION, expected: Collection[str] = ()
) -> tuple[Move, ...]:
    """Return each station's next moves in a plan that has its case, in line order and by time.

    The `expected` trains have their arrival as a position in the case, but have yet to make it.
    """
    case = plan.case
    if case is None:
        return ()
    events: list[list[_Event]] = [[] for _ in case.stations]
    for train in plan.trains:
        route, stops = case.ties.route(train.id), train.stops
        placed = route.train.position is not None and train.id not in expected
        for at, (visit, stop) in enumerate(zip(route.visits, stops, strict=True)):
            here, towards = (
                events[visit.station],
                stops[at + 1].station if stops[at + 1 :] else None,
            )
            if at or train.id in expected:
                link = route.link(at) - route.direction
                here.append(_Event(stop.arrival, False, train.id, stop.track, link, towards))
            if towards is not None and (at or not (placed and route.on_link)):
                here.append(
                    _Event(stop.departure, True, train.id, stop.track, route.link(at), towards)
                )
    calendar = Calendar(case.date, case.timezone)
    return tuple(
        _move(case, calendar, station, event, here[:position])
        for station, here in enumerate(sorted(each, key=lambda e: e[:3])[:count] for each in events)
        for position, event in enumerate(here)
    )


def _move(
    case: Case, calendar: Calendar, station: int, event: _Event, before: list[_Event]
) -> Move:
    def label(train: str) -> str:
        return case.ties.route(train).train.label

    single = event.departs and event.link not in case.line.double
    after = tuple(e.train for e in before if single and not e.departs and e.link == event.link)
    track = f" track {event.track}" if event.track else ""
    if event.departs:
        words = f"leaves{track} for {station_words(case, case.line.index[event.towards or ''])}"
    else:
        words = f"arrives on{track}" if track else "arrives"
    message = f"{calendar.clock(event.time)} {label(event.train)} {words}"
    if after:
        message += f", once {' and '.join(map(label, after))} {'are' if after[1:] else 'is'} in"
    kind, name = "depart" if event.departs else "arrive", case.line.ids[station]
    return Move(name, event.train, kind, event.time, event.track, event.towards, after, message)
