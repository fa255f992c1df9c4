"""The public face of the checker."""

from typing import TYPE_CHECKING

from linectl.model import Case, InputError, Plan
from linectl.model.errors import quoted
from linectl.schedule.checker.forecast import forecast
from linectl.schedule.checker.judge import Conflict, judge

if TYPE_CHECKING:
    from linectl.formats.reading import AnyCase


def check(case: "AnyCase", plan: Plan | None = None) -> list[Conflict]:
    """Return the rules that `plan` breaks; without a plan, the conflicts if nobody acts."""
    if not isinstance(plan, Plan | None):
        raise InputError(f"plan must be a Plan, such as read_plan returns, not {quoted(plan)}")
    if not isinstance(case, Case):
        from linectl.solving import routed_check

        return routed_check.check(case, plan)
    return forecast(case) if plan is None else judge(case, plan)
