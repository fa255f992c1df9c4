"""Time this checkout beside an earlier one, in one run, and assert that the optima are the same.

    python benchmarks/against_release.py OTHER/.venv/bin/python

The two take turns on each case, so that the machine's noise falls on both.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.support.data import DATA, LINES, table

SOLVER = """
import json, sys, linectl
for line in sys.stdin:
    path, method, repeats = json.loads(line)
    case = linectl.read(path)
    plans = [linectl.solve(case, method, 60, 1) for _ in range(repeats)]
    best = min(plans, key=lambda plan: plan.seconds)
    print(json.dumps([best.status, best.cost, best.seconds]), flush=True)
"""


def sets() -> dict[tuple[str, str], list[Path]]:
    def closed(folder: str) -> list[Path]:
        rows = table(f"{folder}/optima.csv")
        return [DATA / folder / f"{row['case']}.json" for row in rows if row["optimum"] != "open"]

    published = [row for row in table("published/results.csv") if row["lower"] == row["upper"]]
    return {
        ("snapshots", "search"): closed("snapshots"),
        ("lengths", "search"): closed("lengths"),
        ("published", "search"): [DATA / "published" / f"{row['case']}.json" for row in published],
        ("DISPLIB nor1 to nor4", "auto"): sorted(DATA.glob("displib/nor[1-4]*.json")),
        ("snapshots", "noncompact"): closed("snapshots"),
    }


def start_up(python: str, cache: str) -> float:
    """Time a whole small solve, with its bytecode cached, as it is in an installation."""
    environment = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
    started = time.perf_counter()
    command = [python, "-P", "-m", "linectl", "solve", LINES / "tiny.json"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=environment)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the interpreter that has the other commit installed")
    pythons = parser.parse_args().python, sys.executable
    if hasattr(os, "sched_setaffinity"):  # cores differ in speed, so both get the same one
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    solvers = [subprocess.Popen([python, "-P", "-c", SOLVER], **pipes) for python in pythons]
    print("| set | method | cases | other, ms | this, ms | ratio | worst case's ratio |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for (name, method), paths in sets().items():
        pairs = []
        for path in paths:
            answers = []
            for solver in solvers * (3 if method == "search" else 1):
                request = [str(path), method, 2 if method == "noncompact" else 3]
                print(json.dumps(request), file=solver.stdin, flush=True)
                answers.append(json.loads(solver.stdout.readline()))
            for status, cost, _ in answers:
                assert status == "optimal", path
                assert abs(cost - answers[0][1]) <= 1e-6 * max(cost, 1), path
            pairs.append([min(seconds for *_, seconds in answers[side::2]) for side in (0, 1)])
        other, this = (1000 * geometric_mean(side) for side in zip(*pairs, strict=True))
        worst = max(new / old for old, new in pairs)
        cells = f"{other:.2f} | {this:.2f} | {this / other:.2f} | {worst:.2f}"
        print(f"| {name} | `{method}` | {len(paths)} | {cells} |", flush=True)
    for solver in solvers:
        solver.communicate()
    with tempfile.TemporaryDirectory() as cache:
        runs = [[start_up(python, cache) for python in pythons] for _ in range(20)]
    other, this = (1000 * min(side) for side in zip(*runs, strict=True))
    print(
        f"| `linectl solve`, start to end | | 1 | {other:.0f} | {this:.0f} | {this / other:.2f} | |"
    )


if __name__ == "__main__":
    main()
