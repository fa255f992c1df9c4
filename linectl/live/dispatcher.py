"""The dispatcher that a control system talks to."""

import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self

from attrs import evolve

from linectl.formats.common.files import PathLike
from linectl.live import saving
from linectl.live.announcing.meets import meets_of
from linectl.live.calendar import Calendar
from linectl.live.codes import refusal
from linectl.live.facts.state import Action, State, initial
from linectl.live.intake.intake import Intake
from linectl.live.offers import Offer, Offers
from linectl.live.picture.reporting import checked_reporting
from linectl.live.planner import Options, Planner, restated
from linectl.live.situation import Setup, Situation, planned
from linectl.live.updates import Update as Update
from linectl.model import Case, InputError, Pin, Plan
from linectl.model.errors import quoted, within
from linectl.schedule.checker.judge import judge


class Passage(NamedTuple):
    """What is reported of a train at one station."""

    station: str
    arrival: int | None
    departure: int | None
    track: str | None


class Dispatcher:
    """Keeps a plan for a case up to date as reports come in. docs/loop.md lists the reports.

    Announced meets and overtakes stay unless changing them saves more than `min_saving`, in the
    case's cost; with None, each plan is free of the last. `time_limit` holds for each re-plan.
    `reporting` names the stations that report moves: "all", "loops", "none", or a list.

    While one thread reports, others may read, preview and ask for offers. `situation` and
    `writer` are for the package's own use and may change.
    """

    def __init__(
        self,
        case: Case,
        method: str = "auto",
        time_limit: float = 5,
        threads: int = 1,
        *,
        min_saving: float | None = 0,
        reporting: str | Iterable[str] = "all",
    ) -> None:
        if not isinstance(case, Case):
            raise InputError(
                f"a Dispatcher needs a Case, such as linectl.read returns, not {quoted(case)}"
            )
        options = saving.checked_options(Options(method, time_limit, threads, min_saving))
        setup, self.writer = (
            Setup(case, options, checked_reporting(case, reporting)),
            saving.Writer(),
        )
        self.situation = planned(setup, initial(case), Planner(options, None, time.perf_counter()))

    @classmethod
    def load(cls, path: PathLike, **options: Any) -> Self:
        """Resume from what `save` wrote. `options` replace the saved ones."""
        with within(path):
            saved, state, plan, meets = saving.read(path)
        if unknown := set(options) - {*Options._fields, "reporting"}:
            raise InputError(f"{min(unknown)} is not an option of a Dispatcher")
        reporting = checked_reporting(saved.case, options.pop("reporting", saved.reporting))
        chosen = saving.checked_options(saved.options._replace(**options))
        with within(path):
            planner = Planner(chosen, plan, time.perf_counter())
            situation = planned(Setup(saved.case, chosen, reporting), state, planner, plan, meets)
        fresh = situation.plan
        if plan and plan.cost is not None and fresh.cost is not None and fresh.case:
            stands = chosen == saved.options or plan.cost == fresh.cost
            if stands and not judge(fresh.case, plan):
                fresh = restated(plan, fresh)
                situation = evolve(situation, plan=fresh, announced=fresh, meets=meets_of(fresh))
        self = cls.__new__(cls)
        self.situation, self.writer = situation, saving.Writer()
        return self

    @property
    def case(self) -> Case:
        """The case that it started from."""
        return self.situation.setup.case

    @property
    def timetable(self) -> Case:
        """Every train that it knows now, on its whole route."""
        return self.situation.state.timetable.case

    @property
    def plan(self) -> Plan:
        """The current plan. Its `case` is the line as it stands now."""
        return self.situation.plan

    @property
    def now(self) -> int | None:
        """The latest time reported, in seconds from the start of the case's day."""
        return self.situation.state.now

    @property
    def current(self) -> Update:
        """How things stand: the plan, the positions, the next moves and the standing notices."""
        return self.situation.update()

    @property
    def calendar(self) -> Calendar:
        """Turns the plan's seconds into local times and dates."""
        return self.situation.state.timetable.calendar

    @property
    def actions(self) -> tuple[Action, ...]:
        """What can be undone, the oldest first. Each has a `number` and a `message`."""
        return self.situation.state.actions

    @property
    def pins(self) -> tuple[Pin, ...]:
        """The pins of the case and of the reports."""
        return self.situation.state.pins

    @property
    def cancelled(self) -> tuple[str, ...]:
        """The trains that do not run. `plan.cancelled` has those that the plan would add."""
        return tuple(name for name, train in self.situation.state.trains.items() if train.cancelled)

    @property
    def parts(self) -> Mapping[str, str]:
        """For each train of the plan that a short turn has made, the timetable's train."""
        return dict(self.situation.present.traffic.service.whole)

    def history(self) -> dict[str, list[Passage]]:
        """Return the reported moves of each train that has any."""
        state, found = self.situation.state, {}
        ids = state.timetable.case.line.ids
        for name, (times, tracks, *_) in state.trains.items():
            visits = state.timetable.routes[name].visits
            found[name] = [
                Passage(
                    ids[visits[at].station],
                    times.get(2 * at),
                    times.get(2 * at + 1),
                    tracks.get(at),
                )
                for at in sorted({step // 2 for step in times})
            ]
        return {name: passages for name, passages in found.items() if passages}

    def report(self, *reports: Mapping[str, Any]) -> Update:
        """Take reports, all or none, and plan once.

        Raises InputError with a `code`, and changes nothing, if one is malformed or orders what
        cannot be done.
        """
        self.situation, update = _after(self.situation, reports)
        return update

    def preview(self, *reports: Mapping[str, Any]) -> Update:
        """Return what `report` would, with its `price`, and change nothing."""
        return _after(self.situation, reports)[1]

    def offers(self, request: Mapping[str, Any]) -> tuple[Offer, ...]:
        """Return alternatives, a recovery or paths for an extra train, and change nothing."""
        return Offers(self.situation).asked(request)

    def save(self, path: PathLike) -> None:
        """Write the case, the options, the facts and the plan: whole, or not at all."""
        self.writer.write(path, self.situation)


def taken(situation: Situation, reports: Sequence[object], state: State | None = None) -> Intake:
    """Apply one call's reports to a state, without planning."""
    intake = situation.intake(state)
    try:
        intake.take(list(map(Offers(situation).spelled_out, reports)))
    except InputError as error:
        raise refusal(error) from None
    return intake


def _after(situation: Situation, reports: Sequence[object]) -> tuple[Situation, Update]:
    started = time.perf_counter()
    situation, (update,) = situation.after([taken(situation, reports)], started)
    return situation, update
