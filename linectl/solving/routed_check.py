"""`check` for areas and DISPLIB problems: a plan's faults, or the conflicts if nobody acts."""

from linectl.area.checker import judge_runs, knock_ons, misfits, unhindered
from linectl.area.network.steps import Solution
from linectl.area.routing.insertion import Bookings
from linectl.displib import translation
from linectl.displib.checker import judge_events
from linectl.model import InputError, Plan, Status
from linectl.model.area.control_area import Area
from linectl.model.area.traffic import AreaPlan, Run
from linectl.model.displib import DisplibProblem, DisplibSolution
from linectl.model.errors import quoted
from linectl.schedule.checker.judge import Conflict, false_claims


def check(problem: Area | DisplibProblem, plan: Plan | None) -> list[Conflict]:
    if not isinstance(problem, Area | DisplibProblem):
        raise InputError(f"check needs a case, such as linectl.read returns, not {quoted(problem)}")
    if plan is None:
        if isinstance(problem, Area):
            return sorted(judge_runs(problem, forecast(problem))[0], key=lambda c: c.start or 0)
        return _displib_forecast(problem)
    if isinstance(problem, Area) and isinstance(plan, AreaPlan):
        return _no_plan(plan) or misfits(problem, plan.runs) or _area_faults(problem, plan)
    if isinstance(problem, DisplibProblem) and isinstance(plan, DisplibSolution):
        faults, cost = judge_events(problem, plan.events)
        if not faults and plan.cost != cost:
            faults = [
                Conflict("plan", f"objective_value is {plan.cost}, but the events cost {cost}")
            ]
        return _no_plan(plan) or faults or list(false_claims(plan, cost))
    wanted = "the plan of a control area" if isinstance(problem, Area) else "a DISPLIB solution"
    raise InputError(f"the plan is for another kind of case; this one needs {wanted}")


def forecast(area: Area) -> list[Run]:
    """Return each train's run on its open route of highest priority, as if it were alone."""
    return [unhindered(area, train, next(iter(area.open_ways[train.id]))) for train in area.trains]


def _no_plan(plan: Plan) -> list[Conflict]:
    if plan.status in (Status.INFEASIBLE, Status.UNKNOWN):
        return [Conflict("plan", f"the status is {plan.status}, so there is no plan to judge")]
    return []


def _area_faults(area: Area, plan: AreaPlan) -> list[Conflict]:
    faults, cost = judge_runs(area, plan.runs)
    faults += false_claims(plan, cost)
    claims = {"max_knock_on": plan.max_knock_on, "total_knock_on": plan.total_knock_on}
    for (key, stated), found in zip(claims.items(), knock_ons(area, plan.runs), strict=True):
        if stated is not None and stated != found:
            message = f"the plan states {key} {stated}, but its times give {found}"
            faults.append(Conflict("plan", message))
    return faults


def _displib_forecast(problem: DisplibProblem) -> list[Conflict]:
    network = translation.network_of(problem)
    alone = Solution([], [0] * len(network.steps), 0)
    for train in network.trains:
        path, times = Bookings(network).cheapest(train) or ([], [])
        alone.paths.append(path)
        for step, time in zip(path, times, strict=True):
            alone.times[step] = time
    return judge_events(problem, translation.events_of(problem, network, alone))[0]
