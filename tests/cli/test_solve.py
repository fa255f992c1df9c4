import json

import pytest
from click.testing import CliRunner

import linectl
from linectl import Case, Position, Status, methods
from linectl.cli import linectl as cli
from linectl.schedule.problem import Outcome
from tests.support.data import DATA, assert_outside_check, needs_data, run_linectl
from tests.support.small_cases import crossing, line, train


@pytest.fixture
def solve(tmp_path, monkeypatch):
    """Run the command on a case, and return its result and the plan file's content."""
    monkeypatch.chdir(tmp_path)

    def run(case, *flags):
        linectl.write(case, "case.json")
        arguments = ["solve", "case.json", "-o", "plan.json", *" ".join(flags).split()]
        result = CliRunner().invoke(cli, arguments, catch_exceptions=False)
        plan = tmp_path / "plan.json"
        return result, json.loads(plan.read_text(encoding="utf-8")) if plan.exists() else None

    return run


def test_a_plan_exits_0_and_is_written(solve):
    result, plan = solve(crossing(delay=30))
    assert (result.exit_code, result.stderr) == (0, "")
    assert "optimal" in result.stdout.lower()
    assert [plan[key] for key in ("format", "status", "cost", "bound")] == [
        "linectl-plan/1",
        "optimal",
        120,
        120,
    ]


def test_a_deadlock_exits_3_names_its_trains_and_is_written(solve):
    up = train("[red]up", "AB", 0, position=Position("A", departed=0))
    down = train("down", "BA", 0, position=Position("B", departed=0))
    result, plan = solve(Case(line(2, 2), [up, down, train("later", "AB", 900)]))
    assert result.exit_code == 3
    assert "[red]up and down are on A–B, facing each other." in result.stdout
    assert (plan["status"], plan["cost"], plan["trains"]) == ("infeasible", None, [])
    assert plan["impasse"]["trains"] == ["[red]up", "down"]


def test_no_plan_in_time_exits_4_and_is_written(solve):
    result, plan = solve(crossing(), "--method fcfs --time-limit 0")
    assert (result.exit_code, plan["status"], plan["cost"]) == (4, "unknown", None)


@pytest.mark.parametrize(
    ("flags", "cost"),
    [
        ("--meet up down C", 400),
        ("--meet UP down c", 400),
        ("--order down up A C", 400),
        ("--hold up B 00:02:40", 60),
        ("--hold up B +1m", 60),
        ("--close-link C B 00:01:40 00:02:50", 70),
        ("--close-link B C 00:01:40 +70s", 70),
        ("--close-track B 2 00:00 00:02:30", 150),
        ("--cancel up", 0),
        ("--hold up B +1m --hold down B +2m", 180),
    ],
)
def test_overruling_flags_and_their_price(solve, flags, cost):
    result, plan = solve(crossing(), flags)
    assert (result.exit_code, plan["cost"], plan["prices"][0]["free_cost"]) == (0, cost, 0)
    price = "Closures cost" if "--close" in flags else "Overruling costs"
    assert f"{price} {cost}:" in result.stdout


def test_the_price_can_be_left_out(solve):
    result, plan = solve(crossing(), "--meet up down C --no-price")
    assert "prices" not in plan
    assert "Overruling" not in result.stdout


def test_a_turnaround_flag(solve):
    case = Case(line(2, 2), [train("in", "AB", 0), train("out", "BA", 150)])
    assert solve(case, "--turnaround in out 2m")[1]["cost"] == 70


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--cancel dwn", '--cancel dwn: train "dwn" is not in the case. Did you mean "down"?'),
        ("--meet up down X", 'station "X" is not on the line'),
        ("--meet up up B", 'names "up" twice'),
        ("--hold up B soon", "--hold up B soon: UNTIL"),
        ("--close-link A A 08:00 09:00", "a link needs two stations"),
        ("--close-link A B 09:00 08:00", "must be after"),
        ("--close-link A B 23:50 00:10", "count on from 24:00"),
        ("--close-track B 7 08:00 09:00", 'has no track "7"'),
        ("--time-limit -1", "the time limit must be"),
        ("--time-limit nan", "the time limit must be"),
        ("--threads 0", "threads must be at least 1"),
        ("--alternatives -1", "alternatives must be at least 0"),
        ("--method fcfs --alternatives 1", "choose an exact method"),
        ("--method best", "best"),
        ("--warm-start nowhere.json", "nowhere.json: cannot read it"),
        ("-o missing/plan.json", "does not exist"),
        ("-o ./case.json", "-o would overwrite CASE"),
    ],
)
def test_bad_flags_exit_2_before_any_solve(solve, flags, message, monkeypatch):
    monkeypatch.setattr(methods, "run", lambda *_: pytest.fail("a method ran"))
    result, plan = solve(crossing(), flags)
    assert (result.exit_code, plan) == (2, None)
    assert message in result.stderr


@pytest.mark.parametrize("flags", ["--hold t B 00:10", "--close-link A B 00:05 00:30"])
@pytest.mark.filterwarnings("default")
def test_a_time_after_midnight_that_would_change_nothing_is_pointed_out(solve, flags):
    result, _ = solve(Case(line(2, 2, 2), [train("t", "ABC", 86_390)]), flags)
    assert "changes nothing" in result.stderr
    assert "count on from 24:00" in result.stderr


def test_alternatives_are_printed_and_written(solve):
    result, plan = solve(crossing(delay=30), "--alternatives 3")
    assert result.stdout.splitlines()[-5:] == [
        "Alternative 1: cost 430 (+310)",
        "  up and down meet at C, not at B",
        "Alternative 2: cost 550 (+430)",
        "  up and down meet at A, not at B",
        "No other plan differs in a meet or an overtake.",
    ]
    assert [other["cost"] for other in plan["alternatives"]] == [430, 550]


def test_a_warm_start_may_be_the_file_to_write(solve):
    solve(crossing())
    assert solve(crossing(delay=30), "--warm-start plan.json")[1]["cost"] == 120


@pytest.mark.parametrize(
    "flags", ["--alternatives 2", "--hold up B +1m", "--objective max-knock-on"]
)
def test_ctrl_c_in_a_later_run_keeps_the_plan_and_starts_no_other(solve, flags, monkeypatch):
    real, runs = methods.run, []

    def run(*arguments):
        runs.append(arguments)
        if len(runs) > 1:
            raise KeyboardInterrupt
        return real(*arguments)

    monkeypatch.setattr(methods, "run", run)
    result, plan = solve(crossing(delay=30), flags)
    assert (result.exit_code, plan["interrupted"], len(runs)) == (0, True, 2)
    assert plan["trains"]


def test_ctrl_c_before_any_plan_exits_130(solve, monkeypatch):
    monkeypatch.setattr(methods, "run", lambda *_: Outcome(status=Status.UNKNOWN, interrupted=True))
    result, plan = solve(crossing())
    assert (result.exit_code, plan["status"]) == (130, "unknown")


@needs_data
@pytest.mark.parametrize("flags", [(), ("--objective", "max-knock-on"), ("--alternatives", "1")])
def test_the_outside_checker_accepts_what_the_process_writes(flags, tmp_path):
    case, plan = DATA / "snapshots" / "B6.json", tmp_path / "plan.json"
    result = run_linectl("solve", case, "--threads", 1, "-o", plan, *flags)
    assert (result.returncode, result.stderr) == (0, "")
    assert_outside_check(case, plan)
