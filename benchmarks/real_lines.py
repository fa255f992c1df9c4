"""Import the ten real lines of feeds/lines.csv, and plan each on time and with one train late.

    LINECTL_DATA=... python benchmarks/real_lines.py [--every 5]

Each must cost 0 and lose no trip, and at most a tenth of its known single stretch may be double.
With every nth train 15 minutes late in turn, each wait must lead back to that train.
"""

import argparse
import os
import sys
import time
from pathlib import Path

import linectl

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.support import real_lines


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--every", type=int, default=5, help="delay every nth train")
    every, data = parser.parse_args().every, Path(os.environ["LINECTL_DATA"])
    runs = uncaused = 0
    for line in real_lines.lines(data):
        started = time.process_time()
        source = real_lines.imported(data, line)
        seconds, case = time.process_time() - started, source.case
        plan = linectl.solve(case, threads=1)
        assert (plan.status, plan.cost, real_lines.uncaused_waits(case, plan)) == ("optimal", 0, [])
        assert real_lines.trips(source) == int(line["trips_on_the_line"])
        double, links = real_lines.single_stretch(case, line)
        assert 10 * double <= links
        for train in case.trains[::every]:
            late = real_lines.late(case, train.id)
            waits = real_lines.uncaused_waits(late, linectl.solve(late, threads=1))
            runs, uncaused = runs + 1, uncaused + len(waits)
            for wait in waits:
                print(f"  with {train.label} late: {wait}")
        print(
            f"{line['from']}–{line['to']}: cost 0 (was {line['cost_in_bc1df0a']}), "
            f"{double} of {links} known single links double, read in {seconds:.2f} s of CPU",
            flush=True,
        )
    print(f"{uncaused} waits in {runs} plans have another cause than the late train")
    assert not uncaused


if __name__ == "__main__":
    main()
