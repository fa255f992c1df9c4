import itertools
import os
import random
import signal
import socket
import subprocess
import sys
import threading

import httpx
import pytest
from click.testing import CliRunner

import linectl
from linectl.cli import linectl as cli
from tests.server.serving import client, command, listening
from tests.support.data import LINES
from tests.support.waiting import ENVIRONMENT, wait_for

TINY = str(LINES / "tiny.json")


def test_killed_at_random_it_has_every_acknowledged_report(tmp_path):
    """Each report closes a link for a second of its own, so no report can stand in for another."""
    state, rng, acknowledged = tmp_path / "state.json", random.Random(16), set()
    seconds = itertools.count(40_000, 2)

    def send(url):
        with client(url) as api:
            for start in itertools.islice(seconds, 200):
                times = {"from": start, "until": start + 1}
                report = {"type": "closed", "link": ["Alder", "Birch"], **times}
                try:
                    if api.post("reports", json=report).json()["result"] == "applied":
                        acknowledged.add(start)
                except httpx.TransportError:
                    return

    for _ in range(max(int(os.environ.get("LINECTL_EXAMPLES", "0")) // 20, 3)):
        with command(TINY, "--state", state) as (process, url):
            enough = len(acknowledged) + rng.randint(1, 6)
            senders = [threading.Thread(target=send, args=(url,)) for _ in range(3)]
            for sender in senders:
                sender.start()
            wait_for(lambda enough=enough: len(acknowledged) >= enough)
            process.kill()
            for sender in senders:
                sender.join()
    with command("--state", state) as (_, url), client(url) as api:
        marks = api.get(f"{url}desk/board").json()["graph"]["marks"]
    assert acknowledged <= {mark["box"][0] for mark in marks if mark["kind"] == "closed"}


def test_the_demo_plays_the_day_to_its_end_and_ctrl_c_stops_it_quietly(tmp_path):
    state = tmp_path / "state.json"
    with command(TINY, "--demo", "--speed", 3600, "--state", state) as (process, url):
        second = CliRunner().invoke(cli, ["serve", "--port", "0", "--state", str(state)])
        assert second.exit_code == 2
        with client(url) as api, listening(api):
            wait_for(lambda: not api.get("plan").json()["trains"])
            process.send_signal(signal.SIGINT)
            assert (process.wait(120), process.stderr.read()) == (0, "")
    history = linectl.Dispatcher.load(state).history()
    ends = {train: passages[-1].station for train, passages in history.items()}
    assert ends == {"101": "Damson", "202": "Alder", "103": "Damson"}


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--host", "0.0.0.0"], "needs a token"),
        (["--host", ""], "needs a token"),
        (["--allow-host", "desk.example"], "needs a token"),
        (["--allow-host", "http://desk.example"], "no scheme or port"),
        (["--token-file", "short"], "16 to 1,000"),
        (["--token-file", "missing"], "missing: cannot read it"),
        (["--demo", "--clock"], "plays one day by itself"),
        (["--speed", "3"], "only to --demo"),
        (["--demo", "--speed", "0"], "--speed"),
        (["--poll-every", "3"], "only to --poll"),
        (["--poll", "file:///feed.pb"], "needs http"),
        (["--poll", "no/such/feed.pb"], "give a file"),
        (["--clock"], "a date and a time zone"),
        (["--state", TINY], "--state"),
    ],
)
def test_bad_flags_are_refused(flags, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LINECTL_TOKEN", raising=False)
    (tmp_path / "short").write_text("secret\n")
    result = CliRunner().invoke(cli, ["serve", TINY, "--port", "0", *flags])
    assert (result.exit_code, words in result.stderr) == (2, True), result.output


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        result = CliRunner().invoke(cli, ["serve", TINY, "--port", port])
    assert (result.exit_code, f"port {port}" in result.stderr) == (2, True)


@pytest.mark.parametrize("words", [["solve", TINY], ["--help"]])
def test_other_commands_load_nothing_of_the_server(words):
    traced = [sys.executable, "-X", "importtime", "-m", "linectl", *words]
    result = subprocess.run(traced, env=ENVIRONMENT, capture_output=True, text=True, check=True)
    loaded = set(result.stderr.split())
    assert "linectl.model" in loaded
    assert loaded.isdisjoint({"linectl.server", "fastapi", "starlette", "uvicorn"})
