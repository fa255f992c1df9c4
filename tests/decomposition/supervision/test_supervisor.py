"""Whatever the solver or the user does, a run claims only what is true."""

import importlib.util
import time

import pytest
from click.testing import CliRunner

import linectl
from linectl import Case, InputError, Status, cli, methods
from linectl.decomposition.speedups import repair
from linectl.decomposition.supervision import supervisor
from linectl.schedule.translation import Translation
from tests.decomposition.faults import FAULTS
from tests.decomposition.support import each_method, run
from tests.support.data import LINES
from tests.support.small_cases import line, train

# The heavy train is 10 s behind the light one. First come, it is 190 s late at B and 190 s at A,
# at 10 a second. It is better that the light one waits 210 s, at two stops.
CASE = Case(line(2, 1, 2), [train("light", "ABC", 0), train("heavy", "CBA", 10, weight=10)])
PROBLEM = Translation(CASE).problem
FIRST_COME, OPTIMUM = 3800, 420


def cost(outcome):
    return PROBLEM.costs.total(outcome.schedule.times)


@pytest.fixture
def faulty(monkeypatch):
    monkeypatch.setattr(supervisor, "_CHILD", "tests.decomposition.faults")
    return lambda fault, **settings: run(PROBLEM, seed=FAULTS.index(fault), **settings)


@pytest.mark.parametrize(
    ("fault", "separation", "told"),
    [
        ("lazy crash", "lazy", "ended with status"),
        ("lazy lie", "lazy", "solved again without it"),
        ("denies once", "cuts", "denied a solution"),
    ],
)
def test_the_proof_comes_from_a_solve_that_can_be_trusted(faulty, fault, separation, told):
    outcome = faulty(fault, separation=separation)
    assert (outcome.status, cost(outcome), outcome.bound) == (Status.OPTIMAL, OPTIMUM, OPTIMUM)
    assert told in outcome.proof


def test_a_hung_lazy_solve_is_ended_and_its_rows_are_kept(faulty, monkeypatch):
    tasks, call = [], supervisor.isolation.call

    def impatient(target, task, deadline, on_news):
        def hear(news):
            on_news(news._replace(seconds=0.2) if isinstance(news, supervisor.Risk) else news)

        tasks.append(len(task.conflicts))
        return call(target, task, deadline=deadline, on_news=hear)

    monkeypatch.setattr(supervisor.isolation, "call", impatient)
    outcome = faulty("lazy hang", separation="lazy")
    assert (outcome.status, cost(outcome), tasks) == (Status.OPTIMAL, OPTIMUM, [0, 1])
    assert "hung" in outcome.proof


def test_a_solver_that_keeps_failing_proves_nothing(faulty):
    with pytest.warns(RuntimeWarning, match="CBC failed, so nothing is proved"):
        outcome = faulty("always denies")
    assert (outcome.status, outcome.proof) == (Status.FEASIBLE, None)
    assert outcome.bound <= OPTIMUM


def test_a_child_that_cannot_start_leaves_the_first_plan(monkeypatch, tmp_path):
    monkeypatch.setattr(supervisor, "_CHILD", "of.which.none.is.idle")
    monkeypatch.setattr("sys.executable", str(tmp_path / "gone"))
    with pytest.warns(RuntimeWarning, match="did not start"):
        assert cost(run(PROBLEM)) == FIRST_COME


def test_a_time_out_gives_the_best_plan_and_a_bound(faulty):
    started = time.perf_counter()
    outcome = faulty("hang", seconds=2)
    assert (outcome.status, outcome.interrupted) == (Status.FEASIBLE, False)
    assert outcome.bound <= OPTIMUM <= cost(outcome)
    assert time.perf_counter() - started < 100  # the solver would take 600 s


def test_ctrl_c_gives_the_best_plan_so_far():
    def interrupt(best, bound):
        if bound:
            raise KeyboardInterrupt

    outcome = run(PROBLEM, on_progress=interrupt)
    assert (outcome.status, outcome.interrupted) == (Status.FEASIBLE, True)
    assert 0 < outcome.bound <= OPTIMUM <= cost(outcome)


@each_method
def test_plans_and_bounds_are_told_as_they_improve(method, monkeypatch):
    monkeypatch.setattr(methods, "has_search", lambda: False)
    costs, progress = [], []
    plan = linectl.solve(
        CASE, method, 120, on_plan=lambda p: costs.append(p.cost), on_progress=progress.append
    )
    assert costs == [FIRST_COME, OPTIMUM]
    assert [point[1:] for point in progress] == [
        (FIRST_COME, 0),
        (FIRST_COME, pytest.approx(OPTIMUM)),
        (OPTIMUM, pytest.approx(OPTIMUM)),
    ]
    assert plan.proof.startswith("branch and bound by CBC, with rows from the cut callback")


def test_a_hint_is_the_first_plan():
    told = []
    run(PROBLEM, hint=run(PROBLEM).schedule.times, on_schedule=told.append)
    assert [PROBLEM.costs.total(schedule.times) for schedule in told] == [OPTIMUM]


@pytest.mark.parametrize("time_", [None, -(10**9), 10**9])
def test_a_useless_hint_does_no_harm(time_):
    assert cost(run(PROBLEM, hint=[time_] * len(PROBLEM.earliest))) == OPTIMUM


def test_no_train_waits_for_one_track_while_another_is_free():
    problem = Translation(Case(line(2, 2), [train("a", "AB", 0), train("b", "BA", 100)])).problem
    on_one_track = repair.Schedule([0, 0, 0, 100, 100, 101, 101, 201, 201], [0] * 6)
    assert repair.polished(problem, on_one_track, float("inf")).times == problem.earliest


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver": "highs", "separation": "lazy"}, "python-mip has none for HiGHS"),
        ({"solver": "highs", "separation": "cuts"}, "Use separation rounds, or solver cbc"),
        ({"solver": "hihgs"}, 'Did you mean "highs"'),
        ({"solver": ["cbc"]}, "solver must be one of cbc, highs, gurobi"),
        ({"separation": ""}, "separation must be one of lazy, cuts, rounds"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        linectl.solve(CASE, "noncompact", **options)


@pytest.mark.skipif(bool(importlib.util.find_spec("gurobipy")), reason="Gurobi is installed")
def test_a_missing_solver_is_named_even_for_a_case_that_needs_none():
    arguments = ["solve", str(LINES / "gela-siracusa.json"), "--method", "compact"]
    result = CliRunner().invoke(cli.linectl, [*arguments, "--solver", "gurobi", "--time-limit=99"])
    assert result.exit_code == 2
    assert "Gurobi cannot be loaded. Install Gurobi" in result.stderr
