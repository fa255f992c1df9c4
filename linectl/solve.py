"""Pick a method, run it, and check its plan before anyone sees it."""

import time
from collections.abc import Callable

from linectl import methods
from linectl.model import Case, InputError, Plan, Progress, Status, values
from linectl.model.errors import quoted, suggestion
from linectl.schedule.checker import judge_rows
from linectl.schedule.problem import Outcome, Schedule, Settings
from linectl.schedule.translation import Translation

METHODS = ("auto", *methods.EXACT)


def solve(
    case: Case,
    method: str = "auto",
    time_limit: float = 15,
    threads: int | None = None,
    *,
    seed: int = 0,
    solver: str = "cbc",
    separation: str | None = None,
    warm_start: Plan | None = None,
    on_plan: Callable[[Plan], object] | None = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> Plan:
    """Return the conflict-free plan of least cost, or the best one found in `time_limit` seconds.

    `threads` defaults to the cores available. `solver` and `separation` set up the MILP methods.
    `warm_start` is an earlier plan whose orders are tried first. `on_plan` gets each better plan,
    and `on_progress` each better cost or bound. Ctrl-C returns the best plan so far.
    """
    started = time.perf_counter()
    if method not in METHODS:
        hint = suggestion(method, METHODS)
        raise InputError(f"method must be one of {', '.join(METHODS)}, not {quoted(method)}.{hint}")
    method = methods.resolve(method)
    translation = Translation(case)

    def report_schedule(schedule: Schedule) -> None:
        if on_plan:
            outcome = Outcome(status=Status.FEASIBLE, schedule=schedule)
            on_plan(checked_plan(translation, outcome, method, started))

    def report_progress(cost: float | None, bound: float | None) -> None:
        if on_progress:
            on_progress(Progress(time.perf_counter() - started, cost, bound))

    settings = Settings(
        deadline=started + values.number(time_limit, "the time limit"),
        threads=values.whole(
            methods.available_cores() if threads is None else threads, "threads", 1, 1024
        ),
        seed=values.whole(seed, "the seed", 0, 2**32 - 1),
        solver=solver,
        separation=separation,
        hint=None if warm_start is None else translation.hint(warm_start),
        on_schedule=report_schedule if on_plan else None,
        on_progress=report_progress if on_progress else None,
    )
    outcome = methods.run(method, translation.problem, settings)
    return checked_plan(translation, outcome, method, started)


def checked_plan(translation: Translation, outcome: Outcome, method: str, started: float) -> Plan:
    """Turn an outcome into a plan. The cost is the checker's, and a broken rule is a bug."""
    trains, cost, bound = None, None, outcome.bound
    if outcome.schedule is not None:
        trains = translation.trains(outcome.schedule)
        faults, cost = judge_rows(translation.case, [train.stops for train in trains])
        if faults:
            raise RuntimeError(f"bug in linectl: method {method} broke a rule: {faults[0]}")
        slack = 1e-6 * max(1, cost)
        proved = outcome.status == Status.OPTIMAL
        if (bound or 0) > cost + slack or (proved and (bound or 0) < cost - slack):
            raise RuntimeError(f"bug in linectl: method {method} gave bound {bound}, cost {cost}")
        cost = float(f"{cost:.13g}")  # drops the noise of summing binary fractions
        bound = cost if proved else None if bound is None else min(bound, cost)
    return Plan(
        status=outcome.status,
        cost=cost,
        bound=bound,
        method=method,
        trains=trains or (),
        proof=outcome.proof,
        statistics=outcome.statistics,
        interrupted=outcome.interrupted,
        case=translation.case,
        seconds=time.perf_counter() - started,
    )
