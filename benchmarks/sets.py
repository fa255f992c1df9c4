"""Solve the reference sets, and print cost, bound and time beside each reference value.

    python benchmarks/sets.py
    python benchmarks/sets.py published/linear-station-A11 --time-limit 120

A name is the start of a path in $LINECTL_DATA. Every plan of a line also goes through the checker
that comes with the data, and no cost or bound may contradict a reference.
"""

import argparse
import resource
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).parents[1]))

import linectl
from tests.support.data import DATA, assert_outside_check, table

SETS = ["traps/", "snapshots/", "lengths/", "published/", "signalled/", "displib/nor"]
NO_PLAN = float("inf")
ROUNDING = 0.005  # of values that are given to two places


class Reference(NamedTuple):
    name: str
    shown: str
    least: float = 0
    most: float = NO_PLAN


def references() -> Iterator[Reference]:
    for folder in "traps", "snapshots", "lengths":
        for row in table(f"{folder}/optima.csv"):
            name, shown = f"{folder}/{row['case']}", row["optimum"]
            if shown == "open":
                yield Reference(name, shown)
            else:
                optimum = NO_PLAN if shown == "infeasible" else float(shown)
                yield Reference(name, shown, optimum, optimum)
    for row in table("published/results.csv"):
        shown = " to ".join(dict.fromkeys([row["lower"], row["upper"]]))
        yield Reference(f"published/{row['case']}", shown, float(row["lower"]), float(row["upper"]))
    for row in table("signalled/bounds.csv"):
        least, most = float(row["lower"]), float(row["upper"] or NO_PLAN)
        shown = " to ".join(dict.fromkeys([row["lower"], row["upper"] or "unknown"]))
        yield Reference(f"signalled/{row['case']}", shown, least - ROUNDING, most + ROUNDING)
    for row in table("displib/best-known.csv"):
        best = row["best_known"]
        yield Reference(f"displib/{row['case']}", f"at most {best}", 0, float(best))


def solve(reference: Reference, options: argparse.Namespace) -> linectl.Plan:
    path = DATA / f"{reference.name}.json"
    case, found = linectl.read(path), {}
    plan = linectl.solve(
        case,
        options.method,
        options.time_limit,
        options.threads,
        seed=options.seed,
        on_progress=lambda progress: found.setdefault(progress.cost, progress.seconds),
    )
    bound = NO_PLAN if plan.status == "infeasible" else plan.bound or 0
    assert bound <= reference.most + 1e-6, reference
    if plan.cost is not None:
        assert plan.cost >= reference.least - 1e-6, reference
        assert not linectl.check(case, plan)
    if plan.cost is not None and isinstance(case, linectl.Case):
        with tempfile.TemporaryDirectory() as folder:
            linectl.write(plan, Path(folder, "plan.json"))
            assert_outside_check(path, Path(folder, "plan.json"))
    found.pop(None, None)
    first, last = (f"{pick(found.values()):.3f}" if found else "" for pick in (min, max))
    values = ("" if value is None else f"{value:.10g}" for value in (plan.cost, plan.bound))
    cells = reference.name, plan.status, *values, reference.shown, first, last
    print(f"| {' | '.join(cells)} | {plan.seconds:.3f} |", flush=True)
    return plan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=SETS)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float, default=15)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if not DATA.is_dir():
        sys.exit("Set LINECTL_DATA to the folder of the reference sets")
    print("| case | status | cost | bound | reference | first plan | best plan | seconds |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    summary = []
    for name in options.names:
        plans = [solve(case, options) for case in references() if case.name.startswith(name)]
        times = [plan.seconds for plan in plans if plan.status in ("optimal", "infeasible")]
        summary.append(f"{name}: {len(times)} of {len(plans)} proved")
        if times:
            summary[-1] += f", median {statistics.median(times):.3f} s, slowest {max(times):.3f} s"
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    print("", *summary, f"Peak memory: {peak} MB", sep="\n")


if __name__ == "__main__":
    main()
