"""The MILP's figures in docs/benchmarks.md. Every run must prove the reference value within 15 s.

LINECTL_DATA=... python benchmarks/milp_targets.py [defaults] [separations] [highs]
"""

import math
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import linectl
from linectl.milp.options import SEPARATIONS
from tests.support.data import DATA, optima

FEW_TRAINS = 12


def measure(cases, method, **options):
    """Print a row of the table. Loading the solver is not timed."""
    comparison = linectl.compare(
        {name: case for name, (case, _) in cases.items()}, [method], 15, workers=1, **options
    )
    for run in comparison:
        optimum = cases[run.case][1]
        assert run.status == ("infeasible" if optimum is None else "optimal"), run
        assert optimum is None or math.isclose(run.cost, optimum, rel_tol=1e-9), run
        assert run.seconds <= 15, run
    slowest = max(comparison, key=lambda run: run.seconds)
    restarts = sum("begun again" in run.proof for run in comparison)
    mean = comparison.averages()[method].seconds
    print(
        f"| {method} | {' '.join(options.values()) or 'defaults'} | {len(comparison)} proved "
        f"| {mean:.2f} s | {slowest.seconds:.2f} s, {slowest.case} "
        f"| {restarts} restarts |",
        flush=True,
    )


def main(parts):
    if not DATA.is_dir():
        sys.exit("Set LINECTL_DATA to the folder of the real data.")
    closed = {
        each.id: (linectl.read(each.values[0]), each.values[1])
        for each in optima("traps", "snapshots", "lengths")
    }
    small = {name: entry for name, entry in closed.items() if len(entry[0].trains) <= FEW_TRAINS}
    if "defaults" in parts:
        measure(closed, "noncompact")
    for method in "noncompact", "compact":
        for separation in SEPARATIONS if "separations" in parts else ():
            measure(small, method, separation=separation)
        if "highs" in parts:
            measure(small, method, solver="highs")


if __name__ == "__main__":
    main(sys.argv[1:] or ["defaults", "separations", "highs"])
