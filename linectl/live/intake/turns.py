"""Short turns: the report that orders one, and what becomes of it when a train runs otherwise."""

from linectl.live.codes import Notice, Refusal, refusal
from linectl.live.facts.service import service_of
from linectl.live.facts.state import Place, State, is_over
from linectl.live.facts.timetable import station_words
from linectl.live.intake.reading import Reader, Report, duration
from linectl.model import InputError
from linectl.recovery.results import ShortTurn

_TURN_TIME = 300  # unless the report gives one


def turned(state: State, report: Report) -> State:
    """End a train short, in place of any earlier short turn of it or onto the same train."""
    reader, given, case = Reader(state), report.given, state.timetable.case
    station = reader.station(given["station"])
    onto = reader.train(given["onto"], station, report.time) if "onto" in given else None
    time = duration(given.get("turn", _TURN_TIME), "turn")
    turn = ShortTurn(report.train, onto, case.line.ids[station], time)
    if turn in state.turns:
        return state
    for train in filter(None, (report.train, onto)):
        name = state.timetable.train_words(train)
        if state.trains[train].cancelled:
            raise Refusal("impossible", f"train {name} is cancelled")
        if _reached(state, train) > 2 * reader.visit(train, station):
            raise Refusal("too_late", f"train {name} has left {station_words(case, station)}")
    kept = [
        old if onto is None or old.outbound != onto else old.replace(outbound=None)
        for old in state.turns
        if old.inbound != report.train
    ]
    return state._replace(turns=(*kept, turn))


def fitted(state: State, ordered: bool) -> tuple[State, list[Notice]]:
    """Give up the short turns that trains have run past, and end the trains that others relieve.

    If they were `ordered` just now, raise Refusal unless they can all be made.
    """
    turns, notices = list(state.turns), []
    for train in [turn.inbound for turn in turns]:
        turn = next(turn for turn in turns if turn.inbound == train)
        end, start = _step(state, train, turn), _start(state, turns, train)
        steps, relieved = state.trains[train].times, start is not None and start >= end
        ran_on = any(end < step and not (relieved and step >= (start or 0)) for step in steps)
        if ran_on or (start is not None and not relieved and min(steps, default=start) < start):
            turns = [t.replace(outbound=None) if t.outbound == train else t for t in turns]
            turns = [t for t in turns if t.inbound != train or not ran_on]
            name = state.timetable.train_words(train)
            message = f"Train {name} has run against its short turn, so that is given up."
            notices.append(Notice("ruled_out", message, (train,)))
    for turn in list(turns):
        onto = turn.outbound
        if onto is None or any(other.inbound == onto for other in turns):
            continue
        start = _step(state, onto, turn)
        if min(state.trains[onto].times, default=start) < start:
            turns.append(ShortTurn(onto, None, _last_loop(state, onto, start // 2), turn.time))
    state = state._replace(turns=tuple(turns)) if tuple(turns) != state.turns else state
    try:
        shortage = service_of(state).shortage
    except InputError as error:
        if ordered:
            raise refusal(error, code="impossible") from None
        notice = Notice("ruled_out", f"The short turns are given up: {error}.")
        return state._replace(turns=()), [*notices, notice]
    if ordered and (shortage or notices):
        raise Refusal("impossible", shortage or notices[0].message)
    return state, notices


def turn_words(state: State, turn: ShortTurn) -> str:
    timetable = state.timetable
    station = station_words(timetable.case, timetable.case.line.index[turn.station])
    onward = f" and turns as {timetable.train_words(turn.outbound)}" if turn.outbound else ""
    return f"{timetable.train_words(turn.inbound)} ends at {station}{onward}"


def has_turned(state: State, turn: ShortTurn) -> bool:
    if turn.outbound is None:
        return False
    return state.trains[turn.outbound].step > _step(state, turn.outbound, turn)


def _reached(state: State, train: str) -> int:
    running = state.trains[train]
    return max([running.step, *(mark.step for mark in running.assumed)])


def _step(state: State, train: str, turn: ShortTurn) -> int:
    """Return the step of a train's arrival where the turn is."""
    station = state.timetable.case.line.index[turn.station]
    return 2 * (state.timetable.routes[train].offset(station) or 0)


def _start(state: State, turns: list[ShortTurn], train: str) -> int | None:
    return next((_step(state, train, turn) for turn in turns if turn.outbound == train), None)


def _last_loop(state: State, train: str, start: int) -> str:
    """Return where a train ends: short of any closure, and of where other stock takes over."""
    route, line = state.timetable.routes[train], state.timetable.case.line
    steps = [step for step in state.trains[train].times if step < 2 * start]
    nearest = max((max(steps) + 1) // 2, not route.history)
    closed = {shut.place for shut in state.closures if not is_over(shut, state.now)}
    end = None
    for visit in range(nearest, start):
        station = route.visits[visit].station
        if len(line.tracks[station] or "..") > 1:
            end = station
        if end is not None and Place(route.link(visit)) in closed:
            break
    return line.ids[route.visits[start].station if end is None else end]
