"""A flag gives the same answer as the same thing in the file, also when the clock moves."""

import pytest
from click.testing import CliRunner

import linectl
from linectl import (
    CancelPin,
    Case,
    HoldPin,
    LinkClosure,
    MeetPin,
    OrderPin,
    Position,
    TrackClosure,
    Turnaround,
)
from linectl.cli import linectl as cli
from tests.support.small_cases import line, train

pytestmark = pytest.mark.filterwarnings("default")

DAY = Case(
    line(2, 2, 2),
    [
        train("id-1", "ABC", 0).replace(name="Up", aliases=["Portion"]),
        train("id-2", "CBA", 0).replace(name="Down"),
        train("id-3", "CBA", 260).replace(name="Back"),
    ],
)
SHUT = {"start": 150, "until": 900}
BOTH = [LinkClosure(("A", "B"), **SHUT), LinkClosure(("B", "C"), **SHUT)]


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Solve a case, see that `check` accepts the plan, and return it with the warnings."""
    monkeypatch.chdir(tmp_path)

    def solve(case, flags):
        linectl.write(case, "case.json")
        solving = f"solve case.json -o plan.json --threads 1 --no-price {flags}"
        result = CliRunner().invoke(cli, solving.split(), catch_exceptions=False)
        assert result.exit_code == 0, result.output
        assert CliRunner().invoke(cli, f"check case.json plan.json {flags}".split()).exit_code == 0
        return linectl.read_plan("plan.json"), result.stderr

    return solve


@pytest.mark.parametrize("now", ["", "--now 00:00:50", "--now 00:02:30", "--now 00:05"])
@pytest.mark.parametrize(
    ("flags", "stated"),
    [
        ("--close-link B C 00:02:30 00:15", {"closures": BOTH[1:]}),
        (
            "--close-link A C 00:02:30 00:15",
            {"closures": [*BOTH, *(TrackClosure("B", track, **SHUT) for track in "12")]},
        ),
        (
            "--close-track B 2 00:00 00:15",
            {"closures": [TrackClosure("B", "2", start=0, until=900)]},
        ),
        ("--hold Portion B 00:10", {"pins": [HoldPin("id-1", "B", 600)]}),
        ("--meet up down C", {"pins": [MeetPin(("id-1", "id-2"), "C")]}),
        ("--order Down id-1 A B", {"pins": [OrderPin(("id-2", "id-1"), ("A", "B"))]}),
        ("--cancel Up", {"pins": [CancelPin("id-1")]}),
        ("--turnaround Up Back 5m", {"turnarounds": [Turnaround("id-1", "id-3", 300)]}),
    ],
)
def test_a_flag_is_the_same_as_the_file(run, flags, stated, now):
    assert run(DAY, f"{flags} {now}")[0] == run(DAY.replace(**stated), now)[0]


def test_a_hold_for_a_time_counts_from_now_for_a_train_that_stands(run):
    standing = DAY.replace(trains=[DAY.trains[0].replace(position=Position("B", arrived=100))])
    plan, told = run(standing, "--now 00:05 --hold Up B +1m")
    assert (plan.train("id-1").stops[0].departure, told) == (360, "")


def test_a_hold_of_a_train_that_would_have_left_says_so(run):
    plan, told = run(DAY, "--now 00:02:30 --hold Up B +1m")
    assert plan.train("id-1").stops[0][:3] == ("B", 100, 210)
    assert "the hold of Up at B until 00:03:30 takes it to be still there" in told


def test_a_pin_that_the_clock_has_left_behind_is_pointed_out(run):
    assert "Up and Down pinned to B is in the past" in run(DAY, "--now 00:05 --meet Up Down B")[1]
