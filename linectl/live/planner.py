"""One re-plan: make the facts fit, solve, and keep the announced meets where that is cheap."""

import time
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from linectl.live.current_case import Present
from linectl.live.meets import Orders
from linectl.live.platforms import with_announced_tracks
from linectl.model import Case, Plan, Status
from linectl.schedule.account.encounters import Encounter
from linectl.solve import solve

_TOLERANCE = 1e-9  # of the cost: a smaller saving is rounding


class Options(NamedTuple):
    method: str
    time_limit: float
    threads: int
    min_saving: float | None


class Planner:
    """The solves of one re-plan, which share its time limit."""

    def __init__(self, options: Options, announced: Plan | None) -> None:
        self._options, self._announced = options, announced
        self._started = time.perf_counter()
        self.notes: list[str] = []

    def plan(
        self, present: Callable[[Collection[str], bool], Present], meets: Sequence[Encounter]
    ) -> Plan:
        """`present` builds the case, with some restrictions eased, and with or without guesses."""
        keeping = self._options.min_saving is not None and bool(meets)
        plan = self._fitted(present, 0.6 if keeping else 1)
        if keeping and plan.cost is not None:
            plan = self._keeping(plan, meets)
        if self._announced is not None and plan.cost is not None:
            plan = with_announced_tracks(plan, self._announced)
        return plan.replace(seconds=time.perf_counter() - self._started)

    def _fitted(self, present: Callable[[Collection[str], bool], Present], share: float) -> Plan:
        """Give up guesses and restrictions, one at a time, while they stand in every plan's way."""
        eased: set[str] = set()
        while True:
            blamed: list[tuple[int, str]] = []
            for guess in True, False:
                attempt = present(eased, guess)
                plan = self._around_caught(attempt, share)
                if plan.impasse is None:
                    self.notes += attempt.notes
                    return plan
                named = set(plan.impasse.restrictions) - eased
                blamed += [(rank, name) for name, rank in attempt.can_ease.items() if name in named]
                if attempt.guessed.isdisjoint(plan.impasse.trains):
                    break
            if not blamed:
                return plan
            eased.add(min(blamed)[1])

    def _around_caught(self, present: Present, share: float) -> Plan:
        """Close a track that a train stands on from the time that a first plan has it leave."""
        case = present.case
        plan = self._solve(case, share / 2 if present.caught else share, self._announced)
        if not present.caught or plan.cost is None:
            return plan
        onward = {turn.inbound: turn.outbound for turn in case.turnarounds}
        closures = list(case.closures)
        for closure, name in present.caught:
            stops = plan.train(name).stops
            if len(stops) == 1 and name in onward:
                stops = plan.train(onward[name]).stops
            start = max(stops[0].departure + case.station_headway, closure.start)
            if start < closure.until:
                closures.append(closure.replace(start=start))
        return self._solve(case.replace(closures=closures), share, plan)

    def _keeping(self, free: Plan, announced: Sequence[Encounter]) -> Plan:
        """Return a plan that changes announced meets only for more than the least saving.

        It costs at most that much above `free`. If meets must change, each is still kept that
        can be within that margin, the soonest first.
        """
        assert free.case is not None
        assert free.cost is not None
        orders = Orders(free.case)
        kept = orders.kept(announced, free)
        if len(kept) == len(announced):
            return free
        margin = (self._options.min_saving or 0) + _TOLERANCE * max(free.cost, 1)
        steady = self._solve(orders.pinned(announced), 0.5, self._announced)
        if steady.cost is not None and steady.cost - free.cost <= margin:
            if steady.cost - free.cost > _TOLERANCE * max(free.cost, 1):
                saving = f"{steady.cost - free.cost:,.6g}"
                self.notes.append(f"The announced meets stay: changing them saves only {saving}.")
            return restated(steady, free)
        best = free
        for meet in announced if len(announced) - len(kept) > 1 else ():
            if meet in kept or self._time_left() <= 0:
                continue
            trial = self._solve(orders.pinned([*kept, meet]), 0.3, best)
            if trial.cost is None or trial.cost - free.cost > margin:
                continue
            if steady.cost is None or steady.cost - trial.cost > margin:
                best, kept = trial, orders.kept(announced, trial)
        return restated(best, free)

    def _solve(self, case: Case, share: float, start: Plan | None) -> Plan:
        method, _, threads, _ = self._options
        for part in dict.fromkeys((share, 1)):  # any plan matters more than the later solves
            plan = solve(case, method, part * self._time_left(), threads, warm_start=start)
            if plan.interrupted:
                raise KeyboardInterrupt
            if plan.status != Status.UNKNOWN:
                break
        return plan

    def _time_left(self) -> float:
        return max(self._started + self._options.time_limit - time.perf_counter(), 0)


def restated(pinned: Plan, free: Plan) -> Plan:
    """Leave a valid plan for the case of `free` only the claims that `free` bears out."""
    assert pinned.cost is not None
    if pinned is free:
        return free
    same = free.cost is not None and abs(pinned.cost - free.cost) <= _TOLERANCE * max(free.cost, 1)
    if same and free.status == Status.OPTIMAL:
        return free.replace(trains=pinned.trains)
    bound = None if free.bound is None else min(free.bound, pinned.cost)
    return pinned.replace(status=Status.FEASIBLE, bound=bound, proof=None, case=free.case)
