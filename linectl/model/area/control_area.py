"""A control area with its traffic, checked as a whole."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING, Any, TypeVar

from attrs import field, frozen

from linectl.model import values
from linectl.model.area import layout
from linectl.model.area.layout import AreaRoute, Block, Circuit, TrainType
from linectl.model.area.traffic import AreaPlan, AreaTrain
from linectl.model.area.ways import Leg, Ways, in_service, match_platforms, stop_places
from linectl.model.errors import InputError, quoted, suggestion, within
from linectl.model.limits import MAX_TRAINS, MAX_VISITS
from linectl.model.restrictions import Connection, Turnaround

T = TypeVar("T")


def _as_circuits(value: Iterable[Circuit], key: str = "") -> tuple[Circuit, ...]:
    return values.records(value, key, Circuit)


def _as_blocks(value: Iterable[Block], key: str = "") -> tuple[Block, ...]:
    return values.records(value, key, Block)


def _as_types(value: Iterable[TrainType], key: str = "") -> tuple[TrainType, ...]:
    return values.records(value, key, TrainType)


def _as_routes(value: Iterable[AreaRoute], key: str = "") -> tuple[AreaRoute, ...]:
    return values.records(value, key, AreaRoute)


def _as_trains(value: Iterable[AreaTrain], key: str = "") -> tuple[AreaTrain, ...]:
    return values.records(value, key, AreaTrain)


def _as_connections(value: Iterable[Connection], key: str = "") -> tuple[Connection, ...]:
    return values.records(value, key, Connection)


def _as_turnarounds(value: Iterable[Turnaround], key: str = "") -> tuple[Turnaround, ...]:
    return values.records(value, key, Turnaround)


def _as_release_mode(value: str, key: str = "") -> str:
    return values.one_of(value, key, ("sectional", "block"))


def _as_waiting(value: str, key: str = "") -> str:
    return values.one_of(value, key, ("anywhere", "signals"))


@frozen(kw_only=True, slots=False, field_transformer=values.keyed)
class Area(values.Record):
    """A junction, station or stretch of line at track-circuit level, and the trains through it."""

    name: str | None = field(default=None, converter=values.as_optional_text)
    aspects: int = field(default=3, converter=layout.as_aspects)
    formation: int = field(default=15, converter=values.as_seconds)
    release: int = field(default=5, converter=layout.as_positive_seconds)
    route_release: str = field(default="sectional", converter=_as_release_mode)
    waiting: str = field(default="anywhere", converter=_as_waiting)
    ari_window: int = field(default=180, converter=values.as_seconds)
    out_of_service: tuple[str, ...] = field(default=(), converter=values.as_ids)
    circuits: tuple[Circuit, ...] = field(converter=_as_circuits)
    blocks: tuple[Block, ...] = field(converter=_as_blocks)
    types: tuple[TrainType, ...] = field(converter=_as_types)
    routes: tuple[AreaRoute, ...] = field(converter=_as_routes)
    trains: tuple[AreaTrain, ...] = field(converter=_as_trains)
    connections: tuple[Connection, ...] = field(default=(), converter=_as_connections)
    turnarounds: tuple[Turnaround, ...] = field(default=(), converter=_as_turnarounds)

    if TYPE_CHECKING:  # for the signature of `solve`

        def _plan(self) -> AreaPlan: ...

    def __attrs_post_init__(self) -> None:
        _ = self.open_ways

    @cached_property
    def ways(self) -> Mapping[str, Ways]:
        """Each train's routes and diversions, circuit by circuit."""
        return _Index(self).ways()

    @cached_property
    def open_ways(self) -> Mapping[str, Ways]:
        """Those that are in service, and have a platform that the train's stock can turn on."""
        closed, found = set(self.out_of_service), {}
        for train in self.trains:
            found[train.id] = in_service(train, self.ways[train.id], closed)
        while sum(match_platforms(turn, found) for turn in self.turnarounds):
            pass
        return found


def _by_id(records: Iterable[Any], kind: str) -> dict[str, Any]:
    values.no_repeats((record.id for record in records), kind)
    return {record.id: record for record in records}


def _find(known: Mapping[str, T], name: str, kind: str) -> T:
    if name not in known:
        raise InputError(f"there is no {kind} {quoted(name)}.{suggestion(name, known)}")
    return known[name]


class _Index:
    """Resolves an area's references, and names the first that is wrong."""

    def __init__(self, area: Area) -> None:
        self._area = area
        values.whole(len(area.trains), "the number of trains", 0, MAX_TRAINS)
        self._circuits: dict[str, Circuit] = _by_id(area.circuits, "circuit")
        self._blocks: dict[str, Block] = _by_id(area.blocks, "block")
        self._types: dict[str, TrainType] = _by_id(area.types, "type")
        self._routes: dict[str, AreaRoute] = _by_id(area.routes, "route")
        self._trains: dict[str, AreaTrain] = _by_id(area.trains, "train")
        self._courses: dict[str, list[tuple[Circuit, Block]]] = {}

    def ways(self) -> dict[str, Ways]:
        area, ways, size = self._area, dict[str, Ways](), 0
        for route in area.routes:
            with within(f"route {quoted(route.id)}"):
                self._add_course(route)
        for block in area.blocks:
            self._check_circuits(f"block {quoted(block.id)}", block.circuits)
        for kind in area.types:
            for times in kind.run, kind.clear:
                self._check_circuits(f"type {quoted(kind.id)}", _named(times))
        self._check_circuits("out_of_service", area.out_of_service)
        for train in area.trains:
            with within(f"train {quoted(train.id)}"):
                listed = *train.routes, *train.diversions
                ways[train.id] = {route: self._legs(train, route) for route in listed}
            size += sum(map(len, ways[train.id].values()))
            values.whole(size, "the number of circuits on all trains' routes", 0, MAX_VISITS)
        self._check_ties()
        return ways

    def _check_circuits(self, place: str, names: Iterable[str]) -> None:
        with within(place):
            for name in names:
                _find(self._circuits, name, "circuit")

    def _add_course(self, route: AreaRoute) -> None:
        course = self._courses[route.id] = []
        for block in (_find(self._blocks, name, "block") for name in route.blocks):
            self._check_circuits(f"block {quoted(block.id)}", block.circuits)
            course += [(self._circuits[name], block) for name in block.circuits]
        own = {circuit.id: circuit for circuit, _ in course}
        values.no_repeats((circuit.id for circuit, _ in course), "circuit")
        for kind, times in (*route.run.items(), *route.clear.items()):
            _find(self._types, kind, "type")
            for name in _named(times):
                _find(own, name, "circuit on it called")

    def _legs(self, train: AreaTrain, name: str) -> tuple[Leg, ...]:
        kind, route = _find(self._types, train.type, "type"), _find(self._routes, name, "route")
        course, legs = self._courses[name], []
        halts = stop_places(train, [circuit.platform for circuit, _ in course], name)
        for index, (circuit, block) in enumerate(course):
            run = layout.time_on(circuit.id, route.run.get(kind.id), kind.run)
            if run is None or (kind.length is not None and circuit.length is None):
                lack = "running time for" if run is None else "length to compare with that of"
                raise InputError(
                    f"circuit {quoted(circuit.id)} of route {quoted(name)} has no {lack} "
                    f"type {quoted(kind.id)}"
                )
            clear = layout.time_on(circuit.id, route.clear.get(kind.id), kind.clear) or 0
            legs.append(Leg(circuit, block, run, clear, halts.get(index)))
        return tuple(legs)

    def _check_ties(self) -> None:
        for connection in self._area.connections:
            with within(connection):
                for name in connection.feeder, connection.onward:
                    stops = [stop.station for stop in _find(self._trains, name, "train").stops]
                    if connection.station not in stops:
                        hint = suggestion(connection.station, stops)
                        raise InputError(f"train {quoted(name)} does not stop there.{hint}")
        for turn in self._area.turnarounds:
            with within(turn):
                _find(self._trains, turn.inbound, "train")
                if (start := _find(self._trains, turn.outbound, "train").start) != "outside":
                    raise InputError(f"train {quoted(turn.outbound)} cannot also start {start}")
        _check_no_circle(self._area.turnarounds)


def _check_no_circle(turnarounds: Iterable[Turnaround]) -> None:
    stock: TopologicalSorter[str] = TopologicalSorter()
    for turn in turnarounds:
        stock.add(turn.outbound, turn.inbound)
    try:
        stock.prepare()
    except CycleError as error:
        circle = ", ".join(map(quoted, error.args[1][:10]))
        raise InputError(f"the turnarounds go round in a circle: {circle}") from None


def _named(times: layout.Times) -> Iterable[str]:
    return times if isinstance(times, Mapping) else ()
