"""A train as the timetable and the latest report give it."""

from collections.abc import Iterable

from attrs import field, frozen

from linectl.model import values
from linectl.model.errors import InputError, quoted


def _track_list(value: Iterable[str] | None, key: str = "") -> tuple[str, ...] | None:
    if value is None:
        return None
    tracks = tuple(values.identifier(track, "a track") for track in values.items(value, key))
    if not tracks:
        raise InputError("tracks must name at least one track; leave it out to allow all")
    values.no_repeats(tracks, "track")
    return tracks


@frozen(field_transformer=values.keyed)
class Stop(values.Record):
    """A train's call at, or timed pass of, a station. Times are seconds or "HH:MM[:SS]"."""

    station: str = field(converter=values.as_id)
    arrival: int | None = field(default=None, converter=values.as_optional_time)
    departure: int | None = field(default=None, converter=values.as_optional_time)
    not_before: int | None = field(default=None, kw_only=True, converter=values.as_optional_time)
    run: int | None = field(default=None, kw_only=True, converter=values.as_optional_seconds)
    dwell: int | None = field(default=None, kw_only=True, converter=values.as_optional_seconds)
    tracks: tuple[str, ...] | None = field(default=None, kw_only=True, converter=_track_list)
    cost: str | None = field(default=None, kw_only=True, converter=values.as_optional_id)
    passes: bool = field(
        default=False, kw_only=True, converter=values.as_flag, metadata={"key": "pass"}
    )
    stop_loss: int | None = field(default=None, kw_only=True, converter=values.as_optional_seconds)
    not_after: int | None = field(default=None, kw_only=True, converter=values.as_optional_time)
    estimated: bool = field(default=False, kw_only=True, converter=values.as_flag)

    def __attrs_post_init__(self) -> None:
        if self.passes:
            timed = self.arrival is not None and self.departure is not None
            if stand := self.dwell or (timed and max(self.departure - self.arrival, 0)):  # type: ignore[operator]
                raise InputError(
                    f"it is a pass, but stands for {stand:,} s. Take out pass, or the stand"
                )


@frozen(field_transformer=values.keyed)
class Position(values.Record):
    """Where a train is: standing in `station` since `arrived`, or on the link after it."""

    station: str = field(converter=values.as_id)
    arrived: int | None = field(default=None, kw_only=True, converter=values.as_optional_time)
    departed: int | None = field(default=None, kw_only=True, converter=values.as_optional_time)
    track: str | None = field(default=None, kw_only=True, converter=values.as_optional_id)

    def __attrs_post_init__(self) -> None:
        if (self.arrived is None) == (self.departed is None):
            raise InputError("give either arrived or departed")
        if self.departed is not None and self.track is not None:
            raise InputError("a train that has departed holds no station track")


def _stops(value: Iterable[Stop], key: str = "") -> tuple[Stop, ...]:
    return values.records(value, key, Stop)


def _position(value: Position | None, key: str = "") -> Position | None:
    if value is not None and not isinstance(value, Position):
        raise InputError(f"{key} must be a Position, not {quoted(value)}")
    return value


@frozen(field_transformer=values.keyed)
class Train(values.Record):
    """A train's stops in running order, with its entry `delay` or its `position`."""

    id: str = field(converter=values.as_id)
    stops: tuple[Stop, ...] = field(converter=_stops)
    delay: int = field(default=0, kw_only=True, converter=values.as_signed_seconds)
    position: Position | None = field(default=None, kw_only=True, converter=_position)
    weight: float = field(default=1, kw_only=True, converter=values.as_number)
    cost: str = field(default="default", kw_only=True, converter=values.as_id)
    length: float | None = field(default=None, kw_only=True, converter=values.as_optional_number)
    stop_loss: int | None = field(default=None, kw_only=True, converter=values.as_optional_seconds)
    cancel_cost: float | None = field(
        default=None, kw_only=True, converter=values.as_optional_number
    )
    name: str | None = field(default=None, kw_only=True, converter=values.as_optional_id)
    aliases: tuple[str, ...] = field(default=(), kw_only=True, converter=values.as_ids)

    def __attrs_post_init__(self) -> None:
        if len(self.stops) < 2:
            raise InputError(f"a train needs two or more stops, not {len(self.stops)}")

    @property
    def label(self) -> str:
        """What people call it: its name, else its id."""
        return self.name or self.id
