"""The public face of the checker."""

from linectl.model import Case, Plan
from linectl.schedule.checker import Conflict, judge
from linectl.schedule.forecast import forecast


def check(case: Case, plan: Plan | None = None) -> list[Conflict]:
    """Return the rules that `plan` breaks; without a plan, the conflicts if nobody acts."""
    return forecast(case) if plan is None else judge(case, plan)
