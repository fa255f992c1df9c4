"""Pick a method, run it, and check its plan before anyone sees it."""

import time
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Protocol, cast

from linectl import methods
from linectl.desk.objectives import OBJECTIVES
from linectl.desk.runner import Runner
from linectl.model import Case, InputError, Plan, Progress, values
from linectl.model.errors import quoted
from linectl.processes import available_cores
from linectl.schedule.problem import Settings
from linectl.solving.lines import LineSolve

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    Result = TypeVar("Result", bound=Plan, default=Plan, covariant=True)

    class Routed(Protocol[Result]):
        """An Area or a DisplibProblem. A type checker reads the kind of its plan from it."""

        def _plan(self) -> Result: ...


MAX_ALTERNATIVES = 1000


def solve(
    case: "Case | Routed[Result]",
    method: str = "auto",
    time_limit: float = 15,
    threads: int | None = None,
    *,
    objective: str = "cost",
    alternatives: int = 0,
    price: bool = False,
    seed: int = 0,
    solver: str = "cbc",
    separation: str | None = None,
    as_printed: bool = False,
    boosts: Iterable[str] | None = None,
    psi: int | None = None,
    warm_start: Plan | None = None,
    on_plan: Callable[[Plan], object] | None = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> "Result":
    """Return the conflict-free plan of least cost, or the best one found in `time_limit` seconds.

    `objective` is "cost", "max-knock-on" or, for an Area, "total-knock-on". `alternatives` asks for
    that many next best plans, and `price` for what the case's pins and closures cost; both share
    the time limit.

    `threads` defaults to the cores available. `solver` and `separation` set up the MILP methods,
    and `as_printed` runs them as the paper prints them, with none of our speed-ups.
    `warm_start` is an earlier plan whose orders are tried first. `on_plan` gets each better plan,
    and `on_progress` each better cost or bound. Ctrl-C returns the best plan so far.

    An Area gives an AreaPlan, and a DisplibProblem a DisplibSolution. They have methods of their
    own; `boosts` sets up recife-milp, and `psi` the roma methods.
    """
    started = time.perf_counter()
    if not isinstance(warm_start, Plan | None):
        raise InputError(f"warm_start must be a Plan, not {quoted(warm_start)}")
    is_line = isinstance(case, Case)
    if is_line and (boosts is not None or psi is not None):
        raise InputError("boosts and psi are for control areas and DISPLIB, not for a line")
    values.one_of(method, "method", methods.LINE if is_line else methods.AREA)
    if values.as_flag(as_printed, "as_printed") and method not in methods.MILPS:
        raise InputError(f"as printed is for methods {' and '.join(methods.MILPS)}, not {method}")
    if is_line and objective == "total-knock-on":
        raise InputError("objective total-knock-on is for control areas, not for a line")
    values.one_of(
        objective, "objective", OBJECTIVES if is_line else (*OBJECTIVES, "total-knock-on")
    )
    alternatives = values.whole(alternatives, "alternatives", 0, MAX_ALTERNATIVES)
    if is_line and method in methods.RULES and (alternatives or objective != "cost"):
        wanted = "alternatives" if alternatives else f"objective {objective}"
        raise InputError(f"{method} is a rule of thumb; for {wanted}, choose an exact method")

    def report_progress(cost: float | None, bound: float | None) -> None:
        if on_progress:
            on_progress(Progress(time.perf_counter() - started, cost, bound))

    settings = Settings(
        deadline=started + values.number(time_limit, "the time limit"),
        threads=values.whole(available_cores() if threads is None else threads, "threads", 1, 1024),
        seed=values.whole(seed, "the seed", 0, 2**32 - 1),
        solver=solver,
        separation=separation,
        as_printed=as_printed,
        on_progress=report_progress if on_progress else None,
    )
    if not isinstance(case, Case):
        from linectl.solving.routed import RoutedSolve
        from linectl.solving.routed_methods import RoutedMethod

        chosen = RoutedMethod(method, solver, boosts, psi)
        routed = RoutedSolve(chosen, settings, started, warm_start, on_plan)
        return cast("Result", routed.plan(case, objective, alternatives))
    runner = Runner(methods.resolve(method), settings)
    job = LineSolve(runner, objective, started)
    price = price and bool(case.pins or case.closures)
    plan = job.plan(case, 0.8 if price else 1, alternatives, warm_start, on_plan)
    if price and plan.cost is not None:
        plan = job.priced(case, plan)
    plan = plan.replace(
        statistics=dict(runner.statistics),
        interrupted=runner.interrupted,
        seconds=time.perf_counter() - started,
    )
    return cast("Result", plan)
