import json

import pytest

import linectl
from linectl import HoldPin, InputError, MeetPin
from tests.support.small_cases import crossing


@pytest.mark.parametrize(
    ("case", "options"),
    [
        (crossing(delay=30), {"alternatives": 3, "objective": "max-knock-on"}),
        (crossing(pins=[HoldPin("up", "B", 160)]), {"price": True}),
        (crossing(middle=1, pins=[MeetPin(("up", "down"), "B")]), {}),
    ],
)
def test_a_plan_survives_its_file(case, options, tmp_path):
    plan = linectl.solve(case, **options)
    linectl.write(plan, tmp_path / "plan.json")
    back = linectl.read_plan(tmp_path / "plan.json")
    assert back == plan
    assert (plan.case, back.case, back.statistics) == (case, None, plan.statistics)


def read(tmp_path, **document):
    (tmp_path / "plan.json").write_text(json.dumps(document))
    return linectl.read_plan(tmp_path / "plan.json")


def test_another_tool_s_plan_needs_only_a_cost_and_trains(tmp_path):
    plan = read(tmp_path, cost=3, trains=[], bound=None, seconds=None)
    assert (plan.status, plan.cost, plan.bound, plan.seconds) == ("feasible", 3, None, 0)


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ({"status": None}, "status must be one of"),
        ({"max_knock_on": -1}, "max_knock_on must be at least 0"),
        ({"interrupted": "yes"}, "interrupted must be true or false"),
        ({"impasse": {"trains": "101"}}, "impasse: trains must be a list"),
        ({"impasse": {"trains": None}}, "impasse: trains must be a list"),
        ({"prices": [{"of": "pins"}]}, 'price 1: key "free_status" is missing'),
        ({"alternatives": [{"cost": "1"}]}, "alternative 1: cost must be a number"),
    ],
)
def test_a_wrong_value_is_named(extra, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, cost=1, **extra)
