"""What pins and closures cost, against the same solve without them."""

from collections.abc import Iterator

from linectl.model import CancelPin, Case, InputError, Plan, Status
from linectl.model.plan import Price


def free_cases(case: Case) -> Iterator[tuple[str, Case | None]]:
    """Yield what is lifted and the case without it; None if only a cancellation makes it valid."""
    kinds = [kind for kind in ("pins", "closures") if getattr(case, kind)]
    for lifted in [kinds, ["pins"]][: len(kinds)]:
        try:
            free = case.replace(**dict.fromkeys(lifted, ()))
        except InputError:
            free = None
        yield " and ".join(lifted), free


def price_of(lifted: str, plan: Plan, free: Plan) -> Price:
    """Compare a plan with the free one, and claim no more than their bounds allow."""
    assert plan.case is not None
    least = most = None
    if plan.objective == "cost":
        least, most = _less(plan.bound, free.cost), _less(plan.cost, free.bound)
        if not any(isinstance(pin, CancelPin) for pin in plan.case.pins):  # all others restrict
            least = max(least or 0.0, 0.0)
    elif plan.status == free.status == Status.OPTIMAL:
        least = most = _less(plan.cost, free.cost)
    return Price(
        of=lifted,
        free_status=free.status,
        free_cost=free.cost,
        free_max_knock_on=free.max_knock_on,
        least=least,
        most=most,
    )


def _less(one: float | None, other: float | None) -> float | None:
    return None if one is None or other is None else round(one - other, 9)
