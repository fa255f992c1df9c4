"""The search, the MILP and the CP-SAT peer on the closed snapshots, in one run.

    pytest benchmarks/test_peer.py

Every timing asserts its cost. The last test prints and judges the geometric means.
"""

import json
import statistics
import subprocess
import sys

import pytest

import linectl
from tests.support.data import TOOLS, needs_data, optima

CASES = optima("snapshots")
LIMIT = 15
seconds: dict[str, list[float]] = {"search": [], "noncompact": [], "peer": []}
peer_proofs: list[bool] = []

pytestmark = needs_data


@pytest.mark.parametrize("method", ["search", "noncompact"])
@pytest.mark.parametrize(("path", "optimum"), CASES)
def test_linectl(benchmark, path, optimum, method):
    benchmark.group = path.stem
    case = linectl.read(path)
    rounds = 9 if method == "search" else 1
    plan = benchmark.pedantic(linectl.solve, (case, method, LIMIT), rounds=rounds)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(optimum))
    seconds[method].append(benchmark.stats["median"])


@pytest.mark.parametrize(("path", "optimum"), CASES)
def test_peer(benchmark, path, optimum):
    """It runs in a process of its own, as OR-Tools and CBC cannot share one. Its own clock is
    what counts, which leaves out its start and its reading, and a time-out counts as the limit."""
    benchmark.group = path.stem
    command = [sys.executable, "-B", TOOLS / "cpsat_peer.py", path, str(LIMIT)]
    plan = json.loads(benchmark.pedantic(subprocess.check_output, (command,)))
    assert (plan.get("bound") or 0) <= optimum + 0.01
    assert plan["cost"] is None or plan["cost"] >= optimum - 0.01
    seconds["peer"].append(min(plan["seconds"], LIMIT))
    peer_proofs.append(plan["status"] == "optimal")


def test_the_search_is_a_thousand_times_faster(capsys):
    if any(len(times) < len(CASES) for times in seconds.values()):
        pytest.skip("it needs every timing above")
    means = {name: statistics.geometric_mean(times) for name, times in seconds.items()}
    with capsys.disabled():
        print(f"\nThe peer proved {sum(peer_proofs)} of {len(CASES)}")
        for name, mean in means.items():
            print(
                f"{name}: geometric mean {mean:.4f} s, slowest {max(seconds[name]):.3f} s, "
                f"{means['peer'] / mean:,.0f} times as fast as the peer"
            )
    assert means["peer"] >= 1000 * means["search"]
