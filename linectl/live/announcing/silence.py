"""What the loop makes of reports that have not come."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from linectl.live.codes import Notice
from linectl.live.facts.state import Mark, State, event_words
from linectl.live.intake.reading import MOVES, Report
from linectl.live.picture.current_case import Present
from linectl.live.picture.lost_reports import PUNCTUAL, grace
from linectl.model import PlannedStop

_OVERDUE = 300  # seconds past a planned move, after which silence is worth a note
_MOST_NAMED = 5


class Awaited(NamedTuple):
    """The trains whose silence lost reports would explain. They may be on their way already.

    With `calm`, nothing else speaks against the announced plan.
    """

    trains: tuple[str, ...] = ()
    calm: bool = False


def remembered(present: Present) -> State:
    """Return the state with what only the last plan could tell: moves assumed, and reports owed."""
    state, parts = present.state, present.traffic.service.parts
    for index in {*present.assumed, *present.owed, *present.presumed}:
        part = parts[index]
        running = state.trains[part.train]
        if mark := present.assumed.get(index):
            running = running._replace(assumed=part.marked(running.assumed, *mark))
        if mark := present.presumed.get(index):
            running = running._replace(presumed=part.marked(running.presumed, *mark))
        if mark := present.presumed.get(index) or present.owed.get(index):
            running = running._replace(owed=part.marked(running.owed, *mark))
        state = state.with_train(part.train, running)
    return state


def awaited(present: Present, silent: frozenset[int], calm: bool) -> Awaited:
    traffic, now = present.traffic, present.traffic.now or 0
    owed = dict(_owed(present))
    owed |= {index: mark for index, mark in present.presumed.items() if traffic.is_running(index)}
    waits = {index: grace(traffic, silent, index, mark) for index, mark in owed.items()}
    names = (traffic.case.routes[i].train.id for i, wait in waits.items() if now <= wait.end)
    return Awaited(tuple(names), calm and any(now <= wait.until for wait in waits.values()))


def is_owed(present: Present) -> bool:
    return any(_owed(present))


def are_as_planned(
    reports: Sequence[Report], state: State, planned: Mapping[str, Sequence[PlannedStop]]
) -> bool:
    """Whether these reports, on top of `state`, tell of no delay and no decision."""
    for report in reports:
        if report.type in MOVES and not report.correction:
            due = _due(report, state, planned.get(report.train, ()))
            if due is not None and (report.time or 0) > due + PUNCTUAL:
                return False
        elif report.type != "clock":
            return False
    return True


def _due(move: Report, state: State, stops: Sequence[PlannedStop]) -> int | None:
    """Return when a move was expected, before any silence made the plan slide."""
    running, visit, departs = state.trains.get(move.train), move.visit or 0, move.type == "departed"
    if running is None or visit < 0:
        return None
    step, times = 2 * visit + departs, state.timetable.times[move.train]
    if owed := [mark for mark in running.owed if mark.step <= step]:
        return owed[-1].time + times[step] - times[owed[-1].step]
    route = state.timetable.routes[move.train]
    station = state.timetable.case.line.ids[route.visits[visit].station]
    planned = (s.departure if departs else s.arrival for s in stops if s.station == station)
    return next((max(time, times[step]) for time in planned), None)


def overdue(present: Present) -> Iterator[Notice]:
    routes, now = present.traffic.case.routes, present.traffic.now or 0
    owed = (each for each in _owed(present) if each[0] not in present.presumed)
    late = [routes[index].train for index, mark in owed if mark.time < now - _OVERDUE]
    if late:
        rest = f" and {len(late) - _MOST_NAMED} more" if late[_MOST_NAMED:] else ""
        who = ", ".join(train.label for train in late[:_MOST_NAMED]) + rest
        clock = present.state.timetable.calendar.clock(now)
        message = f"Due to move before {clock}, but not reported, so still there: {who}."
        yield Notice("overdue", message, tuple(train.id for train in late), standing=True)


def newly_inferred(present: Present, before: Present) -> Iterator[Notice]:
    known = {
        (before.traffic.case.routes[index].train.id, mark.step)
        for index, mark in before.inferred.items()
    }
    case, clock = present.traffic.case, present.state.timetable.calendar.clock
    for index, (step, time) in present.inferred.items():
        route = case.routes[index]
        if (route.train.id, step) not in known:
            move = f"{route.train.label} {event_words(case, route, step)} at about {clock(time)}"
            station = case.line.ids[route.visits[step // 2].station]
            message = f"Train {move}: that was not reported, but follows from other reports."
            yield Notice("inferred", message, (route.train.id,), (station,))


def _owed(present: Present) -> Iterator[tuple[int, Mark]]:
    traffic = present.traffic
    for index, running in enumerate(traffic.trains):
        mark = present.owed.get(index) or max(running.owed, default=None)
        planned = traffic.is_running(index) and index not in present.blockage.left_out
        if (
            mark
            and mark.step == present.planned_from[index] + 1
            and planned
            and not traffic.has_failed(index)
        ):
            yield index, mark
