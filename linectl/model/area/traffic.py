"""A train in a control area, and its run in a plan."""

from collections.abc import Iterable
from typing import NamedTuple

from attrs import field, frozen

from linectl.model import values
from linectl.model.area.layout import as_some_ids
from linectl.model.errors import InputError, quoted
from linectl.model.plan import Plan

STARTS = ("outside", "running", "standing")
WEIGHT_UNITS = 1000  # a weight is a whole number of thousandths, so costs are exact


def _as_start(value: str, key: str = "") -> str:
    return values.one_of(value, key, STARTS)


def _as_weight(value: float, key: str = "") -> float:
    weight = values.number(value, key, 0, 1e6)
    if round(weight * WEIGHT_UNITS) / WEIGHT_UNITS != weight:
        raise InputError(f"{key} can have three decimals at most, not {quoted(value)}")
    return weight


@frozen(field_transformer=values.keyed)
class AreaStop(values.Record):
    """A stop at the end of the route's platform in a station."""

    station: str = field(converter=values.as_id)
    arrival: int | None = field(default=None, converter=values.as_optional_time)  # costed if given
    departure: int | None = field(default=None, converter=values.as_optional_time)
    dwell: int = field(default=0, converter=values.as_seconds)

    def __attrs_post_init__(self) -> None:
        if None not in (self.arrival, self.departure) and self.departure < self.arrival:  # type: ignore[operator]
            raise InputError("its departure is before its arrival")


def _as_stops(value: Iterable[AreaStop], key: str = "") -> tuple[AreaStop, ...]:
    stops = values.records(value, key, AreaStop)
    values.no_repeats((stop.station for stop in stops), "the stop at")
    return stops


@frozen(field_transformer=values.keyed)
class AreaTrain(values.Record):
    """A train with its routes by priority, the timetable's first.

    `diversions` may miss its stops, and are open only while none of its routes is.
    """

    id: str = field(converter=values.as_id)
    type: str = field(converter=values.as_id)
    routes: tuple[str, ...] = field(converter=as_some_ids)
    entry: int = field(converter=values.as_time)
    exit: int | None = field(default=None, converter=values.as_optional_time)  # costed if given
    delay: int = field(default=0, converter=values.as_signed_seconds)
    weight: float = field(default=1, converter=_as_weight)
    start: str = field(default="outside", converter=_as_start)
    stops: tuple[AreaStop, ...] = field(default=(), converter=_as_stops)
    diversions: tuple[str, ...] = field(default=(), converter=values.as_ids, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if self.exit is not None and self.exit < self.entry:
            raise InputError("its exit is before its entry. After midnight, count on from 24:00")
        values.no_repeats((*self.routes, *self.diversions), "among routes and diversions,")

    @property
    def ready(self) -> int:
        """The earliest time at which it can enter: RECIFE's init."""
        return self.entry + self.delay


class Passage(NamedTuple):
    """When a train's head enters a track circuit and leaves it, in seconds from midnight."""

    circuit: str
    enter: int
    leave: int


@frozen
class Run(values.Record):
    """A train's route, and its times on every circuit of it."""

    id: str
    route: str
    passages: tuple[Passage, ...]


@frozen(kw_only=True)
class AreaPlan(Plan):
    """The plan of a control area. It has `runs`, and `trains` is empty.

    Under the objective total-knock-on, `bound` holds for the plans whose total secondary delay is
    no more than this one's.
    """

    runs: tuple[Run, ...] = field(default=(), repr=False)
    total_knock_on: int | None = field(default=None, repr=False)  # seconds; under that objective
    total_knock_on_bound: int | None = field(default=None, repr=False)  # no plan has less
