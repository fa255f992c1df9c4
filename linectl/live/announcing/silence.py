"""What the loop makes of reports that have not come."""

from collections.abc import Iterator, Sequence

from linectl.live.codes import Notice
from linectl.live.facts.state import Mark, State, event_words
from linectl.live.intake.reading import MOVES, Report
from linectl.live.picture.current_case import Present

_OVERDUE = 300  # seconds past a planned move, after which silence is worth a note
_PUNCTUAL = 90  # seconds by which a move or its report may be late, and be no news
_MOST_NAMED = 5


def remembered(present: Present) -> State:
    """Return the state with what only the last plan could tell: moves assumed, and reports owed."""
    state, parts = present.state, present.traffic.service.parts
    for index in {*present.assumed, *present.owed}:
        part = parts[index]
        running = state.trains[part.train]
        if index in present.assumed:
            running = running._replace(
                assumed=part.marked(running.assumed, *present.assumed[index])
            )
        if index in present.owed:
            running = running._replace(owed=part.marked(running.owed, *present.owed[index]))
        state = state.with_train(part.train, running)
    return state


def awaited(present: Present, silent: frozenset[int]) -> list[str]:
    """Return the trains that owe a report, but might still send the next one on time."""
    traffic, names = present.traffic, []
    for index, (step, time) in _owed(present):
        route, times = traffic.case.routes[index], traffic.service.times[index]
        ahead = range(step // 2 + 1, len(route.visits))
        visit = next((at for at in ahead if route.visits[at].station not in silent), -1)
        if (traffic.now or 0) <= time + times[2 * visit + 1] - times[step] + _PUNCTUAL:
            names.append(route.train.id)
    return names


def is_owed(present: Present) -> bool:
    return any(_owed(present))


def are_as_planned(reports: Sequence[Report], state: State) -> bool:
    """Whether these reports, on top of `state`, tell of no delay and no decision."""
    for report in reports:
        if report.type in MOVES and not report.correction:
            running = state.trains.get(report.train)
            step = 2 * (report.visit or 0) + (report.type == "departed")
            if running and (owed := [mark for mark in running.owed if mark.step <= step]):
                times = state.timetable.times[report.train]
                due = owed[-1].time + times[step] - times[owed[-1].step]
                if (report.time or 0) > due + _PUNCTUAL:
                    return False
        elif report.type != "clock":
            return False
    return True


def overdue(present: Present) -> Iterator[Notice]:
    routes, now = present.traffic.case.routes, present.traffic.now or 0
    late = [routes[index].train for index, mark in _owed(present) if mark.time < now - _OVERDUE]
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
            and mark.step == present.steps[index] + 1
            and planned
            and not traffic.has_failed(index)
        ):
            yield index, mark
