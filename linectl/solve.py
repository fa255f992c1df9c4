"""Pick a method, run it, and check its plan before anyone sees it."""

import time
from collections.abc import Callable, Collection, Iterable
from typing import TYPE_CHECKING, Protocol, cast

from linectl import methods, rules
from linectl.desk.objectives import OBJECTIVES, Answer, TotalCost
from linectl.desk.runner import Runner
from linectl.model import Case, InputError, Plan, Progress, Status, values
from linectl.model.errors import quoted, suggestion
from linectl.schedule.checker import judge_rows
from linectl.schedule.problem import Outcome, Schedule, Settings
from linectl.schedule.translation import Translation

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    Result = TypeVar("Result", bound=Plan, default=Plan, covariant=True)

    class Routed(Protocol[Result]):
        """An Area or a DisplibProblem. A type checker reads the kind of its plan from it."""

        def _plan(self) -> Result: ...


METHODS = ("auto", *methods.EXACT, *rules.RULES)
MAX_ALTERNATIVES = 1000

# Up to this many trains a method finds a deadlock at once by itself. Above, it is looked for first.
_FEW_TRAINS = {"search": 150, "noncompact": 6, "compact": 6}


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
    boosts: Iterable[str] | None = None,
    psi: int | None = None,
    warm_start: Plan | None = None,
    on_plan: Callable[[Plan], object] | None = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> "Result":
    """Return the conflict-free plan of least cost, or the best one found in `time_limit` seconds.

    `objective` is "cost" or "max-knock-on". `alternatives` asks for that many next best plans, and
    `price` for what the case's pins and closures cost; both share the time limit.

    `threads` defaults to the cores available. `solver` and `separation` set up the MILP methods.
    `warm_start` is an earlier plan whose orders are tried first. `on_plan` gets each better plan,
    and `on_progress` each better cost or bound. Ctrl-C returns the best plan so far.

    An Area gives an AreaPlan, and a DisplibProblem a DisplibSolution. They have methods of their
    own; `boosts` sets up recife-milp, and `psi` roma.
    """
    started = time.perf_counter()
    if not isinstance(warm_start, Plan | None):
        raise InputError(f"warm_start must be a Plan, not {quoted(warm_start)}")
    is_line = isinstance(case, Case)
    if is_line and (boosts is not None or psi is not None):
        raise InputError("boosts and psi are for control areas and DISPLIB, not for a line")
    _check_choice("method", method, METHODS if is_line else methods.AREA)
    _check_choice("objective", objective, OBJECTIVES)
    alternatives = values.whole(alternatives, "alternatives", 0, MAX_ALTERNATIVES)
    if is_line and method in rules.RULES and (alternatives or objective != "cost"):
        wanted = "alternatives" if alternatives else f"objective {objective}"
        raise InputError(f"{method} is a rule of thumb; for {wanted}, choose an exact method")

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
        on_progress=report_progress if on_progress else None,
    )
    if not isinstance(case, Case):
        from linectl.area.solving import Method, Solve

        routed = Solve(Method(method, solver, boosts, psi), settings, started, warm_start, on_plan)
        return cast("Result", routed.plan(case, objective, alternatives))
    runner = Runner(methods.resolve(method), settings)
    job = _Solve(runner, objective, started)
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


def _check_choice(what: str, name: str, known: Collection[str]) -> None:
    if not isinstance(name, str) or name not in known:
        hint = suggestion(name, known)
        raise InputError(f"{what} must be one of {', '.join(known)}, not {quoted(name)}.{hint}")


class _Solve:
    """The steps of one call of `solve`."""

    def __init__(self, runner: Runner, objective: str, started: float) -> None:
        self._runner, self._objective, self._started = runner, objective, started

    def plan(
        self,
        case: Case,
        share: float,
        alternatives: int = 0,
        warm_start: Plan | None = None,
        on_plan: Callable[[Plan], object] | None = None,
    ) -> Plan:
        """Solve a case in a share of the time left, or in all of it if a plan takes that long."""
        runner, plan = self._runner, self._no_plan(case, Status.UNKNOWN)
        with runner.interruptible():
            if len(case.routes) > _FEW_TRAINS.get(runner.method, 0) and (
                stuck := self._stuck_part(case, 0.1)
            ):
                plan = self._no_plan(case, Status.INFEASIBLE)
                return self._explained(plan.replace(proof="a part of the case has no plan"), stuck)
            objective = OBJECTIVES[self._objective](Translation(case))

            def report(schedule: Schedule) -> None:
                if on_plan:
                    found = Outcome(status=Status.FEASIBLE, schedule=schedule)
                    on_plan(self._checked(objective, Answer(found)))

            hint = None if warm_start is None else objective.translation.hint(warm_start)
            for part in dict.fromkeys((share / 2 if alternatives else share, 1)):
                with runner.limited(part, hint=hint, on_schedule=report if on_plan else None):
                    best = self._best(objective)
                if best.outcome.status != Status.UNKNOWN or runner.stopped:
                    break
            plan = self._checked(objective, best)
            if plan.status == Status.INFEASIBLE:
                plan = self._explained(plan, self._stuck_part(case, 0.5) or case)
            elif alternatives and plan.cost is not None:
                with runner.limited(share):
                    plan = self._with_alternatives(objective, best, alternatives)
        return plan

    def priced(self, case: Case, plan: Plan) -> Plan:
        from linectl.desk.prices import free_cases, price_of

        with self._runner.interruptible(), self._runner.limited(1, on_progress=None):
            cases = list(free_cases(case))
            for index, (lifted, free) in enumerate(cases):
                baseline = Plan(status=Status.UNKNOWN)
                if free is not None and not self._runner.stopped:
                    baseline = self.plan(free, 1 / (len(cases) - index), warm_start=plan)
                plan = plan.replace(prices=(*plan.prices, price_of(lifted, plan, baseline)))
        return plan

    def _best(self, objective: TotalCost) -> Answer:
        runner, translation = self._runner, objective.translation
        if runner.method not in rules.RULES:
            return objective.best(translation.problem, runner)
        outcome = rules.run(runner.method, translation, runner.settings)
        runner.statistics.update(outcome.statistics)
        return Answer(outcome)

    def _stuck_part(self, case: Case, share: float) -> Case | None:
        from linectl.desk.impasse import stuck_part

        is_milp = self._runner.method in ("noncompact", "compact")  # it gets no compiled help
        return stuck_part(case, self._runner.after(share), may_search=not is_milp)

    def _explained(self, plan: Plan, stuck: Case) -> Plan:
        from linectl.desk.explanation import explain

        reason, impasse = explain(stuck, self._runner.settings.deadline)
        return plan.replace(reason=reason, impasse=impasse)

    def _with_alternatives(self, objective: TotalCost, best: Answer, count: int) -> Plan:
        from linectl.desk.alternatives import next_best, ranked
        from linectl.desk.differences import differences

        others, exhausted = next_best(objective, self._runner, best, count)
        first, *rest = ranked(objective, [best, *others])
        assert first.outcome.schedule is not None
        times = first.outcome.schedule.times
        alternatives = tuple(
            self._checked(objective, answer).replace(
                differences=tuple(differences(objective.translation, times, schedule.times))
            )
            for answer in rest
            if (schedule := answer.outcome.schedule)
        )
        plan = self._checked(objective, first)
        return plan.replace(alternatives=alternatives, alternatives_exhausted=exhausted)

    def _no_plan(self, case: Case, status: Status) -> Plan:
        return Plan(status=status, method=self._runner.method, objective=self._objective, case=case)

    def _checked(self, objective: TotalCost, answer: Answer) -> Plan:
        """Turn an answer into a plan. The cost is the checker's, and a broken rule is a bug."""
        translation, method, outcome = objective.translation, self._runner.method, answer.outcome
        trains, cost, bound, knock_on = None, None, outcome.bound, None
        if outcome.schedule is not None:
            trains = translation.trains(outcome.schedule)
            faults, cost = judge_rows(translation.case, [train.stops for train in trains])
            if faults:
                raise RuntimeError(f"bug in linectl: method {method} broke a rule: {faults[0]}")
            slack = 1e-6 * max(1, cost)
            proved = outcome.status == Status.OPTIMAL
            if (bound or 0) > cost + slack or (proved and (bound or 0) < cost - slack):
                raise RuntimeError(
                    f"bug in linectl: method {method} gave bound {bound}, cost {cost}"
                )
            cost = float(f"{cost:.13g}")  # drops the noise of summing binary fractions
            bound = cost if proved else None if bound is None else min(bound, cost)
            knock_on = objective.knock_on(outcome.schedule.times)
        return Plan(
            status=outcome.status,
            cost=cost,
            bound=bound,
            method=method,
            trains=trains or (),
            proof=outcome.proof,
            objective=self._objective,
            max_knock_on=knock_on,
            max_knock_on_bound=answer.knock_on_bound,
            case=translation.case,
            seconds=time.perf_counter() - self._started,
        )
