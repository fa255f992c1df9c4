"""How the search grows with the days and the trains.

    python benchmarks/scale.py

Each line is solved in a process of its own. Memory is the growth of its peak during the solve.
"""

import resource
import statistics
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import psutil

import linectl
from linectl import Case, LinkClosure, Stop, Train
from tests.support.busy_lines import invented_line
from tests.support.data import DATA, LINES

DAY = 86_400


def repeated(path: Path, days: int) -> Case:
    """The trains that have yet to enter, with the same delays every day."""

    def later(stop: Stop, by: int) -> Stop:
        times = {key: getattr(stop, key) for key in ("arrival", "departure", "not_before")}
        return stop.replace(**{key: at + by for key, at in times.items() if at is not None})

    def on_day(train: Train, day: int) -> Train:
        stops = [later(stop, day * DAY) for stop in train.stops]
        return train.replace(id=f"{train.id}/{day}", stops=stops)

    case = linectl.read(path)
    trains = [train for train in case.trains if train.position is None]
    return case.replace(now=None, trains=[on_day(t, day) for day in range(days) for t in trains])


def blocked(trains: int) -> Case:
    closure = LinkClosure(("S14", "S15"), start="08:00", until="11:00")
    return invented_line(30, trains, 1200).replace(closures=[closure])


def measure(runs: int, make: Callable[..., Case], *arguments: object) -> tuple:
    case, found = make(*arguments), {}
    before = psutil.Process().memory_info().rss // 1024
    plan = linectl.solve(case, threads=2, on_progress=lambda p: found.setdefault(p.cost, p.seconds))
    growth = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    times = [plan.seconds, *(linectl.solve(case, threads=2).seconds for _ in range(runs - 1))]
    found.pop(None, None)
    return plan.replace(trains=(), case=None), statistics.median(times), growth / 1024, found


def apart(*arguments: object) -> tuple:
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(measure, *arguments).result()


def days(path: Path) -> None:
    (one, time, memory, _), (ten, times, memories, _) = (
        apart(9, repeated, path, n) for n in (1, 10)
    )
    assert one.status == ten.status == "optimal"
    assert abs(ten.cost - 10 * one.cost) < 1e-6 * max(ten.cost, 1), (one.cost, ten.cost)
    print(
        f"{path.stem}: one day {time:.3f} s, {memory:.1f} MB; ten days {times:.3f} s, "
        f"{memories:.1f} MB; {times / time:.1f} and {memories / memory:.1f} times"
    )


def large(name: str, *arguments: object) -> None:
    plan, time, memory, found = apart(1, *arguments)
    print(
        f"{name}: first plan at {min(found.values()):.2f} s; {plan.status}, gap {plan.gap:.1%} "
        f"at {time:.1f} s, {memory:.0f} MB"
    )


if __name__ == "__main__":
    days(LINES / "trento-bassano.json")
    for case in ("snapshots/A1", "snapshots/A8", "published/linear-track-A8") * DATA.is_dir():
        days(DATA / f"{case}.json")
    large("500 trains, one every 1,300 s", invented_line, 30, 500, 1300)
    large("500 trains, one every 1,200 s, closed for 3 h", blocked, 500)
    large("5,000 trains, one every 6,000 s", invented_line, 30, 5000, 6000)
