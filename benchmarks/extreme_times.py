"""Every exact method against brute force, on random problems with times up to the stated limit.

    python benchmarks/extreme_times.py [COUNT] [--first SEED] [--kinds line,area,displib]

The problems are lines, areas and DISPLIB problems in turn. A method may end without a proof, but
any false verdict, bound or cost is printed, and makes the exit code 1.
"""

import argparse
import sys
import time
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.area.verdicts import KINDS, SETUPS, verdict


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=2000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--kinds", default=",".join(KINDS))
    options = parser.parse_args()
    kinds, seeds = options.kinds.split(","), range(options.first, options.first + options.count)
    counts, seconds = Counter[tuple[str, str, str]](), Counter[tuple[str, str]]()
    for start in range(0, len(seeds), 150):  # in batches, so that each solver stays loaded
        for index, kind in enumerate(kinds):
            for name in SETUPS[kind]:
                for seed in (s for s in seeds[start : start + 150] if s % len(kinds) == index):
                    started = time.perf_counter()
                    found = verdict(kind, seed, name)
                    seconds[kind, name] += time.perf_counter() - started
                    if found.startswith("false"):
                        print(f"{kind} {seed}, {name}: {found}", flush=True)
                    counts[kind, name, found.partition(":")[0]] += 1
    outcomes = "optimal", "infeasible", "feasible", "unknown", "refused", "false"
    print(f"| problems | method | {' | '.join(outcomes)} | seconds |\n|---|---|{'--:|' * 7}")
    for (kind, name), took in seconds.items():
        cells = " | ".join(str(counts[kind, name, outcome]) for outcome in outcomes)
        print(f"| {kind} | {name} | {cells} | {took:.0f} |")
    sys.exit(any(outcome == "false" for _, _, outcome in counts))


if __name__ == "__main__":
    main()
