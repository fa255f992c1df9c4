"""Model objects to and from JSON data. A record's keys are its fields."""

from collections.abc import Callable, Mapping
from enum import Enum
from functools import cache
from typing import Any, TypeVar

import attrs

from linectl.formats.common.json_text import fields, mapping
from linectl.model import InputError, Stop, clock, values
from linectl.model.errors import quoted

T = TypeVar("T")

_CLOCKS = (values.as_time, values.as_optional_time)


def to_json(value: Any) -> Any:
    """Return any model value as JSON data.

    A field that has its default is left out, unless its metadata says "always". So a new field
    changes neither an old file nor a journal's fingerprint.
    """
    if isinstance(value, values.Record):
        document = {}
        for name, key, default, timed in _written(type(value)):  # type: ignore[arg-type]
            item = getattr(value, name)
            if item != default and item != {}:
                document[key] = clock(item) if timed and item >= 0 else to_json(item)
        return document
    if isinstance(value, Mapping):
        return {key: to_json(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [to_json(item) for item in value]
    return value.value if isinstance(value, Enum) else value


@cache
def _written(kind: type) -> list[tuple[str, str, object, bool]]:
    """Return each field's name, key and default, and whether it is a time of day."""
    given = [field for field in attrs.fields(kind) if field.init]
    given.sort(key=lambda f: f.name == "stops" or values.key_of(f) in _PERIOD.get(f.name, ()))
    return [
        (
            field.name,
            values.key_of(field),
            attrs.NOTHING if field.metadata.get("always") else field.default,
            getattr(field.converter, "func", None) in _CLOCKS,
        )
        for field in given
    ]


_PERIOD = {"start": ("from",), "until": ("until",)}  # written last, like a train's stops


def body(document: object, wanted: str, noun: str = "it") -> dict[str, Any]:
    """Return a file's keys but for its format, which must be the wanted one."""
    given = dict(mapping(document))
    given.pop("$schema", None)
    if (stated := given.pop("format", None)) != wanted:
        found = "it has no format key" if stated is None else f"its format is {quoted(stated)}"
        raise InputError(f'{noun} needs "format": "{wanted}", but {found}')
    return given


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
    if kind is not Stop or "pass" in given:  # the bulk of a file, whose other keys are its fields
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
