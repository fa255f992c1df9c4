"""Compare the CPU time of two imports with that of an earlier release, each as a whole process.

    LINECTL_DATA=... python benchmarks/import_speed.py OTHER_PYTHON [--megabytes 200]

OTHER_PYTHON has the earlier release installed. The Valsugana is solved on inferred track, and one
line is picked out of the feed that national_feed.py generates. Each may take half as long again.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks.national_feed import LINE, write_feed


def cpu_seconds(python, arguments, folder):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [python, "-m", "linectl", *arguments, "--date", "2024-12-11"]
    subprocess.run(command, capture_output=True, check=True, cwd=folder)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def compare(name, other, arguments, folder, repeats):
    runs = [
        [cpu_seconds(python, arguments, folder) for python in (other, sys.executable)]
        for _ in range(repeats)
    ]
    then, now = map(min, zip(*runs, strict=True))
    print(f"{name}: {now:.2f} s of CPU against {then:.2f} s, {now / then:.2f} times", flush=True)
    return now / then


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other_python", type=os.path.abspath)
    parser.add_argument("--megabytes", type=int, default=200)
    options = parser.parse_args()
    valsugana = Path(os.environ["LINECTL_DATA"], "gtfs/valsugana").absolute()
    with tempfile.TemporaryDirectory() as folder:
        solve = "solve", valsugana, "--threads", "1"
        ratios = [compare("Valsugana", options.other_python, solve, folder, 7)]
        write_feed(Path(folder, "feed.zip"), options.megabytes, 0.2, False)
        convert = "convert", "feed.zip", "-o", "case.json", "--between", LINE[0], LINE[-1]
        ratios.append(compare(f"{options.megabytes} MB", options.other_python, convert, folder, 1))
    assert max(ratios) <= 1.5


if __name__ == "__main__":
    main()
