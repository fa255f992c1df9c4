"""The judge of plans. It reads the rules off the case, and shares no logic with the solvers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from linectl.model import Case, Plan, PlannedStop, Route, Status, clock, curve_cost
from linectl.model.restrictions import trains_of
from linectl.schedule.checker.between_trains import (
    broken_ties,
    close_arrivals,
    labels,
    link_conflicts,
    too_late,
)
from linectl.schedule.checker.conflict import Conflict as Conflict
from linectl.schedule.checker.overlaps import Hold, holding, overlaps
from linectl.schedule.running import Rows as Rows
from linectl.schedule.running import Signals, signal_times


def judge(case: Case, plan: Plan) -> list[Conflict]:
    """Return every rule that a plan breaks, and every false claim about its cost."""
    if plan.status in (Status.INFEASIBLE, Status.UNKNOWN):
        return [Conflict("plan", f"the status is {plan.status}, so there is no plan to judge")]
    if faults := list(_wrong_cancellations(case, plan)):
        return faults
    running = case.without(plan.cancelled)
    if faults := list(_wrong_trains(running, plan)):
        return faults
    planned = {train.id: train for train in plan.trains}
    ordered = tuple(planned[route.train.id] for route in running.routes)
    faults, cost = judge_plan(case, plan.replace(trains=ordered), running)
    return faults + list(false_claims(plan, cost))


def judge_plan(case: Case, plan: Plan, running: Case | None = None) -> tuple[list[Conflict], float]:
    """Return the broken rules and the cost of a plan that has its trains in the case's order."""
    running = running or case.without(plan.cancelled)
    faults = list(_wrong_cancellations(case, plan))
    signals = [train.signals for train in plan.trains]
    broken, cost = judge_rows(running, [train.stops for train in plan.trains], signals)
    cost += sum(case.ties.route(name).train.cancel_cost or 0 for name in plan.cancelled)
    return faults + broken, cost


def judge_rows(
    case: Case, rows: Rows, signals: Signals | None = None
) -> tuple[list[Conflict], float]:
    """Return the broken rules and the cost of one row for each visit of each route.

    Without `signals`, the trains pass them at whatever times suit the rows best.
    """
    signals = signal_times(case, rows) if signals is None else signals
    if (case.line.signals or any(signals)) and (wrong := list(_wrong_signals(case, signals))):
        return wrong, 0.0
    faults: list[Conflict] = []
    on_track: dict[tuple[int, str | None], list[Hold]] = {}
    cost = 0.0
    turned = {turn.inbound.route: turn.outbound.route for turn in case.ties.turns}
    for index, (route, stops) in enumerate(zip(case.routes, rows, strict=True)):
        cost += route.train.weight * _walk(case, route, stops, signals[index], faults)
        kept = rows[turned[index]][0].arrival if index in turned else None
        _take_tracks(case, route, stops, kept, on_track, faults)
    for (station, track), holds in on_track.items():
        name = case.line.ids[station]
        for names, start, end in overlaps(holds):
            message = holding(labels(case, names), f"track {track} at {name}", start, end)
            faults.append(Conflict("station", message, names, (name,), start, end))
    faults += _closed_tracks(case, on_track)
    faults += link_conflicts(case, rows, signals)
    faults += close_arrivals(case, rows)
    faults += broken_ties(case, rows)
    for turn in case.ties.turns:
        one_stop, other_stop = rows[turn.inbound.route][-1], rows[turn.outbound.route][0]
        trains, place = (turn.source.inbound, turn.source.outbound), (one_stop.station,)
        if one_stop.track != other_stop.track:
            faults.append(Conflict("turnaround", f"{turn.source} changes track", trains, place))
        headway = case.line.station_headways[case.line.index[one_stop.station]]
        if other_stop.arrival < one_stop.departure + headway:
            message = f"{turn.source} begins before {trains[0]} has ended"
            faults.append(Conflict("turnaround", message, trains, place))
    return faults, cost


def _wrong_cancellations(case: Case, plan: Plan) -> Iterator[Conflict]:
    if not plan.cancelled:
        return
    routes, cancelled = {route.train.id: route for route in case.routes}, Counter(plan.cancelled)
    pinned = {name for pin in case.pins for name in trains_of(pin)}
    running = {train.id for train in plan.trains}
    stock = {turn.source.inbound: turn.source.outbound for turn in case.ties.turns}
    for name, count in cancelled.items():
        train = routes[name].train if name in routes else None
        reasons = {
            "it does not run in this case": train is None,
            "it is listed twice": count > 1,
            "it has no cancel_cost": train and train.cancel_cost is None,
            "it is on the line": train and train.position,
            "a pin names it": name in pinned,
            "the plan gives it times too": name in running,
            f"{stock.get(name)} runs with its stock": stock.get(name, name) not in cancelled,
        }
        if reason := next((reason for reason, applies in reasons.items() if applies), None):
            yield Conflict("plan", f"train {name} cannot be cancelled: {reason}", (name,))


def _wrong_signals(case: Case, signals: Signals) -> Iterator[Conflict]:
    for route, passed in zip(case.routes, signals, strict=True):
        wanted = [case.line.blocks[route.link(at)] - 1 for at in range(len(route.visits) - 1)]
        for visit, count, times in zip_longest(route.visits, wanted, passed[: len(route.visits)]):
            if len(times or ()) != (count or 0):
                name, station = route.train.id, case.line.ids[visit.station]
                message = f"train {name} at {station}: signals must give {count or 0} time(s)"
                yield Conflict("plan", message, (name,), (station,))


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


def _walk(
    case: Case,
    route: Route,
    stops: Sequence[PlannedStop],
    signals: Sequence[Sequence[int]],
    faults: list[Conflict],
) -> float:
    """Check one train's own times, and return its cost before weighting."""

    def fault(station: str, time: int, what: str, limit: int) -> None:
        message = f"{route.train.label} at {station}: {what} {clock(limit)}, not {clock(time)}"
        span = sorted((time, limit))
        faults.append(Conflict("timing", message, (route.train.id,), (station,), *span))

    cost, ready, curves = 0.0, route.entry, case.curves
    now = stops[0].arrival if case.now is None else case.now
    first, facts = stops[0], 0 if route.train.position is None else 2 if route.on_link else 1
    if facts and first.arrival > ready:
        fault(first.station, first.arrival, "its arrival is reported as", ready)
    if facts == 2 and first.departure != ready:
        fault(first.station, first.departure, "its departure is reported as", ready)
    slow, at = case.ties.slow_links, -1
    for visit, (station, arrival, departure, _) in zip(route.visits, stops, strict=True):
        _, due, name, release, dwell, run, _, _, loss, not_after = visit
        at += 1
        if not_after is not None and arrival > not_after:
            faults.append(too_late(route.train, stops[at], not_after))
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
        if loss and departure > arrival:
            ready += loss
        if slow:
            ready += case.ties.extra(route.link(at), departure)
        if signals and at < len(signals) and signals[at]:
            passed, runs = departure, case.line.block_runs(route.link(at), run)
            for number, (time, least) in enumerate(zip(signals[at], runs, strict=False), 1):
                if time < passed + least:
                    what = f"it can pass signal {number} after it no sooner than"
                    fault(station, time, what, passed + least)
                passed = time
            ready = max(ready, passed + runs[-1])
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
    name, tracks, headways = route.train.id, case.line.tracks, case.line.station_headways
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
        until = departure + headways[visit.station]
        if kept_until is not None and stop is stops[-1]:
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
                    message = f"{labels(case, [name])[0]} runs into {closure}"
                    yield Conflict("closure", message, (name,), (closure.station,), *span)
