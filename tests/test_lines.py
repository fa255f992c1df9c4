import runpy

import pytest

import linectl
from linectl import methods
from tests.support.data import LINES, assert_outside_check, needs_data

# Stations, trains and late trains: rows 1, 7, 11, 22, 16 and 26 of the paper's Table 1.
SHAPES = {
    "trento-bassano": (22, 30, 3),
    "gela-siracusa": (22, 18, 0),
    "lentini-canicatti": (19, 7, 0),
    "roccapalumba-agrigento": (14, 16, 1),
    "piraineto-trapani": (12, 26, 3),
    "alcamo-trapani": (14, 20, 2),
    "tiny": (4, 3, 1),
}
needs_search = pytest.mark.skipif(not methods.has_search(), reason="no compiled search")


@pytest.mark.parametrize("name", SHAPES)
def test_only_the_late_trains_cause_conflicts(name):
    case = linectl.read(LINES / f"{name}.json")
    late = sum(train.delay > 0 for train in case.trains)
    assert (len(case.stations), len(case.trains), late) == SHAPES[name]
    assert "invented" in case.name
    assert bool(linectl.check(case)) == bool(late)
    on_time = case.replace(trains=[train.replace(delay=0) for train in case.trains])
    assert linectl.check(on_time) == []
    assert linectl.solve(on_time, "fcfs", 600).cost == 0


def test_the_script_writes_the_files_that_are_there():
    invent = runpy.run_path(str(LINES / "invent.py"))["invent"]
    assert invent("lentini-canicatti") == linectl.read(LINES / "lentini-canicatti.json")


@needs_search
def test_the_tiny_optimum():
    # 202 waits at Cedar for 101, and is 900, 1020 and 990 s late at its three arrivals.
    # 103 waits 210 s at Alder for it, and makes up 30 s at each stop: 210, 180 and 150 s.
    assert linectl.solve(linectl.read(LINES / "tiny.json")).cost == 2910 + 540


@needs_data
@needs_search
@pytest.mark.parametrize("name", SHAPES)
def test_the_outside_checker_accepts_the_optimum(name, tmp_path):
    plan = linectl.solve(linectl.read(LINES / f"{name}.json"), time_limit=600, threads=1)
    assert plan.status == "optimal"
    linectl.write(plan, tmp_path / "plan.json")
    assert_outside_check(LINES / f"{name}.json", tmp_path / "plan.json")
