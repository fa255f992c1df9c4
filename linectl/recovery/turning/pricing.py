"""What a set of options costs: a bound while some trains are undecided, and a plan once none is."""

import time
from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

from linectl.desk.runner import Runner
from linectl.model import Case, InputError, Plan, Status
from linectl.recovery.results import ShortTurn
from linectl.recovery.service import Service
from linectl.recovery.stock import handed_over
from linectl.recovery.turning.blockades import Caught, earliest
from linectl.recovery.turning.options import Option
from linectl.schedule.translation import Translation
from linectl.solve import solve

_NEARBY = 1800  # a bound joins only the trains that run within this long of a caught one


class Found(NamedTuple):
    """A service with every train decided, and its checked plan."""

    cost: float  # the plan's, and `loss`
    case: Case
    plan: Plan
    chosen: tuple[Option, ...] = ()  # none for simply holding
    turns: tuple[ShortTurn, ...] = ()
    cancelled: tuple[str, ...] = ()
    loss: float = 0


def solved(case: Case, runner: Runner, seconds: float, **options: Any) -> Plan:
    """Call `solve` with a runner's settings, within its time."""
    settings = runner.settings
    seconds = max(min(seconds, settings.deadline - time.perf_counter()), 0)
    milp: dict[str, Any] = {"solver": settings.solver, "separation": settings.separation}
    plan = solve(
        case, runner.method, seconds, settings.threads, seed=settings.seed, **milp, **options
    )
    runner.interrupted |= plan.interrupted
    return plan


class Pricing:
    """Leaving trains out never raises a cost, so the optimum of some trains bounds that of all."""

    def __init__(self, service: Service, trains: Sequence[Caught], runner: Runner) -> None:
        self.solves = 0
        self._service, self._runner = service, runner
        self._names = [each.route.train.id for each in trains]
        self._known: dict[frozenset[Option], float] = {}
        self._near, self._far = self._others()
        self._far_cost: float | None = None

    def knock_on(self, taken: Sequence[Option], enough: float, seconds: float) -> float:
        """Return what every service with these options costs beyond its options' own least.

        The proof may stop once it has reached `enough`.
        """
        running = [option for option in taken if option.runs]
        if self._far_cost is None:
            far = self._far and self._bound(self._service.relaxed((), self._far), inf, seconds)
            self._far_cost = far or 0
        if (key := frozenset(running)) not in self._known:
            counted = sum(option.least - option.loss for option in running) - self._far_cost
            through = {self._names[option.head or 0] for option in running if not option.turn}
            try:
                case = self._service.relaxed(_turns(running), self._near | through)
            except InputError:  # some stock fits no track that its new run needs
                self._known[key] = inf
            else:
                self._known[key] = self._bound(case, enough + counted, seconds) - counted
        return self._known[key]

    def has_stock(self, chosen: Sequence[Option]) -> bool:
        """Whether a full set of options leaves a set for every train that is to take one over."""
        service, cancelled = self._service, self._cancelled(chosen)
        try:
            if service.case.ties.turns:
                handed_over(
                    service.case, service.parts(_turns(chosen)) | {n: [] for n in cancelled}
                )
        except InputError:
            return False
        return True

    def planned(
        self, chosen: Sequence[Option], seconds: float, start: Plan | None = None
    ) -> tuple[float, Found | None]:
        """Return the bound of the service with a full set of options, and any plan for it."""
        chosen = sorted(chosen, key=lambda option: (option.arrives, option.head or 0))
        turns, cancelled = _turns(chosen), self._cancelled(chosen)
        try:
            case = self._service.changed(turns, cancelled)
        except InputError:  # a spare set fits no track of the train that it would run
            return inf, None
        self.solves += 1
        loss = sum(option.loss for option in chosen)
        plan = solved(case, self._runner, seconds, warm_start=start)
        if plan.cost is None:
            return inf if plan.status == Status.INFEASIBLE else loss + (plan.bound or 0), None
        found = Found(loss + plan.cost, case, plan, tuple(chosen), turns, cancelled, loss)
        return loss + (plan.bound or 0), found

    def _cancelled(self, chosen: Sequence[Option]) -> tuple[str, ...]:
        running = {end for option in chosen if option.runs for end in (option.head, option.tail)}
        names = enumerate(self._names) if chosen else ()
        return tuple(name for index, name in names if index not in running)

    def _bound(self, case: Case, enough: float, seconds: float) -> float:
        runner, reached = self._runner, 0.0

        def watch(_: float | None, bound: float | None) -> None:
            nonlocal reached
            if not reached and bound is not None and bound > max(enough, 0) * (1 + 1e-6):
                reached = bound
                raise KeyboardInterrupt  # which ends the run as Ctrl-C would

        self.solves += 1
        share = min(seconds / max(runner.settings.deadline - time.perf_counter(), 1e-9), 1)
        before = runner.interrupted
        outcome = runner.run(Translation(case).problem, share, on_progress=watch)
        runner.interrupted = before or (runner.interrupted and not reached)
        return inf if outcome.status == Status.INFEASIBLE else max(outcome.bound or 0, reached)

    def _others(self) -> tuple[set[str], set[str]]:
        """Return the trains that are not caught: those that run near the caught, and the rest."""
        case, spans = self._service.case, {}
        for route in case.routes:
            times = earliest(case, route, closures=False)
            spans[route.train.id] = times[0], times[-1]
        caught = [spans.pop(name) for name in self._names]
        start = min((first for first, _ in caught), default=-inf)
        end = max((last for _, last in caught), default=inf) + _NEARBY
        near = {name for name, (first, last) in spans.items() if first <= end and start <= last}
        return near, set(spans) - near


def _turns(options: Sequence[Option]) -> tuple[ShortTurn, ...]:
    return tuple(option.turn for option in options if option.turn)
