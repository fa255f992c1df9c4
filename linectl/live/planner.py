"""One re-plan: make the facts fit, solve, and keep the announced meets where that is cheap."""

import time
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from linectl.live.announcing.meets import Orders, pins_towards
from linectl.live.announcing.platforms import with_announced_tracks
from linectl.live.announcing.silence import Awaited
from linectl.live.codes import Notice
from linectl.live.picture.current_case import Fit, Present
from linectl.model import Case, OrderPin, Plan, Status
from linectl.schedule.account.encounters import Encounter
from linectl.solve import solve

_TOLERANCE = 1e-9  # of the cost: a smaller saving is rounding
_SOLVING = 0.9  # of the time limit. The rest is for checking the plan and telling of it
_MOST_ROUNDS = 8  # of pinning the orders in which a plan differs from another


class Options(NamedTuple):
    method: str
    time_limit: float
    threads: int
    min_saving: float | None


class Planner:
    """The solves of one re-plan, which share its time limit."""

    def __init__(self, options: Options, announced: Plan | None, started: float) -> None:
        self._options, self._announced, self._started = options, announced, started
        self.notices: list[Notice] = []

    def fitted(self, present: Callable[[Fit], Present], keeping: bool) -> tuple[Present, Plan]:
        """Give up guesses and restrictions, one at a time, while they stand in every plan's way."""
        fit, share = Fit(), 0.6 if keeping and self._options.min_saving is not None else 1
        while True:
            blamed: dict[str, int] = {}
            for guess in True, False:
                attempt = present(fit._replace(guess=guess))
                plan = self._around_caught(attempt, share)
                if plan.impasse is None:
                    return attempt, plan
                named, ranks = (
                    set(plan.impasse.restrictions) - fit.eased,
                    attempt.restrictions.can_ease,
                )
                blamed |= {name: rank for name, rank in ranks.items() if name in named}
                if attempt.seating.guessed.isdisjoint(plan.impasse.trains):
                    break
            assert plan.impasse is not None
            if (looser := attempt.loosened(plan.impasse, blamed)) is None:
                return attempt, plan
            fit = looser

    def steadied(self, plan: Plan, meets: Sequence[Encounter], awaited: Awaited) -> Plan:
        """Keep what was announced if that is cheap, or while reports of trains are `awaited`."""
        if plan.cost is not None and self._announced is not None:
            if self._options.min_saving is not None:
                plan = self._awaiting(plan, meets, awaited)
            plan = with_announced_tracks(plan, self._announced)
        return plan.replace(seconds=time.perf_counter() - self._started)

    def following(
        self, target: Plan, plan: Plan, leaders: Collection[str] | None = None
    ) -> tuple[list[OrderPin], Plan] | None:
        """Return pins that give a plan's case the orders of `target`, and the plan with them.

        With `leaders`, only the orders count in which one of these trains goes first.
        """
        case, pins = plan.case, list[OrderPin]()
        assert case is not None
        for _ in range(_MOST_ROUNDS):
            differing = pins_towards(target, plan)
            if not (more := [p for p in differing if leaders is None or p.trains[0] in leaders]):
                return pins, plan
            pins += more
            plan = self.solved(case.replace(pins=[*case.pins, *pins]), 0.4, target)
            if plan.cost is None:
                break
        return None

    def _awaiting(self, free: Plan, meets: Sequence[Encounter], awaited: Awaited) -> Plan:
        """A train whose report is lost is already on its way, so no other may be sent instead."""
        assert self._announced is not None
        found = self.following(self._announced, free) if awaited.calm else None
        if found is None:
            free = self._keeping(free, meets) if meets else free
            if awaited.trains:
                found = self.following(self._announced, free, awaited.trains)
        if found is None or not found[0]:
            return free
        assert free.case is not None
        plan = restated(found[1], free)
        if plan.cost != free.cost:
            names = ", ".join(free.case.ties.route(name).train.label for name in awaited.trains)
            message = (
                f"The announced meets stay while a report of {names} may just be lost. "
                "To free them, report the train late."
            )
            self.notices.append(Notice("meets_kept", message, awaited.trains))
        return plan

    def _around_caught(self, present: Present, share: float) -> Plan:
        """Close a track that a train stands on from the time that a first plan has it leave."""
        case, caught = present.case, present.restrictions.caught
        plan = self.solved(case, share / 2 if caught else share, self._announced)
        if not caught or plan.cost is None:
            return plan
        onward = {
            t.inbound: t.outbound for t in case.turnarounds if t.outbound not in plan.cancelled
        }
        closures = list(case.closures)
        for closure, name in caught:
            stops = plan.train(name).stops
            if len(stops) == 1 and name in onward:
                stops = plan.train(onward[name]).stops
            headway = case.line.station_headways[case.line.index[stops[0].station]]
            start = max(stops[0].departure + headway, closure.start)
            if start < closure.until:
                closures.append(closure.replace(start=start))
        return self.solved(case.replace(closures=closures), share, plan)

    def _keeping(self, free: Plan, announced: Sequence[Encounter]) -> Plan:
        """Return a plan that changes announced meets only for more than the least saving.

        It costs at most that much above `free`. If meets must change, each is still kept that
        can be within that margin, the soonest first.
        """
        assert free.case is not None
        assert free.cost is not None
        orders = Orders(free.case)
        kept = orders.kept(announced, free)
        if len(kept) == len(announced) or self._time_left() <= 0:
            return free
        margin = (self._options.min_saving or 0) + _TOLERANCE * max(free.cost, 1)
        steady = self.solved(orders.pinned(announced), 0.5, self._announced)
        if steady.cost is not None and steady.cost - free.cost <= margin:
            if steady.cost - free.cost > _TOLERANCE * max(free.cost, 1):
                saving = f"{steady.cost - free.cost:,.6g}"
                message = f"The announced meets stay: changing them saves only {saving}."
                self.notices.append(Notice("meets_kept", message))
            return restated(steady, free)
        best = free
        for meet in announced if len(announced) - len(kept) > 1 else ():
            if meet in kept or self._time_left() <= 0:
                continue
            trial = self.solved(orders.pinned([*kept, meet]), 0.3, best)
            if trial.cost is None or trial.cost - free.cost > margin:
                continue
            if steady.cost is None or steady.cost - trial.cost > margin:
                best, kept = trial, orders.kept(announced, trial)
        return restated(best, free)

    def solved(self, case: Case, share: float, start: Plan | None) -> Plan:
        method, _, threads, _ = self._options
        for part in dict.fromkeys((share, 1)):  # any plan matters more than the later solves
            plan = solve(case, method, part * self._time_left(), threads, warm_start=start)
            if plan.interrupted:
                raise KeyboardInterrupt
            if plan.status != Status.UNKNOWN:
                break
        return plan

    def _time_left(self) -> float:
        return max(self._started + _SOLVING * self._options.time_limit - time.perf_counter(), 0)


def restated(pinned: Plan, free: Plan) -> Plan:
    """Leave a valid plan for the case of `free` only the claims that `free` bears out."""
    assert pinned.cost is not None
    if pinned is free:
        return free
    same = free.cost is not None and abs(pinned.cost - free.cost) <= _TOLERANCE * max(free.cost, 1)
    if same and free.status == Status.OPTIMAL:
        return free.replace(trains=pinned.trains, cancelled=pinned.cancelled)
    bound = None if free.bound is None else min(free.bound, pinned.cost)
    return pinned.replace(status=Status.FEASIBLE, bound=bound, proof=None, case=free.case)
