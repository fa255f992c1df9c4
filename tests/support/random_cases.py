"""Small random cases that use every feature. One seed gives one case."""

import random
from itertools import pairwise, permutations

from hypothesis import strategies

from linectl import (
    CancelPin,
    Case,
    Connection,
    HoldPin,
    InputError,
    Link,
    LinkClosure,
    MeetPin,
    OrderPin,
    Piece,
    Position,
    SlowOrder,
    Station,
    Stop,
    Track,
    TrackClosure,
    Train,
    Turnaround,
)

CURVES = {
    "convex": [Piece(0, 0.25), Piece(6, 0.7), Piece(15, 2)],
    "steps": [Piece(0, jump=1), Piece(8, jump=2), Piece(20, jump=4)],
    "concave": [Piece(-3, 2, jump=0.5), Piece(7, 0.5), Piece(18)],
}
SIGNALLING = ("blocks", "margins", "stop losses", "slow orders", "deadlines")
seeds = strategies.integers(0, 2**32)


def random_case(seed, max_trains=4, max_stations=5):
    rng = random.Random(seed)
    stations = [_station(rng, index) for index in range(rng.randint(2, max_stations))]
    names = [station.id for station in stations]
    links = [names[index : index + 2] for index in range(len(names) - 1)]
    count = rng.randint(2, max_trains)
    case = None
    while case is None:
        trains = [_train(rng, f"t{index}", stations, 6 * count) for index in range(count)]
        case = _valid(lambda trains=trains: Case(stations, trains, costs=CURVES))
    case = case.replace(
        now=rng.choice([None, None, 0, 6]),
        double_track=[link for link in links if rng.random() < 0.15],
        headway=rng.choice([0, 0, 2]),
        station_headway=rng.choice([1, 1, 3]),
        min_dwell=rng.choice([0, 2, 30]),
    )
    for _ in range(rng.choice([0, 0, 1, 2, 4])):
        key, item = _restriction(rng, case, links)
        change = {key: [*getattr(case, key), item]}
        case = _valid(lambda case=case, change=change: case.replace(**change)) or case
    return case


def signalled_case(seed, rules=SIGNALLING, max_trains=3, max_stations=4):
    """A random case with some of the signalling rules, or with cancellations."""
    case, rng = random_case(seed, max_trains, max_stations), random.Random(seed + 1)
    for rule in rules:
        case = _RULES[rule](case, rng)
    return case


def _blocks(case, rng):
    links = pairwise(case.line.ids)
    return case.replace(
        links=[Link(ends, rng.choice([1, 2, 2, 3]), rng.choice([None, 0, 3])) for ends in links]
    )


def _margins(case, rng):
    stations = [
        station.replace(headway=rng.choice([None, 1, 4]), arrival_gap=rng.choice([None, 0, 6]))
        for station in case.stations
    ]
    return case.replace(stations=stations, arrival_gap=rng.choice([0, 3, 8]))


def _stop_losses(case, rng):
    def passing(stop):
        if rng.random() < 0.3:
            return stop
        changes = {"passes": True, "stop_loss": rng.choice([None, None, 0, 9]), "dwell": None}
        return stop.replace(departure=stop.arrival, **changes)

    trains = [
        train.replace(stops=map(passing, train.stops), stop_loss=rng.choice([None, 2, 7]))
        for train in case.trains
    ]
    return case.replace(trains=trains, stop_loss=rng.choice([0, 4]))


def _slow_orders(case, rng):
    links, starts = list(pairwise(case.line.ids)), rng.sample(range(-3, 25), rng.randint(1, 3))
    return case.replace(
        slow_orders=[
            SlowOrder(rng.choice(links), rng.randint(0, 12), start=t, until=t + rng.randint(1, 15))
            for t in starts
        ]
    )


def _deadlines(case, rng):
    def limited(stop):
        limit = stop.arrival + rng.randint(-1, 25)
        return stop.replace(not_after=limit) if rng.random() < 0.25 else stop

    return case.replace(trains=[t.replace(stops=map(limited, t.stops)) for t in case.trains])


def _cancel_costs(case, rng):
    """Also turn more stock than a random case does, as cancellations run down its workings."""
    case = case.replace(
        trains=[t.replace(cancel_cost=rng.choice([None, 0, 2.5, 9, 30])) for t in case.trains]
    )
    for one, other in permutations(case.trains, 2):
        turns = [*case.turnarounds, Turnaround(one.id, other.id, rng.randint(0, 9))]
        if rng.random() < 0.5:
            case = _valid(lambda case=case, turns=turns: case.replace(turnarounds=turns)) or case
    return case


_RULES = dict(
    zip(
        (*SIGNALLING, "cancelling"),
        (_blocks, _margins, _stop_losses, _slow_orders, _deadlines, _cancel_costs),
        strict=True,
    )
)


def _valid(make):
    try:
        return make()
    except InputError:
        return None


def _station(rng, index):
    sized = [Track("a", 200, platform=True), Track("b", 100), Track("c", 200, platform=False)]
    tracks = rng.choice([1, 1, 2, 2, 2, 3, "unlimited", sized[:2], sized])
    return Station(f"S{index}", tracks, km=index * 3 + rng.random())


def _train(rng, name, stations, spread):
    start, end = rng.sample(range(len(stations)), 2)
    if rng.random() < 0.5:
        start, end = rng.sample([0, len(stations) - 1], 2)
    step = 1 if end > start else -1
    time, stops = rng.randint(-4, spread), []
    for index in range(start, end + step, step):
        station, dwell, run = stations[index], rng.choice([0, 0, 1, 4]), rng.choice([0, 3, 5, 9])
        if index in (start, end) or rng.random() < 0.85:
            ids = station.track_ids
            listed = ids and rng.random() < 0.2
            stops.append(
                Stop(
                    station.id,
                    time,
                    time + dwell,
                    not_before=time + 6 if rng.random() < 0.05 else None,
                    run=rng.randint(0, 8) if rng.random() < 0.2 else None,
                    dwell=rng.randint(0, 3) if rng.random() < 0.1 else None,
                    tracks=rng.sample(ids, rng.randint(1, len(ids))) if listed else None,
                    cost=rng.choice(["none", "steps"]) if rng.random() < 0.15 else None,
                )
            )
        time += dwell + run
    position = None
    if rng.random() < 0.3:
        here, at = rng.choice(stops), rng.randint(-5, 3)
        if rng.random() < 0.5:
            position = Position(here.station, departed=at)
        else:
            position = Position(here.station, arrived=at, track=rng.choice([None, None, "1"]))
    return Train(
        name,
        stops,
        delay=rng.choice([0, 0, 3, 11]),
        position=position,
        weight=rng.choice([1, 1, 2, 0.5, 0]),
        cost=rng.choice(["default", *CURVES]),
        length=rng.choice([None, 80, 150]),
    )


def _restriction(rng, case, links):
    one, other = (train.id for train in rng.sample(case.trains, 2))
    station, link, start = rng.choice(case.stations), rng.choice(links), rng.randint(0, 25)
    period = {"start": start, "until": start + rng.randint(1, 15)}
    track = rng.choice(station.track_ids or ["1"])
    return rng.choice(
        [
            ("closures", LinkClosure(link, **period)),
            ("closures", TrackClosure(station.id, track, **period)),
            ("connections", Connection(one, other, station.id, rng.randint(0, 5))),
            *[("turnarounds", Turnaround(one, other, rng.randint(0, 9)))] * 3,
            ("pins", MeetPin((one, other), station.id)),
            ("pins", OrderPin((one, other), link)),
            ("pins", HoldPin(one, station.id, start)),
            ("pins", CancelPin(one)),
        ]
    )
