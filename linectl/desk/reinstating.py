"""Where running a train costs no more than cancelling it, it runs."""

import time

from attrs import evolve

from linectl.desk.objectives import Answer, TotalCost
from linectl.desk.runner import Runner
from linectl.model import Status

_LEAST_SECONDS = 2.0  # it may always take this long, and otherwise as long as the proof took
_NOISE = 1e-12  # of summing the same cost from other terms


def with_most_running(objective: TotalCost, runner: Runner, best: Answer, started: float) -> Answer:
    """Return an optimum of which no cancelled train could run too, as far as time allows."""
    translation, schedule = objective.translation, best.outcome.schedule
    if schedule is None or best.outcome.status != Status.OPTIMAL:
        return best
    cancellation, (worst, cost) = translation.cancellation, objective.value(schedule)
    problem, now = objective.within(translation.problem, worst), time.perf_counter()
    share = max(now - started, _LEAST_SECONDS) / max(runner.settings.deadline - now, 1e-9)
    with runner.limited(min(share, 1), on_schedule=None, on_progress=None):
        while (cancelled := set(cancellation.routes(schedule.times))) and not runner.stopped:
            runs = {route: cancellation.not_cancelled(route) for route in translation.cancellable}
            kept = [arc for route, arc in runs.items() if route not in cancelled]
            one_more = tuple(runs[route] for route in sorted(cancelled))
            fuller = evolve(
                problem, arcs=[*problem.arcs, *kept], choices=[*problem.choices, one_more]
            )
            found = runner.run(fuller, hint=schedule.times).schedule
            if found is None or objective.value(found)[1] > cost * (1 + _NOISE):
                break
            schedule = found
    return best._replace(outcome=evolve(best.outcome, schedule=schedule))
