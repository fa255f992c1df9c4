import json
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import jsonschema
import pytest

import linectl
from linectl.formats.native import plan_json
from linectl.server import limits
from linectl.server.web import api as routes
from tests.server.serving import late, listening, served, stops, tiny
from tests.support.data import LINES
from tests.support.waiting import wait_for

TINY = (LINES / "tiny.json").read_bytes()


@pytest.fixture
def api():
    with served(tiny()) as api:
        yield api


def test_a_report_gets_the_plan_that_a_dispatcher_gives(api):
    expected = linectl.Dispatcher(tiny()).report(late("202", "2m"))
    update = api.post("reports", json=late("202", "2m", id="r1", data={"by": "me"})).json()
    assert (update["result"], update["id"], update["data"]) == ("applied", "r1", {"by": "me"})
    assert [each["message"] for each in update["changes"]] == list(map(str, expected.changes))
    plan = plan_json.from_document(api.get("plan").json())
    assert (plan.cost, plan.trains) == (expected.plan.cost, expected.plan.trains)
    assert update["plan"]["trains"] == api.get("plan").json()["trains"]
    again = api.post("reports?brief=true", json=[late("202", "2m")]).json()
    assert (again["result"], "trains" in again["plan"]) == ("ignored", False)


@pytest.mark.parametrize("route", ["reports", "preview"])
def test_a_bad_report_is_refused_with_its_code_and_changes_nothing(api, route):
    before = stops(api)
    for body, code in [
        (b"", "malformed"),
        (b"{", "malformed"),
        (b"\xff\xfe\xfd", "malformed"),
        (b"[" * 5000, "malformed"),
        (b"7", "malformed"),
        (b'{"type": "late", "train": "\\ud800", "delay": 1}', None),
        (json.dumps([late("101", 600), late("999", 60)]).encode(), "unknown_train"),
    ]:
        answer = api.post(route, content=body)
        assert (answer.status_code, answer.json()["result"]) == (422, "error")
        assert code in (None, answer.json()["code"])
    assert stops(api) == before


def test_a_preview_has_the_price_and_changes_nothing(api):
    before = api.get("plan").json()
    preview = api.post("preview", json=late("101", 600)).json()
    assert api.get("plan").json() == before
    assert api.get("health").json()["updates"] == 0
    update = api.post("reports", json=late("101", 600)).json()
    assert preview["result"] == "preview"
    assert preview["plan"]["trains"] == update["plan"]["trains"]
    assert preview["price"] == update["plan"]["cost"] - before["cost"] != 0


def test_solve_keeps_no_state_and_names_the_place_of_a_fault(api):
    api.post("reports", json=late("202", 0))
    plan = api.post("solve?alternatives=1&time_limit=60", content=TINY).json()
    assert (plan["status"], plan["cost"], len(plan["alternatives"])) == ("optimal", 3450, 1)
    assert api.get("plan").json()["cost"] != 3450
    for query, body, words in [
        ("", TINY.replace(b'"08:08"', b'"8 past"'), "8 past"),
        ("", json.dumps(str(LINES / "tiny.json")).encode(), "object"),
        ("?method=guess", TINY, "method must be"),
        (f"?time_limit={limits.MAX_SOLVE_SECONDS + 1}", TINY, "time_limit"),
        ("?time_limit=nan", TINY, "time_limit"),
    ]:
        answer = api.post(f"solve{query}", content=body)
        assert (answer.status_code, answer.json()["code"]) == (422, "bad_input")
        assert words in answer.json()["error"]


def test_solves_hold_up_nothing_and_are_limited(api, monkeypatch):
    done = threading.Event()
    monkeypatch.setattr(routes, "solve_apart", lambda *_: done.wait(120) and b"{}")
    with ThreadPoolExecutor() as pool:
        solves = [pool.submit(api.post, "solve", content=TINY) for _ in range(limits.MAX_SOLVES)]
        wait_for(lambda: api.get("health").json()["solves"] == limits.MAX_SOLVES)
        refused = api.post("solve", content=TINY)
        report = api.post("reports", json=late("101", 60))
        done.set()
    assert (refused.status_code, refused.json()["code"]) == (503, "busy")
    assert report.json()["result"] == "applied"
    assert [each.result().status_code for each in solves] == [200] * limits.MAX_SOLVES


def test_during_a_replan_readers_go_on_and_reports_gather(api, monkeypatch):
    done, batches, answer = threading.Event(), [], api.session.answer

    def slow(items, brief):
        batches.append(len(items))
        done.wait(120)
        return answer(items, brief)

    monkeypatch.setattr(api.session, "answer", slow)
    monkeypatch.setattr(limits, "MAX_WAITING_REPORTS", 2)
    with ThreadPoolExecutor() as pool:
        sent = [pool.submit(api.post, "reports", json=late("101", 60))]
        wait_for(lambda: batches)
        sent += [pool.submit(api.post, "reports", json=late(t, 60, id=t)) for t in ("103", "?")]
        wait_for(lambda: len(api.service.line._waiting) == 2)
        meanwhile = [api.get("plan"), api.post("preview", json=late("101", 60))]
        meanwhile.append(api.post("reports", json=late("101", 60)))
        done.set()
    assert [each.status_code for each in meanwhile] == [200, 200, 503]
    assert meanwhile[0].json()["cost"] == 3450
    assert batches == [1, 2]
    results = [(each.result().json().get("id"), each.result().status_code) for each in sent]
    assert results == [(None, 200), ("103", 200), ("?", 422)]


def test_a_report_that_cannot_be_saved_is_neither_acknowledged_nor_announced(tmp_path):
    folder = tmp_path / "disk"
    folder.mkdir()
    with served(tiny(), folder / "state.json") as api, listening(api) as events:
        before = stops(api)
        shutil.rmtree(folder)
        answer = api.post("reports", json=late("101", 600, id="lost"))
        assert (answer.status_code, answer.json()["code"]) == (503, "not_saved")
        assert (stops(api), api.get("health").status_code) == (before, 503)
        folder.mkdir()
        assert api.post("reports", json=late("101", 600, id="kept")).json()["result"] == "applied"
        assert api.get("health").json()["status"] == "ok"
        assert [next(events)[2].get("id") for _ in range(2)] == [None, "kept"]


def test_every_answer_fits_the_description(api):
    described = api.get("openapi.json").json()
    routes = {path.removeprefix("/api/v1/"): each for path, each in described["paths"].items()}
    assert set(routes) == {
        "reports",
        "preview",
        "plan",
        "events",
        "solve",
        "trip-updates",
        "health",
    }

    def check(document, part):
        schema = part["content"]["application/json"]["schema"]
        jsonschema.Draft202012Validator({**described, **schema}).validate(document)

    for route, body in [("plan", None), ("health", None), ("solve", json.loads(TINY))] + [
        (route, late(train, 60)) for route in ("preview", "reports") for train in ("101", "?")
    ]:
        ((method, operation),) = routes[route].items()
        answer = api.request(method, route, json=body)
        check(answer.json(), operation["responses"]["200" if answer.is_success else "default"])
        if body:
            check(body, operation["requestBody"])
    with listening(api) as events:
        check(next(events)[2], routes["reports"]["post"]["responses"]["200"])
    with pytest.raises(jsonschema.ValidationError):
        check({"type": "late"}, routes["reports"]["post"]["requestBody"])
