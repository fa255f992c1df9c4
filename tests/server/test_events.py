import socket

from linectl.server import events as event_log
from linectl.server import limits
from tests.server.serving import late, listening, served, tiny
from tests.support.waiting import wait_for


def send(api, *numbers, **more):
    for number in numbers:
        api.post("reports", json=late("101", 60 * number, id=number, **more)).raise_for_status()


def test_a_listener_resumes_where_it_stopped():
    with served(tiny()) as api:
        with listening(api) as events:
            assert next(events)[1] == "ready"
            send(api, 1, 1, 2)  # a repeat is no event
            (_, _, first), (last_id, kind, second) = next(events), next(events)
        assert (first["id"], kind, second["id"]) == (1, "update", 2)
        plan = api.get("plan")
        assert plan.headers["Last-Event-ID"] == last_id
        assert plan.json()["cost"] == second["plan"]["cost"]
        send(api, *range(3, 30))
        with listening(api, last_id) as events:
            send(api, 30)
            assert [next(events)[2]["id"] for _ in range(3, 31)] == list(range(3, 31))


def test_a_listener_that_cannot_resume_is_given_the_present(monkeypatch):
    monkeypatch.setattr(limits, "MAX_KEPT_EVENTS", 2)
    with served(tiny()) as api:
        run = api.get("plan").headers["Last-Event-ID"].removesuffix("-0")
        send(api, 1, 2, 3)
        with listening(api, f"{run}-1") as events:
            assert next(events)[:2] == (f"{run}-2", "update")
        for last_id in f"{run}-0", f"{run}-4", "0badcafe-2", f"{run}-{'9' * 5000}", "-":
            with listening(api, last_id) as events:
                id, kind, state = next(events)
            assert (id, kind) == (f"{run}-3", "ready")
            assert state["plan"]["cost"] == api.get("plan").json()["cost"]


def test_a_stalled_listener_holds_up_nobody_and_loses_its_place(monkeypatch):
    with served(tiny()) as api, socket.socket() as stalled:
        monkeypatch.setattr(limits, "MAX_STALL_SECONDS", 1e6)
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stalled.connect(("127.0.0.1", api.port))
        stalled.sendall(b"GET /api/v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n")
        wait_for(lambda: api.get("health").json()["listeners"] == 1)
        publish = api.service.line.events.publish
        padded = lambda update: publish({**update, "padding": "x" * 1_000_000})  # noqa: E731
        monkeypatch.setattr(api.service.line.events, "publish", padded)
        with listening(api) as events:
            next(events)
            for number in range(1, 16):  # far more than the sockets hold
                send(api, number)
                assert next(events)[2]["id"] == number
        assert api.service.line.events._bytes <= limits.MAX_KEPT_BYTES
        monkeypatch.setattr(limits, "MAX_STALL_SECONDS", 0.05)
        stalled.close()
        wait_for(lambda: api.get("health").json()["listeners"] == 0)

        with socket.create_connection(("127.0.0.1", api.port)) as second:
            second.sendall(b"GET /api/v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n")
            wait_for(lambda: api.get("health").json()["listeners"] == 1)
            send(api, *range(16, 31))
            wait_for(lambda: api.get("health").json()["listeners"] == 0)


def test_listeners_are_limited_and_hear_from_a_quiet_server(monkeypatch):
    monkeypatch.setattr(limits, "MAX_LISTENERS", 1)
    monkeypatch.setattr(event_log, "HEARTBEAT_SECONDS", 0.01)
    with served(tiny()) as api, api.stream("GET", "events") as first:
        lines = first.iter_lines()
        assert ": alive" in lines
        refused = api.get("events")
        assert (refused.status_code, refused.json()["code"]) == (503, "busy")
