"""Every method against brute force, on the same random areas and DISPLIB problems."""

from functools import cache

import pytest

import linectl
from linectl import InputError, methods
from linectl.area.search.line_shape import line_shape
from linectl.displib import translation
from linectl.model.displib import DelayCost, DisplibProblem, Operation
from tests.area.brute_force import area_optimum, displib_optimum
from tests.area.samples import random_area, random_displib, random_displib_line

needs_cp = pytest.mark.skipif(not methods.has_cp_sat(), reason="OR-Tools is not installed")
EXACT = [
    pytest.param("search", {}, 1, id="search"),
    pytest.param("recife-cp", {}, 1, id="cp", marks=needs_cp),
    pytest.param("recife-milp", {}, 1, id="milp"),
    pytest.param("recife-milp", {"boosts": [], "solver": "highs"}, 3, id="milp-plain-highs"),
    pytest.param("recife-milp", {"boosts": ["all"]}, 3, id="milp-all"),
]
KINDS = {
    "area": (random_area, 24),
    "displib": (random_displib, 45),
    "line": (random_displib_line, 12),
}


@cache
def sample(kind, seed):
    problem = KINDS[kind][0](seed)
    return problem, area_optimum(problem) if kind == "area" else displib_optimum(problem)


def solve(problem, method, **options):
    plan = linectl.solve(problem, method, 120, 1, **options)
    assert plan.cost is None or not linectl.check(problem, plan)
    return plan


def assert_proved(plan, optimum):
    assert (plan.status, plan.cost) == ("infeasible" if optimum is None else "optimal", optimum)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("method", "options", "stride"), EXACT)
def test_exact_methods_agree_with_brute_force(kind, method, options, stride):
    for seed in range(0, KINDS[kind][1], stride):
        problem, optimum = sample(kind, seed)
        assert_proved(solve(problem, method, **options), optimum)


def test_the_samples_have_all_outcomes():
    for kind in "area", "displib":
        optima = [sample(kind, seed)[1] for seed in range(KINDS[kind][1])]
        assert None in optima
        assert len(set(optima)) > 10
    assert all(line_shape(translation.network_of(sample("line", seed)[0])) for seed in range(4))


@pytest.mark.parametrize("boost", ["topology", "m-decrease", "distant-trains", "transitivity"])
def test_a_boost_alone_keeps_the_optimum(boost):
    for seed in range(4):
        area, optimum = sample("area", seed)
        assert_proved(solve(area, "recife-milp", boosts=["initialization", boost]), optimum)


def test_topology_saves_binaries(example):
    area = example("single-track")
    area = area.replace(trains=area.trains[:2])
    plain, merged = (solve(area, "recife-milp", boosts=names) for names in ([], ["topology"]))
    assert plain.cost == merged.cost > 0
    assert 2 * merged.statistics["binaries"] < plain.statistics["binaries"]


@pytest.mark.parametrize(("method", "options", "stride"), EXACT[:3])
def test_the_largest_secondary_delay_comes_first(method, options, stride):
    for seed in range(8):
        area = random_area(seed)
        plan = solve(area, method, objective="max-knock-on")
        knock_on, cost = area_optimum(area, knock_on=True) or (None, None)
        assert_proved(plan, cost)
        assert plan.max_knock_on == plan.max_knock_on_bound == knock_on


def test_roma_lies_between_the_optimum_and_its_fixed_routes():
    gains = 0
    for seed in range(24):
        area, optimum = sample("area", seed)
        fixed = solve(area, "roma", psi=0)
        if fixed.cost is not None:
            assert fixed.cost == area_optimum(area, routes=[run.route for run in fixed.runs])
            for psi in None, 1:
                cost = solve(area, "roma", psi=psi).cost
                assert optimum <= cost <= fixed.cost
            assert all(solve(area, rule).cost >= fixed.cost for rule in ("ari", "fcfs"))
            gains += cost < fixed.cost
    assert gains >= 5


def test_roma_reroutes_on_graphs():
    for seed in range(45):
        problem, optimum = sample("displib", seed)
        plan, fixed = solve(problem, "roma"), solve(problem, "roma", psi=0)
        assert (plan.cost is None) == (optimum is None)
        assert plan.cost is None or optimum <= plan.cost <= fixed.cost


def test_sectional_release_is_never_worse(example):
    def costs(area):
        return [solve(area.replace(route_release=m), "auto").cost for m in ("sectional", "block")]

    for seed in range(16):
        sectional, block = costs(random_area(seed))
        assert block is None or sectional <= block
    assert costs(example("single-track")) == [2583.5, 5202]


@pytest.mark.parametrize(("method", "options", "stride"), EXACT[:3])
def test_three_trains_cannot_move_in_a_circle(method, options, stride):
    # Each stands on the resource that the one before needs. Train 0 has a way out, 7 s longer.
    def train(here, there, *more):
        last = 2 + len(more)
        onward = Operation(1, (last,), ((there, 0),))
        return (
            Operation(1, tuple(range(1, last)), ((here, 0),), 0, 0),
            onward,
            *more,
            Operation(0, ()),
        )

    trains = train("a", "b", Operation(8, (3,), (("d", 0),))), train("b", "c"), train("c", "a")
    assert_proved(solve(DisplibProblem(trains, (DelayCost(0, 3, 2, 1),)), method), 7)


def test_auto_needs_neither_a_compiler_nor_or_tools(monkeypatch):
    monkeypatch.setattr(methods, "has_search", lambda: False)
    monkeypatch.setattr(methods, "has_cp_sat", lambda: False)
    for kind, seed in ("area", 0), ("area", 1), ("line", 0):
        problem, optimum = sample(kind, seed)
        assert_proved(solve(problem, "auto"), optimum)
    with pytest.raises(InputError, match=r'pip install "linectl\[cp\]"'):
        solve(problem, "recife-cp")
    with pytest.raises(InputError, match="roma needs the compiled search"):
        solve(problem, "roma")


@pytest.mark.parametrize("method", [m for m in methods.AREA if m != "recife-cp"])
def test_no_trains_cost_nothing(method, example):
    assert_proved(solve(DisplibProblem((), ()), method), 0)
    assert_proved(solve(example("single-track").replace(trains=()), method), 0)
