"""Ways to run the MILP on a bare problem, and to judge what comes back."""

import time

import pytest

from linectl import Status, decomposition
from linectl.decomposition.speedups import repair
from linectl.milp.options import SEPARATIONS
from linectl.schedule.checker.judge import judge_rows
from linectl.schedule.problem import Outcome, Settings
from linectl.schedule.translation import Translation

METHODS = ("noncompact", "compact")

each_method = pytest.mark.parametrize("method", METHODS)
each_setup = pytest.mark.parametrize(
    ("method", "separation"), [(method, mode) for method in METHODS for mode in SEPARATIONS]
)


def without_first_plan(monkeypatch):
    """The rule of thumb proves infeasibility too, and would leave the MILP none to prove."""
    monkeypatch.setattr(repair, "first_plan", lambda *_: Outcome(status=Status.UNKNOWN))


def run(problem, method="noncompact", seconds=120, **settings):
    settings = Settings(deadline=time.perf_counter() + seconds, **settings)
    return decomposition.run(problem, settings, compact=method == "compact")


def proved(case, method="noncompact", **settings):
    """Return the checker's cost of a proved plan, or None if there is none; and the outcome."""
    translation = Translation(case)
    outcome = run(translation.problem, method, **settings)
    assert outcome.proof
    if outcome.status == Status.INFEASIBLE:
        return None, outcome
    assert outcome.status == Status.OPTIMAL
    faults, cost = judge_rows(case, [train.stops for train in translation.trains(outcome.schedule)])
    assert not faults
    assert outcome.bound == pytest.approx(cost)
    return cost, outcome
