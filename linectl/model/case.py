"""A dispatching problem: the line, its timetable, and the state of things now."""

import copy
import datetime
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate

from attrs import field, frozen

from linectl.model import values
from linectl.model.cost import BUILT_IN_CURVES, Curve, named_curves
from linectl.model.errors import InputError, quoted, suggestion, within
from linectl.model.limits import MAX_TRAINS, MAX_VISITS
from linectl.model.line import Line, Link, Station
from linectl.model.restrictions import CancelPin, Closure, Connection, Pin, SlowOrder, Turnaround
from linectl.model.route import Route, route_of
from linectl.model.ties import Ties
from linectl.model.train import Train


def _pairs(value: Iterable[Iterable[str]], key: str = "") -> tuple[tuple[str, str], ...]:
    return tuple(values.pair(ends, f"each entry of {key}") for ends in values.items(value, key))


def _stations(value: Iterable[Station], key: str = "") -> tuple[Station, ...]:
    return values.records(value, key, Station)


def _trains(value: Iterable[Train], key: str = "") -> tuple[Train, ...]:
    return values.records(value, key, Train)


def _closures(value: Iterable[Closure], key: str = "") -> tuple[Closure, ...]:
    return values.records(value, key, Closure)


def _connections(value: Iterable[Connection], key: str = "") -> tuple[Connection, ...]:
    return values.records(value, key, Connection)


def _turnarounds(value: Iterable[Turnaround], key: str = "") -> tuple[Turnaround, ...]:
    return values.records(value, key, Turnaround)


def _pins(value: Iterable[Pin], key: str = "") -> tuple[Pin, ...]:
    return values.records(value, key, Pin)


def _links(value: Iterable[Link], key: str = "") -> tuple[Link, ...]:
    return values.records(value, key, Link)


def _slow_orders(value: Iterable[SlowOrder], key: str = "") -> tuple[SlowOrder, ...]:
    return values.records(value, key, SlowOrder)


def _date(value: str | datetime.date | None, key: str = "") -> str | None:
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if value is None:
        return None
    try:
        return datetime.date.fromisoformat(value).isoformat()
    except (TypeError, ValueError):
        raise InputError(f'{key} must be a day as "YYYY-MM-DD", not {quoted(value)}') from None


def _timezone(value: str | None, key: str = "") -> str | None:
    if value is not None:
        import zoneinfo

        name = values.text(value, key)
        try:
            zoneinfo.ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            hint = suggestion(name, zoneinfo.available_timezones())
            raise InputError(
                f'{key} must be a name such as "Europe/Rome", not {quoted(name)}.{hint}'
            ) from None
    return value


def _station_headway(value: int, key: str = "") -> int:
    return values.whole(value, key, 1)


@frozen(repr=False, field_transformer=values.keyed)
class Case(values.Record):
    """Everything that a solve needs. Making one validates it; docs/cases.md gives each field.

    `line`, `curves`, `routes` and `ties` are derived for the package's own use and may change.
    """

    stations: tuple[Station, ...] = field(converter=_stations)
    trains: tuple[Train, ...] = field(converter=_trains)
    name: str | None = field(default=None, kw_only=True, converter=values.as_optional_text)
    now: int | None = field(default=None, kw_only=True, converter=values.as_optional_time)
    double_track: tuple[tuple[str, str], ...] = field(default=(), kw_only=True, converter=_pairs)
    headway: int = field(default=0, kw_only=True, converter=values.as_seconds)
    station_headway: int = field(default=1, kw_only=True, converter=_station_headway)
    min_dwell: int = field(default=30, kw_only=True, converter=values.as_seconds)
    costs: Mapping[str, Curve] = field(
        factory=dict, kw_only=True, converter=named_curves, hash=False
    )
    closures: tuple[Closure, ...] = field(default=(), kw_only=True, converter=_closures)
    connections: tuple[Connection, ...] = field(default=(), kw_only=True, converter=_connections)
    turnarounds: tuple[Turnaround, ...] = field(default=(), kw_only=True, converter=_turnarounds)
    pins: tuple[Pin, ...] = field(default=(), kw_only=True, converter=_pins)
    links: tuple[Link, ...] = field(default=(), kw_only=True, converter=_links)
    arrival_gap: int = field(default=0, kw_only=True, converter=values.as_seconds)
    stop_loss: int = field(default=0, kw_only=True, converter=values.as_seconds)
    slow_orders: tuple[SlowOrder, ...] = field(default=(), kw_only=True, converter=_slow_orders)
    date: str | None = field(default=None, kw_only=True, converter=_date)
    timezone: str | None = field(default=None, kw_only=True, converter=_timezone)

    line: Line = field(init=False, eq=False)
    curves: Mapping[str, Curve] = field(init=False, eq=False)
    ties: Ties = field(init=False, eq=False)

    def __attrs_post_init__(self) -> None:
        margins = self.headway, self.station_headway, self.arrival_gap
        line = Line(self.stations, self.double_track, self.links, *margins)
        curves = {**BUILT_IN_CURVES, **self.costs, "none": ()}
        if self.costs.get("none"):
            raise InputError('cost curve "none" is always free; give yours another name')
        self._check_size(line)
        routes = {}
        for train in self.trains:
            with within(f"train {quoted(train.id)}"):
                routes[train.id] = route_of(
                    train, line, curves, self.min_dwell, self.now, self.stop_loss
                )
        ties = Ties(
            line,
            routes,
            self.closures,
            self.connections,
            self.turnarounds,
            self.pins,
            self.slow_orders,
        )
        object.__setattr__(self, "line", line)
        object.__setattr__(self, "curves", curves)
        object.__setattr__(self, "ties", ties)

    def _check_size(self, line: Line) -> None:
        if not self.trains:
            raise InputError("the case has no trains")
        values.whole(len(self.trains), "the number of trains", 1, MAX_TRAINS)
        values.no_repeats((train.id for train in self.trains), "train")
        ends = [[line.index.get(t.stops[end].station) for end in (0, -1)] for t in self.trains]
        at = [0, *accumulate(line.blocks)]
        visits = sum(abs(at[a] - at[b]) + 1 for a, b in ends if a is not None and b is not None)
        places = "stations and signals" if line.signals else "stations"
        values.whole(visits, f"the number of {places} that all trains pass", 0, MAX_VISITS)

    def find_train(self, text: str) -> str:
        """Return the id of the train that has this id, or else this name or alias."""
        if any(train.id == text for train in self.trains):
            return text
        found = [train.id for train in self.trains if text in (train.name, *train.aliases)]
        if len(found) == 1:
            return found[0]
        if found:
            ids = ", ".join(map(quoted, found[:10]))
            raise InputError(f"several trains are called {quoted(text)}. Give its id: {ids}")
        known = (name for t in self.trains for name in (t.id, t.label, *t.aliases))
        raise InputError(f"train {quoted(text)} is not in the case.{suggestion(text, known)}")

    def without(self, trains: Iterable[str]) -> "Case":
        """Return the case with these trains cancelled, such as those that a plan cancels."""
        pins = [CancelPin(train) for train in trains]
        return self.replace(pins=[*self.pins, *pins]) if pins else self

    @property
    def routes(self) -> tuple[Route, ...]:
        """What each train that is not cancelled has still to do, in the order of `trains`."""
        return self.ties.routes

    def __repr__(self) -> str:
        return f"<Case {self.name!r}: {len(self.stations)} stations, {len(self.trains)} trains>"


def with_routes(
    base: Case,
    routes: Iterable[Route],
    connections: Sequence[Connection],
    turnarounds: Sequence[Turnaround],
    pins: Sequence[Pin],
) -> Case:
    """Return the case with other trains, which are already spelled out for this line.

    It is for where making each of many cases anew would take too long.
    """
    by_id, case = {route.train.id: route for route in routes}, copy.copy(base)
    ties = connections, turnarounds, pins
    changes = {
        "trains": tuple(route.train for route in by_id.values()),
        **dict(zip(("connections", "turnarounds", "pins"), map(tuple, ties), strict=True)),
        "ties": Ties(base.line, by_id, base.closures, *ties, base.slow_orders),
    }
    for key, value in changes.items():
        object.__setattr__(case, key, value)
    return case
