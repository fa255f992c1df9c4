"""A day's delays, split from what the dispatcher knows at its start, and when each is learnt."""

from collections.abc import Iterator
from typing import NamedTuple

from linectl.model import Case, Route, Stop
from linectl.schedule.checker.forecast import unhindered
from linectl.schedule.disturbance.delays import timetabled

_BLIND_STEP = 60  # seconds between two guesses at a train that has not shown up


class Surprise(NamedTuple):
    """At `time` it is told that a train enters, or leaves `station`, `delay` seconds late."""

    time: int
    train: str
    station: str | None
    delay: int


def undelayed(case: Case, timetable: Case | None = None) -> Case:
    """Return the case without its entry delays, and without any `not_before` past a departure.

    At a stop with no departure, `not_before` is a delay only if `timetable` does not have it.
    """
    planned = {train.id: train.stops for train in timetable.trains} if timetable else {}
    trains = []
    for train in case.trains:
        given = {stop.station: stop.not_before for stop in planned.get(train.id, ())}
        stops = list(train.stops)
        for at, stop in enumerate(stops[:-1]):
            if stop.not_before is not None and stop.departure is not None:
                stops[at] = stop.replace(not_before=None)
            elif stop.not_before is not None and given and (at or _is_timed(stop)):
                known = given.get(stop.station)
                if known is None or known < stop.not_before:
                    stops[at] = stop.replace(not_before=known)
        trains.append(train.replace(stops=stops, delay=min(train.delay, 0)))
    return case.replace(trains=trains)


def _is_timed(stop: Stop) -> bool:
    return stop.arrival is not None or stop.departure is not None


def surprises(known: Case, actual: Case, notice: int, blind: bool) -> list[Surprise]:
    """Return what turns one case into the other, in the order in which it is learnt.

    A delay is told `notice` seconds before the move that it holds up could first happen. If
    `blind`, its length is not: each minute, the train is expected to take as long again.
    """
    found = []
    for route, real in zip(known.routes, actual.routes, strict=True):
        for station, due, comes, scheduled in _delays(known, route, real):
            name = route.train.id
            for time in range(due, comes, _BLIND_STEP) if blind else ():
                expected = time + max(time - due, _BLIND_STEP)
                found.append(Surprise(time, name, station, expected - scheduled))
            time = comes if blind else due - notice
            found.append(Surprise(time, name, station, comes - scheduled))
    start = known.now
    found.sort(key=lambda each: each.time)
    return [e if start is None or e.time > start else e._replace(time=start) for e in found]


def _delays(known: Case, route: Route, real: Route) -> Iterator[tuple[str | None, int, int, int]]:
    """Yield each delayed move: where, when it is expected, when it can be, when it is scheduled."""
    if real.entry > route.entry:
        yield None, route.entry, real.entry, real.entry - real.train.delay
    if real.visits != route.visits:
        scheduled = timetabled(route)[len(route.history) :]
        every = zip(real.visits, unhindered(known, route), scheduled, strict=True)
        for visit, stop, (_, departure) in every:
            if visit.release is not None and visit.release > stop.departure:
                yield stop.station, stop.departure, visit.release, departure
