"""A dispatching problem: the line, its timetable, and the state of things now."""

from collections.abc import Iterable, Mapping

from attrs import field, frozen

from linectl.model import values
from linectl.model.cost import BUILT_IN_CURVES, Curve, named_curves
from linectl.model.errors import InputError, quoted, within
from linectl.model.limits import MAX_TRAINS, MAX_VISITS
from linectl.model.line import Line, Station
from linectl.model.restrictions import Closure, Connection, Pin, Turnaround
from linectl.model.route import Route, route_of
from linectl.model.ties import Ties
from linectl.model.train import Train


def _links(value: Iterable[Iterable[str]], key: str = "") -> tuple[tuple[str, str], ...]:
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
    double_track: tuple[tuple[str, str], ...] = field(default=(), kw_only=True, converter=_links)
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

    line: Line = field(init=False, eq=False)
    curves: Mapping[str, Curve] = field(init=False, eq=False)
    ties: Ties = field(init=False, eq=False)

    def __attrs_post_init__(self) -> None:
        line = Line(self.stations, self.double_track)
        curves = {**BUILT_IN_CURVES, **self.costs, "none": ()}
        if self.costs.get("none"):
            raise InputError('cost curve "none" is always free; give yours another name')
        self._check_size(line)
        routes = {}
        for train in self.trains:
            with within(f"train {quoted(train.id)}"):
                routes[train.id] = route_of(train, line, curves, self.min_dwell, self.now)
        ties = Ties(
            line, routes, self.headway, self.closures, self.connections, self.turnarounds, self.pins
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
        visits = sum(abs(a - b) + 1 for a, b in ends if a is not None and b is not None)
        values.whole(visits, "the number of stations that all trains pass", 0, MAX_VISITS)

    @property
    def routes(self) -> tuple[Route, ...]:
        """What each train that is not cancelled has still to do, in the order of `trains`."""
        return self.ties.routes

    def __repr__(self) -> str:
        return f"<Case {self.name!r}: {len(self.stations)} stations, {len(self.trains)} trains>"
