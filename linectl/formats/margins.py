"""Margins, slow orders and a cost of cancelling, given beside a source of any format.

Also how such options name stations, trains, stretches and periods.
"""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from linectl.formats.common import cells
from linectl.formats.common.notices import counted, listed, warn
from linectl.model import Case, InputError, Route, SlowOrder, clock, curve_cost, values
from linectl.model.errors import quoted, within
from linectl.model.restrictions import Period

Length = int | str | dt.timedelta  # seconds, or text such as "90s"
Time = int | str | dt.time
Cost = float | str | dt.timedelta  # a cost, or a length of time
Slow = SlowOrder | tuple[str, str, Time, Time, Length]  # A, B, from, until, extra

AFTER_MIDNIGHT = "After midnight, count on from 24:00"
_BARE = re.compile(r"[+-]?[\d.,]+(e[+-]?\d+)?")
_MOST_BARE_MINUTES = 10  # whoever types --headway 90 means seconds


class Margins(NamedTuple):
    """The options as they were given. Each replaces the case-wide value; narrower ones stay."""

    headway: Length | None = None
    arrival_gap: Length | None = None
    stop_loss: Length | None = None
    slow: Iterable[Slow] = ()
    cancel_cost: Cost | None = None

    def refuse(self) -> None:
        """Raise InputError if any is given, as the source is no line."""
        for name, value in self._asdict().items():
            if value not in (None, (), []):
                raise InputError(f"{flag(name)} applies only to the case of a line")

    def apply(self, case: Case) -> Case:
        """Return the case with these values. It must not have been moved on to a later time yet."""
        lengths = {
            name: margin(value, flag(name))
            for name in ("headway", "arrival_gap", "stop_loss")
            if (value := getattr(self, name)) is not None
        }
        orders = [
            order for given in values.items(self.slow, "slow") for order in _orders(case, given)
        ]
        if lengths or orders:
            case = case.replace(**lengths, slow_orders=[*case.slow_orders, *orders])
        if lengths.get("stop_loss") and not any(map(_passes, case.routes)):
            warn("--stop-loss changes nothing: no train is timed to run through a station")
        if self.cancel_cost is not None:
            case = cancellable(case, self.cancel_cost, "--cancel-cost")
        return case


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def margin(given: Length, key: str, bare_below: int = _MOST_BARE_MINUTES) -> int:
    """Read seconds, or a typed length of time, in which a small bare number is minutes."""
    if not isinstance(given, str | dt.timedelta):
        return values.as_seconds(given, key)
    seconds = cells.duration(given, key, 60)
    if seconds < 0:
        raise InputError(f"{key} must not be negative, as {cells.shown(given)} is")
    if seconds >= 60 * bare_below and _BARE.fullmatch(bare := str(given).strip()):
        raise InputError(f"{key} {bare} may be seconds or minutes. Write {bare}s or {bare}m")
    return seconds


def _passes(route: Route) -> bool:
    return any(visit.stop is None or visit.stop.passes for visit in route.visits[:-1])


def _orders(case: Case, given: Slow) -> list[SlowOrder]:
    if isinstance(given, SlowOrder):
        return [given]
    if isinstance(given, str) or not isinstance(given, Sequence) or len(given) != 5:
        raise InputError(
            f"slow must hold SlowOrder objects or (A, B, from, until, extra), not {quoted(given)}"
        )
    with within(" ".join(["--slow", *map(str, given)])):
        one, other = (values.identifier(name, "a station") for name in given[:2])
        return slow_orders(case, links_between(case, one, other), *given[2:])


def slow_orders(
    case: Case, links: Iterable[tuple[str, str]], start: Time, until: Time, extra: Length
) -> list[SlowOrder]:
    """Return an order for each link, with the whole of `extra`."""
    seconds = margin(extra, "EXTRA")
    if not seconds:
        raise InputError("EXTRA must be at least 1 s")
    begins, ends = period(case, start, until, "slow order")
    return [SlowOrder(link, seconds, start=begins, until=ends) for link in links]


def cancellable(case: Case, given: Cost, key: str) -> Case:
    """Give a cost of cancelling to each train that has none, and has not entered the line.

    A length of time stands for what the train would cost if it were that late at every stop.
    """
    outside = [route for route in case.routes if route.train.position is None]
    routes = [route for route in outside if route.train.cancel_cost is None]
    if isinstance(given, str) and _BARE.fullmatch(given.strip()):
        cells.refuse_thousands(given.strip(), key)
        given = cells.number(given, key)
    if isinstance(given, str | dt.timedelta):
        late = _lateness(given, key)
        costs = {route.train.id: _cost_if_late(case, route, late) for route in routes}
        if free := [route.train for route in routes if not costs[route.train.id]]:
            names = listed(train.label for train in free)
            warn(f"{key}: {names} must run, as being that late costs nothing")
        costs = {name: cost for name, cost in costs.items() if cost}
    else:
        costs = dict.fromkeys((route.train.id for route in routes), values.number(given, key))
    if own := len(outside) - len(routes):
        warn(f"{key} does not replace the cancel_cost that the case gives {counted(own, 'train')}")
    with within(key):
        trains = [t.replace(cancel_cost=costs[t.id]) if t.id in costs else t for t in case.trains]
        return case.replace(trains=trains)


def _lateness(given: str | dt.timedelta, key: str) -> int:
    try:
        late = cells.duration(given, key, 60)
    except InputError:
        if ":" in str(given):  # its own message says how to write hours and minutes
            raise
        late = -1
    if late == 0:
        raise InputError(f"{key} {given} is no lateness at all. To cancel for nothing, write 0")
    if late < 0:
        raise InputError(
            f"{key} must be a cost such as 5000, or a length of time such as 45m, "
            f"not {cells.shown(given)}"
        )
    return late


def _cost_if_late(case: Case, route: Route, late: int) -> float:
    curves = (case.curves[visit.curve] for visit in route.visits if visit.due is not None)
    return round(route.train.weight * sum(curve_cost(curve, late) for curve in curves), 6)


def find_station(case: Case, typed: str) -> str:
    """Find a station by id or name, or by the first words of just one."""
    named = [(station.name, station.id) for station in case.stations if station.name]
    names, start = cells.Names(case.line.ids, named), cells.fold(typed) + " "
    every = [*named, *((id, id) for id in case.line.ids)]
    begun = {id for name, id in every if cells.fold(name).startswith(start)}
    if len(begun) == 1 and names.get(typed) is None:
        return begun.pop()
    return names.find(typed.strip(), "station", "on the line")


def find_train(case: Case, typed: str) -> str:
    """Find a train by id, name or alias."""
    named = ((name, t.id) for t in case.trains for name in (t.label, *t.aliases))
    names = cells.Names((train.id for train in case.trains), named)
    return names.get(typed) or case.find_train(typed)  # whose error has a hint


def links_between(case: Case, one: str, other: str) -> list[tuple[str, str]]:
    """Return the links from one typed station to another, in line order."""
    line = case.line
    start, end = sorted(line.index[find_station(case, typed)] for typed in (one, other))
    if start == end:
        raise InputError(f"a link needs two stations, not {quoted(line.ids[start])} twice")
    return list(pairwise(line.ids[start : end + 1]))


def period(case: Case, start: Time, until: Time, noun: str) -> tuple[int, int]:
    """Read FROM and UNTIL, and point out a period that is over before any train runs."""
    begins = _time(start, "FROM")
    ends = end_time(until, begins)
    if begins - ends > cells.DAY // 2:
        raise InputError(f"it ends before it begins. {AFTER_MIDNIGHT}")
    Period(start=begins, until=ends)  # refuses one that is empty
    first = min((route.entry for route in case.routes), default=begins)
    if ends <= first:
        hint = f". {AFTER_MIDNIGHT}" if first - ends > cells.DAY // 2 else ""
        warn(f"a {noun} until {clock(ends)} changes nothing: no train runs before then{hint}")
    return begins, ends


def end_time(typed: Time, since: int) -> int:
    """Read a clock time, or with a plus sign a length of time after `since`."""
    if isinstance(typed, str) and typed.strip().startswith("+"):
        return since + cells.duration(typed.strip(), "UNTIL", 60)
    return _time(typed, "UNTIL")


def _time(given: Time, key: str) -> int:
    return cells.time(given, key) if isinstance(given, str | dt.time) else values.whole(given, key)
