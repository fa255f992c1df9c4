"""Time the way from a report to the redrawn page, on the Valsugana day in a real Chromium.

LINECTL_DATA=... python benchmarks/server_redraw.py [REPORTS]

The whole day is still ahead, which is the most to plan and draw. Each report makes another train
late, and is saved. The clock runs from sending it until the frame with the new plan is painted.
"""

import random
import statistics
import sys
import tempfile
import time
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright
from server_day import serving, valsugana

import linectl

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.support.browser import DESKTOP, launch

TARGET_MS = 150
TIMED = """async (report) => {
    const painted = new Promise((resolve) => {
        const watcher = new MutationObserver(() => {
            watcher.disconnect();
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now())));
        });
        watcher.observe(document.body, { attributeFilter: ["data-shown"] });
    });
    const sent = performance.now(), update = await ask("api/v1/reports?brief=true", report);
    const answered = performance.now();
    if (update.result !== "applied") throw new Error(JSON.stringify(update));
    return [await painted - sent, answered - sent, update.plan.status, update.plan.cost];
}"""


def main() -> None:
    count, rng, case = int(sys.argv[1]) if sys.argv[1:] else 40, random.Random(1), valsugana()
    delays, redrawn, answered = {}, [], []
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder)) as (url, process),
        sync_playwright() as playwright,
    ):
        page, server = launch(playwright).new_page(**DESKTOP), psutil.Process(process.pid)
        page.goto(url)
        page.wait_for_selector("body[data-shown]")
        used = sum(server.cpu_times()[:2])
        for _ in range(count):
            time.sleep(0.25)
            train = rng.choice(case.trains[::4]).id
            delays[train] = (delays.get(train, 0) + rng.randint(60, 600)) % 900
            report = {"type": "late", "train": train, "delay": delays[train]}
            whole, answer, status, cost = page.evaluate(TIMED, report)
            assert status == "optimal"
            redrawn.append(whole)
            answered.append(answer)
        used = sum(server.cpu_times()[:2]) - used
    trains = [train.replace(delay=delays.get(train.id, 0)) for train in case.trains]
    assert cost == linectl.solve(case.replace(trains=trains), threads=1).cost
    median = statistics.median(redrawn)
    print(f"report to redrawn page: median {median:.0f} ms, slowest {max(redrawn):.0f} ms")
    print(f"report to its answer: median {statistics.median(answered):.0f} ms")
    print(f"server CPU: {1e3 * used / count:.0f} ms a report, with the page's data")
    print(f"the target of {TARGET_MS} ms is {'met' if median < TARGET_MS else 'missed'}")


if __name__ == "__main__":
    main()
