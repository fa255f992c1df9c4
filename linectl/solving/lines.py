"""Solve the case of a line: its plan, alternatives and prices, or why it has no plan."""

import time
from collections.abc import Callable

from linectl import methods, rules_of_thumb
from linectl.desk.objectives import OBJECTIVES, Answer, TotalCost
from linectl.desk.runner import Runner
from linectl.model import Case, Plan, Status
from linectl.schedule.checker.judge import judge_plan
from linectl.schedule.problem import Outcome, Schedule
from linectl.schedule.translation import Translation
from linectl.schedule.waiting_places import dear_stands, waits_moved_back
from linectl.solving.checked import checked

# Up to this many trains a method finds a deadlock at once by itself. Above, it is looked for first.
_FEW_TRAINS = {"search": 150, "noncompact": 6, "compact": 6}

_ROUNDS = 6  # of giving back stop losses; each may free a few more


class LineSolve:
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
            objective = OBJECTIVES[self._objective](self._translation(case))

            def report(schedule: Schedule) -> None:
                if on_plan:
                    found = Outcome(status=Status.FEASIBLE, schedule=schedule)
                    on_plan(self._checked(objective, Answer(found)))

            warm_start = warm_start or self._with_all_stock_turned(case)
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

    def _translation(self, case: Case) -> Translation:
        """A rule of thumb cancels trains only if there is no plan with all of them."""
        by_rule = self._runner.method in methods.RULES and case.ties.cancellable
        return Translation(case, cancelling=not (by_rule and self._all_running(case, 0.5)))

    def _with_all_stock_turned(self, case: Case) -> Plan | None:
        """Give the search a start, as it is slow to find one where turnarounds may lapse."""
        lapsing = any(turn.outbound.route in case.ties.cancellable for turn in case.ties.turns)
        return self._all_running(case, 0.2) if lapsing and self._runner.method == "search" else None

    def _all_running(self, case: Case, share: float) -> Plan | None:
        """Return a plan that cancels nothing, if first come, first served finds one in time."""
        whole = Translation(case, cancelling=False)
        with self._runner.limited(share, on_schedule=None):
            schedule = rules_of_thumb.run("fcfs", whole, self._runner.settings).schedule
        return schedule and Plan(status=Status.FEASIBLE, trains=whole.trains(schedule))

    def _best(self, objective: TotalCost) -> Answer:
        runner, translation = self._runner, objective.translation
        if runner.method not in methods.RULES:
            best = objective.best(translation.problem, runner)
            if translation.cancellable:
                from linectl.desk.reinstating import with_most_running

                best = with_most_running(objective, runner, best, self._started)
            return best
        outcome = rules_of_thumb.run(runner.method, translation, runner.settings)
        runner.statistics.update(outcome.statistics)
        return Answer(outcome)

    def _stuck_part(self, case: Case, share: float) -> Case | None:
        from linectl.desk.impasse import stuck_part

        is_milp = self._runner.method in methods.MILPS  # it gets no compiled help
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
        translation, outcome = objective.translation, answer.outcome
        schedule = outcome.schedule
        if schedule is not None:
            schedule = _as_driven(translation, schedule, objective.name != "cost")
        plan = Plan(
            status=outcome.status,
            bound=outcome.bound,
            method=self._runner.method,
            trains=translation.trains(schedule) if schedule else (),
            cancelled=translation.cancelled(schedule) if schedule else (),
            proof=outcome.proof,
            objective=self._objective,
            max_knock_on=objective.knock_on(schedule.times) if schedule else None,
            max_knock_on_bound=answer.knock_on_bound,
            case=translation.case,
            seconds=time.perf_counter() - self._started,
        )
        return checked(plan, *judge_plan(translation.case, plan)) if schedule else plan


def _as_driven(translation: Translation, schedule: Schedule, punctual: bool) -> Schedule:
    """Move the waits back. A train that then runs through a pass gets its stop loss back."""
    for _ in range(_ROUNDS):
        moved, freed = schedule, False
        for _ in range(_ROUNDS):  # a loss that is no longer due is a wait too
            before, moved = moved, waits_moved_back(translation, moved, punctual)
            if moved is before or not translation.problem.choices:
                break
            if dear_stands(translation, before) <= dear_stands(translation, moved):
                break
            freed = True
        if not freed:
            break
        from linectl.rules_of_thumb.longest_paths import tightened

        before, schedule = schedule, tightened(translation.problem, moved)
        if schedule.times == before.times:
            break
    return moved
