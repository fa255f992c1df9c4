"""The results of a comparison: the paper's Table 1, and the check that its proofs agree."""

import math
from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

from attrs import field, fields, frozen

from linectl.model import Progress

ERROR = "error"  # the status of a run that could not be made


@frozen(kw_only=True)
class Run:
    """One method on one case. Rows and columns are those of a MILP's last masters."""

    case: str
    method: str
    status: str  # a plan's, or "error"
    cost: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float | None = None
    trains: int | None = None
    late_trains: int | None = None
    initial_rows: int | None = None
    line_rows: int | None = None
    clique_rows: int | None = None
    colouring_rows: int | None = None
    other_rows: int | None = None
    columns: int | None = None
    binaries: int | None = None
    rounds: int | None = None
    proof: str | None = None
    error: str | None = None
    progress: tuple[Progress, ...] = field(default=(), repr=False)  # cost and bound over time


COLUMNS = tuple(each.name for each in fields(Run) if each.name != "progress")


class Average(NamedTuple):
    """A method over the cases that every method ran on. A run cut short counts with its time."""

    cases: int
    proved: int
    seconds: float


@frozen
class Comparison:
    """A run for each case and method, in the order given."""

    runs: tuple[Run, ...]

    def __iter__(self) -> Iterator[Run]:
        return iter(self.runs)

    def __len__(self) -> int:
        return len(self.runs)

    def by_case(self) -> dict[str, list[Run]]:
        cases: dict[str, list[Run]] = {}
        for run in self.runs:
            cases.setdefault(run.case, []).append(run)
        return cases

    def averages(self) -> dict[str, Average]:
        """Return each method's mean time, as in the last row of the paper's table."""
        whole = [runs for runs in self.by_case().values() if all(r.status != ERROR for r in runs)]
        return {
            runs[0].method: Average(
                len(runs),
                sum(run.status in ("optimal", "infeasible") for run in runs),
                fmean(run.seconds or 0 for run in runs),
            )
            for runs in zip(*whole, strict=True)
        }


class Disagreement(RuntimeError):
    """One method's plan beats another's proof, so one of them is wrong.

    `comparison` has all the results.
    """

    comparison: Comparison


def check_agreement(comparison: Comparison) -> None:
    """Raise a Disagreement if any plan costs less than some method proved possible."""
    faults = []
    for case, runs in comparison.by_case().items():
        prover = max(runs, key=_least)
        planner = min(runs, key=lambda run: math.inf if run.cost is None else run.cost)
        if planner.cost is not None and _least(prover) > planner.cost + 1e-6 * max(planner.cost, 1):
            claim = "exists" if prover.status == "infeasible" else f"costs under {prover.bound}"
            faults.append(
                f"{case}: {prover.method} proved that no plan {claim}, "
                f"but {planner.method} has one that costs {planner.cost}"
            )
    if faults:
        error = Disagreement("\n".join(["proofs disagree, which is a bug in linectl", *faults]))
        error.comparison = comparison
        raise error


def _least(run: Run) -> float:
    return math.inf if run.status == "infeasible" else run.bound or 0
