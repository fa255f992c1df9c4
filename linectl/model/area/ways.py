"""A train's routes circuit by circuit: where it stops on them, and which of them are open."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from linectl.model.area.layout import Block, Circuit
from linectl.model.area.traffic import AreaTrain
from linectl.model.errors import InputError, quoted, suggestion
from linectl.model.restrictions import Turnaround


class Leg(NamedTuple):
    """One circuit of a route, for one train."""

    circuit: Circuit
    block: Block
    run: int
    clear: int
    stop: int | None  # which of the train's stops is at its end


Ways = Mapping[str, tuple[Leg, ...]]  # a train's routes by id, in order of priority


def stop_places(train: AreaTrain, platforms: list[str | None], route: str) -> dict[int, int]:
    """Return the number of each stop, by the place on the route at which its platform ends."""
    ends = [
        (index, station)
        for index, (station, beyond) in enumerate(pairwise([*platforms, None]))
        if station is not None and station != beyond
    ]
    halts, last = {}, -1
    for number, stop in enumerate(train.stops):
        places = [index for index, station in ends if station == stop.station]
        if later := [index for index in places if index > last]:
            halts[last := later[0]] = number
            continue
        lack = f"route {quoted(route)} has no platform at {quoted(stop.station)}"
        if places:
            raise InputError(f"{lack} after its earlier stops. List the stops in running order")
        others = [s for _, s in ends if all(s != each.station for each in train.stops)]
        if route in train.routes:
            listed = ", ".join(map(quoted, list(dict.fromkeys(s for _, s in ends))[:10]))
            hint = f" Its platforms are at {listed}" if ends else " It has no platform at all"
            raise InputError(f"{lack}.{suggestion(stop.station, others) or hint}")
        for other in others:  # a diversion may miss a stop, but not by a slip of the pen
            if other.strip().casefold() == stop.station.strip().casefold():
                raise InputError(f"{lack}. Did you mean {quoted(other)}?")
    return halts


def missed_stops(train: AreaTrain, way: Iterable[Leg]) -> list[str]:
    """Return the stations at which a diversion makes a train miss its stop."""
    served = {leg.stop for leg in way}
    return [stop.station for number, stop in enumerate(train.stops) if number not in served]


def in_service(train: AreaTrain, ways: Ways, closed: set[str]) -> dict[str, tuple[Leg, ...]]:
    """Return a train's open routes or, failing those, its first open diversion.

    Later diversions that serve the same stops are open too. So no plan gains by missing a stop.
    """
    hits = {r: closed.intersection(leg.circuit.id for leg in ways[r]) for r in ways}
    clear = [route for route in ways if not hits[route]]
    if not clear:
        why = "; ".join(f"{quoted(r)} needs {quoted(min(hits[r]))}" for r in list(ways)[:5])
        raise InputError(f"train {quoted(train.id)} has no open route. Out of service: {why}")
    if clear[0] in train.routes:
        return {route: ways[route] for route in clear if route in train.routes}
    missed = missed_stops(train, ways[clear[0]])
    return {route: ways[route] for route in clear if missed_stops(train, ways[route]) == missed}


def match_platforms(turn: Turnaround, ways: dict[str, dict[str, tuple[Leg, ...]]]) -> bool:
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
