"""What a plan saves over the dispatchers' rules of thumb."""

from typing import NamedTuple

from linectl.methods import RULES
from linectl.model import Case
from linectl.solve import solve
from linectl.views.text import amount, share

SECONDS_FOR_A_RULE = 3
_MEANINGS = {
    "fcfs": "First come, first served",
    "timetable-order": "Keep the timetable’s order",
    "priority": "On-time trains first",
}


class Saving(NamedTuple):
    rule: str
    meaning: str
    cost: float | None  # of the rule's plan; None if it has no plan that is fair to compare
    text: str


def savings(case: Case, cost: float) -> list[Saving]:
    """Plan the case, with its pins and closures, by each rule. Ctrl-C skips those that are left."""
    found, stopped = [], False
    for rule in RULES:
        theirs, text = None, "interrupted"
        if not stopped:
            plan = solve(case, rule, SECONDS_FOR_A_RULE)
            stopped = plan.interrupted
            if "trains_admitted" in plan.statistics:
                text = "it jams the line"
            elif plan.cost is not None:
                theirs, text = plan.cost, _compared(cost, plan.cost)
            elif not stopped:
                text = f"no plan in {SECONDS_FOR_A_RULE} s"
        found.append(Saving(rule, _MEANINGS[rule], theirs, text))
    return found


def _compared(cost: float, theirs: float) -> str:
    if abs(cost - theirs) <= 1e-6 * max(1, cost):
        return "the same cost"
    if cost > theirs:
        return f"this plan costs {amount(cost - theirs)} more"
    return f"this plan saves {amount(theirs - cost)} ({share(1 - cost / theirs)})"
