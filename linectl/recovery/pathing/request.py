"""One train's request for a path through one plan, and its paths as checked plans."""

import time
from collections.abc import Iterable, Sequence

from attrs import evolve

from linectl.desk.runner import Runner
from linectl.model import Case, Plan, PlannedTrain, Status, Train, curve_cost
from linectl.recovery.pathing.extra_train import Window
from linectl.recovery.pathing.gaps import Gaps
from linectl.recovery.pathing.making_room import Room, kept_to, tied_down
from linectl.recovery.pathing.profiles import Timing, timings
from linectl.recovery.results import Path
from linectl.recovery.timetable import retimed
from linectl.schedule.checker.judge import judge_plan
from linectl.solve import solve
from linectl.solving.checked import checked

_GRACE = 2  # seconds for working out the paths that were found just in time


class Request:
    """`base` is the plan without the train. No plan of the case costs less than `bound`."""

    def __init__(
        self,
        case: Case,
        base: Plan,
        train: Train,
        window: Window,
        runner: Runner,
        bound: float | None,
    ) -> None:
        self.case, self.base, self.window, self.runner = case, base, window, runner
        self._bound, start = bound, train.stops[0].replace(not_before=window.leaves_from)
        delay = -(start.dwell or 0)  # it stands at its first station before it leaves
        self._train = train.replace(stops=[start, *train.stops[1:]], delay=delay)
        self._tied: dict[int, Case] = {}  # by allowance
        self.route = self._kept(0).routes[-1]
        visits = self.route.visits
        self.free_run = sum(v.run for v in visits) + sum(v.dwell for v in visits[1:-1])

    def timings(self, present: Iterable[str]) -> list[Timing]:
        """Return the best ways among these trains of the plan, none of which moves."""
        gaps = Gaps(self.case, self.base, self.route, set(present), self.runner)
        return timings(self.case, self.route, gaps, self.window)

    def room(self, allowance: int, runner: Runner) -> Room:
        return Room(self._kept(allowance), self.base, self.window, runner)

    def worked_out(self, chosen: Sequence[Timing], allowance: int) -> list[tuple[Timing, Path]]:
        """Time each path at every station, and have `solve` plan the case that has it."""
        if not chosen:
            return []
        deadline = max(self.runner.settings.deadline, time.perf_counter() + _GRACE)
        runner = Runner(self.runner.method, evolve(self.runner.settings, deadline=deadline))
        room, found = self.room(allowance, runner), []
        for timing in chosen:
            if (trains := room.cheapest(timing)) and (
                path := self._planned(trains, self._kept(allowance), runner)
            ):
                found.append((timing, path))
        return found

    def _kept(self, allowance: int) -> Case:
        if allowance not in self._tied:
            self._tied[allowance] = kept_to(self.case, self.base, allowance, self._train)
        return self._tied[allowance]

    def _planned(self, trains: tuple[PlannedTrain, ...], tied: Case, runner: Runner) -> Path | None:
        rows, base = trains[-1].stops, self.base
        train = retimed(tied, tied.routes[-1], rows)
        stops = zip(self._train.stops, train.stops, strict=True)
        # From now on it is a train like any other, whose lateness counts where it is to call.
        train = train.replace(stops=[s if old.passes else s.replace(cost=None) for old, s in stops])
        case = self.case.replace(trains=[*self.case.trains, train])
        tied = tied.replace(trains=[*tied.trains[:-1], tied_down(case, case.routes[-1], rows, 0)])
        seconds = max(runner.after(0.5) - time.perf_counter(), 0)
        start = Plan(status=Status.FEASIBLE, trains=trains)
        plan = solve(tied, runner.method, seconds, runner.settings.threads, warm_start=start)
        if plan.cost is None:
            return None
        plan = self._for(case, plan)
        own = sum(
            curve_cost(case.curves[visit.curve], stop.arrival - visit.due)
            for visit, stop in zip(case.routes[-1].visits, plan.trains[-1].stops, strict=True)
            if visit.due is not None
        )
        now = {each.id: each.stops for each in plan.trains}
        later = {
            old.id: max(b.arrival - a.arrival for a, b in zip(old.stops, now[old.id], strict=True))
            for old in base.trains
        }
        return Path(
            train=train,
            case=case,
            plan=plan,
            leaves=rows[0].departure,
            arrives=rows[-1].arrival,
            waits=rows[-1].arrival - rows[0].departure - self.free_run,
            cost=round((plan.cost or 0) - own - (base.cost or 0), 6) + 0.0,
            moved={name: seconds for name, seconds in later.items() if seconds > 0},
        )

    def _for(self, case: Case, tied: Plan) -> Plan:
        """Return the plan for the case with nobody tied down, claiming only what holds there."""
        plan = Plan(
            status=Status.FEASIBLE,
            bound=self._bound,
            method=tied.method,
            seconds=tied.seconds,
            trains=tied.trains,
            cancelled=self.base.cancelled,
            case=case,
        )
        plan = checked(plan, *judge_plan(case, plan))
        if plan.cost in (0, plan.bound):
            proof = "no plan costs less even without the extra train"
            return plan.replace(status=Status.OPTIMAL, bound=plan.cost, proof=proof)
        return plan
