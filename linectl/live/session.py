"""A dispatcher at work: it has its state file to itself, and saves each report before answering."""

import json
import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from itertools import groupby
from typing import Any, Self

from attrs import evolve

from linectl.formats.common import files
from linectl.formats.common.files import PathLike
from linectl.formats.common.json_text import mapping
from linectl.formats.common.notices import warn
from linectl.live.calendar import HOUR
from linectl.live.codes import Refusal, refusal
from linectl.live.dispatcher import Dispatcher, taken
from linectl.live.facts.state import State
from linectl.live.intake.days import undisturbed
from linectl.live.intake.intake import ORDERS, Intake
from linectl.live.intake.reading import MOVES
from linectl.live.situation import Situation
from linectl.live.updates import FORMAT, Update, document
from linectl.model import Case, InputError, values

Document = dict[str, Any]
Daily = Callable[[int], Case | None]  # the timetable so many days after the first, if it has trains

_AHEAD = 3 * HOUR  # before its first train, at the latest, that a day's timetable is taken in
_LONGEST_BREAK = 14  # days without trains


class Session:
    """Answers reports with linectl-update/1 documents. Call it from one thread at a time."""

    def __init__(
        self, dispatcher: Dispatcher, state: PathLike | None = None, daily: Daily | None = None
    ) -> None:
        self.dispatcher, self._path, self.daily = dispatcher, state, daily
        self._asked = 0  # the last day whose timetable was asked for

    @classmethod
    @contextmanager
    def open(
        cls, case: Case | None, state: PathLike | None, daily: Daily | None = None, **options: Any
    ) -> Iterator[Self]:
        """Lock the state file and resume from it, or start from `case` if there is none yet."""
        options = {name: value for name, value in options.items() if value is not None}
        is_file = state is not None and (os.path.isfile(state) or not os.path.exists(state))
        with files.locked(state) if state is not None and is_file else nullcontext():
            if state is not None and os.path.isfile(state) and os.path.getsize(state):
                dispatcher = Dispatcher.load(state, **options)
                if case is not None and not _is_same(case, dispatcher.case):
                    raise InputError(
                        f"{state}: it is the state of another case. Leave CASE out to resume it, "
                        "or choose another file"
                    )
            elif case is not None:
                dispatcher = Dispatcher(case, **options)
            else:
                raise InputError("give a CASE, or with --state a saved state to resume")
            if state is not None:
                dispatcher.save(state)
            yield cls(dispatcher, state, daily)

    def ready(self, brief: bool = False) -> Document:
        return self._document({}, "ready", self.dispatcher.current, brief)

    def answer(self, lines: Sequence[object], brief: bool = False) -> list[Document]:
        """Answer each line: a report or a list of them. An InputError stands for a broken one.

        Each is taken or refused on its own. Lines of facts that follow each other are planned once.
        """
        answers: list[Document] = []
        for apart, group in groupby(lines, _stands_apart):
            together = list(group)
            for batch in ([line] for line in together) if apart else [together]:
                answers += self._answers(batch, brief)
        return answers

    def _answers(self, lines: Sequence[object], brief: bool) -> list[Document]:
        started, before = time.perf_counter(), self.dispatcher.situation
        outcomes: list[Intake | Update | Refusal] = []
        intakes, preview = self._next_day(before, before.heard), False
        for line in lines:
            try:
                reports, preview = _reports(line)
                intakes.append(taken(before, reports, intakes[-1].state if intakes else None))
                outcomes.append(intakes[-1])
            except InputError as error:
                outcomes.append(refusal(error))
        try:
            if any(isinstance(outcome, Intake) for outcome in outcomes):
                after, updates = before.after(intakes, started)
                if not preview:
                    self._keep(after, intakes)
                by_intake = dict(zip(map(id, intakes), updates, strict=True))
                outcomes = [by_intake.get(id(outcome), outcome) for outcome in outcomes]
        except Refusal as error:
            outcomes = [error if isinstance(each, Intake) else each for each in outcomes]
        return [self._told(*pair, preview, brief) for pair in zip(lines, outcomes, strict=True)]

    def _keep(self, after: Situation, intakes: Sequence[Intake]) -> None:
        """Announce a situation once it is saved. If it cannot be, hold on to the moves alone."""
        before = self.dispatcher.situation
        try:
            if self._path is not None and after is not before:
                self.dispatcher.writer.write(self._path, after)
        except InputError as error:
            heard = before.heard
            for report in (each for intake in intakes for each in intake.reports):
                if report.type in MOVES:
                    with suppress(InputError):  # it may need a train that was added with it
                        heard = taken(before, [{**report.given, "time": report.time}], heard).state
            if heard != before.heard:
                self.dispatcher.situation = evolve(before, heard=heard)
            raise Refusal("not_saved", f"{error}. Send the report again") from None
        self.dispatcher.situation = after

    def _next_day(self, situation: Situation, state: State) -> list[Intake]:
        """Take in the next timetable before its first train, or once today's last one is near."""
        if self.daily is None or state.now is None or self._asked > state.day:
            return []
        starts, calendar = (
            [times[0] for times in state.timetable.times.values()],
            state.timetable.calendar,
        )
        first = min(t for t in starts if t >= min(calendar.start(state.day), max(starts)))
        tomorrow = first + calendar.start(state.day + 1) - calendar.start(state.day)
        if state.now < min(tomorrow - _AHEAD, max(starts) - HOUR):
            return []
        for day in range(state.day + 1, state.day + 1 + _LONGEST_BREAK):
            if (case := self.daily(day)) is not None:
                try:
                    report = {"type": "timetable", "day": day, "case": case}
                    return [taken(situation, [report], state)]
                except InputError as error:
                    warn(f"the timetable of day {day} does not fit: {error}")
        self._asked = state.day + 1
        return []

    def _told(self, line: object, outcome: object, preview: bool, brief: bool) -> Document:
        head = {}
        if isinstance(line, Mapping) and type(line.get("id")) in (str, int):
            head["id"] = line["id"]
        with suppress(InputError):
            head |= _data(line)
        if isinstance(outcome, Update):
            result = "preview" if preview else "applied" if outcome.applied else "ignored"
            return self._document(head, result, outcome, brief)
        assert isinstance(outcome, Refusal)
        return {
            "format": FORMAT,
            **head,
            "result": "error",
            "error": str(outcome),
            "code": outcome.code,
        }

    def _document(self, head: Document, result: str, update: Update, brief: bool) -> Document:
        keys = document(update, self.dispatcher.calendar, brief)
        return {"format": FORMAT, **head, "result": result, **keys}


def repeated(case: Case) -> Daily:
    """Return the timetables of a line on which every day is like that of `case`."""
    timetable = undisturbed(case)
    return lambda _: timetable


def _reports(line: object) -> tuple[list[object], bool]:
    """Return a line's reports, and whether any of them asks only for a preview."""
    if isinstance(line, InputError):
        raise line
    _data(line)
    reports, preview = list(line) if isinstance(line, list) else [line], False
    for at, report in enumerate(reports):
        if isinstance(report, dict) and "preview" in report:
            preview |= report["preview"] is not None and values.as_flag(
                report["preview"], "preview"
            )
            reports[at] = {key: value for key, value in mapping(report).items() if key != "preview"}
    return reports, preview


def _data(line: object) -> Document:
    """Return the sender's own data in a line, as the key that echoes it."""
    reports = [
        r if isinstance(r, Mapping) else {} for r in (line if isinstance(line, list) else [line])
    ]
    if not any("data" in report for report in reports):
        return {}
    data = [report.get("data") for report in reports]
    try:
        json.dumps(data, allow_nan=False)
    except (TypeError, ValueError, RecursionError):
        raise InputError("data must be plain JSON, with finite numbers") from None
    return {"data": data if isinstance(line, list) else data[0]}


def _stands_apart(line: object) -> bool:
    """Whether a line needs a plan of its own, to be refused by or to be priced."""
    return any(
        isinstance(report, Mapping)
        and (report.get("preview") or report.get("type") in (*ORDERS, "undo"))
        for report in (line if isinstance(line, list) else [line])
    )


def _is_same(case: Case, saved: Case) -> bool:
    """Whether two cases are one. A reader may since have learnt to fill in names and dates."""
    if None not in (case.date, saved.date) and case.date != saved.date:
        return False
    return _essence(case) == _essence(saved)


def _essence(case: Case) -> Case:
    """Return a case without what changes no plan."""
    losses = any(visit.loss for route in case.routes for visit in route.visits)
    trains = [
        train.replace(
            name=None,
            aliases=(),
            stops=[s.replace(estimated=False, passes=s.passes and losses) for s in train.stops],
        )
        for train in case.trains
    ]
    return case.replace(name=None, date=None, timezone=None, trains=trains)
