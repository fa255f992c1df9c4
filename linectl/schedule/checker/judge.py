"""The judge of plans. It reads the rules off the case, and shares no logic with the solvers."""

from collections import Counter
from collections.abc import Iterator, Sequence

from attrs import frozen

from linectl.model import (
    Case,
    Connection,
    Plan,
    PlannedStop,
    Route,
    Status,
    Turnaround,
    clock,
    curve_cost,
)
from linectl.schedule.checker.overlaps import Hold, holding, overlaps

Rows = Sequence[Sequence[PlannedStop]]  # by route and visit


@frozen
class Conflict:
    """One broken rule. `stations` holds a station or a link's two ends; times are in seconds.

    `kind` is link, station, closure, connection, turnaround, pin, timing, track or plan.
    """

    kind: str
    message: str
    trains: tuple[str, ...] = ()
    stations: tuple[str, ...] = ()
    start: int | None = None
    end: int | None = None

    def __str__(self) -> str:
        return self.message


def judge(case: Case, plan: Plan) -> list[Conflict]:
    """Return every rule that a plan breaks, and every false claim about its cost."""
    if plan.status in (Status.INFEASIBLE, Status.UNKNOWN):
        return [Conflict("plan", f"the status is {plan.status}, so there is no plan to judge")]
    planned = {train.id: train.stops for train in plan.trains}
    faults = list(_wrong_trains(case, plan))
    if faults:
        return faults
    rows = [planned[route.train.id] for route in case.routes]
    faults, cost = judge_rows(case, rows)
    return faults + list(false_claims(plan, cost))


def judge_rows(case: Case, rows: Rows) -> tuple[list[Conflict], float]:
    """Return the broken rules and the cost of one row for each visit of each route."""
    faults: list[Conflict] = []
    on_track: dict[tuple[int, str | None], list[Hold]] = {}
    cost = 0.0
    turned = {turn.inbound.route: turn.outbound.route for turn in case.ties.turns}
    for index, (route, stops) in enumerate(zip(case.routes, rows, strict=True)):
        cost += route.train.weight * _walk(case, route, stops, faults)
        kept = rows[turned[index]][0].arrival if index in turned else None
        _take_tracks(case, route, stops, kept, on_track, faults)
    for (station, track), holds in on_track.items():
        name = case.line.ids[station]
        for names, start, end in overlaps(holds):
            message = holding(names, f"track {track} at {name}", start, end)
            faults.append(Conflict("station", message, names, (name,), start, end))
    faults += _closed_tracks(case, on_track)
    faults += link_conflicts(case, rows)
    faults += broken_ties(case, rows)
    for turn in case.ties.turns:
        one_stop, other_stop = rows[turn.inbound.route][-1], rows[turn.outbound.route][0]
        trains, place = (turn.source.inbound, turn.source.outbound), (one_stop.station,)
        if one_stop.track != other_stop.track:
            faults.append(Conflict("turnaround", f"{turn.source} changes track", trains, place))
        if other_stop.arrival < one_stop.departure + case.station_headway:
            message = f"{turn.source} begins before {trains[0]} has ended"
            faults.append(Conflict("turnaround", message, trains, place))
    return faults, cost


def link_conflicts(case: Case, rows: Rows) -> Iterator[Conflict]:
    """Yield the trains on one link's track at once, and each train on a closed link."""
    line, headway = case.line, case.headway
    up: list[list[Hold]] = [[] for _ in line.ids[1:]]
    down = [[] if link in line.double else holds for link, holds in enumerate(up)]
    for route, stops in zip(case.routes, rows, strict=True):
        name, step = route.train.id, route.direction
        tracks = up if step > 0 else down
        link, left = route.visits[0].station - (step < 0), stops[0].departure
        for _, arrival, departure, _ in stops[1:]:
            tracks[link].append((left, arrival + headway, name))
            link, left = link + step, departure
    for link, holds in [*enumerate(up), *((link, down[link]) for link in line.double)]:
        ends = line.ids[link : link + 2]
        for names, start, end in overlaps(holds):
            message = holding(names, line.link_name(link), start, end)
            yield Conflict("link", message, names, ends, start, end)
        for closure in case.ties.closed_links.get(link, ()):
            for start, end, name in holds:
                if start < closure.until and end - headway > closure.start:
                    span = max(start, closure.start), min(end - headway, closure.until)
                    message = f"{name} runs into {closure}"
                    yield Conflict("closure", message, (name,), ends, *span)


def broken_ties(case: Case, rows: Rows) -> Iterator[Conflict]:
    """Yield each missed connection, hurried turnaround and broken pin."""
    for arriving, leaving, time, source in case.ties.waits:
        ready = rows[arriving.route][arriving.visit].arrival + time
        stop = rows[leaving.route][leaving.visit]
        if stop.departure < ready:
            kind = {Connection: "connection", Turnaround: "turnaround"}.get(type(source), "pin")
            trains = tuple(case.routes[call.route].train.id for call in (arriving, leaving))
            message = (
                f"{trains[1]} leaves {stop.station} at {clock(stop.departure)}, "
                f"but {source} needs it to wait until {clock(ready)}"
            )
            yield Conflict(kind, message, trains, (stop.station,), stop.departure, ready)
    for call, pin in case.ties.holds:
        left = rows[call.route][call.visit].departure
        if left < pin.until:
            message = f"{pin.train} leaves at {clock(left)}, against {pin}"
            yield Conflict("pin", message, (pin.train,), (pin.station,), left, pin.until)


def _wrong_trains(case: Case, plan: Plan) -> Iterator[Conflict]:
    routes = {route.train.id: route for route in case.routes}
    counts = Counter(train.id for train in plan.trains)
    for name in routes:
        if counts[name] != 1:
            problem = "is in the plan twice" if counts[name] else "is missing from the plan"
            yield Conflict("plan", f"train {name} {problem}", (name,))
    for train in plan.trains:
        if train.id not in routes:
            yield Conflict("plan", f"train {train.id} does not run in this case", (train.id,))
            continue
        way = [case.line.ids[visit.station] for visit in routes[train.id].visits]
        if [stop.station for stop in train.stops] != way:
            message = f"train {train.id} must list every station from {way[0]} to {way[-1]}"
            yield Conflict("plan", message, (train.id,))


def false_claims(plan: Plan, cost: float) -> Iterator[Conflict]:
    slack = 1e-6 * max(1, cost)
    if plan.cost is None or abs(plan.cost - cost) > slack:
        yield Conflict("plan", f"the plan states cost {plan.cost}, but its times cost {cost:.12g}")
    if plan.bound is not None and plan.bound > cost + slack:
        yield Conflict("plan", f"the bound {plan.bound} is above the plan's cost {cost:.12g}")
    elif plan.status == Status.OPTIMAL and (plan.bound is None or plan.bound < cost - slack):
        yield Conflict("plan", f"the status is optimal, but the bound is {plan.bound}")


def _walk(case: Case, route: Route, stops: Sequence[PlannedStop], faults: list[Conflict]) -> float:
    """Check one train's own times, and return its cost before weighting."""

    def fault(station: str, time: int, what: str, limit: int) -> None:
        message = f"{route.train.id} at {station}: {what} {clock(limit)}, not {clock(time)}"
        span = sorted((time, limit))
        faults.append(Conflict("timing", message, (route.train.id,), (station,), *span))

    cost, ready, curves = 0.0, route.entry, case.curves
    now = stops[0].arrival if case.now is None else case.now
    first, facts = stops[0], 0 if route.train.position is None else 2 if route.on_link else 1
    if facts and first.arrival > ready:
        fault(first.station, first.arrival, "its arrival is reported as", ready)
    if facts == 2 and first.departure != ready:
        fault(first.station, first.departure, "its departure is reported as", ready)
    for visit, (station, arrival, departure, _) in zip(route.visits, stops, strict=True):
        _, due, name, release, dwell, run, _, _ = visit
        if arrival < ready:
            fault(station, arrival, "it can arrive no sooner than", ready)
        ready = arrival + dwell
        if release is not None and release > ready:
            ready = release
        if now > ready and facts < 2:
            ready = now
        if departure < ready:
            fault(station, departure, "it can leave no sooner than", ready)
        ready, facts = departure + run, 0
        if now > ready:
            ready = now
        if due is not None:
            curve = curves[name]
            if curve and arrival - due > curve[0].after:
                cost += curve_cost(curve, arrival - due)
    return cost


def _take_tracks(
    case: Case,
    route: Route,
    stops: Sequence[PlannedStop],
    kept_until: int | None,
    on_track: dict[tuple[int, str | None], list[Hold]],
    faults: list[Conflict],
) -> None:
    """Record the station tracks that a train holds. Stock that turns keeps its last one."""
    name, tracks, headway, last = route.train.id, case.line.tracks, case.station_headway, stops[-1]
    skip = int(route.on_link)
    for visit, stop in zip(route.visits[skip:], stops[skip:], strict=True):
        ids = tracks[visit.station]
        if ids is None:
            continue
        station, arrival, departure, track = stop
        if visit.tracks is not None:
            ids = tuple(ids[index] for index in visit.tracks)
        if track not in ids:
            given = "no track" if track is None else f"track {track}"
            message = f"{name} at {station}: it has {given}, but may use only {', '.join(ids)}"
            faults.append(Conflict("track", message, (name,), (station,), arrival, departure))
            continue
        until = departure + headway
        if kept_until is not None and stop is last:
            until = max(until, kept_until)
        on_track.setdefault((visit.station, track), []).append((arrival, until, name))


def _closed_tracks(
    case: Case, on_track: dict[tuple[int, str | None], list[Hold]]
) -> Iterator[Conflict]:
    for (station, _), closures in case.ties.closed_tracks.items():
        for closure in closures:
            for start, end, name in on_track.get((station, closure.track), ()):
                if start < closure.until and closure.start < end:
                    span = max(start, closure.start), min(end, closure.until)
                    message = f"{name} runs into {closure}"
                    yield Conflict("closure", message, (name,), (closure.station,), *span)
