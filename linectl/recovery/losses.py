"""The calls that a changed service loses, their price, and the buses that serve them."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from linectl.model import Case, Plan, Route, Visit, curve_cost
from linectl.recovery.parts import Part, Parts
from linectl.recovery.results import Bus, LostCall
from linectl.schedule.disturbance.delays import timetabled

LOST_CALL = 1200  # by default a lost call is as bad as one this many seconds late


def is_call(visit: Visit) -> bool:
    stop = visit.stop
    return bool(stop and not stop.passes and (stop.arrival, stop.departure) != (None, None))


def calls(route: Route) -> list[int]:
    """Return the indices, on its whole way, at which a train calls. Both its ends count."""
    way = (*route.history, *route.visits)
    return [at for at, visit in enumerate(way) if at in (0, len(way) - 1) or is_call(visit)]


def call_prices(case: Case, late: int) -> dict[str, float]:
    """Return what one lost call of each train costs: an equal share of losing the whole train.

    That costs its `cancel_cost`, or as much as being `late` at every stop. A train that could be
    so late for nothing gets the other trains' mean, or it would be cancelled for any gain at all.
    """
    prices = {}
    for route in case.routes:
        train, whole = route.train, route.train.cancel_cost
        if whole is None:
            names = [
                (visit.stop and visit.stop.cost) or train.cost
                for visit in (*route.history, *route.visits)
                if visit.due is not None
            ]
            whole = train.weight * sum(curve_cost(case.curves[n], late) for n in names) or None
        if whole is not None:
            prices[train.id] = whole / len(calls(route))
    usual = fmean(prices.values()) if prices else late
    return {route.train.id: prices.get(route.train.id, usual) for route in case.routes}


def lost_share(route: Route, start: int, end: int, before: int | None = None) -> float:
    """Count the calls lost if a train does not run from index `start` to `end`.

    Where it now ends or starts, half a call is lost. `before` counts only those before that index.
    """
    made = calls(route)
    return sum(
        0.5 if at in (start, end) and at not in (0, made[-1]) else 1
        for at in sorted({*made, start, end})
        if start <= at <= end and (before is None or at < before)
    )


def gaps(route: Route, parts: Sequence[Part]) -> Iterator[tuple[int, int]]:
    """Yield each stretch of a train's way that these parts leave out."""
    marks = [0, *(at for part in parts for at in part[1:]), calls(route)[-1]]
    yield from ((a, b) for a, b in zip(marks[::2], marks[1::2], strict=True) if a < b)


def lost_calls(case: Case, left: Parts) -> tuple[LostCall, ...]:
    """Return the calls that no part makes, by time. `left` has the parts of each changed train."""
    lost = []
    for route in case.routes:
        if (name := route.train.id) in left:
            way, times = (*route.history, *route.visits), timetabled(route)
            lost += [
                LostCall(name, case.line.ids[way[at].station], times[at][at < len(way) - 1])
                for at in calls(route)
                if not any(part.first <= at <= part.last for part in left[name])
            ]
    return tuple(sorted(lost, key=lambda call: call.time))


def buses(case: Case, left: Parts, changed: Case, plan: Plan) -> tuple[Bus, ...]:
    """Return a bus for each stretch that a train does not run, by time."""
    found, ids = [], case.line.ids
    for route in case.routes:
        name, way = route.train.id, (*route.history, *route.visits)
        for start, end in gaps(route, left[name]) if name in left else ():
            times, origin, goal = timetabled(route), way[start].station, way[end].station
            leaves = plan.train(name).stops[-1].arrival if start else times[0][1]
            leaves = max(leaves, times[start][1], leaves if case.now is None else case.now)
            arrives = leaves + max(min(times[end]) - times[start][1], 0)
            between = tuple(ids[way[at].station] for at in calls(route) if start < at < end)
            onward: tuple[int, str] | tuple[None, None] = None, None
            if end < len(way) - 1:
                onward = min(_onward(changed, plan, route.direction, goal, arrives), default=onward)
            bus = Bus(name, ids[origin], ids[goal], leaves, arrives, between, onward[1], onward[0])
            found.append(bus)
    return tuple(sorted(found, key=lambda bus: bus.leaves))


def _onward(
    case: Case, plan: Plan, direction: int, station: int, since: int
) -> Iterator[tuple[int, str]]:
    """Yield each departure in one direction of a train that calls at a station."""
    rows = {train.id: train.stops for train in plan.trains}
    for route in case.routes:
        at, name = route.offset(station), route.train.id
        if route.direction != direction or name not in rows or at is None:
            continue
        boards = route.on_link <= at < len(route.visits) - 1
        if boards and at + len(route.history) in calls(route) and rows[name][at].departure >= since:
            yield rows[name][at].departure, name
