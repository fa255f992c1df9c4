"""The Valsugana day as reports, and a server for them. The two server benchmarks share it."""

import os
import re
import subprocess
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import linectl
from linectl.studies.study.scenarios import DEFAULT_DISTRIBUTION, DEFAULT_SHARE, Scenarios
from linectl.studies.study.scenarios import with_delays as delayed

WHOLE_DAY = 6000  # reports


@cache
def valsugana() -> linectl.Case:
    folder = Path(os.environ["LINECTL_DATA"], "gtfs")
    with warnings.catch_warnings(action="ignore"):
        stations = folder / "valsugana-stations.csv"
        return linectl.read(folder / "valsugana", date="2024-12-11", stations=stations)


def day_reports(count: int) -> list[dict]:
    """Return the day's first reports: the late trains, then each move, with the clock between."""
    case = valsugana()
    delays = Scenarios(case, 1, DEFAULT_SHARE, DEFAULT_DISTRIBUTION).delays(1, case)
    plan = linectl.solve(delayed(case, delays), threads=1)
    moves = [
        {"type": kind, "train": train.id, "station": stop.station, "time": time}
        for train in plan.trains
        for stop in train.stops
        for kind, time in (("arrived", stop.arrival), ("departed", stop.departure))
    ]
    times = {move["time"] for move in moves}
    free = sorted(set(range(min(times), max(times))) - times)
    ticks = free[:: len(free) // (max(count, WHOLE_DAY) - len(moves))]
    moves += [{"type": "clock", "time": time} for time in ticks]
    late = [{"type": "late", "train": train, "delay": delay} for train, delay in delays.items()]
    return [*late, *sorted(moves, key=lambda report: report["time"])][:count]


@contextmanager
def serving(folder: Path) -> Iterator[tuple[str, subprocess.Popen]]:
    """Run the command on a free port of loopback, with a state file. Yield its URL."""
    linectl.write(valsugana(), folder / "case.json")
    words = ["serve", folder / "case.json", "--port", "0", "--state", folder / "state.json"]
    command = [sys.executable, "-m", "linectl", *words]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline())[0], process
        finally:
            process.kill()
