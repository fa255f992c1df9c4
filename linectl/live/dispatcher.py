"""The dispatcher that a control system talks to."""

from collections.abc import Collection, Mapping
from contextlib import nullcontext
from typing import Any, Self

from attrs import frozen

from linectl.formats.common.files import PathLike
from linectl.live import saving
from linectl.live.changes import Change, changes
from linectl.live.current_case import Present
from linectl.live.intake import Intake
from linectl.live.meets import meets_of
from linectl.live.planner import Options, Planner, restated
from linectl.live.reports import Reader
from linectl.live.state import State, initial
from linectl.live.traffic import Traffic
from linectl.model import Case, InputError, Plan, PlannedTrain, Status, clock
from linectl.model.errors import quoted, within
from linectl.schedule.account.encounters import Encounter
from linectl.schedule.checker.judge import judge
from linectl.schedule.disturbance.delays import timetabled

_OVERDUE = 300  # seconds past a planned move, after which silence is worth a note
_MOST_NAMED = 5


@frozen(kw_only=True)
class Update:
    """The answer to a report. If it told nothing new, `applied` is false and the plan stands."""

    plan: Plan
    now: int | None
    applied: bool
    changes: tuple[Change, ...] = ()
    notes: tuple[str, ...] = ()


class Dispatcher:
    """Keeps a plan for a case up to date as reports come in. docs/loop.md lists the reports.

    Announced meets and overtakes stay unless changing them saves more than `min_saving`, in the
    case's cost; with None, each plan is free of the last. `time_limit` holds for each re-plan.
    """

    def __init__(
        self,
        case: Case,
        method: str = "auto",
        time_limit: float = 5,
        threads: int = 1,
        *,
        min_saving: float | None = 0,
    ) -> None:
        if not isinstance(case, Case):
            raise InputError(
                f"a Dispatcher needs a Case, such as linectl.read returns, not {quoted(case)}"
            )
        self._prepare(case, Options(method, time_limit, threads, min_saving))
        self._adopt(initial(case), self._planned(Traffic(case, initial(case)), initial(case))[0])

    @classmethod
    def load(cls, path: PathLike, **options: Any) -> Self:
        """Resume from what `save` wrote. `options` replace the saved ones."""
        with within(path):
            case, saved_options, state, plan, meets = saving.read(path)
        unknown = set(options) - set(Options._fields)
        if unknown:
            raise InputError(f"{min(unknown)} is not an option of a Dispatcher")
        self = cls.__new__(cls)
        self._prepare(case, saved_options._replace(**options))
        self._announced, self._meets = plan, meets
        with within(path):
            fresh = self._planned(Traffic(case, state), state)[0]
        if plan and plan.cost is not None and fresh.cost is not None and fresh.case:
            stands = self._options == saved_options or plan.cost == fresh.cost
            if stands and not judge(fresh.case, plan):
                fresh = restated(plan, fresh)
        self._adopt(state, fresh)
        return self

    @property
    def case(self) -> Case:
        """The case that it started from."""
        return self._case

    @property
    def plan(self) -> Plan:
        """The current plan. Its `case` is the line as it stands now."""
        return self._plan

    @property
    def now(self) -> int | None:
        """The latest time reported, in seconds from midnight."""
        return self._state.now

    def report(self, *reports: Mapping[str, Any]) -> Update:
        """Take reports, all or none, and plan once.

        Raises InputError, and changes nothing, if one is malformed or contradicts what is known.
        """
        planned = {train.id: train.stops for train in self._trains()}
        intake = Intake(self._case, self._timetable, self._state, planned)
        for number, item in enumerate(reports, 1):
            with within(f"report {number}") if reports[1:] else nullcontext():
                intake.take(self._reader.read(item, intake.state.now))
        state, notes = intake.state, intake.notes
        applied = state != self._state
        if not applied and self._plan.status != Status.UNKNOWN:
            return Update(plan=self._plan, now=state.now, applied=False, notes=tuple(notes))
        traffic = Traffic(self._case, state)
        traffic.check_room(intake.moved)
        plan, remarks = self._planned(traffic, state)
        if plan.status == Status.INFEASIBLE and self._plan.cost is not None:
            raise InputError(f"this cannot be squared with the earlier reports. {plan.reason}")
        notes += [*self._overdue(plan), *remarks]
        old, old_meets = self._announced, self._meets
        self._adopt(state, plan)
        found = changes(old, old_meets, plan, self._meets) if old and plan.cost is not None else ()
        return Update(
            plan=plan, now=state.now, applied=applied, changes=tuple(found), notes=tuple(notes)
        )

    def save(self, path: PathLike) -> None:
        """Write the case, the options, the facts and the plan: whole, or not at all."""
        self._writer.write(path, self._options, self._state, self._announced, self._meets)

    def _prepare(self, case: Case, options: Options) -> None:
        self._case, self._options = case, saving.checked_options(options)
        self._timetable = [timetabled(route)[len(route.history) :] for route in case.routes]
        self._reader, self._writer = Reader(case), saving.Writer(case)
        self._announced: Plan | None = None  # the last plan that had times
        self._meets: list[Encounter] = []

    def _trains(self) -> tuple[PlannedTrain, ...]:
        return self._announced.trains if self._announced else ()

    def _planned(self, traffic: Traffic, state: State) -> tuple[Plan, list[str]]:
        planned = {train.id: train.stops for train in self._trains()}

        def present(eased: Collection[str], guess: bool) -> Present:
            return Present(traffic, self._timetable, state.closures, planned, eased, guess)

        planner = Planner(self._options, self._announced)
        return planner.plan(present, self._meets), planner.notes

    def _adopt(self, state: State, plan: Plan) -> None:
        if plan.cost is not None:
            self._announced, self._meets = plan, meets_of(plan)
        self._state, self._plan = state, plan

    def _overdue(self, plan: Plan) -> list[str]:
        """Tell of trains that a jump of the clock has left behind their plan."""
        case, late = plan.case, []
        if case is None or case.now is None:
            return []
        planned = {train.id: train.stops for train in self._trains()}
        for route in case.routes:
            stops = planned.get(route.train.id, ())
            at = len(stops) - len(route.visits) + route.on_link
            if 0 <= at < len(stops) and route.entry <= case.now:
                due = stops[at].arrival if route.on_link else stops[at].departure
                unheard = route.train.position is None or route.entry < case.now - _OVERDUE
                if unheard and due < case.now - _OVERDUE:
                    late.append(route.train.id)
        rest = f" and {len(late) - _MOST_NAMED} more" if late[_MOST_NAMED:] else ""
        who = ", ".join(late[:_MOST_NAMED]) + rest
        message = f"Due to move before {clock(case.now)}, but not reported, so still there: {who}."
        return [message] if late else []
