"""The rules between trains that need no station tracks: blocks, arrival gaps and ties."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from linectl.model import Case, Connection, PlannedStop, Train, Turnaround, clock
from linectl.schedule.checker.conflict import Conflict
from linectl.schedule.checker.overlaps import Hold, holding, named, overlaps, period
from linectl.schedule.running import Rows, Signals


def labels(case: Case, trains: Sequence[str]) -> list[str]:
    """Return what people call these trains."""
    return [case.ties.route(train).train.label for train in trains]


def link_conflicts(case: Case, rows: Rows, signals: Signals) -> Iterator[Conflict]:
    """Yield the trains in one block at once, and each train on a closed link."""
    line = case.line
    up: list[list[Hold]] = [[] for _ in line.ids[1:]]  # from end to end
    down = [[] if link in line.double else holds for link, holds in enumerate(up)]
    for route, stops in zip(case.routes, rows, strict=True):
        name, step, headways = route.train.id, route.direction, line.link_headways
        tracks = up if step > 0 else down
        link, left = route.link(0), stops[0].departure
        for _, arrival, departure, _ in stops[1:]:
            tracks[link].append((left, arrival + headways[link], name))
            link, left = link + step, departure
    for link, holds in [*enumerate(up), *((link, down[link]) for link in line.double)]:
        ends, headway = line.ids[link : link + 2], line.link_headways[link]
        for names, start, end in overlaps(holds) if line.blocks[link] == 1 else ():
            message = holding(labels(case, names), line.link_name(link), start, end)
            yield Conflict("link", message, names, ends, start, end)
        for closure in case.ties.closed_links.get(link, ()):
            for start, end, name in holds:
                if start < closure.until and end - headway > closure.start:
                    span = max(start, closure.start), min(end - headway, closure.until)
                    message = f"{labels(case, [name])[0]} runs into {closure}"
                    yield Conflict("closure", message, (name,), ends, *span)
    if line.signals:
        yield from _block_conflicts(case, rows, signals)


def _block_conflicts(case: Case, rows: Rows, signals: Signals) -> Iterator[Conflict]:
    """Yield the trains in one block at once. On one link, the same trains are one conflict."""
    line, blocks = case.line, dict[tuple[int, int, int], list[Hold]]()
    for route, stops, passed in zip(case.routes, rows, signals, strict=True):
        for at, times in enumerate(passed):
            if times:
                link, step = route.link(at), route.direction
                marks = pairwise((stops[at].departure, *times, stops[at + 1].arrival))
                every = range(len(times) + 1)[::step], marks, line.block_headways(link)
                for block, (enters, leaves), headway in zip(*every, strict=True):
                    place = link, step * (link in line.double), block
                    blocks.setdefault(place, []).append((enters, leaves + headway, route.train.id))
    found: dict[tuple[int, frozenset[str]], tuple[int, int, int, tuple[str, ...]]] = {}
    for (link, _, block), holds in blocks.items():
        for names, start, end in overlaps(holds):
            key, clash = (link, frozenset(names)), (start, end, block, names)
            found[key] = min(clash, found.get(key, clash))
    for (link, _), (start, end, block, names) in found.items():
        where = f"block {block + 1} of {line.link_name(link)}"
        message = holding(labels(case, names), where, start, end)
        yield Conflict("link", message, names, line.ids[link : link + 2], start, end)


def close_arrivals(case: Case, rows: Rows) -> Iterator[Conflict]:
    """Yield the trains that enter a station within its arrival gap of each other."""
    if not any(gaps := case.line.arrival_gaps):
        return
    entries: dict[int, list[Hold]] = {}
    for route, stops in zip(case.routes, rows, strict=True):
        for visit, stop in zip(route.visits[1:], stops[1:], strict=True):
            if gap := gaps[visit.station]:
                hold = stop.arrival, stop.arrival + gap, route.train.id
                entries.setdefault(visit.station, []).append(hold)
    for station, holds in entries.items():
        name = case.line.ids[station]
        for names, start, end in overlaps(holds):
            message = (
                f"{named(labels(case, names))} enter {name} less than its arrival gap of "
                f"{gaps[station]:,} s apart, {period(start, end)}"
            )
            yield Conflict("station", message, names, (name,), start, end)


def broken_ties(case: Case, rows: Rows) -> Iterator[Conflict]:
    """Yield each missed connection, hurried turnaround and broken pin."""
    ties, routes = case.ties, case.routes
    waits = [(a, b, rows[a.route][a.visit].arrival + time, tie) for a, b, time, tie in ties.waits]
    waits += [(a, b, rows[a.route][a.visit].departure + 1, tie) for a, b, tie in ties.follows]
    for awaited, leaving, ready, source in waits:
        stop = rows[leaving.route][leaving.visit]
        if stop.departure < ready:
            kind = {Connection: "connection", Turnaround: "turnaround"}.get(type(source), "pin")
            trains = tuple(routes[call.route].train.id for call in (awaited, leaving))
            message = (
                f"{routes[leaving.route].train.label} leaves {stop.station} at "
                f"{clock(stop.departure)}, but {ties.described(source)} needs it to wait "
                f"until {clock(ready)}"
            )
            yield Conflict(kind, message, trains, (stop.station,), stop.departure, ready)
    for call, pin in ties.holds:
        left = rows[call.route][call.visit].departure
        if left < pin.until:
            name = routes[call.route].train.label
            message = f"{name} leaves at {clock(left)}, against {ties.described(pin)}"
            yield Conflict("pin", message, (pin.train,), (pin.station,), left, pin.until)


def missed_deadlines(case: Case, rows: Rows) -> Iterator[Conflict]:
    for route, stops in zip(case.routes, rows, strict=True):
        for visit, stop in zip(route.visits, stops, strict=True):
            if visit.not_after is not None and stop.arrival > visit.not_after:
                yield too_late(route.train, stop, visit.not_after)


def too_late(train: Train, stop: PlannedStop, limit: int) -> Conflict:
    message = f"{train.label} at {stop.station}: it must arrive by {clock(limit)}"
    message += f", not {clock(stop.arrival)}"
    return Conflict("timing", message, (train.id,), (stop.station,), limit, stop.arrival)
