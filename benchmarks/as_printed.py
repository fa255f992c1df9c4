"""The paper's Table 1 on the real snapshots, with both formulations as printed.

    LINECTL_DATA=... python benchmarks/as_printed.py [NAME ...] [--time-limit 60] [--quick]

Every trap is solved first. A proof must give the reference value, and no plan or bound may
contradict it. With --quick, compact runs only where noncompact has finished.
"""

import argparse
import math
import sys
from pathlib import Path
from statistics import fmean, geometric_mean

sys.path.insert(0, str(Path(__file__).parents[1]))

import linectl
from tests.support.data import DATA, optima

METHODS = "noncompact", "compact"


def measure(path: Path, optimum: float | None, method: str, seconds: float):
    (run,) = linectl.compare(path, [method], seconds, as_printed=True, workers=1)
    least = math.inf if optimum is None else optimum
    assert run.status != "error", run
    assert run.status != "infeasible" or optimum is None, run
    assert (run.bound or 0) <= least * (1 + 1e-9), run
    assert run.cost is None or run.cost >= least * (1 - 1e-9), run
    return run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--quick", action="store_true")
    options = parser.parse_args()
    if not DATA.is_dir():
        sys.exit("Set LINECTL_DATA to the folder of the real data.")
    for trap in (traps := optima("traps")):
        for method in METHODS:
            assert measure(*trap.values, method, 60).status in ("optimal", "infeasible"), trap.id
    print(f"Both prove all {len(traps)} traps.\n")
    print("| case | trains | method | initial rows | added | status | seconds |")
    print("|---|--:|---|--:|--:|---|--:|")
    cases = [each.values for each in optima("snapshots")]
    cases = [each for each in cases if not options.names or each[0].stem in options.names]
    seconds: dict[str, dict[str, float]] = {method: {} for method in METHODS}
    for path, optimum in sorted(cases, key=lambda each: len(linectl.read(each[0]).trains)):
        for method in METHODS:
            run = measure(path, optimum, method, options.time_limit)
            cells = run.case, run.trains, method, run.initial_rows, run.line_rows + run.clique_rows
            print(
                f"| {cells[0]}",
                *cells[1:],
                run.status,
                f"{run.seconds:.2f} |",
                sep=" | ",
                flush=True,
            )
            if run.status == "optimal":
                seconds[method][run.case] = run.seconds
            elif options.quick:
                break
    for method, proved in seconds.items():
        print(f"{method} proves {len(proved)} of {len(cases)}.")
    fast, slow = seconds.values()
    if both := fast.keys() & slow.keys():
        ratio = fmean(slow[name] for name in both) / fmean(fast[name] for name in both)
        typical = geometric_mean(slow[name] / fast[name] for name in both)
        print(
            f"On the {len(both)} that both prove, compact takes {ratio:.1f} times as long by mean "
            f"time (the paper: 3.5), and {typical:.1f} times by geometric mean."
        )


if __name__ == "__main__":
    main()
