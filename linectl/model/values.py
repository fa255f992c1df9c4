"""Converters that check one field each. Their errors name the field."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache, partial
from numbers import Integral, Real
from typing import Any, Self, TypeVar

import attrs

from linectl.model.errors import InputError, quoted, suggestion
from linectl.model.limits import MAX_NUMBER, MAX_SECONDS

T = TypeVar("T")

_CLOCK = re.compile(r"(-?)(\d{1,9}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)


class Record:
    """Base of the frozen model classes."""

    __slots__ = ()

    def replace(self, **changes: Any) -> Self:
        """Return a copy with the given fields changed, validated like a new one."""
        return attrs.evolve(self, **changes)  # type: ignore[misc]


def clock(seconds: int) -> str:
    """Write seconds from midnight as HH:MM:SS. Hours pass 24 on later days."""
    minutes, second = divmod(abs(seconds), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{second:02}"


@lru_cache(maxsize=1 << 17)
def _clock_seconds(text: str) -> int | None:
    match = _CLOCK.fullmatch(text.strip())
    if not match:
        return None
    sign, hours, minutes, seconds = match.groups()
    return (-1 if sign else 1) * (int(hours) * 3600 + int(minutes) * 60 + int(seconds or 0))


def whole(value: object, key: str, least: int = -MAX_SECONDS, most: int = MAX_SECONDS) -> int:
    if type(value) is not int:
        integral = isinstance(value, Integral) and not isinstance(value, bool)
        if not integral and not (isinstance(value, float) and value.is_integer()):
            raise InputError(f"{key} must be a whole number, not {quoted(value)}")
        value = int(value)  # type: ignore[call-overload]
    assert isinstance(value, int)
    if value < least:
        raise InputError(f"{key} must be at least {least:,}, not {quoted(value)}")
    if value > most:
        raise InputError(f"{key} must be at most {most:,}, not {quoted(value)}")
    return value


def time_of(value: object, key: str) -> int:
    if not isinstance(value, str):
        return whole(value, key)
    seconds = _clock_seconds(value)
    if seconds is None:
        raise InputError(
            f'{key} must be "HH:MM", "HH:MM:SS" or seconds from midnight, not {quoted(value)}'
        )
    return whole(seconds, key)


def number(value: object, key: str, least: float = 0, most: float = MAX_NUMBER) -> float:
    if not isinstance(value, Real) or isinstance(value, bool):
        raise InputError(f"{key} must be a number, not {quoted(value)}")
    size: Any = value
    if size != size or size in (math.inf, -math.inf):
        raise InputError(f"{key} must be a finite number, not {quoted(value)}")
    if not least <= size <= most:
        raise InputError(f"{key} must be from {least:g} to {most:g}, not {quoted(value)}")
    return size if type(size) is int else float(size)


def text(value: object, key: str) -> str:
    if not isinstance(value, str):
        hint = f'; write "{value}"' if type(value) is int and abs(value) < MAX_NUMBER else ""
        raise InputError(f"{key} must be text, not {quoted(value)}{hint}")
    if not value.isascii():
        try:
            value.encode()
        except UnicodeEncodeError:
            raise InputError(f"{key} is not valid Unicode: {quoted(value)}") from None
    return value


def identifier(value: object, key: str) -> str:
    name = text(value, key)
    if not name.strip():
        raise InputError(f"{key} must not be empty")
    return name


def one_of(value: object, key: str, known: Collection[str]) -> str:
    if not isinstance(value, str) or value not in known:
        hint = suggestion(value, known)
        raise InputError(f"{key} must be one of {', '.join(known)}, not {quoted(value)}.{hint}")
    return value


def items(value: object, key: str) -> tuple[Any, ...]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{key} must be a list, not {quoted(value)}")
    return tuple(value)


def records(value: object, key: str, kind: type[T]) -> tuple[T, ...]:
    found = items(value, key)
    for item in found:
        if not isinstance(item, kind):
            raise InputError(f"{key} must hold {kind.__name__} objects, not {quoted(item)}")
    return found


def pair(value: object, key: str) -> tuple[str, str]:
    names = items(value, key)
    if len(names) != 2:
        raise InputError(f"{key} must hold two ids, not {len(names)}")
    one, other = (identifier(name, key) for name in names)
    if one == other:
        raise InputError(f"{key} names {quoted(one)} twice")
    return one, other


def no_repeats(names: Iterable[str], kind: str) -> None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise InputError(f"{kind} {quoted(name)} is listed twice")
        seen.add(name)


def key_of(field: "attrs.Attribute[Any]") -> str:
    """Return a field's name in files and messages."""
    return str(field.metadata.get("key", field.name))


def keyed(_: type, fields: "list[attrs.Attribute[Any]]") -> "list[attrs.Attribute[Any]]":
    """An attrs field transformer: hand each converter its field's key, for its messages."""
    return [
        field.evolve(converter=partial(field.converter, key=key_of(field)))  # type: ignore[arg-type, operator, misc]
        if field.converter
        else field
        for field in fields
    ]


# Converters for `keyed` classes. Type checkers read what a field accepts from these signatures.


def as_time(value: int | str, key: str = "") -> int:
    return time_of(value, key)


def as_optional_time(value: int | str | None, key: str = "") -> int | None:
    return None if value is None else time_of(value, key)


def as_seconds(value: int, key: str = "") -> int:
    return whole(value, key, 0)


def as_signed_seconds(value: int, key: str = "") -> int:
    return whole(value, key)


def as_optional_seconds(value: int | None, key: str = "") -> int | None:
    return None if value is None else whole(value, key, 0)


def as_number(value: float, key: str = "") -> float:
    return number(value, key)


def as_optional_number(value: float | None, key: str = "") -> float | None:
    return None if value is None else number(value, key)


def as_id(value: str, key: str = "") -> str:
    return identifier(value, key)


def as_optional_id(value: str | None, key: str = "") -> str | None:
    return None if value is None else identifier(value, key)


def as_optional_text(value: str | None, key: str = "") -> str | None:
    return None if value is None else text(value, key)


def as_pair(value: Iterable[str], key: str = "") -> tuple[str, str]:
    return pair(value, key)


def as_ids(value: Iterable[str], key: str = "") -> tuple[str, ...]:
    names = tuple(identifier(name, f"each of {key}") for name in items(value, key))
    no_repeats(names, f"{key}:")
    return names


def as_flag(value: bool, key: str = "") -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{key} must be true or false, not {quoted(value)}")
    return value


def as_optional_positive(value: int | None, key: str = "") -> int | None:
    return None if value is None else whole(value, key, 1)
