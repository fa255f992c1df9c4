"""A state with its plan: the loop at one moment. Reports lead from each to a new one."""

from collections.abc import Mapping, Sequence
from functools import partial

from attrs import evolve, frozen

from linectl.live.announcing import silence
from linectl.live.announcing.cancellations import carried_out
from linectl.live.announcing.changes import Change, Differences
from linectl.live.announcing.meets import meets_of, pins_towards
from linectl.live.codes import Notice, Refusal
from linectl.live.facts.service import Part
from linectl.live.facts.state import OUTSIDE, State
from linectl.live.intake.intake import ORDERS, Intake
from linectl.live.picture.current_case import Present
from linectl.live.picture.reporting import Reporting, silent_stations
from linectl.live.picture.traffic import REPORTED
from linectl.live.planner import Options, Planner
from linectl.live.updates import Update
from linectl.model import Case, Plan, PlannedStop, Status
from linectl.schedule.account.encounters import Encounter

_OBSTACLES = ("ruled_out", "blocked")


@frozen(eq=False)
class Setup:
    """What a loop started from."""

    case: Case
    options: Options
    reporting: Reporting

    @property
    def lossy(self) -> bool:
        """Whether silence may be a lost report. By default it means that nothing moved."""
        return self.reporting != "all"


@frozen(eq=False)
class Situation:
    """`announced` is the last plan that had times, and `meets` are its own.

    `heard` is the state that the next reports add to. It differs from `state` only by moves whose
    update could not be saved, and so was never announced.
    """

    setup: Setup
    state: State
    heard: State
    present: Present
    plan: Plan
    announced: Plan | None
    meets: Sequence[Encounter]
    standing: tuple[Notice, ...]

    def update(self, notices: Sequence[Notice] = (), applied: bool = False) -> Update:
        every = (*notices, *self.standing)
        return Update(
            plan=self.plan,
            now=self.state.now,
            applied=applied,
            notes=tuple(map(str, every)),
            notices=every,
            positions=self.present.positions,
        )

    def intake(self, state: State | None = None) -> Intake:
        """Return what takes reports on top of a state: by default, this one."""
        service = self.present.traffic.service
        reached: dict[str, dict[Part, int]] = {}
        every = zip(service.parts, self.present.steps, self.present.sources, strict=True)
        for part, step, source in every:
            unreported = source != REPORTED and step > 0
            reached.setdefault(part.train, {})[part] = part.first + step if unreported else OUTSIDE
        return Intake(self.setup.case, state or self.heard, self._stops(), reached)

    def _stops(self) -> dict[str, Sequence[PlannedStop]]:
        """Return the announced stops of each train of the timetable."""
        whole, stops = self.present.traffic.service.whole, dict[str, Sequence[PlannedStop]]()
        for train in self.announced.trains if self.announced else ():
            name = whole.get(train.id, train.id)
            stops[name] = (*stops[name], *train.stops) if name in stops else train.stops
        return stops

    def after(self, intakes: Sequence[Intake], started: float) -> tuple["Situation", list[Update]]:
        """Plan once for intakes that follow each other, and return an update for each.

        The last one has the changes. Raise Refusal if no plan can carry out an order in them.
        """
        state = intakes[-1].state
        if state == self.state and self.plan.status != Status.UNKNOWN:
            return self, [self.update(intake.notices) for intake in intakes]
        reports = [report for intake in intakes for report in intake.reports]
        calm = self.setup.lossy and silence.are_as_planned(reports, self.state, self._stops())
        planner = Planner(self.setup.options, self.announced, started)
        state = carried_out(state, self.announced.cancelled if self.announced else ())
        new = planned(self.setup, state, planner, self.announced, self.meets, calm)
        if any(report.type in ORDERS for report in reports):
            self._check_possible(new)
        remarks = [*silence.newly_inferred(new.present, self.present), *planner.notices]
        updates = [
            evolve(new.update([*intake.notices, *remarks], intake.applied), action=intake.action)
            for intake in intakes
        ]
        blocked = new.present.blockage.cut_off() != self.present.blockage.cut_off()
        priced = new.plan.cost is not None and self.plan.cost is not None and not blocked
        if self.heard is not self.state and not any(update.applied for update in updates):
            updates[-1] = new.update(remarks, applied=True)  # sent again, after it was not saved
        updates[-1] = evolve(
            updates[-1],
            changes=self._changes(new),
            price=round((new.plan.cost or 0) - (self.plan.cost or 0), 9) if priced else None,
        )
        return new, updates

    def _check_possible(self, new: "Situation") -> None:
        if new.plan.status == Status.INFEASIBLE and self.plan.cost is not None:
            raise Refusal("impossible", new.plan.reason or "No plan exists.")
        known = {(notice.code, notice.trains) for notice in self.standing}
        for notice in new.standing:
            if notice.code in _OBSTACLES and (notice.code, notice.trains) not in known:
                cause = notice.message.removeprefix("The reports rule out ")
                cause = cause.removesuffix(", so it is left out.")
                kept = f"no plan could then keep {cause}" if notice.code == "ruled_out" else cause
                raise Refusal("impossible", f"this cannot be done: {kept}")

    def _changes(self, new: "Situation") -> tuple[Change, ...]:
        if self.announced is None or new.plan.cost is None:
            return ()
        differences = Differences(self.announced, new.plan, new.state.timetable.calendar)
        return (*differences.of_meets(self.meets, new.meets), *differences.of_trains())


def planned(
    setup: Setup,
    state: State,
    planner: Planner,
    announced: Plan | None = None,
    meets: Sequence[Encounter] = (),
    calm: bool = False,
) -> Situation:
    """Return a state's situation. If `calm`, only the clock and missing reports are news."""
    silent = silent_stations(setup.case, setup.reporting)
    stops: Mapping[str, Sequence[PlannedStop]] = {
        train.id: train.stops for train in (announced.trains if announced else ())
    }
    present, plan = planner.fitted(
        partial(Present, state, stops, silent, lossy=setup.lossy), bool(meets)
    )
    awaited = silence.awaited(present, silent, calm) if setup.lossy else silence.Awaited()
    plan = planner.steadied(plan, meets, awaited)
    # A silent train slides along the plan, and seems to meet others that it only precedes.
    sliding = calm and plan.cost is not None and announced is not None and silence.is_owed(present)
    if not (sliding and announced and not pins_towards(announced, plan)):
        meets = meets if plan.cost is None else meets_of(plan)
    announced = announced if plan.cost is None else plan
    standing = (*silence.overdue(present), *present.notices)
    state = silence.remembered(present)
    return Situation(setup, state, state, present, plan, announced, meets, standing)
