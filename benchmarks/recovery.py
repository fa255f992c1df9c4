"""Recover from each real blockade, find a path through a day, and retime each by its plan.

    LINECTL_DATA=... python benchmarks/recovery.py [TIME_LIMIT]

The first row closes the Valsugana from Pergine to Caldonazzo, and must meet the targets. The calls
counted are those due while the line is closed, anywhere but strictly inside the closed stretch.
"""

import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import linectl
from linectl import Case, LinkClosure, Recovery
from linectl.formats.closing import closed_stretch
from linectl.recovery.losses import lost_calls
from linectl.schedule.account.runs import Account
from tests.support.data import DATA, table

TURN = 480


def calls_made(found: Recovery) -> float:
    case = found.original
    closed = [each for each in case.closures if isinstance(each, LinkClosure)]
    ends = [case.line.index[station] for each in closed for station in each.link]
    due = [
        call
        for call in lost_calls(case, {train.id: [] for train in case.trains})
        if closed[0].start <= call.time <= closed[0].until
        if not min(ends) < case.line.index[call.station] < max(ends)
    ]
    return 1 - len(set(due) & set(found.lost)) / len(due)


def recovered(name: str, case: Case, limit: float) -> tuple[Recovery, int, float]:
    found = linectl.recover(case, TURN, time_limit=limit)
    assert not linectl.check(found.case, found.plan)
    assert found.cost is not None
    assert found.bound is not None
    assert found.holding.cost is not None
    assert found.cost <= found.holding.cost
    for service, plan in (found.case, found.plan), (case, found.holding):
        timetable = linectl.as_timetable(service, plan)
        assert not linectl.check(timetable)
        assert linectl.solve(timetable).cost == 0
    ours, held = (
        max(run.delay for run in Account(*pair).runs)
        for pair in ((found.case, found.plan), (case, found.holding))
    )
    print(
        f"{name:24}{found.status:9}{found.seconds:6.1f}{found.cost:9,.0f}"
        f"{1 - found.bound / found.cost:6.1%}{len(found.turns):6}{len(found.cancelled):10}"
        f"{ours / 60:8.1f}{calls_made(found):7.0%}{found.holding.cost:11,.0f}{held / 60:8.1f}"
    )
    return found, ours, calls_made(found)


def path(day: Case) -> None:
    ends = day.line.ids[0], day.line.ids[-1]
    for allowance in 0, 300:
        started = time.perf_counter()
        found = linectl.find_paths(
            day, *ends, like=day.trains[0].id, leave=("07:00", "19:00"), allowance=allowance
        )
        seconds, best = time.perf_counter() - started, found.paths[0]
        assert not linectl.check(best.case, best.plan)
        assert allowance or (found.status, best.cost, best.moved) == ("optimal", 0, {})
        takes = (best.arrives - best.leaves) / 60
        print(
            f"A path over the whole line, allowance {allowance} s: {found.status} in "
            f"{seconds:.2f} s; takes {takes:.0f} min, costs {best.cost:,.0f}"
        )


if __name__ == "__main__":
    limit = float(sys.argv[1]) if sys.argv[1:] else 15
    if not DATA.is_dir():
        sys.exit("Set LINECTL_DATA to the folder of the data sets.")
    day = linectl.read(DATA / "blockades/valsugana-6-1300-1600.json").replace(closures=[])
    closures = closed_stretch(day, "Pergine", "Caldonazzo", 13 * 3600, 16 * 3600)
    print(f"{'':83}simply holding")
    print(
        f"{'case':24}status        s     cost   gap turns cancelled",
        "max min  calls       cost max min",
    )
    _, latest, made = recovered("Pergine–Caldonazzo", day.replace(closures=closures), limit)
    assert latest <= 20 * 60
    assert made >= 0.75
    for row in table("blockades/results.csv"):
        recovered(row["case"], linectl.read(DATA / f"blockades/{row['case']}.json"), limit)
    path(day)
