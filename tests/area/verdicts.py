"""What each exact method says of a problem with extreme times, judged by brute force."""

import math
import warnings
from functools import lru_cache

import linectl
from linectl import InputError, methods
from tests.area.brute_force import area_optimum, displib_optimum
from tests.area.extremes import extreme_area, extreme_displib, extreme_line
from tests.support.brute_force import brute_force

KINDS = {
    "line": (extreme_line, brute_force),
    "area": (extreme_area, area_optimum),
    "displib": (extreme_displib, displib_optimum),
}
_SEARCH = {"search": [{"method": "search"}]} if methods.has_search() else {}
_ROUTED = {
    **_SEARCH,
    **({"recife-cp": [{"method": "recife-cp"}]} if methods.has_cp_sat() else {}),
    "recife-milp": [{"method": "recife-milp"}],
    "recife-milp, other set-ups": [
        {"method": "recife-milp", "boosts": boosts, "solver": solver}
        for boosts, solver in (("none", "cbc"), ("all", "cbc"), ("none", "highs"), (None, "highs"))
    ],
}
# By kind of problem and name, the set-ups that the seeds take in turn.
SETUPS = {
    "line": {
        **_SEARCH,
        **{method: [{"method": method}] for method in methods.MILPS},
        **{f"{m} as printed": [{"method": m, "as_printed": True}] for m in methods.MILPS},
    },
    "area": _ROUTED,
    "displib": _ROUTED,
}


@lru_cache(200)
def known(kind, seed):
    make, optimum = KINDS[kind]
    problem = make(seed)
    return problem, optimum(problem)


def verdict(kind, seed, name, seconds=20):
    """Return the plan's status, "refused" for numbers past a stated limit, or "false: why"."""
    (problem, optimum), setups = known(kind, seed), SETUPS[kind][name]
    options = setups[seed // 6 % len(setups)]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            plan = linectl.solve(problem, time_limit=seconds, threads=1, **options)
    except InputError as error:
        return "refused" if "too large" in str(error) else f"false: {error}"
    slack = {"line": 1e-6, "area": 1e-12, "displib": 0}[kind]
    least = math.inf if optimum is None else optimum
    if (
        (plan.status == "infeasible" and optimum is not None)
        or (plan.bound or 0) > least * (1 + slack)
        or (
            plan.cost is not None
            and (plan.cost < least * (1 - slack) or linectl.check(problem, plan))
        )
    ):
        return f"false: {plan.status}, cost {plan.cost}, bound {plan.bound}, against {optimum}"
    return str(plan.status)
