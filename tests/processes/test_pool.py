import os
import signal
import subprocess
import sys

import pytest

from linectl import InputError
from linectl.processes.pool import Lost, run_all
from tests.processes import tasks
from tests.support.waiting import ENVIRONMENT, is_gone, wait_for

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals")


@pytest.mark.parametrize("workers", [1, 2])
def test_each_task_is_done_once_and_no_worker_stays(workers):
    results = sorted(run_all(tasks.scaled, 3, range(20), workers))
    assert [(task, value) for task, (value, _) in results] == [(n, 3 * n) for n in range(20)]
    pids = {pid for _, (_, pid) in results}
    assert pids == {os.getpid()} if workers == 1 else all(map(is_gone, pids))


@posix
def test_a_killed_worker_loses_nothing(tmp_path):
    assert dict(run_all(tasks.dies_once, tmp_path, range(6), 2)) == {n: -n for n in range(6)}
    assert (tmp_path / "3").exists()


def test_a_task_that_always_kills_its_worker_is_lost_alone():
    lost = Lost("its worker died 3 times, the last with exit code 7")
    assert dict(run_all(tasks.always_dies, None, range(3), 2)) == {0: 0, 1: lost, 2: -2}


@pytest.mark.parametrize("workers", [1, 2])
def test_an_error_reaches_the_caller(workers):
    with pytest.raises(InputError, match="task 5 is wrong"):
        list(run_all(tasks.refuses, None, [5], workers))


@pytest.mark.parametrize("options", [{"workers": 0}, {"workers": 2, "scheduler": "x"}])
def test_bad_options_are_refused_at_once(options):
    with pytest.raises(InputError, match="workers"):
        run_all(tasks.scaled, 1, [1], **options)


@posix
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_a_script_needs_no_main_guard_and_leaves_no_orphans(tmp_path, ending):
    script = tmp_path / "script.py"
    script.write_text(
        "import signal\n"
        "from linectl.processes.pool import run_all\n"
        "from tests.processes.tasks import hangs\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "print('started')\n"
        f"list(run_all(hangs, {str(tmp_path)!r}, range(5), 2))\n"
    )
    command, pipe = [sys.executable, "-u", script], subprocess.PIPE
    with subprocess.Popen(command, env=ENVIRONMENT, stdout=pipe, stderr=pipe, text=True) as parent:
        try:
            wait_for(lambda: len(list(tmp_path.glob("*.pid"))) == 2)
        finally:
            parent.send_signal(getattr(signal, ending))
        out, errors = parent.communicate(timeout=120)
    assert (out, errors.count("Traceback")) == ("started\n", ending == "SIGINT")
    wait_for(lambda: all(is_gone(int(path.stem)) for path in tmp_path.glob("*.pid")))
