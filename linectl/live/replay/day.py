"""Play a day through a dispatcher that learns of each delay only when it happens."""

import time
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from attrs import field, frozen

from linectl.live.announcing.changes import Change
from linectl.live.dispatcher import Dispatcher
from linectl.live.replay.revealed_delays import Surprise, surprises, undelayed
from linectl.model import Case, InputError, Plan, PlannedStop, PlannedTrain, Status, clock, values
from linectl.model.errors import quoted
from linectl.processes.pool import uninterrupted
from linectl.schedule.checker.judge import judge_plan
from linectl.schedule.running import signal_times
from linectl.solve import solve

Report = dict[str, Any]


@frozen
class Replan:
    """One re-plan of a replay: the reports that it was given, and what it made of them."""

    time: int
    reports: tuple[Report, ...] = field(repr=False)
    status: Status
    changes: tuple[Change, ...] = field(repr=False)
    seconds: float = field(eq=False)


@frozen
class Replay:
    """`realised` is what the trains did; `hindsight` is the best plan for the same delays.

    If the dispatcher was left without a plan, `realised` has none and gives the `reason`.
    """

    realised: Plan
    hindsight: Plan
    replans: tuple[Replan, ...] = field(repr=False)

    @property
    def regret(self) -> float | None:
        """How much more the day cost than the best plan in hindsight."""
        if self.realised.cost is None or self.hindsight.cost is None:
            return None
        return self.realised.cost - self.hindsight.cost


def replay(
    case: Case,
    method: str = "auto",
    time_limit: float = 15,
    threads: int = 1,
    *,
    min_saving: float | None = None,
    notice: int = 0,
    blind: bool = False,
) -> Replay:
    """Play a case with its delays hidden from `method` until they happen.

    A delay is told `notice` seconds before the train is due. If `blind`, its length is known only
    once it is over. `min_saving` is the Dispatcher's, and `time_limit` holds for each solve.
    """
    if not isinstance(case, Case):
        raise InputError(f"replay needs a Case, such as linectl.read returns, not {quoted(case)}")
    day = Day(case, undelayed(case), notice, blind)
    realised, replans = day.play(method, time_limit, threads, min_saving)
    return Replay(realised, day.hindsight([realised], time_limit, threads), replans)


class Day:
    """What really happens (`actual`), and what the dispatcher starts from (`known`)."""

    def __init__(self, actual: Case, known: Case, notice: int = 0, blind: bool = False) -> None:
        if values.as_seconds(notice, "notice") and blind:
            raise InputError("give notice or blind, not both")
        self.actual, self.known = actual, known
        self.surprises = surprises(known, actual, int(notice), blind)

    def play(
        self, method: str, time_limit: float, threads: int, min_saving: float | None
    ) -> tuple[Plan, tuple[Replan, ...]]:
        """Return the realised plan. Between two surprises the trains keep exactly to the plan."""
        started = time.perf_counter()
        dispatcher = Dispatcher(self.known, method, time_limit, threads, min_saving=min_saving)
        plan, track, replans = dispatcher.plan, _Record(self.actual), list[Replan]()
        failed = Plan(status=Status.UNKNOWN, method=plan.method, case=self.actual)
        when = "at the start"
        for now, learnt in groupby(self.surprises, key=lambda surprise: surprise.time):
            if plan.cost is None:
                break
            track.follow(plan)
            reports = (*track.run_until(now), {"type": "clock", "time": now}, *map(_late, learnt))
            when = f"at {clock(now)}"
            try:
                update = dispatcher.report(*reports)
            except InputError as error:
                return failed.replace(reason=f"No way on {when}: {error}"), tuple(replans)
            plan = update.plan
            if stuck := [notice for notice in update.notices if notice.code == "blocked"]:
                return failed.replace(reason=f"No way on {when}. {stuck[0]}"), tuple(replans)
            replans.append(Replan(now, reports, plan.status, update.changes, plan.seconds))
        if plan.cost is None:
            reason = plan.reason or "No plan was found in time."
            return failed.replace(reason=f"No way on {when}. {reason}"), tuple(replans)
        track.follow(plan)
        ran = track.ran(failed)
        faults, cost = judge_plan(self.actual, ran)
        if faults:  # a late train can leave the dispatcher no way to keep a pin or a closure
            reason = f"The day could not be run within the rules: {faults[0]}."
            return failed.replace(reason=reason), tuple(replans)
        realised = ran.replace(
            status=Status.FEASIBLE,
            cost=float(f"{cost:.13g}"),
            seconds=time.perf_counter() - started,
        )
        return realised, tuple(replans)

    def hindsight(self, realised: Sequence[Plan], time_limit: float, threads: int) -> Plan:
        """Return the best plan for one who knew every delay. It is no worse than those realised."""
        played = [plan for plan in realised if plan.cost is not None]
        best = min(played, key=lambda plan: plan.cost or 0, default=None)
        plan = uninterrupted(solve(self.actual, "auto", time_limit, threads, warm_start=best))
        if best is None or plan.status == Status.OPTIMAL:
            return plan
        if plan.cost is None or plan.cost > (best.cost or 0):
            return plan.replace(
                status=Status.FEASIBLE, cost=best.cost, trains=best.trains, cancelled=best.cancelled
            )
        return plan


def _late(surprise: Surprise) -> Report:
    place = {} if surprise.station is None else {"station": surprise.station}
    return {"type": "late", "train": surprise.train, **place, "delay": surprise.delay}


class _Record:
    """Each train's rows: what it has done, and after that what the latest plan says."""

    def __init__(self, case: Case) -> None:
        self._case, self._routes = case, case.routes
        self._index = {route.train.id: index for index, route in enumerate(case.routes)}
        self.rows: list[list[PlannedStop]] = [[] for _ in case.routes]
        self._done = [0 if r.train.position is None else 1 + r.on_link for r in case.routes]

    def follow(self, plan: Plan) -> None:
        for name in plan.cancelled:
            self.rows[self._index[name]] = []
        for train in plan.trains:
            index = self._index[train.id]
            old, done = self.rows[index], self._done[index]
            rows = old[: len(old) - len(train.stops)] + list(train.stops)
            if old:
                rows[: done // 2] = old[: done // 2]
                if done % 2:
                    rows[done // 2] = old[done // 2]._replace(departure=rows[done // 2].departure)
            self.rows[index] = rows

    def run_until(self, now: int) -> list[Report]:
        """Make the planned moves before `now`, and return their reports by time."""
        return sorted(self._moves(now), key=lambda report: report["time"])

    def ran(self, plan: Plan) -> Plan:
        """Return `plan` with the trains as they ran. Those without rows were cancelled."""
        rows = {r.train.id: tuple(stops) for r, stops in zip(self._routes, self.rows, strict=True)}
        cancelled = tuple(name for name in rows if not rows[name])
        running = {name: stops for name, stops in rows.items() if stops}
        signals = signal_times(self._case.without(cancelled), list(running.values()))
        trains = (
            PlannedTrain(name, stops, signals=tuple(map(tuple, passed)) if any(passed) else ())
            for (name, stops), passed in zip(running.items(), signals, strict=True)
        )
        return plan.replace(trains=tuple(trains), cancelled=cancelled)

    def _moves(self, now: int) -> Iterator[Report]:
        for index, (route, rows) in enumerate(zip(self._routes, self.rows, strict=True)):
            for step in range(self._done[index], 2 * len(rows)):
                stop = rows[step // 2]
                at = stop.departure if step % 2 else stop.arrival
                if at >= now:
                    break
                self._done[index] = step + 1
                yield {
                    "type": "departed" if step % 2 else "arrived",
                    "train": route.train.id,
                    "station": stop.station,
                    "time": at,
                    **({} if stop.track is None else {"track": stop.track}),
                }
