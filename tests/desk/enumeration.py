"""Brute force for the desk's questions, built on the shared enumeration and on no solver."""

import random
from itertools import pairwise, permutations, product

from linectl import (
    CancelPin,
    Case,
    HoldPin,
    InputError,
    LinkClosure,
    MeetPin,
    OrderPin,
    TrackClosure,
    Turnaround,
    check,
)
from tests.support.brute_force import brute_force, total_cost
from tests.support.random_cases import random_case


def overruled_case(seed, **sizes):
    """A random case with up to three more pins, closures and turnarounds."""
    case, rng = random_case(seed, **sizes), random.Random(-seed)
    wanted = rng.randint(1, 3)
    for _ in range(12):
        pair = tuple(train.id for train in rng.sample(case.trains, 2))
        at, start = rng.randrange(len(case.stations) - 1), rng.randint(0, 30)
        link, station = case.line.ids[at : at + 2], rng.choice(case.stations)
        period = {"start": start, "until": start + rng.randint(1, 20)}
        key, item = rng.choice(
            [
                *[("pins", MeetPin(pair, station.id))] * 2,
                *[("pins", OrderPin(pair, link))] * 2,
                *[("turnarounds", Turnaround(*pair, rng.randint(0, 12)))] * 6,
                ("pins", HoldPin(pair[0], station.id, start)),
                ("pins", CancelPin(pair[0])),
                ("closures", LinkClosure(link, **period)),
                (
                    "closures",
                    TrackClosure(station.id, rng.choice(station.track_ids or "1"), **period),
                ),
            ]
        )
        try:
            case = case.replace(**{key: [*getattr(case, key), item]})
        except InputError:
            continue
        if not (wanted := wanted - 1):
            break
    return case


def only(case, trains, restrictions):
    """The case with only these trains, and the restrictions with these descriptions."""
    kinds = "pins", "closures", "connections", "turnarounds"
    kept = {
        kind: [
            item
            for item in getattr(case, kind)
            if str(item) in restrictions and set(_named(item)) <= set(trains)
        ]
        for kind in kinds
    }
    return case.replace(trains=[train for train in case.trains if train.id in trains], **kept)


def _named(item):
    keys = "train", "feeder", "onward", "inbound", "outbound"
    return [*getattr(item, "trains", ()), *(getattr(item, k) for k in keys if hasattr(item, k))]


def knock_on_then_cost(case):
    """Return the objective for `brute_force`. Each arrival's own optimum is found on its own."""
    own = [str(item) for item in (*case.closures, *case.pins) if not isinstance(item, CancelPin)]
    excused = {}
    for r, route in enumerate(case.routes):
        alone = only(case, [route.train.id], own)
        for v, visit in enumerate(route.visits):
            if visit.due is not None:
                soonest = brute_force(alone, lambda _, times, v=v: times[0, v, 0])
                excused[r, v, 0] = visit.due if soonest is None else max(visit.due, soonest)

    def objective(_, times):
        worst = max([0, *(times[event] - time for event, time in excused.items())])
        return worst, round(total_cost(case, times), 6)

    return objective


def times_of(plan):
    return {
        (r, v, side): time
        for r, train in enumerate(plan.trains)
        for v, stop in enumerate(train.stops)
        for side, time in enumerate(stop[1:3])
    }


def link_users(case):
    """For each link's track, the (route, visit) pairs that leave onto it."""
    users = {}
    for r, route in enumerate(case.routes):
        for v, visit in enumerate(route.visits[:-1]):
            link = min(visit.station, visit.station + route.direction)
            side = route.direction if link in case.line.double else 0
            users.setdefault((link, side), []).append((r, v))
    return users


def orders_of(case, plan):
    times = times_of(plan)
    return tuple(
        tuple(sorted(users, key=lambda u: (times[*u, 1], times[u[0], u[1] + 1, 0])))
        for users in link_users(case).values()
    )


def best_by_orders(case: Case, objective=total_cost):
    """Return the least objective under every order of the links that has a plan."""
    pinned = {(): case}
    for (link, _), users in link_users(case).items():
        ends, longer = case.line.ids[link : link + 2], {}
        for (orders, before), order in product(pinned.items(), permutations(users)):
            names = [case.routes[r].train.id for r, _ in order]
            pins = [OrderPin(pair, ends) for pair in pairwise(names)]
            after = before.replace(pins=[*before.pins, *pins])
            if brute_force(after, lambda *_: 0) is not None:
                longer[*orders, order] = after
        pinned = longer
    return {orders: brute_force(each, objective) for orders, each in pinned.items()}


def needless_waits(plan):
    """Return the stops that could be reached a second sooner, or left so for the next loop."""
    found, line = [], plan.case.line
    for index, planned in enumerate(plan.trains):
        halts = [len(line.tracks[line.index[stop.station]] or ()) == 1 for stop in planned.stops]
        for event in range(2 * len(halts)):
            last = event
            while last + 1 < 2 * len(halts) and (last % 2 or (last > event and halts[last // 2])):
                last += 1
            stops = [
                stop._replace(
                    arrival=stop.arrival - (event <= 2 * at <= last),
                    departure=stop.departure - (event <= 2 * at + 1 <= last),
                )
                for at, stop in enumerate(planned.stops)
            ]
            trains = list(plan.trains)
            trains[index] = planned.replace(stops=tuple(stops))
            faults = check(plan.case, plan.replace(trains=tuple(trains)))
            if all(fault.kind == "plan" for fault in faults):  # only its cost is out of date
                found.append((planned.id, planned.stops[event // 2]))
    return found
