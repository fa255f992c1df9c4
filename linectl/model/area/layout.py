"""The fixed parts of a control area: track circuits, block sections, routes and train types."""

from collections.abc import Iterable, Mapping

from attrs import field, frozen

from linectl.model import values
from linectl.model.errors import InputError, quoted, within

Times = int | Mapping[str, int]  # seconds for every circuit, or by circuit


def as_some_ids(value: Iterable[str], key: str = "") -> tuple[str, ...]:
    names = values.as_ids(value, key)
    if not names:
        raise InputError(f"{key} must not be empty")
    return names


def as_aspects(value: int, key: str = "") -> int:
    return values.whole(value, key, 2, 100)


def as_positive_seconds(value: int, key: str = "") -> int:
    return values.whole(value, key, 1)


def _as_optional_aspects(value: int | None, key: str = "") -> int | None:
    return None if value is None else as_aspects(value, key)


def _as_times(value: Times, key: str = "") -> Times:
    least = int(key == "run")
    if not isinstance(value, Mapping):
        return values.whole(value, key, least)
    return {
        values.identifier(name, "a circuit"): values.whole(time, f"{key} of {quoted(name)}", least)
        for name, time in value.items()
    }


def _as_times_by_type(value: Mapping[str, Times], key: str = "") -> Mapping[str, Times]:
    if not isinstance(value, Mapping):
        raise InputError(f"{key} must map train types to times, not {quoted(value)}")
    found = {}
    for name, times in value.items():
        with within(f"type {quoted(name)}"):
            found[values.identifier(name, "a type")] = _as_times(times, key)
    return found


@frozen(field_transformer=values.keyed)
class Circuit(values.Record):
    """A track circuit: the shortest piece of track on which a train is detected."""

    id: str = field(converter=values.as_id)
    length: float | None = field(default=None, converter=values.as_optional_number)  # metres
    platform: str | None = field(default=None, converter=values.as_optional_id)  # its station


@frozen(field_transformer=values.keyed)
class Block(values.Record):
    """A block section: the circuits from one signal to the next, in running order."""

    id: str = field(converter=values.as_id)
    circuits: tuple[str, ...] = field(converter=as_some_ids)
    signal: str | None = field(default=None, converter=values.as_optional_id)  # at its entry
    aspects: int | None = field(default=None, converter=_as_optional_aspects)  # else the area's
    formation: int | None = field(default=None, converter=values.as_optional_seconds)
    release: int | None = field(default=None, converter=values.as_optional_positive)


@frozen(field_transformer=values.keyed)
class TrainType(values.Record):
    """The head takes `run` to pass a circuit, and the tail leaves it `clear` after the head."""

    id: str = field(converter=values.as_id)
    length: float | None = field(default=None, converter=values.as_optional_number)
    priority: int = field(default=0, converter=values.as_signed_seconds)  # for ARI; higher is first
    run: Times = field(factory=dict, converter=_as_times)
    clear: Times = field(default=0, converter=_as_times)


@frozen(field_transformer=values.keyed)
class AreaRoute(values.Record):
    """Block sections in running order. Its times, by train type, overrule the types' own."""

    id: str = field(converter=values.as_id)
    blocks: tuple[str, ...] = field(converter=as_some_ids)
    run: Mapping[str, Times] = field(factory=dict, converter=_as_times_by_type)
    clear: Mapping[str, Times] = field(factory=dict, converter=_as_times_by_type)


def time_on(circuit: str, *sources: Times | None) -> int | None:
    """Return a circuit's time from the first source that has one."""
    times = (source.get(circuit) if isinstance(source, Mapping) else source for source in sources)
    return next((time for time in times if time is not None), None)
