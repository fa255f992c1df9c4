"""What "best" means: the least total cost, or the least worst knock-on delay and then that."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from attrs import evolve

from linectl.desk.runner import Runner
from linectl.model import Case, Route, Status, curve_cost
from linectl.schedule.account.alone import alone_times
from linectl.schedule.problem import Costs, Outcome, Problem, Schedule
from linectl.schedule.translation import Translation

_DAY = 86_400  # the most knock-on delay that a cancellation counts as


class Answer(NamedTuple):
    """An outcome, with the least worst knock-on delay that is not ruled out."""

    outcome: Outcome
    knock_on_bound: int | None = None


class TotalCost:
    """The paper's objective, which the methods minimise by themselves."""

    name = "cost"

    def __init__(self, translation: Translation) -> None:
        self.translation = translation

    def knock_on(self, times: Sequence[int]) -> int | None:
        """Return the worst knock-on delay, if that counts."""
        return None

    def value(self, schedule: Schedule) -> tuple[int, float]:
        times = schedule.times
        return self.knock_on(times) or 0, self.translation.problem.costs.total(times)

    def within(self, problem: Problem, limit: int) -> Problem:
        """Return the problem with no knock-on delay above a limit, if that counts."""
        return problem

    def best(self, problem: Problem, runner: Runner, before: Answer | None = None) -> Answer:
        """Solve the translation's problem, or a narrower one than `before` answers."""
        return Answer(runner.run(problem))


class MaxKnockOn(TotalCost):
    """ROMA's maximum consecutive delay, with ties broken by total cost.

    A limit on it is a deadline on every scheduled arrival. Bisection finds the least limit that
    some plan keeps, and a last run finds the cheapest plan within it.

    A cancellation counts as the knock-on delay that would cost as much, or it would always be best.
    """

    name = "max-knock-on"

    def __init__(self, translation: Translation) -> None:
        super().__init__(translation)
        case = translation.case
        own = alone_times(case)
        every = zip(case.routes, own, translation.arrivals, strict=True)
        self._unavoidable = {
            arrivals[index]: max(visit.due, alone[2 * index])
            for route, alone, arrivals in every
            for index, visit in enumerate(route.visits)
            if visit.due is not None
        }
        self._cancelling = {
            index: _as_bad(case, case.routes[index], own[index][::2], cost)
            for index, cost in translation.cancellable.items()
        }

    def knock_on(self, times: Sequence[int]) -> int:
        delays = [times[event] - due for event, due in self._unavoidable.items()]
        cancelled = self.translation.cancellation.routes(times)
        return max([0, *delays, *(self._cancelling[route] for route in cancelled)])

    def best(self, problem: Problem, runner: Runner, before: Answer | None = None) -> Answer:
        costless = evolve(problem, costs=Costs())
        outcome = runner.run(costless, on_schedule=None, on_progress=None)
        if outcome.schedule is None:
            return Answer(evolve(outcome, bound=None))
        least = before.knock_on_bound or 0 if before else 0
        with runner.limited(0.7):
            best, least = self._narrow(costless, runner, outcome.schedule, least)
        worst, listener = self.knock_on(best.times), runner.settings.on_schedule

        def offer(schedule: Schedule) -> None:
            nonlocal best
            if self.value(schedule) < self.value(best):
                best = schedule
                if listener:
                    listener(schedule)

        cheapest = runner.run(
            self.within(problem, worst), hint=best.times, on_schedule=listener and offer
        )
        if cheapest.schedule is not None:
            offer(cheapest.schedule)
        proved = cheapest.status == Status.OPTIMAL and least >= self.knock_on(best.times)
        status, proof = (Status.OPTIMAL, cheapest.proof) if proved else (Status.FEASIBLE, None)
        return Answer(
            Outcome(status=status, schedule=best, bound=cheapest.bound, proof=proof), least
        )

    def _narrow(
        self, problem: Problem, runner: Runner, best: Schedule, least: int
    ) -> tuple[Schedule, int]:
        """Return the schedule with the least worst knock-on found, and a bound on that."""
        untried, limit, share = (
            least,
            least,
            0.1,
        )  # limits from `least` to `untried` ran out of time
        with runner.interruptible():
            self._report(best, runner)
            while least < self.knock_on(best.times) and not runner.stopped:
                within = self.within(problem, limit)
                probe = runner.run(
                    within, share, hint=best.times, on_schedule=None, on_progress=None
                )
                if probe.schedule is not None:
                    best = probe.schedule
                    self._report(best, runner)
                else:
                    untried = limit + 1
                    if probe.status == Status.INFEASIBLE:
                        least = untried
                worst = self.knock_on(best.times)
                if untried >= worst:
                    untried, share = least, min(3 * share, 1)
                limit = (untried + worst - 1) // 2
        return best, least

    def _report(self, schedule: Schedule, runner: Runner) -> None:
        if runner.settings.on_schedule:
            runner.settings.on_schedule(schedule)
        if runner.settings.on_progress:
            runner.settings.on_progress(self.value(schedule)[1], None)

    def within(self, problem: Problem, limit: int) -> Problem:
        latest = dict(problem.latest)
        for event, due in self._unavoidable.items():
            latest[event] = min(due + limit, latest.get(event, due + limit))
        for route, delay in self._cancelling.items():
            if delay > limit:
                flag, _, gap = self.translation.cancellation.not_cancelled(route)
                latest[flag] = -gap
        return evolve(problem, latest=latest)


def _as_bad(case: Case, route: Route, alone: Sequence[int], cancel_cost: float) -> int:
    """Return the least knock-on delay at every stop with which a train costs that much."""
    own = [
        (case.curves[visit.curve], max(arrival - visit.due, 0))
        for visit, arrival in zip(route.visits, alone, strict=True)
        if visit.due is not None
    ]

    def reaches(delay: int) -> bool:
        cost = route.train.weight * sum(curve_cost(curve, late + delay) for curve, late in own)
        return cost >= cancel_cost * (1 - 1e-12)

    return bisect_left(range(_DAY), True, key=reaches)


OBJECTIVES = {objective.name: objective for objective in (TotalCost, MaxKnockOn)}
