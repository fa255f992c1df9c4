import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from linectl.processes import isolation
from tests.support.data import LINES, ROOT

FAULTS = "tests.decomposition.faults"


def call(function, *arguments, **options):
    options.setdefault("deadline", time.perf_counter() + 120)
    return isolation.call(f"{FAULTS}:{function}", *arguments, **options)


def assert_ends(pid):
    until = time.monotonic() + 60
    try:
        while psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < until, "the child lives on"
            time.sleep(0.05)
    except psutil.NoSuchProcess:
        pass


def test_news_arrives_in_order_and_no_log_does(capfd):
    news = []
    assert call("echo", 1, "two", on_news=news.append) != os.getpid()
    assert news == [1, "two"]
    assert capfd.readouterr() == ("", "")


def test_a_child_is_used_again_and_then_retired(monkeypatch):
    monkeypatch.setattr(isolation, "_IDLE_SECONDS", 600)
    first = call("echo")
    monkeypatch.setattr(isolation, "_IDLE_SECONDS", 0.01)
    assert call("echo") == first
    assert_ends(first)


def test_the_child_has_nothing_of_the_callers():
    assert "pytest" not in call("modules")


def test_a_crash_and_an_error_reach_the_caller():
    with pytest.raises(isolation.Crash, match="status"):
        call("die")
    with pytest.raises(ValueError, match="no"):
        call("refuse")


def test_a_hung_child_is_ended_at_the_deadline():
    pids = []
    with pytest.raises(isolation.Overrun):
        call("sleep", on_news=pids.append, deadline=lambda: 0 if pids else float("inf"))
    assert not psutil.pid_exists(pids[0])


def test_threads_get_a_child_each():
    def echoed(item):
        news = []
        call("echo", item, on_news=news.append)
        return news

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(echoed, range(9))) == [[item] for item in range(9)]


def test_the_child_ends_when_its_parent_is_killed():
    script = (
        "from linectl.processes import isolation\n"
        f"isolation.call('{FAULTS}:sleep', deadline=1e18, on_news=lambda p: print(p, flush=True))"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=ROOT, stdout=subprocess.PIPE
    ) as parent:
        pid = int(parent.stdout.readline())
        parent.kill()
    assert_ends(pid)


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_a_script_with_no_guard_or_tools_loaded_and_a_daemonic_pool(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(f"""
import contextlib, multiprocessing, sys
with contextlib.suppress(ImportError):
    import ortools.linear_solver.pywraplp
import linectl
def cost(method):
    return linectl.solve(linectl.read({str(LINES / "tiny.json")!r}), method, 100).cost
print(cost("noncompact"), flush=True)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(*pool.map(cost, ["noncompact"]))
print(cost("noncompact"), "mip" in sys.modules)
""")
    command = [sys.executable, "-W", "ignore::DeprecationWarning", script]
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, env=env)
    assert (done.stdout.split(), done.stderr) == (["3450.0"] * 3 + ["False"], "")
