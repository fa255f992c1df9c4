"""Solve the real timetables with a closed link, where queues of like trains build up.

    python benchmarks/blockades.py
    python benchmarks/blockades.py senzan --time-limit 600 --until-within 2

The reference is the cheaper of the two plans in $LINECTL_DATA/blockades/results.csv. The script
fails if a plan is dearer than that, or if a cost or a bound contradicts one there.

With --until-within, a run ends once its bound is so near its cost at 2 s, in percent. That shows
that more time could save at most that.
"""

import argparse
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import linectl
from tests.support.data import DATA, assert_outside_check, table

EARLY = 2  # seconds


def solve(row: dict[str, str], options: argparse.Namespace) -> bool:
    """Print a case's row, and return whether its plan is as cheap as the reference."""
    path, seen = DATA / "blockades" / f"{row['case']}.json", []
    limits = options.time_limit, options.threads
    case = linectl.read(path)

    def early() -> float:
        return min(p.cost for p in seen if p.cost is not None and p.seconds <= EARLY)

    def follow(progress: linectl.Progress) -> None:
        seen.append(progress)
        if progress.seconds > EARLY and early() < progress.bound * (1 + options.until_within / 100):
            raise KeyboardInterrupt

    plan = linectl.solve(case, "search", *limits, seed=options.seed, on_progress=follow)
    with tempfile.TemporaryDirectory() as folder:
        linectl.write(plan, Path(folder, "plan.json"))
        assert_outside_check(path, Path(folder, "plan.json"))
    reference = min(float(row["cost"]), float(row["cost_in_order"]))
    assert plan.bound <= reference, path
    assert plan.cost >= float(row["bound"]), path
    cells = (
        f"{reference:,.0f}",
        f"{early():,.0f} ({100 * (early() / plan.cost - 1):+.1f}%)",
        f"{plan.cost:,.0f}",
        f"{plan.bound:,.0f}",
        f"{100 * (1 - plan.bound / plan.cost):.1f}%",
        f"{plan.seconds:.1f}",
    )
    print(f"| {row['case']} | {' | '.join(cells)} |", flush=True)
    return plan.cost <= reference


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", default=[""], help="only cases whose names start so")
    parser.add_argument("--time-limit", type=float, default=15)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--until-within", type=float, default=0, metavar="PERCENT")
    options = parser.parse_args()
    if not DATA.is_dir():
        sys.exit("Set LINECTL_DATA to the folder of the reference sets")
    print(f"| case | reference | at {EARLY} s | cost | bound | gap | ended at, s |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    rows = [r for r in table("blockades/results.csv") if r["case"].startswith((*options.names,))]
    if dearer := [row["case"] for row in rows if not solve(row, options)]:
        sys.exit(f"Dearer than the reference: {', '.join(dearer)}")


if __name__ == "__main__":
    main()
