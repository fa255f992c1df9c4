"""The one way by which a method's answer becomes a plan that a user sees."""

from collections.abc import Sequence
from typing import TypeVar

from linectl.model import Plan, Status
from linectl.schedule.checker.judge import Conflict, false_claims

AnyPlan = TypeVar("AnyPlan", bound=Plan)


def checked(claimed: AnyPlan, faults: Sequence[Conflict], cost: float) -> AnyPlan:
    """Return a plan with the checker's verdict on it. A broken rule or a false claim is a bug.

    A method that counts in whole numbers states its cost, and must be exact. Otherwise the cost is
    the checker's, less the noise of summing binary fractions.
    """
    if claimed.cost is None:
        claimed = claimed.replace(cost=float(f"{cost:.13g}"))
    elif abs(claimed.cost - cost) > cost * 1e-12:
        faults = [*faults, Conflict("plan", f"its cost is {cost}, not {claimed.cost}")]
    for fault in *faults, *false_claims(claimed, cost):
        raise RuntimeError(f"bug in linectl: method {claimed.method} broke a rule: {fault}")
    assert claimed.cost is not None
    if type(claimed.bound) is type(claimed.cost) and claimed.bound == claimed.cost:
        return claimed
    if claimed.status == Status.OPTIMAL or (claimed.bound or 0) > claimed.cost:
        return claimed.replace(bound=claimed.cost)
    return claimed
