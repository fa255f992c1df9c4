import json
import warnings

import pytest

import linectl
from linectl import InputError, LinkClosure, Piece, Turnaround
from linectl.area.search.line_shape import line_shape
from linectl.displib.export import to_displib
from linectl.displib.translation import network_of
from linectl.model.displib import DisplibProblem, Operation
from tests.area.samples import random_displib, random_displib_line
from tests.support.data import DATA, needs_data, table
from tests.support.random_cases import random_case
from tests.support.small_cases import crossing

DISPLIB = DATA / "displib"
BEST = {row["case"]: int(row["best_known"]) for row in table("displib/best-known.csv")}
SOLVED = ["nor1_critical_0", "nor2_1", "smi_headway_0", "swi_1", "wab_small_1"]


@needs_data
@pytest.mark.parametrize("method", ["auto", "recife-milp"])
@pytest.mark.parametrize(
    "name", ["headway1", "swapping1", "swapping2", "infeasible1", "infeasible2"]
)
def test_the_tiny_cases(name, method):
    problem = linectl.read(DISPLIB / "tiny" / f"{name}.json")
    plan = linectl.solve(problem, method, 120)
    if name.startswith("infeasible"):
        assert plan.status == "infeasible"
    else:
        given = linectl.read_plan(DISPLIB / "tiny" / f"{name}.solution.json")
        assert not linectl.check(problem, given)
        assert (plan.status, plan.cost) == ("optimal", given.cost)


@needs_data
@pytest.mark.parametrize(
    "name",
    ["nor1_critical_0", "nor1_full_2", "nor2_1", "nor3_2", "smi_close_0", "smi_headway_4", "swi_1"],
)
def test_best_known_values_are_proved(name):
    plan = linectl.solve(linectl.read(DISPLIB / f"{name}.json"), time_limit=120, threads=1)
    assert (plan.status, plan.cost) == ("optimal", BEST[name])


@needs_data
@pytest.mark.parametrize("name", SOLVED)
def test_the_best_solutions_pass_and_damaged_copies_do_not(name):
    problem = linectl.read(DISPLIB / f"{name}.json")
    plan = linectl.read_plan(DISPLIB / "solutions" / f"{name}.json")
    assert (linectl.check(problem, plan), plan.cost) == ([], BEST[name])
    events, half = plan.events, len(plan.events) // 2
    damaged = [
        events[:-1],
        events[1:],
        events[:half] + events[half + 1 :],
        events[: half + 1] + events[half:],
        (*events[:half], events[half]._replace(operation=10**6), *events[half + 1 :]),
        (events[-1], *events[:-1]),
        tuple(event._replace(time=event.time // 2) for event in events),
        tuple(event._replace(time=event.time + 1) for event in events),
    ]
    assert all(linectl.check(problem, plan.replace(events=each)) for each in damaged)
    assert linectl.check(problem, plan.replace(cost=plan.cost + 1))
    warm = linectl.solve(problem, time_limit=0.1, warm_start=plan) if name[:3] != "nor" else plan
    assert warm.cost == BEST[name]


@pytest.mark.parametrize(("release", "fault"), [(0, "still holds"), (3, "releases only at 8")])
def test_a_resource_must_be_freed_first(release, fault):
    train = Operation(5, (1,), (("r", release),)), Operation(0, ())
    problem = DisplibProblem((train, train), ())
    plan = linectl.solve(problem)
    takes, frees, follows, ends = plan.events
    assert (frees.time, follows.time) == (5, 5 + release)
    events = (
        (takes, frees, follows._replace(time=7), ends) if release else (takes, follows, frees, ends)
    )
    assert [fault in str(each) for each in linectl.check(problem, plan.replace(events=events))] == [
        True
    ]
    assert [each.kind for each in linectl.check(problem)] == ["resource"]


def test_only_identical_tracks_make_a_line():
    problem = random_displib_line(0)
    first, *others = problem.trains
    assert line_shape(network_of(problem))
    release = first[1].resources[0][1]
    for change in (
        {"min_duration": 9},
        {"start_lb": 9},
        {"resources": (("3", release),)},
        {"resources": (*first[1].resources, ("x", 0))},
        {"successors": (4,)},
    ):
        changed = (first[0], first[1]._replace(**change), *first[2:])
        assert line_shape(network_of(problem.replace(trains=(changed, *others)))) is None


def test_a_line_tells_its_listeners_and_takes_ctrl_c():
    problem, plans, progress = random_displib_line(1), [], []
    best = linectl.solve(problem, on_plan=plans.append, on_progress=progress.append)
    assert plans[-1].cost == progress[-1].cost == progress[-1].bound == best.cost
    assert linectl.solve(problem, warm_start=plans[0]).cost == best.cost

    def interrupt(_):
        raise KeyboardInterrupt

    plan = linectl.solve(problem, on_plan=interrupt)
    assert plan.interrupted
    assert not linectl.check(problem, plan)


def test_files_round_trip(tmp_path):
    for seed in range(12):
        linectl.write(problem := random_displib(seed), tmp_path / "problem.json")
        assert linectl.read(tmp_path / "problem.json") == problem
        linectl.write(plan := linectl.solve(problem), tmp_path / "solution.json")
        again = linectl.read_plan(tmp_path / "solution.json")
        assert (again.cost, again.events) == (plan.cost, plan.events)
        keys = set(json.loads((tmp_path / "solution.json").read_text()))
        assert keys == {"objective_value", "events", *["status"] * (plan.cost is None)}


def test_an_exported_line_has_the_same_optimum():
    exported, features = 0, set()
    for seed in range(120):
        case = random_case(seed)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", linectl.InputWarning)
                problem = to_displib(case, 100)
        except InputError as error:
            assert "DISPLIB cannot express" in str(error)  # noqa: PT017
            continue
        line, plan = linectl.solve(case, time_limit=120), linectl.solve(problem, "search", 120, 1)
        assert plan.status == line.status
        assert plan.cost == (line.cost and round(100 * line.cost))
        exported += 1
        features.update(key for key in ("closures", "connections", "pins") if getattr(case, key))
    assert exported > 40
    assert len(features) == 3


def test_an_export_names_what_it_cannot_express():
    case = crossing(delay=30)
    assert linectl.solve(to_displib(case)).cost == linectl.solve(case).cost == 120
    with pytest.raises(InputError, match=r"not whole numbers\. --cost-scale 5 "):
        to_displib(case.replace(costs={"default": [Piece(0, 0.2)]}))
    with pytest.raises(InputError, match="slope falls"):
        to_displib(case.replace(costs={"default": [Piece(0, 2), Piece(60, 1)]}))
    with pytest.raises(InputError, match="a turnaround"):
        to_displib(case.replace(turnarounds=[Turnaround(*(train.id for train in case.trains))]))
    ends = case.stations[0].id, case.stations[1].id
    with pytest.warns(linectl.InputWarning, match="every time is 50 s later"):
        to_displib(case.replace(closures=[LinkClosure(ends, start=-50, until=40_000)]))
