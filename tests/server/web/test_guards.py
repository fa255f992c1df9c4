"""Each request goes to the test's own server on loopback. Only its headers are foreign."""

import socket

import pytest

from linectl.server import limits
from tests.server.serving import TOKEN, late, served, tiny


@pytest.fixture(scope="module")
def api():
    with served(tiny(), hosts=["desk.example"]) as api:
        yield api


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({"Host": "localhost:9000"}, None),
        ({"Host": "[::1]:9000"}, None),
        ({"Host": "DESK.example", "Origin": "https://desk.example"}, None),
        ({"Host": "localhost:1", "Origin": "http://localhost:1"}, None),
        ({"Host": "other.example"}, "foreign_host"),
        ({"Host": "localhost.other.example"}, "foreign_host"),
        ({"Host": "127.0.0.1.other.example"}, "foreign_host"),
        ({"Host": "other.example@localhost"}, "foreign_host"),
        ({"Host": ""}, "foreign_host"),
        ({"Origin": "http://other.example"}, "foreign_origin"),
        ({"Origin": "null"}, "foreign_origin"),
        ({"Host": "localhost:1", "Origin": "http://localhost:2"}, "foreign_origin"),
        ({"Sec-Fetch-Site": "cross-site"}, "foreign_origin"),
    ],
)
def test_hosts_and_origins(api, headers, code):
    for answer in api.get("plan", headers=headers), api.post("reports", json=[], headers=headers):
        assert (answer.status_code, answer.json().get("code")) == (403 if code else 200, code)


def test_every_answer_has_the_policy(api):
    for answer, status in [
        (api.get(api.url, headers={"Sec-Fetch-Site": "cross-site"}), 200),
        (api.get(f"{api.url}desk.js"), 200),
        (api.get(f"{api.url}docs"), 404),
        (api.get(f"{api.url}desk.html"), 404),
        (api.get("reports"), 405),
        (api.get("plan", headers={"Host": "other.example"}), 403),
    ]:
        policy = answer.headers["Content-Security-Policy"]
        assert (answer.status_code, answer.headers["X-Content-Type-Options"]) == (status, "nosniff")
        assert "default-src 'none'" in policy
        assert "unsafe" not in policy


def test_with_a_token_nothing_of_the_line_is_given_without_it():
    with served(tiny(), token=TOKEN) as api:
        private = ["plan", "events", "trip-updates", f"{api.url}desk/board"]
        posts = ["reports", "preview", "solve", f"{api.url}desk/proposal"]
        for header in "", TOKEN, f"Basic {TOKEN}", f"Bearer {TOKEN}x", "Bearer é".encode():
            api.headers = {"Authorization": header}
            answers = [*map(api.get, private), *(api.post(p, json=late("101", 60)) for p in posts)]
            assert {answer.status_code for answer in answers} == {401}
        assert api.get("health").json() == {"status": "ok"}
        for path in "", "desk.js", "desk.css", "api/v1/openapi.json":
            assert "Alder" not in api.get(api.url + path).raise_for_status().text
        api.headers = {"Authorization": f"Bearer {TOKEN}"}
        assert api.get("health").json()["updates"] == 0
        assert api.get("plan").json()["cost"] == 3450


def test_a_body_past_its_size_is_refused_whether_or_not_it_says_so(api, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BODY_BYTES", 1000)
    assert api.post("reports", content=b"[]".ljust(1000)).status_code == 200
    for route in "reports", "preview", "solve":
        for content in b" " * 1001, iter([b" " * 600] * 2):
            answer = api.post(route, content=content)
            assert (answer.status_code, answer.json()["code"]) == (413, "body_too_large")


def test_a_body_that_never_comes_is_given_up(api, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BODY_SECONDS", 0.05)
    with socket.create_connection(("127.0.0.1", api.port), 120) as slow:
        slow.sendall(b"POST /api/v1/reports HTTP/1.1\r\nHost: localhost\r\n")
        slow.sendall(b"Content-Length: 9\r\n\r\n[")
        assert slow.makefile("rb").read().startswith(b"HTTP/1.1 408")


def test_readers_and_strangers_who_go_too_fast_do_not_starve_reports(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BURST", 3)
    monkeypatch.setattr(limits, "MAX_REQUESTS_A_SECOND", 1e-6)
    with served(tiny(), token=TOKEN) as api:
        assert [api.post("reports").status_code for _ in range(4)] == [401, 401, 401, 429]
        api.headers = {"Authorization": f"Bearer {TOKEN}"}
        assert [api.get("plan").status_code for _ in range(4)] == [200, 200, 200, 429]
        assert api.post("reports", json=late("101", 60)).status_code == 200
        monkeypatch.setattr(limits, "MAX_REQUESTS_A_SECOND", 1e6)
        assert api.get("plan").status_code == 200
