"""What the reports of one call do to the state: each is applied, ignored or refused."""

from collections.abc import Mapping, Sequence

from linectl.live.calendar import HOUR
from linectl.live.codes import Notice, Refusal, refusal
from linectl.live.facts.service import Part
from linectl.live.facts.state import State
from linectl.live.intake import actions, closures, days, turns
from linectl.live.intake.pins import PinReport
from linectl.live.intake.reading import MOVES, Reader, Report
from linectl.live.intake.trains import OldNews, TrainReport
from linectl.model import Case, InputError, PlannedStop, clock, values

# These are refused if no plan can carry them out. All others are facts.
ORDERS = ("pin", "short_turn", "added", "adopt")

_LONGEST_JUMP = 6 * HOUR  # of the clock by a report of something else, past what is expected
_LONGEST_CLOCK_JUMP = 24 * HOUR  # by a clock report, past the end of the timetable
_NO_ACTION = (*MOVES, "reset", "clock", "undo", "timetable")
_OF_PLACES = {"closed": closures.closed, "opened": closures.opened, "slow": closures.slowed}
_OF_TRAINS = {
    "arrived": TrainReport.moved,
    "departed": TrainReport.moved,
    "late": TrainReport.late,
    "cancelled": TrainReport.cancelled,
    "reinstated": TrainReport.cancelled,
    "reset": TrainReport.reset,
    "failed": TrainReport.failed,
    "repaired": TrainReport.repaired,
}


class Intake:
    """Applies reports to a state of its own, and gathers notices on them.

    By train of the timetable, `planned` holds the stops of the plan last announced, and `reached`
    what `TrainReport` takes by that name. `case` is the one of the first day.
    """

    def __init__(
        self,
        case: Case,
        state: State,
        planned: Mapping[str, Sequence[PlannedStop]],
        reached: Mapping[str, Mapping[Part, int]],
    ) -> None:
        self._case, self._planned, self._reached = case, planned, reached
        self._before = self.state = state
        self._undecided: State | None = None  # before the first report of the action under way
        self.notices: list[Notice] = []
        self.reports: list[Report] = []

    @property
    def applied(self) -> bool:
        return self.state != self._before

    @property
    def action(self) -> int | None:
        return self.state.numbered if self.state.numbered > self._before.numbered else None

    def take(self, items: Sequence[object]) -> None:
        """Take all of these reports, or raise Refusal."""
        for number, item in enumerate(items, 1):
            try:
                self._take(Reader(self.state).read(item))
            except InputError as error:
                raise refusal(error, f"report {number}" if items[1:] else "") from None
        self._log()
        old, now = self._before.now, self.state.now
        if self.state.day and now is not None and (old is None or old // HOUR < now // HOUR):
            self.state, notices = days.tidied(self.state, self._planned)
            self.notices += notices

    def _take(self, report: Report) -> None:
        if report.type in ("undo", "timetable"):
            self._log()
        elif self._undecided is None and report.type not in _NO_ACTION:
            self._undecided = self.state
        before = self.state
        self.reports.append(report)
        try:
            if report.type == "timetable":  # first, since it moves the bounds on the clock
                self.state = days.extended(self.state, report, self._case)
            self._advance(report)
            self.state = self._changed(self.state, report)
            if self.state == before:
                over = report.until is not None and report.until <= (before.now or report.until - 1)
                raise OldNews("its time has passed" if over else "it tells nothing new")
        except OldNews as news:
            message = f'A report of type "{report.type}" was ignored: {news}.'
            self.notices.append(Notice("ignored", message, (report.train,) * bool(report.train)))

    def _changed(self, state: State, report: Report) -> State:
        kind, name = report.type, report.train
        if kind in _OF_TRAINS:
            planned, reached = self._planned.get(name, ()), self._reached.get(name, {})
            about = TrainReport(state, report, planned, reached)
            state = state.with_train(name, _OF_TRAINS[kind](about))
            self.notices += about.notices
        elif kind in _OF_PLACES:
            for place in report.places:
                state = _OF_PLACES[kind](state, report, place)
        elif kind in ("pin", "unpin"):
            pins = PinReport(state, report)
            state = pins.pinned() if kind == "pin" else pins.unpinned()
        elif kind == "short_turn":
            state = turns.turned(state, report)
        elif kind == "added":
            state = days.added(state, report)
        elif kind == "undo":
            given = report.given.get("action")
            state = actions.undone(state, None if given is None else values.whole(given, "action"))
        elif kind == "adopt":
            return self._adopted(report)
        return state

    def _adopted(self, report: Report) -> State:
        for number, item in enumerate(values.items(report.given.get("actions"), "actions"), 1):
            try:
                part = Reader(self.state).read(item)
                if part.type in (*_NO_ACTION, "adopt"):
                    raise InputError(f'a report of type "{part.type}" is no action')
                self._take(part)
            except InputError as error:
                raise refusal(error, f"action {number}") from None
        return self.state

    def _log(self) -> None:
        """End the action under way, and fit the short turns to all that is known by now."""
        if self.state.turns:
            kinds = {report.type for report in self.reports}
            ordered = "short_turn" in kinds and kinds.isdisjoint(MOVES)
            self.state, notices = turns.fitted(self.state, ordered)
            self.notices += notices
        if self._undecided is not None:
            self.state, self._undecided = actions.logged(self._undecided, self.state), None

    def _advance(self, report: Report) -> None:
        time, now, calendar = report.time, self.state.now, self.state.timetable.calendar
        if time is None:
            return
        words = f"{moment:%Y-%m-%d %H:%M:%S}" if (moment := calendar.moment(time)) else clock(time)
        if report.type in MOVES:
            due = self.state.timetable.times[report.train][0]
            if time < (due if now is None else min(due, now)) - 2 * _LONGEST_JUMP:
                name = self.state.timetable.train_words(report.train)
                raise Refusal("bad_time", f"{words} is too early to believe of train {name}")
        if now is not None and time < now:
            if report.type == "clock":
                self._turn_back(time, report.correction)
            return
        if time > self._latest_likely(report):
            cause = (
                "no train is due then" if now is None else f"the clock is at {calendar.clock(now)}"
            )
            advice = "" if report.type == "clock" else " If it is right, send a clock report first"
            raise Refusal("bad_time", f"{words} is too far ahead to believe: {cause}.{advice}")
        self.state = self.state._replace(now=time)

    def _latest_likely(self, report: Report) -> int:
        """One mistyped time must not take the clock, and every train, to another day."""
        now, timetable = self.state.now, self.state.timetable
        if report.train:
            stops = self._planned.get(report.train)
            due = stops[-1].departure if stops else timetable.times[report.train][-1]
        elif now is None or report.type in ("clock", "timetable"):
            due = timetable.span[1]
        else:
            due = now
        jump = _LONGEST_CLOCK_JUMP if report.type == "clock" else _LONGEST_JUMP
        return (due if now is None else max(due, now)) + jump

    def _turn_back(self, time: int, correction: bool) -> None:
        state, words = self.state, self.state.timetable.calendar.clock
        if not correction:
            raise OldNews(f"the clock is already at {words(state.now or 0)}")
        facts = [at for train in state.trains.values() for at in train.times.values()]
        floor = max([*facts, time if self._case.now is None else self._case.now])
        if time < floor:
            message = f"the clock cannot go back past {words(floor)}, which is reported"
            raise Refusal("bad_time", message)
        trains = {
            name: running.heard_of()._replace(
                assumed=tuple(mark for mark in running.assumed if mark.time < time)
            )
            for name, running in state.trains.items()
        }
        self.state = state._replace(now=time, trains=trains)
