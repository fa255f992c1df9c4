"""The real data sets, found through LINECTL_DATA. Tests that need them skip without it."""

import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
LINES = ROOT / "lines"
DATA = Path(os.environ.get("LINECTL_DATA") or "LINECTL_DATA-is-not-set").resolve()
TOOLS = DATA.parent / "tools"

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="LINECTL_DATA is not set")


def table(name):
    if not DATA.is_dir():
        return []
    with open(DATA / name, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def optima(*folders):
    """Return pytest parameters (path, optimum) for the closed cases; None means infeasible."""
    return [
        pytest.param(
            DATA / folder / f"{row['case']}.json",
            None if row["optimum"] == "infeasible" else float(row["optimum"]),
            id=f"{folder}/{row['case']}",
        )
        for folder in folders
        for row in table(f"{folder}/optima.csv")
        if row["optimum"] != "open"
    ]


def assert_outside_check(case_path, plan_path):
    """Have the independent checker that comes with the data judge a plan file."""
    command = [sys.executable, "-B", TOOLS / "check_plan.py", case_path, plan_path]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def run_linectl(*arguments, **options):
    """Run the command in a process of its own."""
    command = [sys.executable, "-m", "linectl", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
