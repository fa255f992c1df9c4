"""`solve --short-turn` and `path`."""

import csv

import pytest
from click.testing import CliRunner

import linectl
from linectl import Case
from linectl.cli import linectl as cli
from tests.support.data import LINES, assert_outside_check, needs_data
from tests.support.small_cases import line, train

CASE = Case(line(2, 2, 1, 1, 2, 2), [train("up", "ABCDEF", 0), train("down", "FEDCBA", 310)])
RECOVER = "solve case.json --close-link B E 00:00 02:00 --short-turn 1m --threads 1"
PATH = "path case.json --from a --to F --like UP --threads 1"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    linectl.write(CASE, "case.json")
    return lambda words: CliRunner().invoke(cli, words.split(), catch_exceptions=False)


def rows(text):
    return [" ".join(row.split()) for row in text.splitlines()]


def test_a_recovery_is_shown_beside_holding_with_its_buses_and_lost_calls(run):
    result = run(RECOVER)
    shown = rows(result.stdout)
    assert (result.exit_code, result.stderr) == (0, "")
    assert shown[1].startswith("Recovery: 2 short turns and 0 cancellations, cost 7,270. Proved")
    assert "each of the 2 trains that the closure catches" in shown[2]
    assert "calls lost 4 0" in shown
    assert "00:01:40 up B 1 down/2 00:11:50" in shown
    assert "00:01:40 B 00:06:40 E up up/2 at 00:07:50" in shown
    assert "up C 00:03:20, D 00:05" in shown
    assert "overrul" not in result.stdout.lower()


@pytest.mark.parametrize("written", ["new.json", "new"])
def test_check_accepts_the_plan_against_the_written_case(run, written):
    assert run(f"{RECOVER} -o plan.json --write-case {written}").exit_code == 0
    assert run(f"check {written} plan.json").exit_code == 0
    assert run("check case.json plan.json").exit_code == 1


def test_without_short_turns_the_written_case_has_the_flags(run):
    assert run("solve case.json --cancel up -o plan.json --write-case new.json").exit_code == 0
    assert run("check new.json plan.json").exit_code == 0


def test_the_tables_graph_and_report_of_a_recovery(run, tmp_path):
    assert run(f"{RECOVER} -o plan.csv --graph a.svg --report a.html").exit_code == 0
    with open("plan-buses.csv", encoding="utf-8-sig", newline="") as file:
        bus = next(csv.DictReader(file))
    assert [bus[key] for key in ("train", "from", "to", "calls")] == ["up", "B", "E", "C, D"]
    assert {"plan-turns.csv", "plan-lost-calls.csv"} < {path.name for path in tmp_path.iterdir()}
    for name in "a.svg", "a.html":
        assert "up/2" in (tmp_path / name).read_text(encoding="utf-8")


def test_a_cancellation_is_shown_with_its_price_and_not_as_a_pin(run):
    shown = rows(run(f"{RECOVER} --cancel down").stdout)
    assert "up 00:00:00 A to F 7,200" in shown
    assert "down 00:05:10 F to A as pinned" in shown


def test_the_price_and_the_stations_can_be_set(run):
    assert "simply hold the trains" in run(f"{RECOVER} --lost-call 9h").stdout
    assert "into another of them at B," in run(f"{RECOVER} --turn-at b").stdout


def test_a_path_is_shown_and_written(run):
    result = run(f"{PATH} --leave 00:00 +20m --stop c=30s --id works -o p.json --write-case c.json")
    assert (result.exit_code, result.stderr) == (0, "")
    assert "paths for works" in result.stdout
    assert "stands 30 s" in result.stdout
    assert run("check c.json p.json").exit_code == 0
    assert linectl.read("c.json").trains[-1].id == "works"


def test_another_path_can_be_chosen(run):
    def leaves(flags):
        assert run(f"{PATH} --leave 00:00 00:30 {flags} -o p.json --graph a.svg").exit_code == 0
        return linectl.read_plan("p.json").train("extra").stops[0].departure

    assert leaves("--choose 2") != leaves("")


def test_no_path_exits_3_and_names_the_trains(run):
    result = run(f"{PATH} --leave 00:00 00:01 -o p.json --report a.html")
    assert result.exit_code == 3
    assert "No path exists. In the way: up" in result.stdout
    assert linectl.read_plan("p.json").status == "infeasible"
    result = run(f"{PATH} --leave 00:00 00:01 --allowance 20m")
    assert (result.exit_code, "up by " in result.stdout) == (0, True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve case.json --short-turn 8m", "short turns need a closure"),
        ("solve case.json --lost-call 8m", "--lost-call needs --short-turn"),
        ("solve case.json --short-turn soon", "--short-turn must be a length of time"),
        (f"{RECOVER} --turn-at X", '--turn-at: station "X" is not on the line'),
        (f"{RECOVER} --alternatives 2", "--alternatives does not go with --short-turn"),
        (f"{RECOVER} --write-case case.json", "it is the source itself"),
        (f"{RECOVER} --write-case a.json -o a.json", "--write-case would overwrite -o"),
        (f"solve {LINES}/areas/junction.json --short-turn 8m", "only for a line"),
        ("path case.json --from A --to F", "either --like TRAIN or --speed"),
        (f"{PATH} --from X", '--from: station "X"'),
        (f"{PATH} --leave 8 9", "--leave: FROM must be a clock time"),
        (f"{PATH} --stop C --stop c", "it is given twice"),
        ("solve case.json --short-turn 480", "--short-turn 480 may be seconds or minutes"),
        ("solve case.json --short-turn -1", "--short-turn must not be negative"),
        (f"{RECOVER} --lost-call 0", "--lost-call must be above 0"),
        (f"{PATH} --allowance 300", "--allowance 300 may be seconds or minutes"),
        (f"{PATH} --stop C=-1", '--stop "C=-1": TIME must not be negative'),
        (f"{PATH} --choose 500", "--choose"),
        (f"{PATH} --choose 50", "the last path is number"),
    ],
)
def test_bad_usage_exits_2_and_writes_nothing(run, tmp_path, words, message):
    result = run(words)
    assert result.exit_code == 2
    assert message in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["case.json"]


@needs_data
def test_the_case_of_a_closed_stretch_is_read_by_the_outside_checker(run, tmp_path):
    assert run(f"{RECOVER} --write-case changed.json -o plan.json").exit_code == 0
    assert_outside_check(tmp_path / "changed.json", tmp_path / "plan.json")
