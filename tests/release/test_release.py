"""What worked in the first release, commit bc1df0a, still works. These tests pass there too.

Never change an expectation here to make a test pass: a user's program or file would break.
"""

import copy
import csv
import json
import shutil

import pytest
from click.testing import CliRunner

import linectl
from linectl.cli import linectl as command_line
from tests.release.record import invented
from tests.release.runs import COMPARE, REPORTS, STUDY, WATCH, run
from tests.release.surface import STORED, breaks, surface

RELEASED = json.loads((STORED / "surface.json").read_text(encoding="utf-8"))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "stored"))
    return tmp_path / "stored"


def document(path):
    return json.loads(path.read_text(encoding="utf-8"))


def test_every_name_parameter_and_flag_is_kept():
    assert list(breaks(RELEASED, surface())) == []


def test_a_renamed_parameter_is_noticed(monkeypatch):
    monkeypatch.setattr(linectl, "check", lambda case, schedule=None: [])
    assert list(breaks(RELEASED, surface())) == ["check: parameter plan is gone"]


@pytest.mark.parametrize(
    ("section", "name", "change"),
    [
        (
            "calls",
            "solve",
            lambda parameters: parameters.insert(1, ["x", "POSITIONAL_OR_KEYWORD", "0"]),
        ),
        ("calls", "solve", lambda parameters: parameters[2].__setitem__(2, "30")),
        ("calls", "Stop", lambda parameters: parameters.append(["x", "KEYWORD_ONLY", None])),
        ("tuples", "PlannedStop", lambda fields: fields.append("signals")),
        ("attributes", "Plan", lambda names: names.remove("gap")),
        ("commands", "solve", lambda flags: flags.pop("--time-limit")),
        ("commands", "solve", lambda flags: flags["--method"]["choices"].pop()),
    ],
)
def test_other_breaks_are_noticed(section, name, change):
    present = copy.deepcopy(RELEASED)
    change(present[section][name])
    assert list(breaks(RELEASED, present))


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("solve case.json --method fcfs", 0),
        ("check case.json plan.json", 0),
        ("check area.json area-plan.json", 0),
        ("check displib.json displib-solution.json", 0),
        ("check case.json", 1),
        ("check case.json plan.json --delay 102=9m", 1),
        ("solve nowhere.json", 2),
        ("solve case.json --delay 999=1m", 2),
        ("solve case.json --no-such-flag", 2),
        ("solve case.json --meet 101 102 C", 3),
        ("solve case.json --method fcfs --time-limit 0", 4),
    ],
)
def test_exit_codes(folder, command, code):
    assert CliRunner().invoke(command_line, command.split()).exit_code == code


def test_a_user_s_program(folder):
    case = linectl.read("tables", delays={"104": "12m"})
    seen = []
    plan = linectl.solve(case, "auto", 100, 1, on_progress=seen.append, price=True)
    assert (plan.status, plan.gap, plan.bound) == ("optimal", 0, plan.cost)
    assert plan.cost == pytest.approx(linectl.solve(case, "noncompact", 100).cost) == 3540
    _, cost, _ = seen[-1]
    assert cost == pytest.approx(plan.cost)
    rows = {
        station: (arrival, departure) for station, arrival, departure, _ in plan.train("101").stops
    }
    assert (list(rows), rows["B"][0]) == (["A", "B", "C", "D"], 29_140)
    assert linectl.PlannedTrain("101", plan.train("101").stops) == plan.trains[0]
    assert linectl.check(case, plan) == []
    assert {conflict.kind for conflict in linectl.check(case)} == {"link", "pin"}
    assert [price.of for price in plan.prices] == ["pins and closures", "pins"]
    linectl.write(plan, "mine.json")
    assert linectl.read_plan("mine.json") == plan
    with pytest.raises(linectl.InputError):
        case.replace(headway=-1)

    dispatcher = linectl.Dispatcher(case.replace(pins=()), min_saving=60)
    update = dispatcher.report({"type": "late", "train": "102", "delay": "20m"})
    assert update.applied
    assert any(change.kind == "time" and "102" in change.trains for change in update.changes)
    assert linectl.replay(case.replace(pins=())).regret >= 0
    assert linectl.station_circulation({"a": (0, 2), "b": (2, 4)}, 1) == [["a", "b"]]


@pytest.mark.parametrize("name", ["case.json", "case.xlsx", "tables"])
def test_a_stored_case_opens_whole(name):
    assert linectl.read(STORED / name) == invented()


@pytest.mark.parametrize(
    "name",
    [
        *("case.json", "area.json", "displib.json"),
        *("plan.json", "infeasible.json", "area-plan.json", "displib-solution.json"),
    ],
)
def test_a_stored_file_is_written_back_as_it_was(name, tmp_path):
    read = linectl.read if name in ("case.json", "area.json", "displib.json") else linectl.read_plan
    linectl.write(read(STORED / name), tmp_path / name)
    assert document(tmp_path / name) == document(STORED / name)


def test_a_stored_state_resumes(folder):
    *_, last, refused = map(json.loads, (STORED / "updates.jsonl").read_text("utf-8").splitlines())
    assert "error" in refused
    dispatcher = linectl.Dispatcher.load("state.json")
    assert (dispatcher.case, dispatcher.now) == (invented(), 29_220)
    assert [train.id for train in dispatcher.plan.trains] == ["101", "102", "104"]
    assert dispatcher.plan.cost == last["plan"]["cost"]
    report = {"type": "departed", "train": "102", "station": "D", "time": "08:08"}
    resumed = run(WATCH, folder, json.dumps(report))
    first, second = map(json.loads, resumed.stdout.splitlines())
    assert (resumed.returncode, second["result"]) == (0, "applied")
    assert first["plan"]["trains"] == last["plan"]["trains"]


def test_updates_keep_their_keys(folder):
    (folder / "state.json").unlink()
    text = "".join(json.dumps(report) + "\n" for report in REPORTS)
    stored = (STORED / "updates.jsonl").read_text("utf-8").splitlines()
    for old, new in zip(stored, run(WATCH, folder, text).stdout.splitlines(), strict=True):
        old, new = json.loads(old), json.loads(new)
        assert {key: type(new.get(key)) for key in old} == {key: type(old[key]) for key in old}
        for key in old.keys() & {"format", "id", "line", "result", "now"}:
            assert new[key] == old[key]


@pytest.mark.parametrize(("command", "table"), [(STUDY, "study.csv"), (COMPARE, "comparison.csv")])
def test_a_half_finished_run_resumes(folder, command, table):
    def rows(path):
        with open(path, newline="", encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))

    result = run(command, folder)
    assert result.returncode == 0, result.stderr
    half, whole, now = rows(STORED / table), rows(STORED / f"whole-{table}"), rows(folder / table)
    assert len(half) < len(whole) == len(now)
    for old, new in zip(half, now, strict=False):  # with their seconds, so they were not run again
        assert old.items() <= new.items()
    assert [row["cost"] for row in now] == [row["cost"] for row in whole]
