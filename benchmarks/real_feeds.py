"""Time `linectl solve` as a whole process on the two real GTFS feeds.

    LINECTL_DATA=... python benchmarks/real_feeds.py

Each train that starts on the Valsugana line between 06:00 and 09:00 is made 15 minutes late in
turn. The target is a proved optimum for all 42 trains in under 2 s.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import linectl

GTFS = Path(os.environ["LINECTL_DATA"], "gtfs")
DATE, STATIONS = "2024-12-11", GTFS / "valsugana-stations.csv"


def solved(*arguments):
    """Return the seconds that a proved plan took, and the plan."""
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "plan.json")
        command = [sys.executable, "-m", "linectl", "solve", *arguments, "-o", output]
        started = time.perf_counter()
        subprocess.run(command, capture_output=True, check=True)
        seconds = time.perf_counter() - started
        plan = json.loads(output.read_text(encoding="utf-8"))
    assert plan["status"] == "optimal"
    return seconds, plan


def main():
    case = linectl.read(GTFS / "valsugana", date=DATE, stations=STATIONS)
    for route in case.routes:
        if 6 * 3600 <= route.entry < 9 * 3600:
            name = route.train.id
            options = "--date", DATE, "--stations", STATIONS, "--delay", f"{name}=15m"
            seconds, plan = solved(GTFS / "valsugana", *options)
            late = case.replace(trains=[t.replace(delay=900 * (t.id == name)) for t in case.trains])
            by_milp = linectl.solve(late, "noncompact", time_limit=300, solver="highs")
            assert (len(plan["trains"]), plan["cost"]) == (42, by_milp.cost)
            print(f"Valsugana, {name} late: cost {plan['cost']:g} in {seconds:.2f} s", flush=True)
    seconds, plan = solved(GTFS / "caltrain.zip", "--realtime", GTFS / "caltrain-trip-updates.pb")
    print(f"Caltrain, {len(plan['trains'])} trains: cost {plan['cost']:g} in {seconds:.2f} s")


if __name__ == "__main__":
    main()
