"""Invented lines with a conflict-free day, to publish as a railway would and import again."""

import random
from itertools import accumulate
from typing import NamedTuple

import linectl
from linectl import Case, Link, Station, Stop, Train
from linectl.schedule.account.runs import Account


class Day(NamedTuple):
    case: Case  # the true line, and its day to the second
    calls: dict[str, list[str]]  # where each train stops for passengers

    def published(self):
        """Return each train's calls, each with one time to the nearest minute: its departure."""
        return {
            train.id: [
                (stop.station, round((stop.departure or stop.arrival) / 60) * 60)
                for stop in train.stops
                if stop.station in self.calls[train.id]
            ]
            for train in self.case.trains
        }

    @property
    def public_stations(self):
        """The stations at which some train calls, in line order."""
        called = {station for stations in self.calls.values() for station in stations}
        return [station for station in self.case.line.ids if station in called]


def invent(seed):
    """Invent a mostly single line, with halts, loops, a loop that is no stop and some expresses."""
    rng = random.Random(seed)
    count = rng.randint(5, 12)
    names = [f"St{number}" for number in rng.sample(range(10, 99), count)]
    runs = [rng.randint(200, 700) for _ in names[1:]]
    tracks = [3, *(rng.choice([1, 1, 2, 2, 3]) for _ in names[2:]), 3]
    start = rng.randrange(count - 1)
    double = range(start, min(start + rng.choice([0, 0, 1, 3]), count - 1))
    for link in double:
        tracks[link : link + 2] = (max(number, 2) for number in tracks[link : link + 2])
    hidden = [at for at in range(1, count - 1) if tracks[at] == 2 and rng.random() < 0.15][:1]
    public = [name for at, name in enumerate(names) if at not in hidden]
    km = [0, *accumulate(run / 60 for run in runs)]
    wishes, calls = [], {}
    for number in range(rng.randint(6, 20)):
        stops = public
        if number > 1 and rng.random() < 0.3:
            stops = [public[0], *(s for s in public[1:-1] if rng.random() < 0.3), public[-1]]
        elif number > 1 and rng.random() < 0.2:
            turns = [at for at, name in enumerate(public) if tracks[names.index(name)] > 1]
            first, last = sorted(rng.sample(turns, 2))
            stops = public[first : last + 1]
        id, way = str(101 + number), stops[:: 1 if number % 2 else -1]
        calls[id] = way
        wishes.append(_wish(rng, id, way, names, runs, 21_600 + 1500 * number))
    line = Case(
        map(Station, names, tracks, km),
        wishes,
        double_track=[names[link : link + 2] for link in double],
        links=[Link(names[k : k + 2], 2) for k, run in enumerate(runs) if run > 600 and k % 2],
    )
    plan = linectl.solve(line.replace(headway=30, station_headway=60), "fcfs")
    case = line.replace(trains=[_as_run(train) for train in plan.trains])
    assert not linectl.check(case)
    return Day(case, calls)


def _wish(rng, id, calls, names, runs, earliest):
    first, last = names.index(calls[0]), names.index(calls[-1])
    step = 1 if last > first else -1
    stops = []
    for at in range(first, last, step):
        stands = names[at] in calls
        run = round(runs[at - (step < 0)] * (1 if stands else 0.85))
        stops.append(Stop(names[at], run=run, dwell=rng.choice([30, 45, 60]) * stands))
    stops[0] = stops[0].replace(departure=earliest + rng.randrange(2400), dwell=0)
    return Train(id, [*stops, Stop(names[last])])


def _as_run(train):
    stops = [Stop(stop.station, stop.arrival, stop.departure) for stop in train.stops]
    return Train(
        train.id,
        [stops[0].replace(arrival=None), *stops[1:-1], stops[-1].replace(departure=None)],
    )


def track(case):
    """Return a line's double links, its passing places, and all its track beyond a single one."""
    further = [len(tracks) - 1 for tracks in case.line.tracks]
    double = len(case.line.double)
    return double, sum(map(bool, further)) + double, sum(further) + double


def assert_explained(day, case):
    """Assert that an imported day runs as published, on no more track than its true line has."""
    assert sorted(train.id for train in case.trains) == sorted(day.calls)
    for train in case.trains:
        timed = [(s.station, s.departure or s.arrival) for s in train.stops]
        assert [call for call in timed if call[1]] == day.published()[train.id]
    assert linectl.check(case) == []
    plan = linectl.solve(case, "fcfs")
    assert (plan.cost, Account(case, plan).waits) == (0, [])
    assert tuple(map(max, track(case), track(day.case))) == track(day.case)
    if len(day.public_stations) == len(day.case.stations):  # an unseen loop also parts followers
        assert case.line.signals <= day.case.line.signals
