"""Run whole days under the Dispatcher, with reports lost, repeated and out of order.

LINECTL_DATA=... python benchmarks/loop_days.py [VALSUGANA_DAYS [RANDOM_LINES]]

Only loops report. 5% of reports are lost and 5% repeated, and each takes up to 45 s to come. On a
disturbed day 30% of the trains are late, and 10% of the drivers disobey. Asserted: no report is
refused, there is always a plan, none sends a train against one that holds the track, a random
order of the same reports gives the same positions, and no meet moves on a punctual day.
"""

import statistics
import sys
import time
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from loop_replan import valsugana

import linectl
from tests.live.railway import PERFECT, Day, Describer, positions_in_any_order, random_line

DAYS = {  # the describer, the share of late trains, and that of drivers who disobey
    "punctual, none lost": (Describer(lost=0), 0, 0),
    "punctual": (Describer(), 0, 0),
    "disturbed": (Describer(), 0.3, 0.1),
    "disturbed, perfect reports": (PERFECT, 0.3, 0.1),
}


def run(case: linectl.Case, seed: int, kind: str, totals: Counter, seconds: list[float]) -> None:
    describer, late, disobeying = DAYS[kind]
    reporting = "loops" if describer.loops_only else "all"
    day = Day(linectl.Dispatcher(case, reporting=reporting), seed, describer, late, disobeying)
    every, started = 5 * len(case.trains), time.process_time()
    for number, update in enumerate(day.updates(), 1):
        if update.applied:
            seconds.append(time.process_time() - started)
        assert update.plan.cost is not None, (seed, kind, number)
        assert not list(day.intrusions(update.plan)), (seed, kind, number)
        totals["meets moved"] += sum(each.kind in ("meet", "overtake") for each in update.changes)
        totals["moves inferred"] += sum(each.code == "inferred" for each in update.notices)
        totals["updates blocked"] += any(each.code == "blocked" for each in update.notices)
        if number % every == 0 and describer.loops_only:
            shuffled = positions_in_any_order(case, day.received, seed, 4, reporting=reporting)
            assert shuffled == update.positions, (seed, kind, number)
        started = time.process_time()
    totals.update({"reports": len(day.received), "out of turn": day.out_of_turn})
    totals["realised cost"] += round(day.cost())


def main() -> None:
    days, lines = [*map(int, sys.argv[1:]), *(1, 20)[len(sys.argv) - 1 :]]
    real = [valsugana()] * days if days else []
    for name, cases in ("Valsugana", real), ("random lines", list(map(random_line, range(lines)))):
        for kind in DAYS if cases else ():
            totals, seconds = Counter[str](), list[float]()
            for seed, case in enumerate(cases, 1):
                run(case, seed, kind, totals, seconds)
            counts = ", ".join(f"{key} {value:,}" for key, value in totals.items())
            median = 1000 * statistics.median(seconds)
            print(f"{name} × {len(cases)}, {kind}: {counts}; median re-plan {median:.1f} ms CPU")
            assert not kind.startswith("punctual") or not totals["meets moved"]


if __name__ == "__main__":
    main()
