"""Time `linectl convert` picking one line out of a generated national GTFS feed.

    python benchmarks/national_feed.py [--megabytes 200] [--rail 0.2] [--interleaved]

The feed is invented: a grid of railway lines that cross at junctions, and many bus routes. Its
stop_times.txt has the given size. The target is under 30 s and 1 GB.
"""

import argparse
import json
import random
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

GRID, SPACING, BUS_STOPS = 20, 8, 200_000  # lines each way, and links between junctions
SIDE = (GRID - 1) * SPACING + 1
LINE = [f"s{x}_0" for x in range(25)]  # the one to find: its trips are the route "target"
TARGET_TRIPS = 36


def clock(seconds):
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def trips(rng, rail_share):
    """Yield the route, service, stops and start of each trip, for ever."""
    for number in range(TARGET_TRIPS):
        yield "target", "daily", LINE[:: 1 if number % 2 else -1], 16_200 + number * 1800
    while True:
        start, service = rng.randrange(16_000, 84_000, 60), rng.choice(["daily", "weekend"])
        if rng.random() < rail_share:
            line, first = rng.randrange(1, 2 * GRID), rng.randrange(0, SIDE - 32, SPACING)
            fixed, along = line // 2 * SPACING, range(first, first + 33, rng.choice([1, 1, 2, 4]))
            stops = [f"s{fixed}_{at}" if line % 2 else f"s{at}_{fixed}" for at in along]
            yield f"rail{line}", service, stops[:: rng.choice([1, -1])], start
        else:
            route = rng.randrange(BUS_STOPS // 25)
            yield f"bus{route}", service, [f"b{route * 25 + at}" for at in range(25)], start


def write_feed(path, megabytes, rail_share, interleaved):
    stations = [
        (x, y) for x in range(SIDE) for y in range(SIDE) if not (x % SPACING and y % SPACING)
    ]
    stops = [f"s{x}_{y},Station {x} {y},{45 + y / 25},{8 + x / 18}" for x, y in stations]
    stops += [f"b{at},Bus stop {at},{45 + at / 1e5},9" for at in range(BUS_STOPS)]
    routes = ["target,2", *(f"rail{at},2" for at in range(2 * GRID))]
    routes += [f"bus{at},3" for at in range(BUS_STOPS // 25)]
    listed, rows_written = [], 0
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open("stop_times.txt", "w", force_zip64=True) as file:
            file.write(b"trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type\n")
            rows, size = [], 0
            for route, service, calls, start in trips(random.Random(0), rail_share):
                trip = f"trip-{len(listed):013}"
                listed.append(f"{route},{service},{trip}")
                for at, stop in enumerate(calls):
                    when = clock(start + at * 240)
                    rows.append(f"{trip},{when},{when},{stop},{at},0\n")
                if len(rows) > 20_000:
                    if interleaved:
                        random.Random(0).shuffle(rows)
                    size += file.write("".join(rows).encode())
                    rows_written, rows = rows_written + len(rows), []
                    if size >= megabytes * 1e6:
                        break
        days = "monday,tuesday,wednesday,thursday,friday,saturday,sunday"
        for name, lines in {
            "agency": ["agency_timezone", "Europe/Rome"],
            "stops": ["stop_id,stop_name,stop_lat,stop_lon", *stops],
            "routes": ["route_id,route_type", *routes],
            "trips": ["route_id,service_id,trip_id", *listed],
            "calendar": [
                f"service_id,{days},start_date,end_date",
                "daily,1,1,1,1,1,1,1,20240101,20241231",
                "weekend,0,0,0,0,0,1,1,20240101,20241231",
            ],
        }.items():
            archive.writestr(f"{name}.txt", "\n".join(lines) + "\n")
    return rows_written


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--megabytes", type=int, default=200)
    parser.add_argument("--rail", type=float, default=0.2, help="the share of trips by rail")
    parser.add_argument("--interleaved", action="store_true", help="mix the rows of the trips")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        feed, case = Path(scratch, "feed.zip"), Path(scratch, "case.json")
        rows = write_feed(feed, options.megabytes, options.rail, options.interleaved)
        print(f"{rows:,} stop times, {feed.stat().st_size / 1e6:.0f} MB zipped")
        command = [sys.executable, "-m", "linectl", "convert", feed, "-o", case]
        command += ["--date", "2024-12-11", "--between", LINE[0], LINE[-1]]
        started = time.perf_counter()
        result = subprocess.run(command, capture_output=True, text=True)
        seconds = time.perf_counter() - started
        assert result.returncode == 0, result.stderr
        found = json.loads(case.read_text())
    assert (len(found["stations"]), len(found["trains"])) == (len(LINE), TARGET_TRIPS)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu, memory = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000
    print(f"{seconds:.1f} s, {cpu:.1f} s of CPU, {memory:.0f} MB")


if __name__ == "__main__":
    main()
