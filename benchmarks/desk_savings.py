"""Print the optimum's saving over each rule of thumb on the snapshots, as a Markdown table.

LINECTL_DATA=... python benchmarks/desk_savings.py
"""

import csv
import os
import statistics
from pathlib import Path

import linectl
from linectl.methods import RULES


def main() -> None:
    folder = Path(os.environ["LINECTL_DATA"], "snapshots")
    with open(folder / "optima.csv", newline="", encoding="utf-8") as file:
        optima = {row["case"]: row["optimum"] for row in csv.DictReader(file)}
    columns = [*(f"`{rule}`" for rule in RULES), "best of the three"]
    savings: dict[str, list[float]] = {column: [] for column in columns}
    slowest = 0.0
    print("| snapshot | trains | optimum | " + " | ".join(columns) + " |")
    print("|---|" + "--:|" * (2 + len(columns)))
    for name, optimum in optima.items():
        case = linectl.read(folder / f"{name}.json")
        plans = [linectl.solve(case, rule) for rule in RULES]
        assert not any(linectl.check(case, plan) for plan in plans)
        slowest = max(slowest, *(plan.seconds for plan in plans))
        if optimum == "open":
            continue
        best, cells = float(optimum), []
        costs = [plan.cost for plan in plans]
        for column, cost in zip(columns, [*costs, min(costs)], strict=True):
            assert cost >= best - 0.01
            savings[column].append(abs(1 - best / cost))
            cells.append(f"{cost:,.0f} ({savings[column][-1]:.0%})")
        print(f"| {name} | {len(case.trains)} | {best:,.0f} | {' | '.join(cells)} |")
    for label, average in ("median", statistics.median), ("mean", statistics.mean):
        cells = [f"{average(savings[column]):.0%}" for column in columns]
        print(f"| {label} saving | | | {' | '.join(cells)} |")
    print(f"\nThe slowest rule took {slowest:.2f} s.")


if __name__ == "__main__":
    main()
