"""watch, replay and study, as a user runs them."""

import csv
import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

import linectl
from linectl import Case, Position, Station, Stop, Train
from linectl.cli import linectl as cli
from linectl.live import stream
from linectl.views.text import amount
from tests.live.feeds import clock, departed, late
from tests.support.data import LINES
from tests.support.small_cases import crossing, line, train
from tests.support.waiting import ENVIRONMENT, wait_for

VALLEY = str(LINES / "valley")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    linectl.write(crossing(), "case.json")


def run(*arguments, lines=()):
    data = b"\n".join(x if isinstance(x, bytes) else json.dumps(x).encode() for x in lines)
    return CliRunner().invoke(cli, arguments, input=data, catch_exceptions=False)


def answers(*arguments, lines=()):
    result = run("watch", *arguments, lines=lines)
    assert result.exit_code == 0, result.stderr
    return [json.loads(text) for text in result.stdout.splitlines()]


def start(*arguments):
    command, pipe = [sys.executable, "-m", "linectl", *arguments], subprocess.PIPE
    return subprocess.Popen(command, env=ENVIRONMENT, stdin=pipe, stdout=pipe, stderr=pipe)


def test_a_bad_line_gets_an_error_line_and_the_loop_goes_on(monkeypatch):
    monkeypatch.setattr(stream, "_LONGEST_LINE", 500)
    bad = [
        b"{",
        b"\xff\xfe",
        b"\0\0",
        b"[" * 400,
        b"x" * 2000,
        b"7",
        b'{"type":"clock","time":NaN}',
    ]
    bad += [b'{"type":"clock","time":1,"data":[1e999]}']
    bad += [b'{"type":"clock","time":1,"time":2}', b'{"type":"late","train":"\\ud800","delay":1}']
    good = late("down", 30, id="r1")
    first, *rest = answers("case.json", lines=[b" \r", *bad, good, good])
    assert (first["format"], first["result"], first["plan"]["cost"]) == (stream.FORMAT, "ready", 0)
    assert [each["result"] for each in rest] == ["error"] * len(bad) + ["applied", "ignored"]
    assert [each["line"] for each in rest] == list(range(2, len(bad) + 4))
    assert (rest[-2]["id"], rest[-2]["plan"]["cost"], len(rest[-2]["plan"]["trains"])) == (
        "r1",
        120,
        2,
    )
    assert [change["seconds"] for change in rest[-2]["changes"]] == [30, 30]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_watch_answers_at_once_and_resumes_after_a_kill(encoding):
    with start("watch", "case.json", "--state", "s.json", "--min-saving", "60") as process:
        try:
            assert json.loads(process.stdout.readline())["result"] == "ready"
            reports = [departed("up", "A", 0), late("down", 150)]
            process.stdin.write((json.dumps(reports) + "\r\n").encode(encoding))
            process.stdin.flush()
            plan = json.loads(process.stdout.readline())["plan"]
        finally:
            process.kill()
    for case in ["case.json"], []:
        first, again = answers(*case, "--state", "s.json", lines=[departed("up", "A", 0)])
        assert (first["plan"]["cost"], first["plan"]["trains"]) == (600, plan["trains"])
        assert again["result"] == "ignored"
    assert "another case" in run("watch", VALLEY, "--state", "s.json").stderr


def test_watch_runs_on_into_the_next_day_with_reports_from_loops():
    lines = [clock("00:10"), clock("12:00"), clock("23:00"), departed("up", "A", "00:00:30")]
    last = answers("case.json", "--daily", "--reporting", "loops", lines=lines)[-1]
    assert (last["now"], last["positions"][0]["train"]) == (86_430, "up@day1")


def test_brief_answers_have_no_times():
    assert "trains" not in answers("case.json", "--brief", lines=[clock(1)])[1]["plan"]


def test_replay_sets_methods_beside_hindsight_and_feeds_watch():
    flags = "--method", "auto,fcfs", "--seed", "3", "--scenario", "2"
    result = run("replay", VALLEY, *flags, "-o", "plan.json", "--reports", "r.jsonl")
    best = linectl.study(linectl.read(VALLEY), 2, 3, workers=1).base.rows[1]["cost"]
    assert (result.exit_code, "fcfs" in result.stdout) == (0, True)
    assert f"The optimum in hindsight costs {amount(best)}." in result.stdout
    assert linectl.read_plan("plan.json").cost >= best
    with open("r.jsonl", "rb") as file:
        fed = answers(VALLEY, lines=file.read().splitlines())
    assert {each["result"] for each in fed[1:]} == {"applied"}


def test_a_delay_where_the_timetable_gives_no_time_is_hidden_too():
    linectl.write(Case(line(2, 2, 2), [Train("t", [Stop("A", 0, 0), Stop("C", 200)])]), "skip.json")
    result = run("replay", "skip.json", "--delay", "t@B=2m")
    assert "00:01:40  t is taken to be 2 min 00 s late at B" in result.stdout
    assert "no delay is left to reveal" in run("replay", "skip.json").stderr


def test_study_writes_results_summary_and_plots_in_which_names_stay_text(tmp_path):
    name = "=<b>$x_$\x1b"
    stations = [Station("A", 2), Station(name, 1), Station("C", 2)]
    trains = [train(name, ["A", name, "C"], 0), train("down", ["C", name, "A"], 0)]
    linectl.write(Case(stations, trains, name=name), "odd.json")
    linectl.write(Case([s.replace(tracks=2) for s in stations], trains), "loop.json")
    flags = "--scenarios", "9", "--workers", "1", "--what-if", "loop.json", "--plot", "p.svg"
    result = run("study", "odd.json", *flags, "-o", "r.csv")
    assert (result.exit_code, result.stderr, "\x1b" in result.stdout) == (0, "", False)
    for words in (
        "9 proved optimal",
        "bottleneck section",
        "knock-on",
        "What if loop.json",
        "lowers",
    ):
        assert words in result.stdout
    with open("r.summary.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert {row["of"] for row in rows} == {"line", "change", "train", "station", "section"}
    assert not any(row["name"].startswith("=") for row in rows)
    assert "=<b>$x_$\\x1b" in list(ElementTree.parse("p.svg").getroot().itertext())


def test_a_killed_study_resumes_with_nothing_lost_or_repeated(tmp_path):
    flags, table = (VALLEY, "-o", "r.csv", "--no-plot", "--workers"), tmp_path / "r.csv"
    with start("study", *flags, "2", "--scenarios", "100000") as process:
        try:
            wait_for(lambda: table.exists() and table.read_text().count("\n") > 5)
        finally:
            process.kill()
    kept = table.read_text().split("\n")[:-1]
    count = max(int(row.split(",")[0]) for row in kept[1:]) + 5
    result = run("study", *flags, "1", "--scenarios", str(count))
    assert "from an earlier run" in result.stdout
    rows = table.read_text().splitlines()
    assert [int(row.split(",")[0]) for row in rows[1:]] == list(range(1, count + 1))
    assert set(kept) <= set(rows)  # to the very `seconds` that each took


def test_no_plan_exits_3():
    up = train("up", "AB", 0, position=Position("A", departed=0))
    down = train("down", "BA", 0, position=Position("B", departed=0))
    linectl.write(Case(line(2, 2), [up, down, train("later", "AB", 900, delay=5)]), "stuck.json")
    assert (
        run("study", "stuck.json", "--scenarios", "2", "--workers", "1", "-o", "r.csv").exit_code
        == 3
    )
    result = run("replay", "stuck.json")
    assert (result.exit_code, "facing each other" in result.stdout) == (3, True)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("watch", "give a CASE"),
        ("watch case.json --state case.json", "would overwrite"),
        ("watch case.json --reporting Z", "not on the line"),
        ("watch case.json --min-saving -1", "least saving"),
        ("replay case.json --method fifo", "method must be one of"),
        ("replay case.json --blind --notice 5", "not both"),
        ("replay case.json -o case.json", "would overwrite"),
        ("study case.json -o r.csv --scenarios 0", "number of scenarios"),
        ("study case.json -o r.csv --share 20", "such as 20%"),
        ("study case.json -o r.csv --workers 0", "workers"),
        ("study case.json -o r.csv --time-limit -1", "time limit"),
        ("study case.json -o r.csv --what-if Z=2", "not on the line"),
        ("study case.json -o r.csv --plot p.gif", ".svg"),
        ("study case.json -o r.csv --summary r.csv", "would overwrite"),
        ("study case.json -o r.xlsx", "writes CSV"),
        ("study case.json -o missing/r.csv", "does not exist"),
    ],
)
def test_bad_usage_exits_2_and_writes_nothing(command, message, tmp_path):
    result = run(*command.split())
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["case.json"]
