"""Run the Valsugana for weeks in one process, across the end of summer time.

LINECTL_DATA=... python benchmarks/loop_weeks.py [DAYS [EVERY]]

Each day has the same timetable, taken in as `watch --daily` does. Loops report every move in ISO
time, and a fifth of the trains run five minutes late. Each EVERY (10) reports are one line, planned
once and saved. Asserts that memory and the state file stay flat, and that the median re-plan
takes under 20 ms of CPU time.
"""

import datetime as dt
import gc
import random
import statistics
import sys
import tempfile
import time
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil
from loop_replan import valsugana

import linectl
from linectl.live.session import Session, repeated

FIRST = dt.date(2025, 10, 24)


def reports(case: linectl.Case, day: int) -> Iterator[dict[str, Any]]:
    """Yield a day's reports, of trains that run as the optimum for that day's delays has them."""
    rng, loops = random.Random(day), {s.id for s in case.stations if len(s.track_ids or "..") > 1}
    trains = [train.replace(delay=300 * (rng.random() < 0.2)) for train in case.trains]
    plan = linectl.solve(case.replace(trains=trains), threads=1)
    events = [
        (when, {"type": kind, "train": train.id, "station": stop.station})
        for train in plan.trains
        for stop in train.stops
        for kind, when in (("arrived", stop.arrival), ("departed", stop.departure))
        if stop.station in loops
    ]
    midnight = dt.datetime.combine(FIRST + dt.timedelta(day), dt.time())
    for when, report in sorted(events, key=lambda event: event[0]):
        yield {**report, "time": (midnight + dt.timedelta(0, when)).isoformat()}


def main() -> None:
    days, every = [*map(int, sys.argv[1:]), *(30, 10)[len(sys.argv) - 1 :]]
    case = valsugana().replace(date=FIRST, timezone="Europe/Rome")
    planning, saving, resident, sizes, count = array("d"), array("d"), [], [], 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "state.json")
        session = Session(linectl.Dispatcher(case, reporting="loops"), daily=repeated(case))
        for day in range(days):
            todays, largest = list(reports(case, day)), 0
            for start in range(0, len(todays), every):
                started = time.process_time()
                (answer,) = session.answer([todays[start : start + every]])
                planning.append(time.process_time() - started)
                assert answer["result"] == "applied", answer
                assert answer["plan"]["cost"] is not None
                assert not {"blocked", "dropped"} & {each["code"] for each in answer["notices"]}
                session.dispatcher.save(path)
                saving.append(time.process_time() - started - planning[-1])
                largest = max(largest, path.stat().st_size)
            gc.collect()
            count += len(todays)
            resident.append(psutil.Process().memory_info().rss / 1e6)
            sizes.append(largest / 1e3)
        assert linectl.Dispatcher.load(path).plan.trains == session.dispatcher.plan.trains
    median, tail = statistics.median(planning), statistics.quantiles(planning, n=100)[-1]
    print(f"{days} days, {count:,} reports, {len(planning):,} re-plans, to {answer['time']}")
    print(f"re-plan: median {median * 1e3:.1f} ms, 99% within {tail * 1e3:.1f} ms of CPU")
    print(f"save: median {statistics.median(saving) * 1e3:.1f} ms of CPU")
    print("resident MB by day:", " ".join(f"{each:.1f}" for each in resident))
    print("largest state file by day, kB:", " ".join(f"{each:.0f}" for each in sizes))
    assert max(resident) < resident[2] + 5
    assert max(sizes[2:]) < 1.1 * sizes[2]
    assert median < 0.02


if __name__ == "__main__":
    main()
