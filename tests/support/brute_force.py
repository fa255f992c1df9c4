"""The optimum of a tiny case by enumeration, written from the rules and apart from every solver.

Wherever two trains are in one place at once, it tries every track for each and both orders.
"""

from itertools import combinations, product

from linectl.model import curve_cost

ZERO = "zero"


def total_cost(case, times):
    """The cost of `times`, which maps (route, visit, 0 for arrival or 1 for departure)."""
    return sum(
        route.train.weight * curve_cost(case.curves[visit.curve], times[r, v, 0] - visit.due)
        for r, route in enumerate(case.routes)
        for v, visit in enumerate(route.visits)
        if visit.due is not None
    )


def brute_force(case, objective=total_cost):
    """Return the least objective of any plan, or None. It must never fall as times rise."""
    costs = [
        sum((train.cancel_cost for train in cancelled), cost)
        for cancelled in _cancellations(case)
        if (cost := _running(case.without(train.id for train in cancelled), objective)) is not None
    ]
    return min(costs, default=None)


def _cancellations(case):
    """Yield each set of trains that a plan may cancel."""
    pinned = {name for pin in case.pins for name in getattr(pin, "trains", None) or [pin.train]}
    free = [
        train
        for train in case.trains
        if train.cancel_cost is not None and not train.position and train.id not in pinned
    ]
    for count in range(len(free) + 1):
        for cancelled in combinations(free, count):
            names, turns = {train.id for train in cancelled}, case.ties.turns
            if all(t.source.outbound in names for t in turns if t.source.inbound in names):
                yield cancelled


def _running(case, objective):
    arcs, holds, either = _rules(case)
    best = None

    def explore(arcs, tracks):
        nonlocal best
        times = _earliest(arcs)
        if times is None or (best is not None and objective(case, times) >= best):
            return
        for options in either:
            if not any(times[b] >= times[a] + gap for a, b, gap in options):
                for option in options:
                    explore([*arcs, option], tracks)
                return
        for (i, one), (j, other) in combinations(enumerate(holds), 2):
            settled = i in tracks and j in tracks
            if one["place"] != other["place"] or (settled and tracks[i] != tracks[j]):
                continue
            orders = [_before(one, other), _before(other, one)]
            if None in orders or any(times[b] >= times[a] + gap for a, b, gap in orders):
                continue
            if settled:
                for order in orders:
                    explore([*arcs, order], tracks)
            else:
                left = [tracks[i]] if i in tracks else one["tracks"]
                right = [tracks[j]] if j in tracks else other["tracks"]
                for mine, yours in product(left, right):
                    explore(arcs, tracks | {i: mine, j: yours})
            return
        best = objective(case, times)

    explore(arcs, {})
    return best


def _before(one, other):
    if one["from"][0] == other["from"][0] == ZERO:  # two closures of one track may overlap
        return None
    (end, after), (start, offset) = one["until"], other["from"]
    return end, start, after - offset


def _earliest(arcs):
    times = {ZERO: 0}
    for _ in range(len(arcs) + 1):
        changed = False
        for tail, head, gap in arcs:
            if tail in times and (head not in times or times[head] < times[tail] + gap):
                times[head], changed = times[tail] + gap, True
        if times[ZERO]:
            return None
        if not changed:
            return times
    return None


def _rules(case):
    arcs, holds, either, ties = [], {}, [], case.ties
    for r, route in enumerate(case.routes):
        facts = [] if route.train.position is None else [0, 1] if route.on_link else [0]
        arcs.append((ZERO, (r, 0, 0), route.entry))
        arcs += [((r, 0, side), ZERO, -route.entry) for side in facts]
        for v, visit in enumerate(route.visits):
            arrival, departure, following = (r, v, 0), (r, v, 1), (r, v + 1, 0)
            arcs.append((arrival, departure, visit.dwell))
            if visit.release is not None:
                arcs.append((ZERO, departure, visit.release))
            if case.now is not None:
                arcs += [
                    (ZERO, (r, v, side), case.now) for side in (0, 1) if v or side not in facts
                ]
            if visit.not_after is not None:
                arcs.append((arrival, ZERO, -visit.not_after))
            if v and (gap := _own(case, visit.station, "arrival_gap", case.arrival_gap)):
                holds[r, v, "in"] = _hold((visit.station, "in"), (arrival, 0), (arrival, gap), [0])
            ids = case.line.tracks[visit.station]
            if ids and (v or not route.on_link):
                until = departure, _own(case, visit.station, "headway", case.station_headway)
                holds[r, v] = _hold(
                    visit.station, (arrival, 0), until, visit.tracks or range(len(ids))
                )
            if v + 1 < len(route.visits):
                arcs.append((departure, following, visit.run))
                link = min(visit.station, route.visits[v + 1].station)
                place = link, route.direction if link in case.line.double else 0
                count, headway = case.line.blocks[link], case.line.link_headways[link]
                marks = [departure, *((r, v, 2 + k) for k in range(count - 1)), following]
                for k in range(count):
                    least = visit.run * (k + 1) // count - visit.run * k // count
                    arcs.append((marks[k], marks[k + 1], least))
                    block = *place, k if route.direction > 0 else count - 1 - k
                    until = marks[k + 1], headway if k + 1 == count else max(headway, 1)
                    holds[r, v, "link", k] = _hold(block, (marks[k], 0), until, [0])
                either += _lost_time(visit, ties.slow_links.get(link, ()), arrival, marks)
                either += [
                    [(following, ZERO, -closure.start), (ZERO, departure, closure.until)]
                    for closure in ties.closed_links.get(link, ())
                ]
    arcs += [((*wait.arriving, 0), (*wait.leaving, 1), wait.time) for wait in ties.waits]
    arcs += [(ZERO, (*call, 1), pin.until) for call, pin in ties.holds]
    arcs += [((*first, 1), (*second, 1), 1) for first, second, _ in ties.follows]
    for turn in ties.turns:
        station = case.routes[turn.inbound.route].visits[-1].station
        headway = _own(case, station, "headway", case.station_headway)
        arcs.append(((*turn.inbound, 1), (*turn.outbound, 0), headway))
        if turn.outbound in holds:
            stay, later = holds[turn.inbound], holds.pop(turn.outbound)
            stay.update(until=later["until"], tracks=set(stay["tracks"]) & set(later["tracks"]))
    closed = [
        _hold(station, (ZERO, closure.start), (ZERO, closure.until), [track])
        for (station, track), closures in ties.closed_tracks.items()
        for closure in closures
    ]
    return arcs, [*holds.values(), *closed], either


def _own(case, station, key, default):
    own = getattr(case.stations[station], key)
    return default if own is None else own


def _lost_time(visit, orders, arrival, marks):
    departure, following = marks[0], marks[-1]
    for stands, order in product([False, True] if visit.loss else [False], [None, *orders]):
        least = visit.run + stands * visit.loss + (order.extra if order else 0)
        options = [(departure, following, least)]
        if stands:
            options.append((departure, arrival, 0))
        if order:
            options += [(departure, ZERO, 1 - order.start), (ZERO, departure, order.until)]
        yield options


def _hold(place, start, until, tracks):
    return {"place": place, "from": start, "until": until, "tracks": tracks}
