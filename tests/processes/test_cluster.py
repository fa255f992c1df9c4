"""A real Dask scheduler and two workers, started here on loopback."""

import json
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import pytest

import linectl
from linectl import InputError, study
from linectl.processes import cluster
from tests.support.data import LINES
from tests.support.waiting import ENVIRONMENT, wait_for

distributed = pytest.importorskip("distributed")

# The classes themselves, as the commands would also open an HTTP port on every interface.
SERVE = """
import asyncio, sys
from distributed import Scheduler, Worker
async def serve(role, file, folder):
    options = dict(host="127.0.0.1", scheduler_file=file, dashboard=False)
    options["dashboard_address"] = "127.0.0.1:0"
    if role == "worker":
        node = Worker(nthreads=1, memory_limit=0, local_directory=folder, **options)
    else:
        node = Scheduler(port=0, **options)
    async with node:
        await node.finished()
asyncio.run(serve(*sys.argv[1:]))
"""


@contextmanager
def node(role, folder):
    command = [sys.executable, "-c", SERVE, role, folder / "scheduler.json", folder]
    with subprocess.Popen(command, env=ENVIRONMENT, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def address_in(path):
    try:
        return json.loads(path.read_text())["address"]
    except (OSError, ValueError):
        return None


def proved_costs(result):
    assert set(result.base.statuses) == {"optimal"}
    return [(row["scenario"], row["cost"]) for row in result.base.rows]


def test_one_seed_gives_the_same_costs_everywhere_even_when_a_worker_is_killed(
    tmp_path, monkeypatch
):
    case, options = linectl.read(LINES / "valley"), {"seed": 7, "share": 0.5, "time_limit": 120}
    serial = proved_costs(study(case, 60, workers=1, **options))
    assert len({cost for _, cost in serial}) > 50
    assert proved_costs(study(case, 60, workers=2, **options)) == serial
    with ExitStack() as stack:
        roles = ("scheduler", "worker", "worker")
        scheduler, *workers = (stack.enter_context(node(role, tmp_path)) for role in roles)
        address = wait_for(lambda: address_in(tmp_path / "scheduler.json"))
        assert address.startswith("tcp://127.0.0.1:")
        with distributed.Client(address, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
        monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 120)
        options |= {"scheduler": address, "output": tmp_path / "results.csv"}

        with monkeypatch.context() as patch:
            patch.setattr(linectl, "__version__", "0.0.0")
            with pytest.raises(InputError, match=r"need linectl 0\.0\.0: one has"):
                study(case, 1, **options)

        def killing(process, at):
            return lambda done, _: process.kill() if done == at else None

        result = study(case, 60, on_progress=killing(workers[0], 10), **options)
        assert (proved_costs(result), workers[0].wait(60)) == (serial, -9)
        assert len((tmp_path / "results.csv.journal").read_text().splitlines()) == 1 + 60

        monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 10)  # it also tries to reconnect that long
        with pytest.raises(InputError, match="lost the Dask scheduler"):
            study(case, 500, on_progress=killing(scheduler, 65), **options)
        monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
        with pytest.raises(InputError, match="cannot reach the Dask scheduler"):
            study(case, 500, **options)
    del options["scheduler"]
    assert study(case, 65, workers=1, **options).resumed >= 60


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setattr(cluster.importlib.util, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r"linectl\[dask\]"):
        cluster.on_cluster(print, None, [1], "unused")
