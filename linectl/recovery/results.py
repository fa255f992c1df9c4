"""What a recovery and a search for paths give back. Times are seconds from midnight."""

from collections.abc import Mapping
from typing import NamedTuple

from attrs import field, frozen

from linectl.formats.common.sheets import Clock, Grid, optional_clock
from linectl.model import Case, Plan, Status, Train, values


@frozen(field_transformer=values.keyed)
class ShortTurn(values.Record):
    """`inbound` ends at `station`, and its stock runs `outbound` from there, `time` or more later.

    Without an `outbound`, the stock leaves the line there.
    """

    inbound: str = field(converter=values.as_id)
    outbound: str | None = field(converter=values.as_optional_id)
    station: str = field(converter=values.as_id)
    time: int = field(default=0, converter=values.as_seconds)


class Turned(NamedTuple):
    """A short turn as it is planned. The ids are those of the changed case."""

    inbound: str
    outbound: str
    station: str
    arrives: int
    leaves: int
    track: str | None


class LostCall(NamedTuple):
    """A call of the original timetable that no train makes."""

    train: str
    station: str
    time: int


class Gap(NamedTuple):
    """A stretch that a train of the original timetable does not run."""

    train: str
    origin: str
    destination: str
    cost: float  # the price of its lost calls


class Bus(NamedTuple):
    """A stretch that `train` does not run, at the train's own pace from when it is wanted.

    `onward` is the first train that its passengers can go on with.
    """

    train: str
    origin: str
    destination: str
    leaves: int
    arrives: int
    calls: tuple[str, ...]  # on the way
    onward: str | None
    onward_leaves: int | None


@frozen(kw_only=True)
class Recovery:
    """The changed service with its plan. `status` and `bound` speak of the `options` alone.

    `turn_short(original, turns, cancelled)` is `case`. If no service was found, that is the
    original, and `plan` has no times.
    """

    status: Status
    cost: float | None  # the plan's, plus `lost_cost`
    bound: float | None
    lost_cost: float
    options: str = field(repr=False)
    case: Case = field(repr=False)
    plan: Plan = field(repr=False)
    original: Case = field(repr=False)
    holding: Plan = field(repr=False)  # for `original`, with every caught train running through
    turns: tuple[ShortTurn, ...] = ()
    cancelled: tuple[str, ...] = ()
    turned: tuple[Turned, ...] = field(default=(), repr=False)
    lost: tuple[LostCall, ...] = field(default=(), repr=False)
    gaps: tuple[Gap, ...] = field(default=(), repr=False)
    buses: tuple[Bus, ...] = field(default=(), repr=False)
    parts: Mapping[str, str] = field(factory=dict, repr=False)  # the original id of each part
    stock: Mapping[str, int] = field(factory=dict, repr=False)  # sets gained, by station
    seconds: float = field(default=0.0, eq=False)
    interrupted: bool = field(default=False, eq=False, repr=False)

    def sheets(self) -> dict[str, Grid]:
        """Return the tables that `write` puts beside the plan."""
        turns: Grid = [
            [t.inbound, t.station, t.track, Clock(t.arrives), t.outbound, Clock(t.leaves)]
            for t in self.turned
        ]
        lost: Grid = [[call.train, call.station, Clock(call.time)] for call in self.lost]
        buses: Grid = [
            [
                train,
                start,
                Clock(leaves),
                end,
                Clock(arrives),
                ", ".join(calls),
                onward,
                optional_clock(at),
            ]
            for train, start, end, leaves, arrives, calls, onward, at in self.buses
        ]
        return {
            "turns": [["train", "station", "track", "arrives", "leaves as", "leaves"], *turns],
            "lost-calls": [["train", "station", "scheduled"], *lost],
            "buses": [
                ["train", "from", "leaves", "to", "arrives", "calls", "onward", "at"],
                *buses,
            ],
        }


@frozen(kw_only=True)
class Path:
    """An extra train whose timetable is its path, with the case that has it and a checked plan."""

    train: Train = field(repr=False)
    case: Case = field(repr=False)
    plan: Plan = field(repr=False)
    leaves: int
    arrives: int
    waits: int  # how much longer it takes than on an empty line
    cost: float  # what it adds to the cost of the other trains
    moved: Mapping[str, int]  # by train, the most that it arrives later than it would have


@frozen(kw_only=True)
class Paths:
    """The best paths, in order. `optimal` proves the first, and `infeasible` that there is none."""

    status: Status
    paths: tuple[Path, ...]
    case: Case = field(repr=False)  # without the extra train
    base: Plan = field(repr=False)  # its plan
    allowance: int = field(default=0, repr=False)
    earliest: bool = field(default=False, repr=False)  # they rank by arrival, not by journey time
    in_the_way: tuple[str, ...] = ()  # without these trains there would be a path
    reason: str | None = None  # why there is none
    seconds: float = field(default=0.0, eq=False)
    interrupted: bool = field(default=False, eq=False, repr=False)
