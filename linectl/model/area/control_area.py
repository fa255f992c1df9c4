"""A control area with its traffic, checked as a whole."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from attrs import field, frozen

from linectl.model import values
from linectl.model.area import layout
from linectl.model.area.layout import AreaRoute, Block, Circuit, TrainType
from linectl.model.area.traffic import AreaPlan, AreaTrain
from linectl.model.errors import InputError, quoted, suggestion, within
from linectl.model.limits import MAX_TRAINS, MAX_VISITS
from linectl.model.restrictions import Connection, Turnaround

T = TypeVar("T")


class Leg(NamedTuple):
    """One circuit of a route, for one train."""

    circuit: Circuit
    block: Block
    run: int
    clear: int
    stop: int | None  # which of the train's stops is at its end


Ways = Mapping[str, tuple[Leg, ...]]  # a train's routes by id, in order of priority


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


@frozen(kw_only=True, slots=False, field_transformer=values.keyed)
class Area(values.Record):
    """A junction, station or stretch of line at track-circuit level, and the trains through it."""

    name: str | None = field(default=None, converter=values.as_optional_text)
    aspects: int = field(default=3, converter=layout.as_aspects)
    formation: int = field(default=15, converter=values.as_seconds)
    release: int = field(default=5, converter=layout.as_positive_seconds)
    route_release: str = field(default="sectional", converter=_as_release_mode)
    ari_window: int = field(default=180, converter=values.as_seconds)
    out_of_service: tuple[str, ...] = field(default=(), converter=layout.as_ids)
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
        """Each train's listed routes, circuit by circuit."""
        return _Index(self).ways()

    @cached_property
    def open_ways(self) -> Mapping[str, Ways]:
        """Those that are in service, and have a platform that the train's stock can turn on."""
        closed, found = set(self.out_of_service), {}
        for train, ways in self.ways.items():
            hits = {r: closed.intersection(leg.circuit.id for leg in ways[r]) for r in ways}
            found[train] = {route: ways[route] for route in ways if not hits[route]}
            if not found[train]:
                why = "; ".join(f"{quoted(r)} needs {quoted(min(hits[r]))}" for r in list(ways)[:5])
                raise InputError(f"train {quoted(train)} has no open route. Out of service: {why}")
        while sum(_match_platforms(turn, found) for turn in self.turnarounds):
            pass
        return found


def _match_platforms(turn: Turnaround, ways: dict[str, dict[str, tuple[Leg, ...]]]) -> bool:
    """Drop the routes of two trains that the other has no match for. Return whether any went."""
    sides, dropped = ((turn.inbound, -1), (turn.outbound, 0)), False
    shared = set.intersection(*({w[end].circuit.id for w in ways[t].values()} for t, end in sides))
    if not shared:
        raise InputError(
            f"no open route of train {quoted(turn.outbound)} starts on a circuit on which one of "
            f"train {quoted(turn.inbound)} ends, so its stock cannot turn"
        )
    for train, end in sides:
        kept = {route: way for route, way in ways[train].items() if way[end].circuit.id in shared}
        dropped |= len(kept) < len(ways[train])
        ways[train] = kept
    return dropped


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
                ways[train.id] = {route: self._legs(train, route) for route in train.routes}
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
        stops = iter(enumerate(train.stops))
        number, stop = next(stops, (None, None))
        for index, (circuit, block) in enumerate(course):
            run = layout.time_on(circuit.id, route.run.get(kind.id), kind.run)
            if run is None or (kind.length is not None and circuit.length is None):
                lack = "running time for" if run is None else "length to compare with that of"
                raise InputError(
                    f"circuit {quoted(circuit.id)} of route {quoted(name)} has no {lack} "
                    f"type {quoted(kind.id)}"
                )
            clear = layout.time_on(circuit.id, route.clear.get(kind.id), kind.clear) or 0
            beyond = course[index + 1][0].platform if index + 1 < len(course) else None
            halts = stop is not None and circuit.platform == stop.station != beyond
            legs.append(Leg(circuit, block, run, clear, number if halts else None))
            if halts:
                number, stop = next(stops, (None, None))
        if stop is not None:
            after = " after its earlier stops" if number else ""
            raise InputError(
                f"route {quoted(name)} has no platform at {quoted(stop.station)}{after}"
            )
        return tuple(legs)

    def _check_ties(self) -> None:
        for connection in self._area.connections:
            with within(connection):
                for name in connection.feeder, connection.onward:
                    stops = _find(self._trains, name, "train").stops
                    if all(stop.station != connection.station for stop in stops):
                        raise InputError(f"train {quoted(name)} does not stop there")
        stock: TopologicalSorter[str] = TopologicalSorter()
        for turn in self._area.turnarounds:
            with within(turn):
                _find(self._trains, turn.inbound, "train")
                if (start := _find(self._trains, turn.outbound, "train").start) != "outside":
                    raise InputError(f"train {quoted(turn.outbound)} cannot also start {start}")
            stock.add(turn.outbound, turn.inbound)
        try:
            stock.prepare()
        except CycleError as error:
            circle = ", ".join(map(quoted, error.args[1][:10]))
            raise InputError(f"the turnarounds go round in a circle: {circle}") from None


def _named(times: layout.Times) -> Iterable[str]:
    return times if isinstance(times, Mapping) else ()
