import random
from itertools import product

import pytest

import linectl
from linectl import (
    Case,
    InputError,
    LinkClosure,
    PlannedStop,
    PlannedTrain,
    Station,
    Track,
)
from linectl.recovery.pathing.extra_train import draft
from linectl.recovery.paths import find_paths
from linectl.schedule.checker.judge import judge_rows
from tests.support.data import DATA, needs_data
from tests.support.random_cases import SIGNALLING, random_case, signalled_case
from tests.support.small_cases import crossing, line, sample, train


def paths(case, way="AC", **options):
    options = {"like": case.trains[0].id, "threads": 1} | options
    return find_paths(case, *way, **options)


def spans(found):
    return [(path.leaves, path.arrives) for path in found.paths]


def test_the_quickest_come_first_and_each_is_another_way():
    case = Case(line(2, 2, 2), [train("one", "CBA", 150), train("two", "CBA", 700)])
    found = paths(case, leave=(0, 1000))
    assert found.status == "optimal"
    assert spans(found) == [(150, 350), (350, 550), (700, 900)]
    assert all((path.waits, path.cost, path.moved) == (0, 0, {}) for path in found.paths)


def test_earliest_ranks_by_arrival():
    case = Case(line(2, 2, 2), [train("one", "CBA", 150)])
    assert spans(paths(case, leave=(0, 100), earliest=True)) == [(100, 350)]
    assert spans(paths(case, arrive=(500, 600))) == [(350, 550), (150, 500)]


def test_a_path_is_an_ordinary_train_with_a_checked_plan():
    (path, *_) = paths(crossing(), leave=(300, 400), stops={"B": 40}, id="works").paths
    assert [(s.station, s.arrival, s.departure) for s in path.train.stops] == [
        ("A", None, 300),
        ("B", 400, 440),
        ("C", 540, None),
    ]
    assert path.case == crossing().replace(trains=[*crossing().trains, path.train])
    assert linectl.check(path.case, path.plan) == linectl.check(path.case) == []


def test_the_train_comes_to_its_first_station_just_in_time():
    case = Case(line(2, 1, 2), [train("one", "CBA", 150)])
    (path,) = paths(case, leave=(0, 900), stops={"A": 20}).paths
    assert path.plan.train("extra").stops[0][1:3] == (330, 350)


def test_a_speed_gives_the_running_times():
    stations = [Station("A", 2, 0), Station("B", 2, 1), Station("C", 2, 3.5)]
    case = crossing().replace(stations=stations)
    assert spans(paths(case, "CA", like=None, speed=60, leave=(500, 500))) == [(500, 710)]


def test_a_long_train_waits_only_where_it_fits_and_others_change_tracks_for_it():
    def first(length, *tracks):
        loop = Station("B", [Track(str(n), size) for n, size in enumerate(tracks)])
        case = Case([Station("A", 2), loop, Station("C", 2)], [train("one", "CBA", 50, length=300)])
        return spans(paths(case, leave=(0, 50), length=length))

    assert first(500, 600, 400) == first(500, 400, 600) == [(50, 250)]
    assert first(500, 600, 200) == []


def test_without_a_path_the_trains_in_the_way_are_named():
    trains = [train("early", "CBA", -900), train("one", "CBA", 50), train("late", "CBA", 900)]
    found = paths(Case(line(2, 1, 2), trains), leave=(0, 60))
    assert (found.status, found.paths, found.in_the_way) == ("infeasible", (), ("one",))
    assert found.reason == "In the way: one. Without it there is a path."


def test_or_else_the_closure_or_the_window():
    case = crossing(closures=[LinkClosure(("A", "B"), start=300, until=900)])
    assert "the closure of A–B" in paths(case, leave=(400, 500)).reason
    assert "not arrive before 00:20:00" in paths(case, leave=(1000, 1000), arrive=(0, 1100)).reason


def test_an_allowance_moves_others_and_says_what_that_costs():
    case = Case(line(2, 1, 2), [train("one", "CBA", 150)])
    assert paths(case, leave=(0, 0), allowance=49).status == "infeasible"
    found = paths(case, leave=(0, 0), allowance=50)
    assert (found.status, spans(found)) == ("optimal", [(0, 200)])
    assert (found.paths[0].moved, found.paths[0].cost) == ({"one": 50}, 100)


def test_the_best_path_that_moves_nobody_is_offered_too():
    case = Case(line(2, 2, 2), [train("one", "CBA", 150)])
    found = paths(case, leave=(0, 0), allowance=60, count=1)
    assert [(path.arrives, path.moved) for path in found.paths] == [(200, {"one": 50}), (350, {})]


def test_a_given_plan_is_kept_and_must_be_valid():
    case = Case(line(2, 2), [train("one", "AB", 0)])
    late = PlannedTrain("one", (PlannedStop("A", 50, 50, "1"), PlannedStop("B", 150, 150, "1")))
    plan = linectl.Plan(status="feasible", cost=100, trains=(late,))
    assert spans(paths(case, "BA", leave=(0, 500), plan=plan)) == [(150, 250)]
    with pytest.raises(InputError, match="the plan is not valid"):
        paths(case, "BA", plan=plan.replace(cost=0))


@pytest.mark.parametrize(
    ("way", "options", "message"),
    [
        ("AA", {}, "a path needs two stations"),
        ("AX", {}, 'station "X" is not on the line'),
        ("AB", {"stops": {"C": 5}}, 'the stop at "C": it is not between "A" and "B"'),
        ("AC", {"like": None}, "either like"),
        ("AC", {"speed": 50}, "either like"),
        ("AC", {"like": None, "speed": 50}, "needs every station's km"),
        ("AC", {"like": "upp"}, 'Did you mean "up"'),
        ("AC", {"id": "up"}, "another id"),
        ("AC", {"leave": ("23:00", "01:00")}, "count on from 24:00"),
        ("AC", {"leave": (0, 5)}, "is past"),
        ("AC", {"count": 0}, "at least 1"),
    ],
)
def test_bad_requests(way, options, message):
    with pytest.raises(InputError, match=message):
        paths(crossing(now=10), way, **options)


def enumerated(case, base, extra, leaves, until):
    """Yield (leaves, arrives) of every way, second by second, that the checker accepts.

    The others keep their times. Tracks are left to `has_tracks`.
    """
    case = case.replace(trains=[*case.trains, extra]).without(base.cancelled)
    route, others = case.routes[-1], [each.stops for each in base.trains]
    signals = [each.signals for each in base.trains]
    steps = []  # the least time from each of the extra train's events to the next
    for at, visit in enumerate(route.visits[:-1]):
        steps += [*case.line.block_runs(route.link(at), visit.run), route.visits[at + 1].dwell]

    def valid(times):
        rest, rows, passed = [times[0] - route.visits[0].dwell, *times], [], []
        for at, visit in enumerate(route.visits):
            count = case.line.blocks[route.link(at)] - 1 if at + 1 < len(route.visits) else 0
            rows.append(PlannedStop(case.line.ids[visit.station], *rest[:2], None))
            passed.append(tuple(rest[2 : 2 + count]))
            rest = rest[2 + count :]
        faults, _ = judge_rows(case, [*others, rows], [*signals, passed])
        return all(f.kind == "track" for f in faults) and has_tracks(case, [*others, rows])

    def ways(times):
        if len(times) == len(steps):
            yield [*times, times[-1] + steps[-1]]
            return
        for time in range(
            times[-1] + steps[len(times) - 1], until - sum(steps[len(times) : -1]) + 1
        ):
            yield from ways([*times, time])

    for start in range(leaves[0], leaves[1] + 1):
        arrivals = (
            times[-2] for times in sorted(ways([start]), key=lambda t: t[-1]) if valid(times)
        )
        if (arrival := next(arrivals, None)) is not None:
            yield start, arrival


def has_tracks(case, rows):
    """Try every choice of tracks in each station."""
    for station, ids in zip(case.line.ids, case.line.tracks, strict=True):
        calls = [
            (r, v)
            for r, stops in enumerate(rows)
            for v, stop in enumerate(stops)
            if stop.station == station and (v or not case.routes[r].on_link)
        ]
        for tracks in product(ids or [None], repeat=len(calls)):
            tried = [list(stops) for stops in rows]
            for (r, v), track in zip(calls, tracks, strict=True):
                tried[r][v] = tried[r][v]._replace(track=track)
            if not any(fault.stations == (station,) for fault in judge_rows(case, tried)[0]):
                break
        else:
            return False
    return True


def random_request(seed):
    rng = random.Random(seed)
    rules = rng.sample([*SIGNALLING, "cancelling"], rng.randint(0, 4))
    case = signalled_case(seed, rules, 3, 3) if rules else random_case(seed, 3, 3)
    ids, model = case.line.ids, rng.choice(case.trains)
    ends = model.stops[0].station, model.stops[-1].station
    start = rng.randint(case.now or 0, 14)
    options = {
        "like": model.id,
        "leave": (start, start + rng.randint(0, 5)),
        "stops": {
            s: rng.randint(0, 2)
            for s in ids
            if s in ends or len(model.stops) > 2
            if rng.random() < 0.2
        },
        "length": rng.choice([None, 150]),
        "earliest": rng.random() < 0.3,
    }
    return case, ends[:: rng.choice([1, -1])], options


def drafted(case, ends, options):
    extra = draft(case, "extra", ends, options["stops"], options["like"], None, options["length"])
    return extra.replace(stops=[extra.stops[0].replace(not_before=-99), *extra.stops[1:]])


def test_a_path_that_delays_nobody_is_the_best_by_enumeration():
    outcomes = []
    for seed in sample("search"):
        case, ends, options = random_request(seed)
        base = linectl.solve(case, threads=1)
        if base.cost is None:
            continue
        extra = drafted(case, ends, options)
        free = sum((stop.run or 0) + (stop.dwell or 0) for stop in extra.stops)
        until = options["leave"][0] + free + (4 if case.links else 9)
        every = list(enumerated(case, base, extra, options["leave"], until))
        found = paths(case, ends, arrive=(-99, until), plan=base, **options)
        key = (lambda w: (w[1], -w[0])) if options["earliest"] else (lambda w: (w[1] - w[0], w[0]))
        assert spans(found)[:1] == sorted(every, key=key)[:1], seed
        assert found.status == ("optimal" if every else "infeasible"), seed
        assert set(spans(found)) <= set(every), seed
        assert not any(path.moved or path.cost > 0 for path in found.paths), seed
        outcomes.append(found.paths[0].waits if every else None)
    assert {None, 0} < set(outcomes)


def test_a_path_within_an_allowance_is_the_best_of_every_departure():
    moved = 0
    for seed in sample("search")[::2]:
        case, ends, options = random_request(seed)
        found = paths(case, ends, allowance=6, **options | {"earliest": False})
        if found.base.cost is None:
            continue
        rows = {each.id: each.stops for each in found.base.trains}
        journeys = []
        for start in range(options["leave"][0], options["leave"][1] + 1):
            one = paths(
                case, ends, allowance=6, **options | {"leave": (start, start)}, plan=found.base
            )
            journeys += [path.arrives - path.leaves for path in one.paths]
        if found.status != "feasible":
            assert [b - a for a, b in spans(found)[:1]] == sorted(journeys)[:1], seed
        for path in found.paths:
            assert linectl.check(path.case, path.plan) == [], seed
            for name, stops in rows.items():
                pairs = zip(stops, path.plan.train(name).stops, strict=True)
                assert all(
                    b.arrival <= a.arrival + 6 and b.departure >= a.departure for a, b in pairs
                )
            moved += bool(path.moved)
    assert moved


@needs_data
def test_a_path_through_the_valsugana_day():
    case = linectl.read(DATA / "blockades/valsugana-6-1300-1400.json").replace(closures=[])
    found = paths(case, ("Trento", "Bassano del Grappa"), leave=("07:00", "19:00"))
    assert (found.status, len(found.paths)) == ("optimal", 3)
    for path in found.paths:
        assert (path.cost, path.moved, linectl.check(path.case, path.plan)) == (0, {}, [])


def test_the_search_for_a_path_ends_with_the_time_limit(monkeypatch):
    monkeypatch.setattr("linectl.recovery.pathing.gaps._GRACE", 0)
    case = Case(line(2, 2), [train("1", "AB", 0)])
    found = linectl.find_paths(case, "A", "B", like="1", plan=linectl.solve(case), time_limit=0)
    assert (found.status, found.paths) == ("unknown", ())
    assert found.reason.startswith("None was found in time.")


@pytest.mark.parametrize("allowance", [0, 10])
@pytest.mark.parametrize("window", [{"leave": (0, 900)}, {"arrive": (600, 900)}])
def test_a_path_comes_onto_its_first_platform_only_to_leave(window, allowance):
    case = Case(line(2, 2), [train("1", "BA", 0, run=400), train("3", "AB", 2000)])
    found = linectl.find_paths(case, "A", "B", like="3", allowance=allowance, **window)
    assert found.paths
    for path in found.paths:
        assert path.plan.train("extra").stops[0][1:3] == (path.leaves, path.leaves)
