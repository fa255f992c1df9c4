"""The loop's contract with programs, and its faults."""

import io
import json
import threading
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from referencing import Registry, Resource

import linectl
from linectl import InputError
from linectl.live import codes, planner, stream
from linectl.live.intake.reading import KEYS
from linectl.live.session import Session
from tests.live.feeds import arrived, clock, departed, late
from tests.support.data import ROOT
from tests.support.small_cases import crossing

SCHEMAS = {
    path.name: json.loads(path.read_text(encoding="utf-8"))
    for path in (Path(linectl.__file__).parent / "schemas").glob("*.json")
}


def validator(name):
    registry = Registry().with_resources((n, Resource.from_contents(s)) for n, s in SCHEMAS.items())
    Draft202012Validator.check_schema(SCHEMAS[name])
    return Draft202012Validator(SCHEMAS[name], registry=registry)


def results(answers):
    return [each.get("code", each["result"]) for each in answers]


@pytest.mark.parametrize("brief", [False, True])
def test_reports_and_updates_keep_to_their_schemas(brief):
    stops = [{"station": "A", "departure": 900}, {"station": "B", "arrival": 1000}]
    lines = [
        late("down", "1m", id=7, data={"from": ["desk", 2]}, preview=True),
        [departed("up", "A", "2024-12-11T00:00:05+01:00", data=1), clock(10)],
        {"type": "pin", "meet": ["up", "down"], "station": "C"},
        {"type": "undo", "action": None},
        {"type": "added", "train": {"id": "extra", "stops": stops}},
        {"type": "timetable", "date": "2024-12-12"},
        departed("down", "B", 20),
        late("nobody", 5),
    ]
    with Session.open(crossing(date="2024-12-11", timezone="Europe/Rome"), None) as session:
        answers = [session.ready(brief), *(session.answer([line], brief)[0] for line in lines)]
    assert results(answers) == ["ready", "preview", *["applied"] * 6, "unknown_train"]
    assert (answers[1]["id"], answers[1]["data"], answers[1]["price"]) == (7, lines[0]["data"], 240)
    assert (answers[2]["data"], answers[2]["time"]) == ([1, None], "2024-12-11T00:00:10+01:00")
    for name, documents in ("report", lines), ("update", answers):
        for document in documents:
            validator(f"{name}.schema.json").validate(json.loads(json.dumps(document)))
    wrong = [{"type": "clock"}, late("up", 5, trak=1), {"type": "pin", "hold": "up"}, 7]
    assert not any(map(validator("report.schema.json").is_valid, wrong))


def test_the_schemas_and_the_manual_list_every_type_and_code():
    report, update = SCHEMAS["report.schema.json"]["$defs"], SCHEMAS["update.schema.json"]
    for kind, (required, optional) in KEYS.items():
        assert report[kind]["required"] == ["type", *required]
        assert set(report[kind]["properties"]) == {
            "type",
            "id",
            "data",
            "preview",
            *required,
            *optional,
        }
    assert update["properties"]["code"]["enum"] == list(codes.REFUSALS)
    assert update["$defs"]["notice"]["properties"]["code"]["enum"] == list(codes.NOTICES)
    manual = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/loop*.md"))
    assert [
        word for word in (*KEYS, *codes.REFUSALS, *codes.NOTICES) if f"`{word}`" not in manual
    ] == []


def test_each_station_has_its_next_moves():
    dispatcher = linectl.Dispatcher(crossing(delay=30))
    update = dispatcher.report(arrived("up", "B", 100, track=1), departed("down", "C", 30))
    assert [(move.station, move.message) for move in update.moves[1:4]] == [
        ("B", "00:02:10 down arrives on track 2"),
        ("B", "00:02:10 down leaves track 2 for A"),
        ("B", "00:02:10 up leaves track 1 for C, once down is in"),
    ]
    assert [move.station for move in update.moves] == list("ABBBC")


def test_a_second_session_on_one_state_file_is_refused(tmp_path):
    path = tmp_path / "state.json"
    with Session.open(crossing(), path), pytest.raises(InputError, match="another process"):
        Session.open(crossing(), path).__enter__()
    with Session.open(None, path) as session:
        assert session.dispatcher.case == crossing()
    assert list(tmp_path.iterdir()) == [path]


def test_a_state_resumes_with_a_case_that_only_has_more_names(tmp_path):
    path, (up, down) = tmp_path / "state.json", crossing().trains
    linectl.Dispatcher(crossing()).save(path)
    named = crossing(date="2024-12-11").replace(trains=[up.replace(name="R 1"), down])
    with Session.open(named, path) as session:
        assert session.dispatcher.case == crossing()
    with pytest.raises(InputError, match="another case"):
        Session.open(crossing(delay=1), path).__enter__()


@pytest.mark.parametrize("again", [departed("up", "A", 5), clock(6)])
def test_a_failed_save_is_an_error_that_loses_no_move(tmp_path, again):
    folder, away = tmp_path / "here", tmp_path / "away"
    folder.mkdir()
    with Session.open(crossing(), folder / "state.json") as session:
        folder.rename(away)
        answers = session.answer([departed("up", "A", 5), {"type": "cancelled", "train": "down"}])
        assert (results(answers), session.dispatcher.now) == (["not_saved"] * 2, None)
        away.rename(folder)
        (answer,) = session.answer([again])
        assert (answer["result"], answer["notes"]) == ("applied", [])
    resumed = linectl.Dispatcher.load(folder / "state.json")
    assert (resumed.history()["up"][0].departure, resumed.cancelled) == (5, ())


def test_lines_that_came_during_a_hard_replan_are_planned_together(monkeypatch):
    lines = [late("down", 10), late("down", 20), "nonsense", late("down", 20), late("up", 5)]
    read, solves = threading.Event(), []

    class Source(io.BytesIO):
        def read1(self, size):
            data = super().read1(size)
            if not data:
                read.set()
            return data

    def solve(*arguments, **options):
        solves.append(read.wait(60))
        return linectl.solve(*arguments, **options)

    source = Source("".join(json.dumps(line) + "\n" for line in lines).encode())
    with Session.open(crossing(), None, min_saving=1e9) as session:
        monkeypatch.setattr(stream, "_HARD", 0)
        monkeypatch.setattr(planner, "solve", solve)
        answers = list(map(json.loads, stream.answers(session, source)))[1:]
    assert results(answers) == ["applied", "applied", "malformed", "ignored", "applied"]
    assert [each["line"] for each in answers] == [1, 2, 3, 4, 5]
    assert (answers[-1]["plan"]["cost"], len(solves) <= 2) == (90, True)
