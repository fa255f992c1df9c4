import json

import pytest
from click.testing import CliRunner

import linectl
from linectl import methods
from linectl.cli import linectl as cli
from tests.support.data import run_linectl
from tests.support.small_cases import crossing
from tests.views.cases import MEET_AT_B, planned


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a command line in a folder with a case on time, a late one, and the plan of the first."""
    monkeypatch.chdir(tmp_path)
    linectl.write(crossing(), "good.json")
    linectl.write(crossing(delay=30), "late.json")
    linectl.write(planned(crossing(), MEET_AT_B), "plan.json")
    return lambda line: CliRunner().invoke(cli, line.split(), catch_exceptions=False)


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("good.json", 0, "No conflicts if nobody acts."),
        ("late.json", 1, "00:01:40  00:02:10  down, up  B–C    head-on"),
        ("good.json --delay down=30s", 1, "1 conflict if nobody acts."),
        ("good.json --close-track B 2 00:00 01:00", 1, "up, down  B      no track free"),
        ("late.json --cancel down", 0, "1 train and 1 cancelled"),
        ("good.json plan.json", 0, "The plan is valid: it keeps every rule, and costs 0."),
        (
            "late.json plan.json",
            1,
            "down at C: it can arrive no sooner than 00:00:30, not 00:00:00",
        ),
        ("good.json plan.json --cancel up", 1, "train up does not run"),
        ("good.json plan.json --hold up B +1m", 1, "The plan is not valid: 1 fault."),
    ],
)
def test_what_it_says_and_its_exit_code(run, line, code, words):
    result = run(f"check {line}")
    assert (result.exit_code, result.stderr) == (code, "")
    assert words in result.stdout


def test_it_accepts_what_solve_writes_under_the_same_flags(run):
    flags = "--delay up=1m --meet up down C"
    assert run(f"solve late.json --method fcfs -o out.json {flags}").exit_code == 0
    assert run(f"check late.json out.json {flags}").exit_code == 0


def test_a_file_without_a_plan_is_not_valid(run):
    assert run("solve late.json --method fcfs --time-limit 0 -o out.json").exit_code == 4
    result = run("check late.json out.json")
    assert result.exit_code == 1
    assert "there is no plan to judge" in result.stdout


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("check late.json", 1),
        ("check late.json plan.json", 1),
        ("solve late.json --method fcfs --meet up down B --close-track B 1 00:00 99:00", 0),
        ("solve late.json --method fcfs --meet up down A --order down up A B --meet up down C", 3),
    ],
)
def test_a_graph_and_a_report_are_written_whatever_the_outcome(run, line, code, tmp_path):
    assert run(f"{line} --graph g.svg --report r.html --window 00:00 00:10").exit_code == code
    assert "00:10" in (tmp_path / "g.svg").read_text(encoding="utf-8")
    assert '"window":[0,600]' in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", ["check", "solve"])
@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--graph g.jpg", "must end in .svg, .png or .pdf"),
        ("--graph missing/g.svg", "the folder missing does not exist"),
        ("--graph folder.svg", "it is a folder"),
        ("--graph link.svg", "--graph would overwrite CASE"),
        ("--report late.json", "must end in .html"),
        ("--report missing/r.html", "the folder missing does not exist"),
        ("--window 08:00 09:00", "--window needs --graph or --report"),
        ("--graph g.svg --window 23:00 01:00", "count on from 24:00"),
        ("--graph g.svg --window soon 01:00", "--window: FROM"),
    ],
)
def test_a_bad_output_is_refused_before_any_work(
    run, command, flags, message, monkeypatch, tmp_path
):
    (tmp_path / "folder.svg").mkdir()
    (tmp_path / "link.svg").symlink_to("late.json")
    monkeypatch.setattr(methods, "run", lambda *_: pytest.fail("a method ran"))
    result = run(f"{command} late.json {flags}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve late.json -o x.svg --graph ./x.svg", "--graph would overwrite -o"),
        ("check late.json nowhere.json", "nowhere.json: cannot read it"),
        ("check plan.json late.json", "plan.json"),
        ("check late.json good.json", "good.json"),
        ("check good.json plan.json --delay nobody=1m", "nobody"),
    ],
)
def test_bad_input_exits_2(run, line, message):
    result = run(line)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_plan_sent_to_standard_output_is_all_that_goes_there(tmp_path):
    linectl.write(crossing(delay=30), tmp_path / "late.json")
    result = run_linectl("solve", tmp_path / "late.json", "--method", "fcfs", "-o", "/dev/stdout")
    assert json.loads(result.stdout)["cost"] == 120
    assert "Who waits" in result.stderr
