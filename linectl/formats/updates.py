"""The delays and the clock that a user gives beside a source of any format."""

import datetime as dt
from collections.abc import Iterable, Mapping
from typing import Any

from linectl.formats import cells
from linectl.formats.cells import Names
from linectl.model import Case, InputError, Train, values
from linectl.model.errors import quoted, within
from linectl.schedule.delays import delayed_train

# Keys are "train", "train@station" or (train, station). Numbers are seconds; text is "12m".
Delays = Mapping[Any, int | str | dt.timedelta]
Delay = tuple[str, str, str | None, int]  # its place in the input, train, station, seconds


def station_names(case: Case) -> Names:
    return Names(case.line.ids, ((s.name, s.id) for s in case.stations if s.name))


def parse_now(now: int | str | dt.time) -> int:
    return cells.time(now, "now") if isinstance(now, str | dt.time) else values.whole(now, "now")


def parse_delays(case: Case, delays: Delays, aliases: Mapping[str, str]) -> list[Delay]:
    """Resolve typed delays. `aliases` holds other names for the case's trains."""
    if not isinstance(delays, Mapping):
        raise InputError(
            f'delays must be a mapping such as {{"5406": "12m"}}, not {quoted(delays)}'
        )
    trains = Names((train.id for train in case.trains), aliases.items())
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
            found.append((place, trains.find(train, "train", "in the case"), station, seconds))
    return found


def with_delays(case: Case, delays: Iterable[Delay]) -> Case:
    """Apply delays, rebuilding the case only when a train has more than one."""
    stations, seen = station_names(case), set()
    late: dict[str, Train] = {}
    for place, train, typed, seconds in delays:
        if train in late:
            case, late = _with_trains(case, late), {}
        with within(place):
            station = None if typed is None else _station(case, stations, typed)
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


def _with_trains(case: Case, changed: Mapping[str, Train]) -> Case:
    return case.replace(trains=[changed.get(t.id, t) for t in case.trains]) if changed else case
