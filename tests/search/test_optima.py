"""The search's proofs, against brute force, the MILP and the reference values."""

import pytest
from hypothesis import given, settings

import linectl
from linectl import Case, Piece, Station, Stop, Train
from tests.support.brute_force import brute_force
from tests.support.busy_lines import invented_line
from tests.support.data import DATA, assert_outside_check, needs_data, optima, table
from tests.support.random_cases import random_case, seeds


def assert_proved(plan, optimum):
    if optimum is None:
        assert (plan.status, plan.cost, plan.trains) == ("infeasible", None, ())
    else:
        assert plan.status == "optimal"
        assert plan.cost == plan.bound == pytest.approx(optimum, abs=1e-6)


@settings(max_examples=400)
@given(seeds)
def test_equals_brute_force(seed):
    case = random_case(seed)
    assert_proved(linectl.solve(case, "search", 60), brute_force(case))


@pytest.mark.parametrize("seed", range(12))
def test_equals_the_milp_beyond_brute_force(seed):
    case = random_case(seed, max_trains=7, max_stations=6)
    milp = linectl.solve(case, "noncompact", 120)
    assert milp.status in ("optimal", "infeasible")
    assert_proved(linectl.solve(case, "search", 60), milp.cost)


@pytest.mark.parametrize(("path", "optimum"), optima("traps", "snapshots", "lengths"))
def test_reference_values(path, optimum, tmp_path):
    plan = linectl.solve(linectl.read(path), "search", 60)
    assert_proved(plan, optimum)
    if optimum is not None:
        linectl.write(plan, tmp_path / "plan.json")
        assert_outside_check(path, tmp_path / "plan.json")


@needs_data
def test_published_values():
    closed = [row for row in table("published/results.csv") if row["lower"] == row["upper"]]
    assert len(closed) == 99
    for row in closed:
        case = linectl.read(DATA / "published" / f"{row['case']}.json")
        assert_proved(linectl.solve(case, "search", 120), float(row["upper"]))


@needs_data
def test_a_blockade_is_proved():
    case = linectl.read(DATA / "blockades/valsugana-3-0630-0930.json")
    assert_proved(linectl.solve(case, "search", 300, 1), 284_546)


@needs_data
def test_a_long_queue_gets_within_a_tenth_of_its_bound():
    def stop_there(progress):
        if progress.cost and progress.bound >= 0.9 * progress.cost:
            raise KeyboardInterrupt

    case = linectl.read(DATA / "blockades/valsugana-6-1300-1500.json")
    plan = linectl.solve(case, "search", 120, 1, on_progress=stop_there)
    assert plan.interrupted
    assert 500_000 < plan.bound <= 557_544  # the cheapest plan known
    assert plan.cost < 584_453  # the reference


def test_threads_and_seeds_prove_one_cost():
    case = invented_line(14, 16, 700)
    plans = [linectl.solve(case, "search", 120, n, seed=n) for n in (1, 2, 4)]
    for plan in plans:
        assert_proved(plan, plans[0].cost)


def meeting(rate=1.0, start=0, run=600):
    """Two trains want the one link at once, so one of them arrives `run` seconds late."""
    trains = [
        Train(one + other, [Stop(one, departure=start), Stop(other, arrival=start + run)])
        for one, other in ("AB", "BA")
    ]
    return Case([Station("A", 2), Station("B", 2)], trains, costs={"default": [Piece(0, rate)]})


@pytest.mark.parametrize("rate", [1 / 3, 2**0.5, 1e-9, 1e12])
@pytest.mark.parametrize(("start", "run"), [(0, 600), (-4 * 10**9, 1), (10**9, 10**9)])
def test_extreme_numbers(rate, start, run):
    plan = linectl.solve(meeting(rate, start, run), "search")
    assert plan.status == "optimal"
    assert plan.cost == pytest.approx(rate * run, rel=1e-9)


def test_a_train_takes_the_first_free_track():
    case = meeting()
    later = Train("later", [Stop("A", departure=9000), Stop("B", arrival=9600)])
    plan = linectl.solve(case.replace(trains=[case.trains[0], later]), "search")
    assert {stop.track for train in plan.trains for stop in train.stops} == {"1"}
