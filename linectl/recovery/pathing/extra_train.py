"""The train that asks for a path, and the times within which it must run."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from linectl.model import Case, InputError, Plan, Stop, Train, clock, values
from linectl.model.errors import quoted, within

_DAY = 86_400

Span = Sequence[int | str]  # from and until


class Window(NamedTuple):
    """It leaves its first station, and reaches its last, between these times."""

    leaves_from: int
    leaves_until: int
    arrives_from: int
    arrives_until: int


def window_of(case: Case, plan: Plan, leave: Span | None, arrive: Span | None) -> Window:
    """Return the window asked for. With none, the train leaves while the others run."""
    times = [time for t in plan.trains for time in (t.stops[0].arrival, t.stops[-1].departure)]
    leaves = min(times, default=0), max(times, default=_DAY)
    if arrive is not None:
        arrives = _span(arrive, "arrive", case.now)
        leaves = arrives[0] - _DAY, arrives[1]
    if leave is not None:
        leaves = _span(leave, "leave", case.now)
    if arrive is None:
        arrives = leaves[0], max([leaves[1], *times, *(c.until for c in case.closures)]) + 7 * _DAY
    elif arrives[1] < leaves[0]:
        raise InputError("the window for arriving ends before that for leaving begins")
    start = leaves[0] if case.now is None else max(leaves[0], case.now)
    return Window(start, max(leaves[1], start), *arrives)


def _span(given: Span, key: str, now: int | None) -> tuple[int, int]:
    times = [values.time_of(time, key) for time in values.items(given, key)]
    if len(times) != 2:
        raise InputError(f"{key} must hold two times, from and until, not {len(times)}")
    start, until = times
    hint = ". After midnight, count on from 24:00"
    if until < start:
        raise InputError(f"{key}: until ({clock(until)}) is before from ({clock(start)}){hint}")
    if now is not None and until < now:
        raise InputError(f"{key}: {clock(until)} is past, as it is now {clock(now)}{hint}")
    return start, until


def draft(
    case: Case,
    name: str,
    ends: tuple[str, str],
    stops: Mapping[str, int],
    like: str | None,
    speed: float | None,
    length: float | None,
) -> Train:
    """Return the train with its running and dwell times, but no timetable."""
    line = case.line
    if any(name in (train.id, train.name, *train.aliases) for train in case.trains):
        raise InputError(f"the case has a train {quoted(name)}; give the extra one another id")
    first, last = (line.find(values.identifier(end, "a station")) for end in ends)
    if first == last:
        raise InputError(f"a path needs two stations, not {quoted(ends[0])} twice")
    way = range(first, last + 1) if first < last else range(first, last - 1, -1)
    if not isinstance(stops, Mapping):
        raise InputError(f"stops must map stations to seconds, not {quoted(stops)}")
    dwells = {}
    for station, dwell in stops.items():
        with within(f"the stop at {quoted(station)}"):
            if line.find(station) not in way:
                raise InputError(f"it is not between {quoted(ends[0])} and {quoted(ends[1])}")
            dwells[line.find(station)] = values.whole(dwell, "its length", 0)
    if (like is None) == (speed is None):
        raise InputError("give the running times by either like, another train, or speed, in km/h")
    model = None if like is None else case.ties.route(case.find_train(like)).train
    runs = _by_speed(case, way, speed or 0) if model is None else _like(case, way, model.id)
    calls = {first, last, *dwells}
    return Train(
        name,
        [
            Stop(line.ids[at], run=run, dwell=dwells.get(at) or None, passes=at not in calls)
            for at, run in zip(way, [*runs, None], strict=True)
        ],
        length=model.length if model and length is None else length,
        stop_loss=model.stop_loss if model else None,
    )


def _like(case: Case, way: range, name: str) -> list[int]:
    """Return another train's least time on each link, in whichever direction it runs."""
    route = case.ties.route(name)
    visits = (*route.history, *route.visits)
    runs = {min(a.station, b.station): a.run for a, b in pairwise(visits)}
    for link in map(min, pairwise(way)):
        if link not in runs:
            raise InputError(
                f"train {quoted(route.train.label)} does not run over {case.line.link_name(link)}, "
                "so it gives no running time there. Name another, or give a speed"
            )
    return [runs[link] for link in map(min, pairwise(way))]


def _by_speed(case: Case, way: range, speed: float) -> list[int]:
    speed, marks = values.number(speed, "speed", 0.1, 1000), []
    for station in (case.stations[at] for at in way):
        if station.km is None:
            raise InputError(
                f"a speed needs every station's km, and {quoted(station.id)} has none. "
                "Take the running times from another train instead"
            )
        marks.append(station.km)
    return [ceil(round(abs(b - a) / speed * 3600, 6)) for a, b in pairwise(marks)]
