"""The signalling rules and cancellation, by every method, against brute force and other tools."""

import pytest
from hypothesis import settings

import linectl
from linectl import Status, methods
from linectl.schedule.account.runs import Account
from tests.support.brute_force import brute_force
from tests.support.data import DATA, assert_outside_check, needs_data, optima, table
from tests.support.random_cases import SIGNALLING, signalled_case
from tests.support.small_cases import exact_methods

EVERY = (*SIGNALLING, "cancelling")
MIXES = {**{rule: (rule,) for rule in EVERY}, "signalling": SIGNALLING, "all": EVERY}


def assert_optimum(plan, optimum):
    if optimum is None:
        assert plan.status == Status.INFEASIBLE
    else:
        assert (plan.status, plan.cost) == (Status.OPTIMAL, pytest.approx(optimum))


@exact_methods
@pytest.mark.parametrize(("path", "optimum"), optima("signalling", "cancelling"))
def test_reference_values(path, optimum, method, tmp_path):
    plan = linectl.solve(linectl.read(path), method, 100, threads=1)
    assert_optimum(plan, optimum)
    if optimum is not None and method == "search":
        linectl.write(plan, tmp_path / "plan.json")
        assert_outside_check(path, tmp_path / "plan.json")
        assert linectl.read_plan(tmp_path / "plan.json") == plan


@needs_data
@pytest.mark.skipif(not methods.has_search(), reason="no compiled search")
@pytest.mark.parametrize("row", table("signalled/bounds.csv")[::6], ids=lambda row: row["case"])
def test_signalled_snapshots(row, tmp_path):
    path = DATA / "signalled" / f"{row['case']}.json"
    plan = linectl.solve(linectl.read(path), time_limit=100, threads=1)
    assert plan.status == Status.OPTIMAL
    assert float(row["lower"]) - 0.01 <= plan.cost <= float(row["upper"] or "inf") + 0.01
    linectl.write(plan, tmp_path / "plan.json")
    assert_outside_check(path, tmp_path / "plan.json")


@pytest.mark.parametrize("mix", MIXES)
def test_every_method_agrees_with_brute_force(mix):
    found = set()
    for seed in range(settings().max_examples):
        case = signalled_case(seed, MIXES[mix])
        optimum = brute_force(case)
        found.add(optimum is None)
        exact = [name for name in ("search",) if methods.has_search()]
        for method in *exact, *methods.MILPS[seed % 8 : seed % 8 + 1]:
            plan = linectl.solve(case, method, 100, threads=1)
            assert_optimum(plan, optimum)
            if optimum is None:
                assert plan.reason.startswith("No plan exists: ")
                assert brute_force(only(case, plan.impasse.trains)) is None, seed
            else:
                assert linectl.check(case, plan) == []
                assert [w for w in Account(case, plan).waits if w.cause == "none"] == [], seed
        rule = linectl.solve(case, methods.RULES[seed % 3], 100)
        assert (rule.status == Status.INFEASIBLE) == (optimum is None), seed
        assert optimum is None or rule.cost >= optimum - 1e-9
    assert found == {False, True}


def only(case, names):
    def binds(*trains):
        return set(trains) <= set(names)

    return case.replace(
        trains=[train for train in case.trains if train.id in names],
        connections=[c for c in case.connections if binds(c.feeder, c.onward)],
        turnarounds=[t for t in case.turnarounds if binds(t.inbound, t.outbound)],
        pins=[p for p in case.pins if binds(*getattr(p, "trains", None) or [p.train])],
    )
