"""The linectl-case/1 format. Its keys are those of the model's fields."""

from typing import Any

from linectl.formats.common.json_text import mapping
from linectl.formats.native.closures import closure_from, closure_items, with_stations
from linectl.formats.native.records import body, build_each, build_item, to_json
from linectl.model import (
    CancelPin,
    Case,
    Connection,
    HoldPin,
    InputError,
    Link,
    MeetPin,
    OrderPin,
    Piece,
    Pin,
    Position,
    SlowOrder,
    Station,
    Stop,
    Track,
    Train,
    Turnaround,
    values,
)
from linectl.model.errors import quoted, within
from linectl.model.limits import MAX_STATIONS, MAX_TRAINS

FORMAT = "linectl-case/1"


_PINS: dict[str, type[Pin]] = {
    "meet": MeetPin,
    "order": OrderPin,
    "hold": HoldPin,
    "cancel": CancelPin,
}


def from_document(document: object) -> Case:
    """Build a case from parsed JSON."""
    given = body(document, FORMAT, "a case")
    for key, limit in ("stations", MAX_STATIONS), ("trains", MAX_TRAINS):
        if isinstance(given.get(key), list):
            values.whole(len(given[key]), f"the number of {key}", 0, limit)
    case = build_item(
        Case,
        given,
        stations=build_each("station", _station),
        trains=build_each("train", train_from),
        costs=_costs,
        closures=build_each("closure", closure_from),
        connections=build_each("connection", lambda item: build_item(Connection, item)),
        turnarounds=build_each("turnaround", lambda item: build_item(Turnaround, item)),
        pins=build_each("pin", pin_from),
        links=build_each("link", lambda item: build_item(Link, item)),
        slow_orders=build_each("slow order", lambda item: build_item(SlowOrder, item)),
    )
    return with_stations(case, given["closures"]) if case.closures else case


def to_document(case: Case) -> dict[str, Any]:
    """Return a case as JSON data, leaving out what has its default value."""
    document = to_json(case)
    if case.closures:
        document["closures"] = closure_items(case)
    bulk = {key: document.pop(key) for key in ("stations", "trains")}
    return {"format": FORMAT, **document, **bulk}


def _station(item: object) -> Station:
    tracks = build_each("track", lambda track: build_item(Track, track))
    return build_item(Station, item, tracks=lambda v: tracks(v) if isinstance(v, list) else v)


def train_from(item: object) -> Train:
    stops = build_each("stop", lambda stop: build_item(Stop, stop))
    return build_item(Train, item, stops=stops, position=_position)


def _position(item: object) -> Position | None:
    with within("position"):
        return None if item is None else build_item(Position, item)


def _costs(item: object) -> dict[str, list[Piece]]:
    with within("costs"):
        named = mapping(item)
    curves = {}
    for name, pieces in named.items():
        with within(f"cost curve {quoted(name)}"):
            curves[name] = build_each("piece", lambda piece: build_item(Piece, piece))(pieces)
    return curves


def pin_from(item: object) -> Pin:
    for key, kind in _PINS.items():
        if key in mapping(item):
            return build_item(kind, item)
    raise InputError(f"a pin needs one of the keys {', '.join(_PINS)}")
