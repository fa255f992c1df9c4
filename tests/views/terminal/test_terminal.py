import io
import os
import re
import select
import subprocess
import sys

import click
import pytest

import linectl
from linectl import Case, Plan, Progress, Station, Status
from linectl.model import clock
from linectl.views import text
from linectl.views.briefing import Briefing
from linectl.views.terminal import columns
from linectl.views.terminal.plan import check_lines, plan_lines
from linectl.views.terminal.progress import live_progress, progress_line
from tests.support.data import LINES, ROOT
from tests.support.small_cases import crossing, line, train
from tests.views.cases import MEET_AT_B, NAMES, night, planned


def cells(lines):
    return [re.split(r"\s{2,}", click.unstyle(row).strip()) for row in lines]


def section(output, heading):
    return cells(output.split(f"{heading}\n")[1].split("\n\n")[0].splitlines()[1:])


def test_a_plan_reads_as_a_dispatcher_needs_it():
    case = crossing(delay=90, name="Morning", now=0)
    plan = linectl.solve(case, "timetable-order").replace(seconds=0.25)
    assert click.unstyle("\n".join(plan_lines(Briefing(case, plan, solved=True)))) == (
        "Morning: 2 trains, 3 stations, now 00:00:00\n"
        "Feasible: cost 360, no bound. Planned by the rule timetable-order in 0.25 s.\n"
        "2 of 2 trains end late, by 3 min 00 s in all, of which 1 min 30 s is knock-on.\n"
        "No margins are set, so trains may follow within a second. "
        "--headway, --arrival-gap and --stop-loss set them.\n"
        "\n"
        "Who waits\n"
        "  from      until     train       waits  where  why\n"
        "  00:01:40  00:03:10  up     1 min 30 s  at B   for down to cross\n"
        "\n"
        "Final delays\n"
        "  train  at  due       arrives        delay         own    knock-on  cost\n"
        "  down   A   00:03:20  00:04:50  1 min 30 s  1 min 30 s           -   270\n"
        "  up     C   00:03:20  00:04:50  1 min 30 s           -  1 min 30 s    90"
    )


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        (
            {"status": Status.OPTIMAL, "cost": 5, "bound": 5},
            "Optimal: cost 5, bound 5, gap 0%. Proved by search in 2.00 s.",
        ),
        (
            {"cost": 2000.5, "bound": 1500.375},
            "Feasible: cost 2,000.50, bound 1,500.38, gap 25%. The best that search found in",
        ),
        ({"cost": 1e6, "bound": 1e6 - 1}, "gap under 0.1%"),
        ({"cost": 1, "interrupted": True}, "no bound. The best that search found in 2.00 s, until"),
        ({"status": Status.UNKNOWN, "bound": 7}, "but one may exist. Any plan costs at least 7."),
        ({"status": Status.INFEASIBLE, "reason": "Why."}, "Infeasible. Why."),
    ],
)
def test_the_verdict_claims_no_more_than_the_plan(changes, verdict):
    plan = Plan(status=Status.FEASIBLE, method="search", seconds=2).replace(**changes)
    assert verdict in Briefing(crossing(), plan, solved=True).verdict


def test_it_agrees_with_the_plan_file_past_midnight(shown):
    rows = section(shown.text, "Final delays")
    assert len(rows) == len(shown.stops)
    for name, station, due, arrives, delay, *_ in rows:
        last = shown.stops[name][-1]
        timetabled = next(t for t in night().trains if t.id == name).stops[-1].arrival
        assert (station, due, arrives) == (
            last["station"],
            clock(timetabled),
            clock(last["arrival"]),
        )
        late = last["arrival"] - timetabled
        assert delay == (text.length(late) if late > 0 else "on time")
        assert arrives > "24:00:00"
    departures = {
        (name, f"at {stop['station']}", clock(stop["departure"]))
        for name, stops in shown.stops.items()
        for stop in stops
    }
    waits = section(shown.text, "Who waits")
    ends = {(name, where): until for _, until, name, _, where, _ in waits if where[:3] == "at "}
    assert len(ends) > 4
    assert {(*key, until) for key, until in ends.items()} <= departures


def test_names_appear_as_typed_and_a_pipe_gets_no_styles(shown):
    assert "\x1b" not in shown.text
    every = shown.text + "\n".join(check_lines(Briefing(night())))
    assert all(name in every for name in NAMES)


def test_control_characters_in_names_cannot_steer_the_terminal():
    stations = [Station(name, 2, name=f"{name}\x1b[2J\u202e") for name in "AB"]
    case = Case(stations, [train("t\x07", "AB", 0), train("u\r", "BA", 0)], name="\x1b]0;x\x07")
    plan = linectl.solve(case, "fcfs")
    lines = plan_lines(Briefing(case, plan, solved=True)) + check_lines(Briefing(case))
    assert all(click.unstyle(row).isprintable() for row in lines)
    assert any("B\\x1b[2J\\u202e" in row for row in lines)


def test_a_terminal_gets_the_first_rows_of_500_trains_and_a_pipe_all():
    trains = [train(f"t{n}", "BA" if n % 2 else "AB", 1000 * (n // 2) + n % 2) for n in range(500)]
    case = Case(line(2, 2), trains)
    briefing = Briefing(case, linectl.solve(case, "fcfs", 600), solved=True)
    short, whole = plan_lines(briefing, 20), plan_lines(briefing)
    assert len(short) < 85
    assert short[-1] == short[1]  # the verdict has scrolled away
    for rest in "and 230 later", "and 230 less late", "and 250 on time":
        assert any(rest in row for row in short)
    assert len(section(click.unstyle("\n".join(whole)), "Final delays")) == 500
    assert len(section(click.unstyle("\n".join(whole)), "Who waits")) == 250
    assert "and 230 later" in check_lines(Briefing(case), 20)[-3]


def test_a_plan_that_needs_no_decision_says_so():
    lines = plan_lines(Briefing(crossing(), planned(crossing(), MEET_AT_B), solved=True))
    assert {"Every train ends on time.", "No train has to wait."} <= set(lines)


def test_wide_letters_keep_columns_in_line():
    lines = columns.table(("a", ">b"), [("東京", "1"), ("e\u0301", "22")])
    assert lines[1:] == ["  東京   1", "  e\u0301     22"]


@pytest.mark.parametrize(
    ("seconds", "long", "short"),
    [(0, "0 s", "0s"), (60, "1 min 00 s", "1m"), (3665, "1 h 01 min 05 s", "1h01m05s")],
)
def test_lengths_are_to_the_second(seconds, long, short):
    assert text.length(seconds) == long
    assert text.short_length(seconds) == short.replace("m", "\u2032").replace("s", "\u2033")


def test_a_small_cost_is_not_rounded_to_nothing():
    assert [text.amount(cost) for cost in (0.0004, -1e-12, 1234.5)] == ["0.0004", "0", "1,234.50"]


def test_progress_is_for_terminals_only():
    with live_progress(15, io.StringIO()) as on_progress:
        assert on_progress is None
    assert progress_line(None, 1, 15) == "1.0 of 15 s: no plan yet. Ctrl-C stops here"


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="no pseudo-terminals")
def test_progress_shows_the_latest_figures_and_then_clears_its_line(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = os.openpty()

    def read_until(wanted):
        seen = b""
        while wanted not in seen and select.select([screen], [], [], 60)[0]:
            seen += os.read(screen, 4096)
        return seen

    with open(terminal, "w") as stream:
        with live_progress(15, stream) as on_progress:
            on_progress(Progress(0.1, 200, 150))
            assert b"of 15 s: cost 200, bound 150, gap 25%" in read_until(b"25%")
        assert read_until(b"\r\x1b[K").endswith(b"\r\x1b[K")
    os.close(screen)


def test_solve_loads_no_heavy_library_and_survives_a_closed_pipe():
    script = (
        "import atexit, sys; from linectl.cli import main\n"
        "heavy = {'matplotlib', 'jinja2', 'numpy', 'mip', 'networkx'}\n"
        "atexit.register(lambda: sys.stderr.write(' '.join(heavy & set(sys.modules))))\n"
        "main()"
    )
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-c", script, "solve", LINES / "tiny.json", "--method", "fcfs"]
    result = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, cwd=ROOT, timeout=120)
    os.close(writer)
    assert result.returncode == 5
    assert result.stderr.endswith(b"pipe\n")  # and no library's name after it
