"""The papers' other baselines, objective and rules."""

import json

import pytest

import linectl
from linectl import Connection, InputError
from linectl.area.checker import knock_ons
from linectl.area.roma import rerouting
from linectl.model.area.layout import AreaRoute, Block, Circuit
from linectl.model.area.traffic import AreaStop, Passage
from tests.area.brute_force import area_optimum
from tests.area.samples import random_area
from tests.area.test_methods import EXACT, assert_proved, solve
from tests.area.test_rules import entries, track, train


def test_on_time_trains_go_first():
    late, punctual = train("1", delay=60), train("2", 70)
    assert entries(track(late, punctual), "fcfs") == [60, 104]
    assert entries(track(late, punctual), "on-time-first") == [114, 70]
    assert entries(track(late, train("2", 10, delay=60)), "on-time-first") == [60, 104]
    running = late.replace(start="running")  # it cannot be held
    assert entries(track(running, punctual), "on-time-first") == [60, 104]


def test_ari_with_rerouting_lies_between_the_optimum_and_ari():
    gains = 0
    for area in map(random_area, range(16)):
        plain, rerouted = solve(area, "ari"), solve(area, "roma-ari")
        assert solve(area, "roma-ari", psi=0).runs == plain.runs
        if plain.cost is not None:
            assert solve(area, "search").cost <= rerouted.cost <= plain.cost
            gains += rerouted.cost < plain.cost
    assert gains >= 3


def test_romas_two_configurations(monkeypatch, example):
    given = []
    monkeypatch.setattr(rerouting, "descend", lambda *arguments: given.append(arguments[2:4]))
    for method in "roma", "roma-2":
        linectl.solve(example("junction"), method, 600)
    assert given == [(None, 10), (5, 30)]


@pytest.mark.parametrize(("method", "options", "stride"), EXACT[:3])
def test_the_total_secondary_delay_comes_first(method, options, stride):
    differs = 0
    for area in map(random_area, range(8)):
        plan = solve(area, method, objective="total-knock-on")
        total, cost = area_optimum(area, knock_on="total") or (None, None)
        assert_proved(plan, cost)
        assert plan.total_knock_on == plan.total_knock_on_bound == total
        differs += cost != area_optimum(area)
    assert differs


def test_the_total_is_written_and_checked(tmp_path):
    area = track(train("1"), train("2", 10, weight=9))
    plan = solve(area, "auto", objective="total-knock-on")
    assert (plan.total_knock_on, plan.cost, knock_ons(area, plan.runs)) == (34, 306, (34, 34))
    linectl.write(plan, tmp_path / "plan.json")
    assert linectl.read_plan(tmp_path / "plan.json") == plan
    (fault,) = linectl.check(area, plan.replace(total_knock_on=3))
    assert "states total_knock_on 3, but its times give 34" in fault.message


def test_waiting_only_at_signals_costs_nothing():
    for seed in range(12):
        area = random_area(seed)
        for method in "search", "fcfs", "roma", "recife-milp":
            assert solve(area.replace(waiting="signals"), method).cost == solve(area, method).cost


def test_a_wait_in_mid_block_is_a_fault_only_under_that_rule():
    area = track(train("1").replace(exit=None))
    plan = linectl.solve(area)

    def faults(waiting, *times):
        run = plan.runs[0].replace(passages=tuple(map(Passage, "abcd", times, times[1:])))
        return list(
            map(str, linectl.check(area.replace(waiting=waiting), plan.replace(runs=(run,))))
        )

    assert faults("anywhere", 0, 15, 25, 35, 45) == faults("signals", 0, 10, 25, 35, 45) == []
    assert faults("signals", 0, 15, 25, 35, 45) == ["1 waits on a, which has no signal or stop"]


def diverted(*diversions, closed=("d",), platform=None, **changes):
    """Train 1 is late for its stop on d. Past c, x has no platform, and y has one."""
    area = track(train("1", stops=[AreaStop("S", 0, 100)]), train("2", 500, stops=[AreaStop("S")]))
    return area.replace(
        circuits=[*area.circuits, Circuit("x", 100, platform), Circuit("y", 100, "S")],
        blocks=[*area.blocks, Block("X", ["x"]), Block("Y", ["y"])],
        routes=[*area.routes, *(AreaRoute(k, ["AB", "C", k.upper()]) for k in "xy")],
        trains=[
            area.trains[0].replace(diversions=diversions),
            area.trains[1].replace(routes=["y"]),
        ],
        out_of_service=closed,
        **changes,
    )


@pytest.mark.parametrize("method", ["auto", "recife-milp", "roma", "ari"])
def test_a_diversion_is_taken_only_in_a_disruption_and_by_priority(method):
    def first(area):
        plan = solve(area, method)
        return plan.runs[0].route, plan.cost

    assert first(diverted("x", "y", closed=())) == ("on", 40 + 60)
    assert first(diverted("x", "y")) == ("x", 0)  # the stop that it misses is not costed
    assert first(diverted("y", "x")) == ("y", 40 + 60)
    for one, other in "12", "21":  # a connection at that stop lapses
        assert first(diverted("x", connections=[Connection(one, other, "S", 900)])) == ("x", 0)


def test_the_checker_refuses_a_needless_diversion(tmp_path):
    plan = solve(diverted("x"), "auto", objective="max-knock-on")
    (fault,) = linectl.check(diverted("x", closed=()), plan)
    assert fault.message == "1 takes the diversion x, although on is open"
    linectl.write(area := diverted("x", waiting="signals"), tmp_path / "area.json")
    assert linectl.read(tmp_path / "area.json") == area
    assert json.loads((tmp_path / "area.json").read_text())["trains"][0]["diversions"] == ["x"]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: track(train("1", stops=[AreaStop("s")])), 'at "s". Did you mean "S"?'),
        (lambda: track(train("1", stops=[AreaStop("Town")])), 'Its platforms are at "S"'),
        (lambda: diverted("x", platform="s"), '"x" has no platform at "S". Did you mean "s"?'),
        (lambda: diverted("X"), 'there is no route "X". Did you mean "x"?'),
        (lambda: diverted("on"), '"on" is listed twice'),
        (lambda: diverted("x", closed=("d", "x")), '"on" needs "d"; "x" needs "x"'),
        (
            lambda: diverted("x", connections=[Connection("1", "2", "s")]),
            'does not stop there. Did you mean "S"?',
        ),
        (lambda: track(waiting="signal"), 'Did you mean "signals"?'),
    ],
)
def test_a_slip_in_a_name_gets_its_nearest_match(make, message):
    with pytest.raises(InputError) as caught:
        make()
    assert message in str(caught.value)


def test_a_slip_in_a_plan_gets_its_nearest_match():
    area = track(train("IC1"))
    plan = linectl.solve(area)
    for change, meant in ({"id": "ic1"}, "IC1"), ({"route": "On"}, "on"):
        faults = linectl.check(area, plan.replace(runs=(plan.runs[0].replace(**change),)))
        assert faults[0].message.endswith(f'. Did you mean "{meant}"?')
