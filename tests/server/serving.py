"""Servers for tests, on loopback: in a thread, or as the real command."""

import json
import re
import subprocess
import sys
import threading
from contextlib import contextmanager

import httpx

import linectl
from linectl.live.session import Session
from linectl.server.access import Access, listen, url_of
from linectl.server.line import LiveLine
from linectl.server.realtime.trips import Trips
from linectl.server.service import Service
from linectl.server.web.app import Server
from tests.support.data import LINES
from tests.support.waiting import ENVIRONMENT, wait_for

TOKEN = "an-invented-token-for-tests"


def tiny():
    return linectl.read(LINES / "tiny.json")


def late(train, delay, **more):
    return {"type": "late", "train": train, "delay": delay, **more}


def client(url):
    return httpx.Client(base_url=f"{url}api/v1/", timeout=120, trust_env=False, verify=False)


@contextmanager
def served(case, state=None, *, token=None, hosts=(), port=0, trips=None, options=None, **feeders):
    """Yield a client of the API, which also has the server's `url`, `port` and `service`."""
    access = Access("127.0.0.1", port, token, frozenset(hosts))
    options = {"time_limit": 120, **(options or {})}
    with listen(access) as listener, Session.open(case, state, **options) as session:
        service = Service(LiveLine(session), Trips(trips), state is not None, **feeders)
        server, url, port = Server(service, access), url_of(listener), listener.getsockname()[1]
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        wait_for(lambda: server.started)
        try:
            with client(url) as api:
                api.url, api.port, api.service, api.session = url, port, service, session
                yield api
        finally:
            server.should_exit = True
            thread.join(120)


@contextmanager
def command(*arguments, program=(sys.executable, "-m", "linectl"), env=ENVIRONMENT, cwd=None):
    """Run `linectl serve` on a free port. Yield its process and its URL."""
    words = [*program, "serve", "--port", "0", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(words, env=env, cwd=cwd, **pipes) as process:
        try:
            found = re.search(r"http://\S+", process.stdout.readline())
            assert found, process.stderr.read()
            yield process, found[0]
        finally:
            process.kill()


def assert_installed_server_is_whole(**how):
    """Use each route that needs a file of the package, or a child process."""
    with command(LINES / "tiny.json", **how) as (_, url), client(url) as api:
        for path in "", "desk.js", "desk.css", "desk/board", "api/v1/openapi.json":
            api.get(url + path).raise_for_status()
        assert api.post("reports", json=late("101", 60)).json()["result"] == "applied"
        assert api.post("solve", content=(LINES / "tiny.json").read_bytes()).json()["cost"] == 3450


@contextmanager
def listening(api, last_id=None):
    """Yield an iterator over the events, each as its id, its kind and its data."""
    headers = {} if last_id is None else {"Last-Event-ID": last_id}
    with api.stream("GET", "events", headers=headers) as answer:
        assert answer.status_code == 200
        yield _events(answer.iter_lines())


def _events(lines):
    fields = {}
    for line in lines:
        name, _, value = line.partition(": ")
        fields[name] = value
        if not line and "data" in fields:
            yield fields["id"], fields["event"], json.loads(fields.pop("data"))


def stops(api):
    """Return the current plan as each train's rows by station."""
    trains = api.get("plan").json()["trains"]
    return {train["id"]: {stop["station"]: stop for stop in train["stops"]} for train in trains}
