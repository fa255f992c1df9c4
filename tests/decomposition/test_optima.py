"""Both formulations, under every separation, against brute force and the reference optima."""

from collections import Counter
from functools import cache

import pytest
from hypothesis import settings

import linectl
from linectl import Case, Piece, Status
from tests.decomposition.extremes import extreme_case
from tests.decomposition.support import each_method, each_setup, proved, without_first_plan
from tests.support.brute_force import brute_force
from tests.support.data import assert_outside_check, needs_data, optima
from tests.support.random_cases import random_case
from tests.support.small_cases import crossing, line, train

SEEDS = range(settings().max_examples)
DEADLOCKS = 103, 122, 191  # few seeds are infeasible in a way that takes a master to show


@cache
def known(make, seed, **sizes):
    case = make(seed, **sizes)
    return case, brute_force(case)


@each_setup
def test_random_cases_equal_brute_force(method, separation, monkeypatch):
    seen = Counter()
    for seed in *SEEDS, *DEADLOCKS:
        case, optimum = known(random_case, seed)
        with monkeypatch.context() as patch:
            if seed % 3 == 0 or optimum is None:
                without_first_plan(patch)
            cost, outcome = proved(case, method, separation=separation)
        assert cost == pytest.approx(optimum), seed
        seen.update(outcome.statistics)
        seen[outcome.status] += "branch and bound" in outcome.proof
    assert seen[Status.OPTIMAL] > len(SEEDS) / 4
    assert seen[Status.INFEASIBLE]
    assert seen["colouring_rows"]
    assert bool(seen["clique_rows"]) == (method == "noncompact")
    assert bool(seen["callback_rows"]) == (separation != "rounds")


@each_method
def test_highs_equals_brute_force(method):
    for seed in SEEDS[::3]:
        case, optimum = known(random_case, seed)
        assert proved(case, method, solver="highs")[0] == pytest.approx(optimum), seed


@each_method
def test_extreme_times_and_weights_equal_brute_force(method):
    nogoods = 0
    for seed in SEEDS:
        case, optimum = known(extreme_case, seed, max_trains=3)
        cost, outcome = proved(case, method)
        assert cost == (optimum and pytest.approx(optimum, rel=1e-6, abs=0)), seed
        nogoods += outcome.statistics.get("nogood_rows", 0)
    assert nogoods  # some answer was too coarse, and was forbidden


@each_method
def test_a_wait_of_a_year_is_within_the_horizon(method, monkeypatch):
    """The link opens after a year. The dear train goes first, and the other 100 s later."""
    without_first_plan(monkeypatch)
    year = 365 * 86_400
    trains = train("cheap", "AB", 0, cost="flat"), train("dear", "BA", 0)
    case = Case(
        line(2, 2),
        trains,
        closures=[linectl.LinkClosure(("A", "B"), start=0, until=year)],
        costs={"flat": [Piece(0, jump=7)]},
    )
    assert proved(case, method)[0] == year + 7


@each_method
def test_trains_without_costs_still_get_a_plan(method, monkeypatch):
    without_first_plan(monkeypatch)
    case = crossing(middle=1)
    case = case.replace(trains=[each.replace(cost="none") for each in case.trains])
    assert proved(case, method)[0] == 0


@needs_data
@each_setup
def test_traps(method, separation, monkeypatch):
    without_first_plan(monkeypatch)
    for path, optimum in (each.values for each in optima("traps")):
        cost, _ = proved(linectl.read(path), method, separation=separation)
        assert cost == pytest.approx(optimum), path.name


@needs_data
@each_setup
def test_real_snapshots(method, separation, tmp_path):
    """benchmarks/milp_targets.py has the others. B9 and B10 fill stations and have track lists."""
    wanted = {"snapshots/A7", "snapshots/B5", "lengths/B10"}
    if method == "noncompact":
        wanted |= {"lengths/B9", "snapshots/C4"}
    cases = [each.values for each in optima("snapshots", "lengths") if each.id in wanted]
    assert len(cases) == len(wanted)
    for path, optimum in cases:
        plan = linectl.solve(linectl.read(path), method, 120, separation=separation)
        assert (plan.status, plan.cost) == ("optimal", pytest.approx(optimum)), path
    linectl.write(plan, tmp_path / "plan.json")
    assert_outside_check(path, tmp_path / "plan.json")
