"""Solve the example areas and DISPLIB problems, and print each cost beside the best known.

    python benchmarks/areas.py smi swi --time-limit 60
    python benchmarks/areas.py wab --time-limit 600
    python benchmarks/areas.py examples smi --time-limit 180 --threads 1 --methods all

A name is "examples", or the start of DISPLIB names in $LINECTL_DATA/displib. Each run has a
process of its own. Its plan is checked, and no proof or bound may contradict a known value.
"""

import argparse
import csv
import os
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import linectl
from linectl.processes import isolation

METHODS = ("auto", "recife-cp", "recife-milp", "roma", "ari")
EXAMPLES = Path(__file__).parents[1] / "lines" / "areas"
OPTIMA = {"junction": 2058.5, "terminal": 1455, "single-track": 2583.5}


def cases(names: list[str]) -> list[tuple[Path, float]]:
    found = [(EXAMPLES / f"{n}.json", OPTIMA[n]) for n in OPTIMA if "examples" in names]
    if starts := tuple(name for name in names if name != "examples"):
        folder = Path(os.environ.get("LINECTL_DATA") or sys.exit("Set LINECTL_DATA"), "displib")
        with open(folder / "best-known.csv", newline="", encoding="utf-8") as file:
            rows = [row for row in csv.DictReader(file) if row["case"].startswith(starts)]
        found += [(folder / f"{row['case']}.json", int(row["best_known"])) for row in rows]
    return found


def run(path: Path, known: float, method: str, options: argparse.Namespace) -> str:
    problem, found = linectl.read(path), {}

    goal = known * (1 + (options.within or 0) / 100)

    def listen(progress: linectl.Progress) -> None:
        if progress.cost is not None:
            found.setdefault(progress.cost, progress.seconds)
            if options.within is not None and progress.cost <= goal:
                raise KeyboardInterrupt

    limits = options.time_limit, options.threads
    plan = linectl.solve(problem, method, *limits, seed=options.seed, on_progress=listen)
    assert plan.status != "infeasible"
    assert (plan.bound or 0) <= known
    cost = "none | | |"
    if plan.cost is not None:
        assert not linectl.check(problem, plan)
        first, last = min(found.values()), found.get(plan.cost, plan.seconds)
        over = 100 * (plan.cost - known) / (known or 1)
        cost = f"{plan.cost:,g} | {over:+.1f}% | {first:.1f} | {last:.1f}"
    if options.within is not None and (plan.cost is None or plan.cost > goal):
        sys.exit(f"{path.stem}: {method} ended at {plan.cost}, over {goal:g}")
    isolation.retire_all()  # so that the solvers' processes are counted
    peak = sum(resource.getrusage(who).ru_maxrss for who in (0, resource.RUSAGE_CHILDREN)) // 1024
    cells = (
        path.stem,
        method,
        f"{known:,g}",
        cost,
        f"{plan.bound:,g}",
        plan.status,
        f"{plan.seconds:.1f}",
        peak,
    )
    return "| " + " | ".join(map(str, cells)) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="+")
    parser.add_argument("--methods", default="auto", help="separated by commas, or all")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--within", type=float, help="reach this %% over the best known, or fail")
    options = parser.parse_args()
    print("| case | method | known | cost | over | first, s | best, s | bound | status | s | MB |")
    print("|---|---|--:|--:|--:|--:|--:|--:|---|--:|--:|")
    for path, known in cases(options.names):
        for method in METHODS if options.methods == "all" else options.methods.split(","):
            with ProcessPoolExecutor(1) as pool:
                print(pool.submit(run, path, known, method, options).result(), flush=True)


if __name__ == "__main__":
    main()
