"""A plan's worst knock-on delay, the price of its pins and closures, and its alternatives."""

from collections.abc import Iterator

from linectl import methods
from linectl.model import Plan, Status
from linectl.model.plan import Price
from linectl.views.text import amount, length, printable

_MOST_DIFFERENCES = 8


def desk_lines(plan: Plan, alternatives: int = 0) -> list[str]:
    """Return the lines that follow the plan itself. `alternatives` is how many were asked for."""
    sections = [list(knock_on_lines(plan)), price_lines(plan)]
    if alternatives and plan.cost is not None:
        sections.append(list(_alternatives(plan, alternatives)))
    return [printable(line) for lines in sections if lines for line in ("", *lines)]


def knock_on_lines(plan: Plan) -> Iterator[str]:
    if plan.max_knock_on is not None:
        bound = plan.max_knock_on_bound or 0
        proved = bound >= plan.max_knock_on
        claim = "the least possible" if proved else f"no plan has under {length(bound)}"
        yield f"Largest knock-on delay: {length(plan.max_knock_on)} ({claim})."
        if plan.cancelled:
            yield "A cancellation counts as the knock-on delay that would cost as much."


def price_lines(plan: Plan) -> list[str]:
    return [_price(plan, price) for price in plan.prices]


def _price(plan: Plan, price: Price) -> str:
    without = f"without the {price.of}"
    what, s = ("Overruling", "s") if price.of == "pins" else (price.of.capitalize(), "")
    if price.free_status == Status.INFEASIBLE:
        return f"{what}: no plan exists {without}."
    if price.free_cost is None or plan.cost is None:
        return f"{what}: the cost is unknown, as no plan was found {without}."
    free = amount(price.free_cost)
    if price.free_max_knock_on is not None:
        free += f", with a largest knock-on delay of {length(price.free_max_knock_on)}"
    extra = plan.cost - price.free_cost
    effect = f"cost{s} {amount(extra)}" if extra >= 0 else f"save{s} {amount(-extra)}"
    if plan.status == price.free_status == Status.OPTIMAL:
        return f"{what} {effect}: {without}, the optimum is {free}."
    if plan.method in methods.RULES:
        return f"{what} {effect} by this rule: {without}, its plan costs {free}."
    ends = ("at least", price.least), ("at most", price.most)
    limits = " and ".join(f"{word} {amount(end)}" for word, end in ends if end is not None)
    found = "optimum is" if price.free_status == Status.OPTIMAL else "best plan found costs"
    doubt = f"not proved; {'it costs' if s else 'they cost'} {limits}" if limits else "not proved"
    return f"{what} {effect} ({doubt}): {without}, the {found} {free}."


def alternative_heading(plan: Plan, number: int) -> str:
    other = plan.alternatives[number - 1]
    cost = other.cost or 0
    extra = cost - (plan.cost or 0)
    head = f"Alternative {number}: cost {amount(cost)} ({'+' * (extra >= 0)}{amount(extra)})"
    if other.max_knock_on is not None:
        head += f", largest knock-on delay {length(other.max_knock_on)}"
    return head if other.proof else f"{head}, not proved to be the next best"


def _alternatives(plan: Plan, wanted: int) -> Iterator[str]:
    for number, other in enumerate(plan.alternatives, 1):
        yield alternative_heading(plan, number)
        yield from (f"  {difference}" for difference in other.differences[:_MOST_DIFFERENCES])
        if rest := other.differences[_MOST_DIFFERENCES:]:
            yield f"  and {len(rest)} more"
    if plan.alternatives_exhausted:
        yield "No other plan differs in a meet or an overtake."
    elif len(plan.alternatives) < wanted:
        cause = "Interrupted" if plan.interrupted else "Time ran out"
        yield f"{cause} after {len(plan.alternatives)} of {wanted} alternatives."
