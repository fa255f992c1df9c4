"""Time the Dispatcher's re-plans over the Valsugana day, and watch its memory.

LINECTL_DATA=... python benchmarks/loop_replan.py [REPORTS]

Trains enter late as in a study, and each move is reported up to 20 s behind the plan. Clock
reports fill the day up to at least REPORTS (10,000). Every plan is checked, and one in 100
must cost the same as a solve from scratch. Last, a hard re-plan must answer within its limit.
"""

import gc
import os
import random
import statistics
import sys
import time
import warnings
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil

import linectl
from linectl.studies.study.scenarios import DEFAULT_DISTRIBUTION, DEFAULT_SHARE, Scenarios


def valsugana() -> linectl.Case:
    folder = Path(os.environ["LINECTL_DATA"], "gtfs")
    with warnings.catch_warnings(action="ignore"):
        stations = folder / "valsugana-stations.csv"
        return linectl.read(folder / "valsugana", date="2024-12-11", stations=stations)


def next_move(plan: linectl.Plan) -> tuple[int, str, str, str] | None:
    moves = []
    for route, train in zip(plan.case.routes, plan.trains, strict=True):
        here = train.stops[route.on_link]
        if route.train.position and not route.on_link:
            moves.append((here.departure, "departed", train.id, here.station))
        else:
            moves.append((here.arrival, "arrived", train.id, here.station))
    return min(moves, default=None)


def reports(dispatcher: linectl.Dispatcher, count: int) -> Iterator[dict[str, Any]]:
    case, rng = dispatcher.case, random.Random(1)
    delays = Scenarios(case, 1, DEFAULT_SHARE, DEFAULT_DISTRIBUTION).delays(1, case)
    events = [time for train in dispatcher.plan.trains for s in train.stops for time in s[1:3]]
    tick = max((max(events) - min(events)) // count, 1)
    now = min(events)
    while move := next_move(dispatcher.plan):
        due, kind, train, station = move
        if due > now + tick:
            now += tick
            yield {"type": "clock", "time": now}
        elif train in delays:
            yield {"type": "late", "train": train, "delay": delays.pop(train)}
        else:
            now = max(now, due + rng.choice([0, 0, 0, rng.randint(1, 20)]))
            yield {"type": kind, "train": train, "station": station, "time": now}


def hard_replan() -> None:
    """A three-hour blockade is not proved in a second, but must be answered in one."""
    dispatcher = linectl.Dispatcher(valsugana(), time_limit=1)
    closed = {
        "type": "closed",
        "link": ["Pergine", "Caldonazzo"],
        "from": "13:00",
        "until": "16:00",
    }
    started = time.perf_counter()
    plan = dispatcher.report(closed).plan
    seconds = time.perf_counter() - started
    print(f"a blockade with a limit of 1 s: {plan.status} after {seconds:.2f} s")
    assert not linectl.check(plan.case, plan)
    assert seconds < 1


def main() -> None:
    count = int(sys.argv[1]) if sys.argv[1:] else 10_000
    dispatcher, process = linectl.Dispatcher(valsugana()), psutil.Process()
    wall, cpu, resident = array("d"), array("d"), []
    for number, report in enumerate(reports(dispatcher, count)):
        started = time.perf_counter(), time.process_time()
        update = dispatcher.report(report)
        if update.applied:
            wall.append(time.perf_counter() - started[0])
            cpu.append(time.process_time() - started[1])
        plan = update.plan
        assert plan.status == "optimal"
        assert not linectl.check(plan.case, plan)
        if number % 100 == 0:
            assert plan.cost == linectl.solve(plan.case, threads=1).cost
        if number % (count // 10) == count // 20:
            gc.collect()
            resident.append(process.memory_info().rss / 1e6)
    print(f"{number + 1:,} reports, {len(wall):,} re-plans")
    for name, seconds in ("wall", wall), ("CPU", cpu):
        median, tail = statistics.median(seconds), statistics.quantiles(seconds, n=100)[-1]
        first = statistics.median(seconds[: len(seconds) // 10])
        print(
            f"{name}: median {median * 1e3:.1f} ms (first tenth of the day {first * 1e3:.1f} ms), "
            f"99% within {tail * 1e3:.1f} ms, slowest {max(seconds) * 1e3:.0f} ms"
        )
    print("resident MB through the day:", " ".join(f"{each:.1f}" for each in resident))
    assert max(resident) < resident[0] + 5
    hard_replan()


if __name__ == "__main__":
    main()
