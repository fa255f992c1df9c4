"""The linectl-case/1 format. Its keys are those of the model's fields."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, TypeVar

import attrs

from linectl.formats.json_text import fields, mapping
from linectl.model import (
    CancelPin,
    Case,
    Closure,
    Connection,
    HoldPin,
    InputError,
    LinkClosure,
    MeetPin,
    OrderPin,
    Piece,
    Pin,
    Position,
    Station,
    Stop,
    Track,
    TrackClosure,
    Train,
    Turnaround,
    clock,
    values,
)
from linectl.model.errors import quoted, within
from linectl.model.limits import MAX_STATIONS, MAX_TRAINS

FORMAT = "linectl-case/1"

T = TypeVar("T")

_PINS: dict[str, type[Pin]] = {
    "meet": MeetPin,
    "order": OrderPin,
    "hold": HoldPin,
    "cancel": CancelPin,
}
_TIMES = {"now", "arrival", "departure", "not_before", "arrived", "departed", "start", "until"}


def from_document(document: object) -> Case:
    """Build a case from parsed JSON."""
    given = dict(mapping(document))
    given.pop("$schema", None)
    stated = given.pop("format", None)
    if stated != FORMAT:
        found = "it has no format key" if stated is None else f"its format is {quoted(stated)}"
        raise InputError(f'a case needs "format": "{FORMAT}", but {found}')
    for key, limit in ("stations", MAX_STATIONS), ("trains", MAX_TRAINS):
        if isinstance(given.get(key), list):
            values.whole(len(given[key]), f"the number of {key}", 0, limit)
    return build_item(
        Case,
        given,
        stations=build_each("station", _station),
        trains=build_each("train", _train),
        costs=_costs,
        closures=build_each("closure", closure_from),
        connections=build_each("connection", lambda item: build_item(Connection, item)),
        turnarounds=build_each("turnaround", lambda item: build_item(Turnaround, item)),
        pins=build_each("pin", _pin),
    )


def to_document(case: Case) -> dict[str, Any]:
    """Return a case as JSON data, leaving out what has its default value."""
    document = record_to_json(case)
    bulk = {key: document.pop(key) for key in ("stations", "trains")}
    return {"format": FORMAT, **document, **bulk}


def record_to_json(record: Any) -> dict[str, Any]:
    """Return one model object as the case format writes it."""
    document = {}
    kind: type = type(record)
    for field in _written(kind):
        value: Any = getattr(record, field.name)
        if value != field.default and value != {}:
            key = values.key_of(field)
            document[key] = clock(value) if field.name in _TIMES and value >= 0 else _plain(value)
    if isinstance(record, Connection):
        document["time"] = record.time
    return document


@cache
def _written(kind: type) -> "list[attrs.Attribute[Any]]":
    given = (field for field in attrs.fields(kind) if field.init)
    return sorted(given, key=lambda field: field.name in ("stops", "start", "until"))


def _plain(value: Any) -> Any:
    if isinstance(value, values.Record):
        return record_to_json(value)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


@cache
def keys_of(kind: type) -> tuple[dict[str, str], dict[str, str]]:
    """Return a model class's required and optional keys, each with its field."""
    required, optional = dict[str, str](), dict[str, str]()
    for field in attrs.fields(kind):
        if field.init:
            key = values.key_of(field)
            (required if field.default is attrs.NOTHING else optional)[key] = field.name
    return required, optional


def build_item(kind: type[T], value: object, **parts: Callable[[Any], Any]) -> T:
    required, optional = keys_of(kind)  # type: ignore[arg-type]
    given = fields(value, required, optional)
    if kind is not Stop:  # the bulk of a file; its keys are its fields
        given = {required.get(key) or optional[key]: item for key, item in given.items()}
    if parts:
        given = {key: parts[key](item) if key in parts else item for key, item in given.items()}
    return kind(**given)


def build_each(noun: str, build: Callable[[Any], T]) -> Callable[[Any], list[T]]:
    """Return a reader of a list, whose errors name the item by its id or its number."""

    def read(items: Any) -> list[T]:
        built: list[T] = []
        listed = values.items(items, f"{noun}s")
        try:
            for item in listed:
                built.append(build(item))
        except InputError as error:
            place = str(len(built) + 1)
            if isinstance(item, dict) and isinstance(item.get("id"), str):
                place = quoted(item["id"])
            elif noun == "stop" and isinstance(item, dict) and "station" in item:
                place += f" ({quoted(item['station'])})"
            raise InputError(f"{noun} {place}: {error}") from None
        return built

    return read


def _station(item: object) -> Station:
    tracks = build_each("track", lambda track: build_item(Track, track))
    return build_item(Station, item, tracks=lambda v: tracks(v) if isinstance(v, list) else v)


def _train(item: object) -> Train:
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


def closure_from(item: object) -> Closure:
    on_track = not {"station", "track"}.isdisjoint(mapping(item))
    return build_item(TrackClosure, item) if on_track else build_item(LinkClosure, item)


def _pin(item: object) -> Pin:
    for key, kind in _PINS.items():
        if key in mapping(item):
            return build_item(kind, item)
    raise InputError(f"a pin needs one of the keys {', '.join(_PINS)}")
