"""Time the whole `linectl solve` process, and the opening of a report in a real browser.

LINECTL_DATA=... python benchmarks/views_speed.py
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.support.browser import launch
from tests.support.data import DATA, ROOT, table

RUNS = 5
OPTIMA = {row["case"]: row["optimum"] for row in table("snapshots/optima.csv")}


def process(name: str, folder: Path, *flags: object) -> tuple[float, float]:
    """Return the seconds and the peak megabytes of one process, whose cost must be the optimum."""
    case, plan = DATA / "snapshots" / f"{name}.json", folder / "plan.json"
    command = [sys.executable, "-m", "linectl", "solve", case, "-o", plan, *map(str, flags)]
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=ROOT) as child:
        _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - started
    assert status == 0
    assert abs(json.loads(plan.read_bytes())["cost"] - float(OPTIMA[name])) < 0.01
    return seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def processes(label: str, name: str, folder: Path, *flags: object) -> None:
    seconds, sizes = zip(*(process(name, folder, *flags) for _ in range(RUNS)), strict=True)
    print(f"{label}: {statistics.median(seconds):.2f} s, {max(sizes):.0f} MB")


def opening(report: Path) -> float:
    """Return the median seconds from asking a new tab for the report until it is painted."""
    seconds = []
    with sync_playwright() as playwright:
        browser = launch(playwright)
        for _ in range(RUNS):
            page = browser.new_page(offline=True)
            started = time.perf_counter()
            page.goto(report.as_uri())
            page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
            seconds.append(time.perf_counter() - started)
            assert page.locator("#graph .train").count() > 0
            page.close()
    return statistics.median(seconds)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        report = folder / "C9.html"
        processes("solve A1", "A1", folder)
        processes("solve C9 --graph", "C9", folder, "--graph", folder / "C9.svg")
        processes("solve C9 --report", "C9", folder, "--report", report)
        print(
            f"C9's report: {report.stat().st_size / 1e6:.2f} MB, opens in {opening(report):.2f} s"
        )
