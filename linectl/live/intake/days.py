"""Trains come into the timetable, one at a time or a day's worth, and leave it when long done."""

import datetime as dt
from collections.abc import Collection, Iterable, Mapping
from typing import Any, TypeVar

from linectl.formats.common import cells
from linectl.formats.native import case_json
from linectl.live.calendar import HOUR
from linectl.live.codes import Notice, Refusal
from linectl.live.facts.state import State, as_in_case, initial, is_over
from linectl.live.facts.timetable import Timetable
from linectl.live.intake.reading import Reader, Report, name_of
from linectl.live.intake.times import Typed
from linectl.live.intake.trains import OldNews
from linectl.model import Case, InputError, Train, values
from linectl.model.errors import quoted, within
from linectl.model.restrictions import trains_of

R = TypeVar("R", bound=values.Record)

_KEPT_FOR = 6 * HOUR  # after a train's last move and its scheduled end
_MOST_DAYS = 36_500
_TIMES = ("arrival", "departure", "not_before", "not_after", "start", "until")
_TRAINS = ("train", "feeder", "onward", "inbound", "outbound")


def added(state: State, report: Report) -> State:
    """Add a train: given whole, or as a copy of another at a new time."""
    given, reader, timetable = report.given, Reader(state), state.timetable
    if "like" in given:
        if "departure" not in given:
            raise InputError('key "departure" is missing')
        like = timetable.routes[reader.train(given["like"], None, report.time)].train
        name = name_of(given["train"], "train")
        train = like.replace(id=name, name=None, aliases=(), position=None, delay=0)
        train = train.replace(stops=[stop.replace(not_after=None) for stop in train.stops])
    elif isinstance(given["train"], Mapping | Train):
        with within("train"):
            whole = given["train"]
            train = whole if isinstance(whole, Train) else case_json.train_from(dict(whole))
    else:
        raise InputError('give the train with its stops, or its id with "like" and "departure"')
    if train.position is not None:
        raise InputError("an added train has no position. Add it, then report its move")
    first = train.stops[0]
    leaves = next(
        (t for t in (first.departure, first.not_before, first.arrival) if t is not None), 0
    )
    time = Typed(leaves, not 0 <= leaves < 48 * HOUR)
    if "departure" in given:
        time = reader.times.typed(given["departure"], "departure")
    on_first_day = state.day == 0 and "departure" not in given and leaves >= (state.now or 0)
    train = _shifted_train(train, 0 if on_first_day else reader.times.ahead(time) - leaves)
    if train.id in timetable.routes:
        if timetable.routes[train.id].train == train:
            return state
        raise Refusal("impossible", f"there is a train {quoted(train.id)} already")
    return _with_case(state, timetable.case.replace(trains=[*timetable.case.trains, train]))


def extended(state: State, report: Report, start: Case) -> State:
    """Take in a later day's timetable: the one given, else that of the first day again."""
    given, timetable, case = report.given, state.timetable, state.timetable.case
    if "case" not in given:
        new = undisturbed(start)
    elif not isinstance(new := given["case"], Case):
        with within("case"):
            new = case_json.from_document(new)
    day = _day(timetable, given, new)
    if day <= state.day:
        raise OldNews("the timetable reaches that day already")
    if any(train.position for train in new.trains):
        raise InputError("case: a later day's trains have no position. Report their moves")
    for name, curve in new.costs.items():
        if case.curves.get(name, curve) != curve:
            raise InputError(f"case: cost curve {quoted(name)} is not as on the first day")
    shift, mark = timetable.calendar.start(day), timetable.day_mark(day)
    trains = [
        _shifted_train(train, shift).replace(id=train.id + mark, name=train.label)
        for train in new.trains
    ]
    ties = {
        key: [_shifted(each, shift, mark) for each in getattr(new, key)]
        for key in ("closures", "slow_orders", "pins", "connections", "turnarounds")
    }
    with within("case"):
        later = initial(case.replace(trains=trains, costs={**new.costs, **case.costs}, **ties))
    joined = later.timetable.case.replace(
        trains=[*case.trains, *trains],
        connections=[*case.connections, *later.timetable.case.connections],
        turnarounds=[*case.turnarounds, *later.timetable.case.turnarounds],
    )
    return state._replace(
        timetable=Timetable(joined),
        trains={**state.trains, **later.trains},
        closures=(*state.closures, *later.closures),
        slow_orders=(*state.slow_orders, *later.slow_orders),
        pins=(*state.pins, *later.pins),
        day=day,
    )


def undisturbed(case: Case) -> Case:
    """Return a case's timetable for any day: without its delays, positions and decisions."""
    trains = [train.replace(position=None, delay=0) for train in case.trains]
    return case.replace(trains=trains, closures=(), slow_orders=(), pins=(), date=None)


def tidied(state: State, planned: Collection[str]) -> tuple[State, list[Notice]]:
    """Drop what is long over. A notice names the trains that were still in the plan."""
    assert state.now is not None
    since, timetable = state.now - _KEPT_FOR, state.timetable

    def is_done(name: str) -> bool:
        running, times = state.trains[name], timetable.times[name]
        delays = [timetable.routes[name].train.delay, *(e[0] for e in running.estimates.values())]
        last = max([times[-1] + max(delays), *running.times.values()])
        return last < since and (running.failure is None or is_over(running.failure, since))

    done = set(filter(is_done, state.trains))
    pairs = [trains_of(turn) for turn in timetable.case.turnarounds]
    done -= {one for one, other in pairs if not state.trains[other].times and other not in done}
    pairs = [(turn.inbound, turn.outbound or turn.inbound) for turn in state.turns]
    while tied := {name for pair in pairs if not done.issuperset(pair) for name in pair} & done:
        done -= tied
    if len(done) == len(state.trains):  # a case needs a train
        done.remove(max(done, key=lambda name: timetable.times[name][-1]))
    state = state._replace(
        closures=tuple(shut for shut in state.closures if not is_over(shut, since)),
        slow_orders=tuple(slow for slow in state.slow_orders if not is_over(slow, since)),
    )
    lost = [name for name in timetable.routes if name in done and name in planned]
    names = ", ".join(map(timetable.train_words, lost))
    message = f"Not heard of for {_KEPT_FOR // HOUR} hours past their time, so dropped: {names}."
    return without(state, done), [Notice("dropped", message, tuple(lost))] * bool(lost)


def without(state: State, gone: set[str]) -> State:
    """Return the state as if these trains had never been."""
    if not gone:
        return state

    def kept(ties: Iterable[R]) -> tuple[R, ...]:
        return tuple(tie for tie in ties if gone.isdisjoint(trains_of(tie)))

    case = state.timetable.case
    case = case.replace(
        trains=[train for train in case.trains if train.id not in gone],
        connections=kept(case.connections),
        turnarounds=kept(case.turnarounds),
    )
    turns = tuple(turn for turn in state.turns if gone.isdisjoint((turn.inbound, turn.outbound)))
    actions = tuple(
        action
        for action in state.actions
        if gone.isdisjoint(action.made.trains() | action.lifted.trains())
    )
    return _with_case(state, case)._replace(pins=kept(state.pins), turns=turns, actions=actions)


def _with_case(state: State, case: Case) -> State:
    timetable = Timetable(case)
    known = state.trains
    trains = {name: known.get(name) or as_in_case(r) for name, r in timetable.routes.items()}
    return state._replace(timetable=timetable, trains=trains)


def _day(timetable: Timetable, given: Mapping[str, Any], case: Case) -> int:
    first = timetable.calendar.date
    if "day" in given:
        if "date" in given:
            raise InputError('give "date" or "day", not both')
        return values.whole(given["day"], "day", 0, _MOST_DAYS)
    if first is None:
        raise InputError('the case has no date, so give "day": 1 is the day after its own')
    if (date := given.get("date", case.date)) is None:
        raise InputError('key "date" is missing')
    days: dt.timedelta = cells.date(date, "date") - first
    return values.whole(days.days, "the number of days since the first", -_MOST_DAYS, _MOST_DAYS)


def _shifted_train(train: Train, seconds: int) -> Train:
    return train.replace(stops=[_shifted(stop, seconds) for stop in train.stops])


def _shifted(record: R, seconds: int, mark: str = "") -> R:
    """Return a stop or a restriction that much later, for the trains whose ids end in `mark`."""
    times = {key: getattr(record, key, None) for key in _TIMES}
    changes: dict[str, Any] = {key: t + seconds for key, t in times.items() if t is not None}
    if mark:
        changes |= {key: getattr(record, key) + mark for key in _TRAINS if hasattr(record, key)}
        if hasattr(record, "trains"):
            changes["trains"] = [name + mark for name in record.trains]
    return record.replace(**changes)
