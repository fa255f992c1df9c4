"""What binds trains beyond the track: closures, slow orders, connections, turnarounds and pins."""

from collections.abc import Mapping

from attrs import field, frozen

from linectl.model import values
from linectl.model.errors import InputError, quoted


@frozen(field_transformer=values.keyed)
class Period(values.Record):
    """Something that holds from `start` until before `until`."""

    start: int = field(kw_only=True, converter=values.as_time, metadata={"key": "from"})
    until: int = field(kw_only=True, converter=values.as_time)

    def __attrs_post_init__(self) -> None:
        if self.until <= self.start:
            start, until = values.clock(self.start), values.clock(self.until)
            raise InputError(f"until ({until}) must be after from ({start})")

    def _period(self) -> str:
        return f"from {values.clock(self.start)} until {values.clock(self.until)}"


class Closure(Period):
    """A link or a station track is out of use for a time."""

    __slots__ = ()


@frozen(field_transformer=values.keyed)
class LinkClosure(Closure):
    """No train is on the link between two neighbouring stations, in either direction."""

    link: tuple[str, str] = field(converter=values.as_pair)

    def __str__(self) -> str:
        return f"the closure of {self.link[0]}–{self.link[1]} {self._period()}"


@frozen(field_transformer=values.keyed)
class TrackClosure(Closure):
    """No train holds one track of a station."""

    station: str = field(converter=values.as_id)
    track: str = field(converter=values.as_id)

    def __str__(self) -> str:
        return f"the closure of track {self.track} at {self.station} {self._period()}"


@frozen(field_transformer=values.keyed)
class SlowOrder(Period):
    """A train that enters the link in the period needs `extra` seconds more."""

    link: tuple[str, str] = field(converter=values.as_pair)
    extra: int = field(converter=values.as_seconds)

    def __str__(self) -> str:
        return f"the slow order on {self.link[0]}–{self.link[1]} {self._period()}"


def _two_trains(one: str, other: str) -> None:
    if one == other:
        raise InputError(f"from and to are both train {quoted(one)}")


@frozen(field_transformer=values.keyed)
class Connection(values.Record):
    """`onward` leaves `station` at least `time` seconds after `feeder` arrives there."""

    feeder: str = field(converter=values.as_id, metadata={"key": "from"})
    onward: str = field(converter=values.as_id, metadata={"key": "to"})
    station: str = field(converter=values.as_id)
    time: int = field(default=0, converter=values.as_seconds, metadata={"always": True})

    def __attrs_post_init__(self) -> None:
        _two_trains(self.feeder, self.onward)

    def __str__(self) -> str:
        return f"the connection from {self.feeder} to {self.onward} at {self.station}"


@frozen(field_transformer=values.keyed)
class Turnaround(values.Record):
    """`inbound` ends and becomes `outbound`, on one track, leaving `time` or more after it came."""

    inbound: str = field(converter=values.as_id, metadata={"key": "from"})
    outbound: str = field(converter=values.as_id, metadata={"key": "to"})
    time: int = field(default=0, converter=values.as_seconds)

    def __attrs_post_init__(self) -> None:
        _two_trains(self.inbound, self.outbound)

    def __str__(self) -> str:
        return f"the turnaround of {self.inbound} as {self.outbound}"


@frozen(field_transformer=values.keyed)
class Pin(values.Record):
    """A dispatcher's decision, which every plan obeys."""


@frozen(field_transformer=values.keyed)
class MeetPin(Pin):
    """Two trains are in `station` together: each arrives before the other leaves."""

    trains: tuple[str, str] = field(converter=values.as_pair, metadata={"key": "meet"})
    station: str = field(converter=values.as_id)

    def __str__(self) -> str:
        return f"the meet of {self.trains[0]} and {self.trains[1]} pinned to {self.station}"


@frozen(field_transformer=values.keyed)
class OrderPin(Pin):
    """The first of two trains takes `link`, and each block of it, before the second."""

    trains: tuple[str, str] = field(converter=values.as_pair, metadata={"key": "order"})
    link: tuple[str, str] = field(converter=values.as_pair)

    def __str__(self) -> str:
        first, second = self.trains
        return f"the order {first} before {second} on {self.link[0]}–{self.link[1]}"


@frozen(field_transformer=values.keyed)
class HoldPin(Pin):
    """A train leaves `station` no sooner than `until`."""

    train: str = field(converter=values.as_id, metadata={"key": "hold"})
    station: str = field(converter=values.as_id)
    until: int = field(converter=values.as_time)

    def __str__(self) -> str:
        return f"the hold of {self.train} at {self.station} until {values.clock(self.until)}"


@frozen(field_transformer=values.keyed)
class CancelPin(Pin):
    """A train does not run: it holds no track, costs nothing and is left out of the plan."""

    train: str = field(converter=values.as_id, metadata={"key": "cancel"})

    def __str__(self) -> str:
        return f"the cancellation of {self.train}"


def trains_of(restriction: object) -> tuple[str, ...]:
    """Return the ids of the trains that a restriction names."""
    match restriction:
        case MeetPin() | OrderPin():
            return restriction.trains
        case HoldPin() | CancelPin():
            return (restriction.train,)
        case Connection():
            return restriction.feeder, restriction.onward
        case Turnaround():
            return restriction.inbound, restriction.outbound
    return ()


def described(restriction: object, labels: Mapping[str, str]) -> str:
    """Return a restriction's own words. `labels` has what to call each train, by id."""

    def name(train: str) -> str:
        return labels.get(train, train)

    match restriction:
        case MeetPin() | OrderPin():
            return str(restriction.replace(trains=map(name, restriction.trains)))
        case HoldPin() | CancelPin():
            return str(restriction.replace(train=name(restriction.train)))
        case Connection(feeder, onward):
            return str(restriction.replace(feeder=name(feeder), onward=name(onward)))
        case Turnaround(inbound, outbound):
            return str(restriction.replace(inbound=name(inbound), outbound=name(outbound)))
    return str(restriction)
