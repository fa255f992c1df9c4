"""The delays and the clock that a user gives beside a source of any format."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping, Sequence
from time import perf_counter
from typing import Any

from linectl.formats.common import cells
from linectl.formats.common.cells import DAY, Names
from linectl.formats.common.imported import Imported
from linectl.formats.common.notices import listed, warn
from linectl.model import Case, InputError, PlannedTrain, Train, clock, values
from linectl.model.errors import quoted, suggestion, within
from linectl.schedule.disturbance.delays import delayed_train, timetabled

# Keys are "train", "train@station" or (train, station). Numbers are seconds; text is "12m".
Delays = Mapping[Any, int | str | dt.timedelta]
Delay = tuple[str, str, str | None, int]  # its place in the input, train, station, seconds
Amend = Callable[[Case, int | None], Case]  # changes a case before the clock moves to a time
_Aliases = Iterable[tuple[str, str]]
_PLACING_SECONDS = 3


def updated(
    imported: Imported,
    delays: Delays | None,
    now: int | str | dt.time | None,
    amend: Amend | None = None,
) -> Case:
    """Apply the delays, then move the clock: to `now`, else to the time of the live reports."""
    case, time = imported.case, imported.now
    typed = [] if delays is None else _parsed_delays(case, delays)
    if now is not None:
        time = _time_of_day(case, now)
    elif time is not None:
        warn(f"planning from {clock(time)}, the time of the trip updates; --now overrules")
    known = {
        train: position
        for train, position in imported.positions.items()
        if time is not None and (position.arrived or position.departed or 0) <= time
    }
    seen = [delay for delay in typed if delay[1] in known]  # these delay a train's next move
    if unseen := [delay for delay in typed if delay[1] not in known]:
        case = with_delays(case, unseen, imported.stations)
    case = amend(case, time) if amend else case
    if time is None:
        return case
    from linectl.formats.as_run import placed_from

    case = placed_from(case, time, any_plan, known, imported.measured)
    ids = {train.id for train in case.trains}
    if seen := [delay for delay in seen if delay[1] in ids]:
        case = with_delays(case, seen, imported.stations)
    left = {name for train in case.trains for name in (train.id, train.id.rpartition("/")[0])}
    for train in dict.fromkeys(train for _, train, _, _ in typed if train not in left):
        warn(f"train {train} has finished by {clock(time)} even with its delay, so it is left out")
    return case


def any_plan(case: Case) -> Sequence[PlannedTrain]:
    """Return a quick plan's trains, or none if first come, first served finds none."""
    from linectl import rules_of_thumb
    from linectl.schedule.problem import Settings
    from linectl.schedule.translation import Translation

    translation = Translation(case)
    settings = Settings(deadline=perf_counter() + _PLACING_SECONDS)
    schedule = rules_of_thumb.run("fcfs", translation, settings).schedule
    return translation.trains(schedule) if schedule else ()


def _time_of_day(case: Case, now: int | str | dt.time) -> int:
    """Read 00:05 as 24:05 in a case that starts in the evening and runs past midnight."""
    if not isinstance(now, str | dt.time):
        return values.whole(now, "now")
    time = cells.time(now, "now")
    start = min((route.entry for route in case.routes), default=0)
    end = max((timetabled(route)[-1][0] for route in case.routes), default=0)
    late = 0 <= time < start - DAY // 2 and time + DAY < max(end, start) + DAY // 8
    return time + DAY if late else time


def _parsed_delays(case: Case, delays: Delays) -> list[Delay]:
    if not isinstance(delays, Mapping):
        raise InputError(
            f'delays must be a mapping such as {{"5406": "12m"}}, not {quoted(delays)}'
        )
    trains = _train_names(case)
    found = []
    for key, amount in delays.items():
        who = "@".join(map(str, key)) if isinstance(key, tuple) else str(key)
        place = f"delay of {quoted(who)}"
        with within(place):
            train, station = who, None
            if isinstance(key, tuple) and len(key) == 2:
                train, station = map(str, key)
            elif "@" in who and trains.get(who) is None:  # either name may hold an @ itself
                cuts = [at for at, letter in enumerate(who) if letter == "@"]
                cut = next((at for at in cuts if trains.get(who[:at])), cuts[0])
                train, station = who[:cut], who[cut + 1 :]
            if isinstance(amount, str | dt.timedelta):
                seconds = cells.duration(amount, "it", 60)
            else:
                seconds = values.whole(amount, "its seconds")
            found.append((place, _train(case, trains, train), station, seconds))
    return found


def _train_names(case: Case) -> Names:
    """An id outranks a name, and a name an alias."""
    names = {cells.fold(train.label) for train in case.trains}
    others = [(a, t.id) for t in case.trains for a in t.aliases if cells.fold(a) not in names]
    named = [(train.name, train.id) for train in case.trains if train.name]
    return Names((train.id for train in case.trains), [*named, *others])


def _train(case: Case, trains: Names, typed: str) -> str:
    """Find a train. A feed's ids are seldom the numbers that people know, so show some."""
    if trains.get(typed) is None and not trains.hint(typed):
        ids = case.line.ids
        starts = (
            f"{route.train.label} ({clock(route.entry)} from {ids[route.visits[0].station]})"
            for route in case.routes
        )
        hint = suggestion(typed, (train.label for train in case.trains))
        raise InputError(f"train {quoted(typed)} is not in the case.{hint} It has {listed(starts)}")
    return trains.find(typed, "train", "in the case")


def with_delays(case: Case, delays: Iterable[Delay], aliases: _Aliases = ()) -> Case:
    """Apply delays, rebuilding the case only when a train has more than one."""
    named = [(station.name, station.id) for station in case.stations if station.name]
    stations, seen = Names(case.line.ids, [*named, *aliases]), set()
    late: dict[str, Train] = {}
    for place, train, typed, seconds in delays:
        with within(place):
            station = None if typed is None else _station(case, stations, typed)
            train = _carrier(case, train, station)
            train = train if station is None else _part_at(case, train, station)
            if train in late:
                case, late = _with_trains(case, late), {}
            if (train, station) in seen:
                raise InputError(f"the delay of train {quoted(train)} is given twice")
            seen.add((train, station))
            late[train] = delayed_train(case, train, seconds, station)
    return _with_trains(case, late)


def _station(case: Case, stations: Names, typed: str) -> str:
    """Find a station by id or name, or by the first words of just one name."""
    begun = [name for name in case.line.ids if cells.fold(name).startswith(cells.fold(typed) + " ")]
    if len(begun) == 1 and stations.get(typed) is None:
        return begun[0]
    return stations.find(typed, "station", "on the line")


def _carrier(case: Case, train: str, station: str | None) -> str:
    """Return the train that a portion is coupled in at a station, or when it starts."""
    ties = [tie for tie in case.connections if train in (tie.feeder, tie.onward)]
    routes = {route.train.id: route for route in case.routes} if ties else {}
    if train not in routes:
        return train
    own, place = routes[train], None if station is None else case.line.find(station)
    if place is not None and own.offset(place) not in (None, len(own.visits) - 1):
        return train
    for tie in ties:
        other = routes.get(tie.feeder if tie.onward == train else tie.onward)
        if other is None or train not in other.train.aliases:
            continue
        if tie.onward == train if place is None else other.offset(place) is not None:
            return other.train.id
    return train


def _part_at(case: Case, train: str, station: str) -> str:
    """Return the part of a train, split where it reverses, that first leaves a station."""
    parts = [t.outbound for t in case.turnarounds if t.outbound.rpartition("/")[0] == train]
    place = case.line.find(station)
    for route in case.routes if parts else ():
        if route.train.id in (train, *parts):
            ahead = [visit.station for visit in route.visits[route.on_link :]]
            if place in (ahead if route.train.id == parts[-1] else ahead[:-1]):
                return route.train.id
    return train


def _with_trains(case: Case, changed: Mapping[str, Train]) -> Case:
    return case.replace(trains=[changed.get(t.id, t) for t in case.trains]) if changed else case
