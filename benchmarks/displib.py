"""Solve every DISPLIB problem in a folder, and write each solution.

    python benchmarks/displib.py $LINECTL_DATA/displib -o solutions
    python benchmarks/displib.py $LINECTL_DATA/displib smi swi --marks 1 15

It prints the cost at each mark, in seconds, against the value in the folder's best-known.csv
(columns case and best_known), if there is one. Each problem is one run, in a process of its own,
until the last mark or a proof. Every solution is checked, and no bound may contradict a known
value. A solution in the output folder gives way only to a cheaper one, so records add up.
"""

import argparse
import csv
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import linectl


class Result(NamedTuple):
    costs: list[float | None]  # by mark
    bound: float | None
    proved_at: float | None
    megabytes: int


def best_known(folder: Path) -> dict[str, int]:
    if not (folder / "best-known.csv").exists():
        return {}
    with open(folder / "best-known.csv", newline="", encoding="utf-8-sig") as file:
        return {row["case"]: int(row["best_known"]) for row in csv.DictReader(file)}


def solve(path: Path, known: int | None, options: argparse.Namespace) -> Result:
    problem, found = linectl.read(path, kind=linectl.DisplibProblem), []

    def listen(progress: linectl.Progress) -> None:
        if progress.cost is not None:
            found.append((progress.seconds, progress.cost))
            if options.until_best_known and known is not None and progress.cost <= known:
                raise KeyboardInterrupt

    limits = options.marks[-1], options.threads
    plan = linectl.solve(problem, "auto", *limits, seed=options.seed, on_progress=listen)
    if plan.interrupted and not options.until_best_known:
        raise KeyboardInterrupt
    assert known is None or (plan.status != "infeasible" and (plan.bound or 0) <= known), path
    if plan.cost is not None:
        assert not linectl.check(problem, plan), path
        if options.output:
            keep(problem, plan, options.output / path.name)
    costs = [min((c for at, c in found if at <= mark), default=None) for mark in options.marks[:-1]]
    proved_at = plan.seconds if plan.status in ("optimal", "infeasible") else None
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    return Result([*costs, plan.cost], plan.bound, proved_at, peak)


def keep(problem: linectl.DisplibProblem, plan: linectl.Plan, path: Path) -> None:
    earlier = linectl.read_plan(path) if path.exists() else None
    if earlier is None or linectl.check(problem, earlier) or plan.cost < earlier.cost:
        linectl.write(plan, path)


def shown(cost: float | None, known: int | None = None) -> str:
    if cost is None:
        return "none"
    if not known or cost == known:
        return f"{cost:,.0f}"
    return f"{cost:,.0f} ({100 * (cost / known - 1):+.1f}%)"


def summarise(results: dict[str, Result], known: dict[str, int], marks: list[float]) -> None:
    proved = sum(result.proved_at is not None for result in results.values())
    peak = max(result.megabytes for result in results.values())
    print(f"\n{proved} of {len(results)} proved, in at most {peak} MB.")
    for index, mark in enumerate(marks if known.keys() & results else ()):
        pairs = [(r.costs[index], known[name]) for name, r in results.items() if name in known]
        solved = [(cost, value) for cost, value in pairs if cost is not None]
        print(
            f"At {mark:g} s, of {len(pairs)}: {sum(c <= 1.1 * v for c, v in solved)} within 10% of "
            f"the best known, {sum(c <= v for c, v in solved)} at it or under, "
            f"{sum(c < v for c, v in solved)} under."
        )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", default=[""], help="only files whose names start so")
    parser.add_argument("-o", "--output", type=Path, help="the folder for the solutions")
    parser.add_argument("--marks", type=float, nargs="+", default=[1, 15, 60])
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--until-best-known", action="store_true", help="stop there, to save time")
    options = parser.parse_intermixed_args()
    options.marks.sort()
    paths = [
        p for p in sorted(options.folder.glob("*.json")) if p.stem.startswith((*options.names,))
    ]
    if not paths:
        sys.exit(f"{options.folder} has no such .json files")
    if options.output:
        if options.output.resolve() == options.folder.resolve():
            sys.exit("The solutions have their problems' names, so they need another folder")
        options.output.mkdir(parents=True, exist_ok=True)
    known, results = best_known(options.folder), {}
    heads = "best known", *(f"{mark:g} s" for mark in options.marks), "bound", "proved at, s", "MB"
    print(f"| case | {' | '.join(heads)} |\n|---|{'--:|' * len(heads)}")
    for path in paths:
        value = known.get(path.stem)
        with ProcessPoolExecutor(1) as pool:
            try:
                result = results[path.stem] = pool.submit(solve, path, value, options).result()
            except linectl.InputError as error:
                print(f"Skipped: {error}", file=sys.stderr)
                continue
        cells = [path.stem, "" if value is None else shown(value)]
        cells += [*(shown(cost, value) for cost in result.costs), shown(result.bound)]
        cells += ["" if result.proved_at is None else f"{result.proved_at:.1f}", result.megabytes]
        print(f"| {' | '.join(map(str, cells))} |", flush=True)
    if not results:
        sys.exit(f"{options.folder} has no DISPLIB problem")
    summarise(results, known, options.marks)


if __name__ == "__main__":
    main()
