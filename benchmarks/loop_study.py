"""Time a study of the Valsugana day, from the command's start to its plots.

LINECTL_DATA=... python benchmarks/loop_study.py [SCENARIOS]

Every scenario must be proved, and a serial run must give the first 30 the same costs.
"""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from loop_replan import valsugana

import linectl


def main() -> None:
    count = int(sys.argv[1]) if sys.argv[1:] else 1000
    data = Path(os.environ["LINECTL_DATA"], "gtfs")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "results.csv")
        command = [sys.executable, "-m", "linectl", "study", data / "valsugana"]
        command += ["--date", "2024-12-11", "--stations", data / "valsugana-stations.csv"]
        command += ["--scenarios", str(count), "--seed", "1", "--workers", "2", "-o", output]
        started = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        seconds, used = time.perf_counter() - started, os.times()
        with output.open(encoding="utf-8-sig") as file:
            rows = list(csv.DictReader(file))
    assert [row["status"] for row in rows] == ["optimal"] * count
    serial = linectl.study(valsugana(), min(count, 30), 1, workers=1).base.rows
    assert [row["cost"] for row in serial] == [float(row["cost"]) for row in rows[:30]]
    print(
        f"{count:,} scenarios proved in {seconds:.1f} s on 2 workers "
        f"({used.children_user + used.children_system:.1f} s of CPU); "
        f"the slowest took {max(float(row['seconds']) for row in rows):.2f} s"
    )


if __name__ == "__main__":
    main()
