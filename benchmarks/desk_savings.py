"""Print the optimum's saving over each rule of thumb on the snapshots, as a Markdown table.

LINECTL_DATA=... python benchmarks/desk_savings.py
"""

import csv
import os
import statistics
from pathlib import Path

import linectl
from linectl.rules import RULES


def main() -> None:
    folder = Path(os.environ["LINECTL_DATA"], "snapshots")
    with open(folder / "optima.csv", newline="", encoding="utf-8") as file:
        optima = {row["case"]: row["optimum"] for row in csv.DictReader(file)}
    savings: dict[str, list[float]] = {rule: [] for rule in RULES}
    slowest = 0.0
    print("| snapshot | trains | optimum | " + " | ".join(f"`{rule}`" for rule in RULES) + " |")
    print("|---|" + "--:|" * (2 + len(RULES)))
    for name, optimum in optima.items():
        case = linectl.read(folder / f"{name}.json")
        plans = [linectl.solve(case, rule) for rule in RULES]
        assert not any(linectl.check(case, plan) for plan in plans)
        slowest = max(slowest, *(plan.seconds for plan in plans))
        if optimum == "open":
            continue
        best, cells = float(optimum), []
        for plan in plans:
            assert plan.cost >= best - 0.01
            savings[plan.method].append(abs(1 - best / plan.cost))
            cells.append(f"{plan.cost:,.0f} ({savings[plan.method][-1]:.0%})")
        print(f"| {name} | {len(case.trains)} | {best:,.0f} | {' | '.join(cells)} |")
    for label, average in ("median", statistics.median), ("mean", statistics.mean):
        cells = [f"{average(savings[rule]):.0%}" for rule in RULES]
        print(f"| {label} saving | | | {' | '.join(cells)} |")
    print(f"\nThe slowest rule took {slowest:.2f} s.")


if __name__ == "__main__":
    main()
