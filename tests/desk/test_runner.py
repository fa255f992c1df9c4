"""Whichever of its runs are cut short, a solve claims only what is true."""

import random

import pytest
from attrs import evolve

import linectl
from linectl import Status, methods
from linectl.schedule.problem import Costs, Outcome
from tests.desk.enumeration import best_by_orders, knock_on_then_cost, overruled_case, times_of
from tests.desk.test_alternatives import takes_no_time
from tests.support.brute_force import total_cost
from tests.support.small_cases import crossing


def cut_short(real, rng):
    """Return a method that often runs out of time, with any plan or with none."""

    def run(method, problem, settings):
        luck = rng.random()
        if luck < 0.2:
            return Outcome(status=Status.UNKNOWN)
        if luck < 0.5:
            blind = real(method, evolve(problem, costs=Costs()), evolve(settings, hint=None))
            return evolve(blind, status=Status.FEASIBLE, proof=None) if blind.schedule else blind
        return real(method, problem, settings)

    return run


@pytest.mark.skipif(not methods.has_search(), reason="no compiled search")
@pytest.mark.parametrize("name", ["cost", "max-knock-on"])
def test_claims_stay_true(name, monkeypatch):
    monkeypatch.setattr(methods, "run", cut_short(methods.run, random.Random(0)))
    statuses = set()
    for seed in range(50):
        case = overruled_case(seed, max_trains=3, max_stations=3)
        plan = linectl.solve(case, threads=1, objective=name, alternatives=2)
        statuses.add(plan.status)
        if plan.cost is None or takes_no_time(case):
            continue
        objective = knock_on_then_cost(case) if name != "cost" else lambda *a: (0, total_cost(*a))
        truth = sorted(best_by_orders(case, objective).values())
        plans = [plan, *plan.alternatives]
        values = [objective(case, times_of(each)) for each in plans]
        assert values == sorted(values), seed
        assert (plan.max_knock_on_bound or 0) <= truth[0][0], seed
        assert not plan.alternatives_exhausted or len(plans) == len(truth), seed
        for each, value, best in zip(plans, values, truth, strict=False):
            assert each.proof is None or value == pytest.approx(best), seed
            cheapest = min(cost for worst, cost in truth if worst <= value[0])
            assert (each.bound or 0) <= cheapest + 1e-6, seed
    assert {"optimal", "feasible"} <= statuses


def test_every_run_ends_within_the_one_time_limit(monkeypatch):
    real, deadlines = methods.run, []

    def run(method, problem, settings):
        deadlines.append(settings.deadline)
        return real(method, problem, settings)

    monkeypatch.setattr(methods, "run", run)
    monkeypatch.setattr("time.perf_counter", lambda: 1000.0)
    case = crossing(delay=30, pins=[linectl.HoldPin("up", "B", 160)])
    linectl.solve(case, time_limit=50, objective="max-knock-on", alternatives=1, price=True)
    assert len(deadlines) > 3
    assert max(deadlines) == 1050
