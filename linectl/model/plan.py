"""The answer to a case."""

from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

from attrs import field, frozen

from linectl.model.case import Case
from linectl.model.values import Record

_ALWAYS = {"always": True}  # written to a file even at its default


class Status(StrEnum):
    """How far a solve got. `OPTIMAL` and `INFEASIBLE` are proofs."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class PlannedStop(NamedTuple):
    """When a train is in a station, in seconds from midnight, and on which track."""

    station: str
    arrival: int
    departure: int
    track: str | None


@frozen
class PlannedTrain(Record):
    """A train's times at every station from its position to its last.

    `signals` gives, for each stop, when it passes the block signals on the link after it. It is
    empty for a train that passes none at all.
    """

    id: str
    stops: tuple[PlannedStop, ...]
    signals: tuple[tuple[int, ...], ...] = field(default=(), kw_only=True, repr=False)


@frozen(kw_only=True)
class Impasse(Record):
    """Trains and restrictions that cannot hold together, whatever the rest of the case does."""

    trains: tuple[str, ...]
    restrictions: tuple[str, ...] = field(default=(), metadata=_ALWAYS)  # pins and so on, in words
    # Without any one of them the others have a plan. False if time ran out.
    minimal: bool = field(default=True, metadata=_ALWAYS)


@frozen(kw_only=True)
class Price(Record):
    """What an overruling costs, against the same solve without it.

    The difference between the two optima lies from `least` to `most`; None is no limit.
    """

    of: str  # "pins", "closures" or "pins and closures"
    free_status: Status
    free_cost: float | None = field(default=None, metadata=_ALWAYS)
    free_max_knock_on: int | None = field(default=None, metadata=_ALWAYS)
    least: float | None = field(default=None, metadata=_ALWAYS)
    most: float | None = field(default=None, metadata=_ALWAYS)


@frozen(kw_only=True)
class Plan(Record):
    """The result of a solve. Without a plan, `cost` is None and there are no trains.

    Under the objective max-knock-on, `cost` is still the total cost, and `bound` holds for the
    plans whose largest knock-on delay is no more than this one's.
    """

    status: Status
    cost: float | None = None
    bound: float | None = None  # no plan costs less
    method: str = ""
    seconds: float = field(default=0.0, eq=False)
    trains: tuple[PlannedTrain, ...] = field(default=(), repr=False)
    proof: str | None = None  # how `optimal` or `infeasible` was proved
    reason: str | None = None  # why no plan exists
    statistics: Mapping[str, int] = field(factory=dict, eq=False, repr=False)  # by method
    interrupted: bool = field(default=False, eq=False, repr=False)  # Ctrl-C ended the solve
    objective: str = field(default="cost", repr=False)
    max_knock_on: int | None = field(default=None, repr=False)  # seconds; under that objective
    max_knock_on_bound: int | None = field(default=None, repr=False)  # no plan has less
    impasse: Impasse | None = field(default=None, repr=False)  # `reason`, as data
    prices: tuple[Price, ...] = field(default=(), repr=False)
    alternatives: tuple["Plan", ...] = field(default=(), repr=False)  # the next best, in order
    alternatives_exhausted: bool = field(default=False, repr=False)  # proved: there are no more
    differences: tuple[str, ...] = field(default=(), repr=False)  # of an alternative, in words
    cancelled: tuple[str, ...] = field(default=(), repr=False)  # by the plan; they have no rows
    case: Case | None = field(default=None, eq=False, repr=False)  # None if read from a file

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan might still save, from 0 to 1."""
        if self.cost is None or self.bound is None:
            return None
        return max(self.cost - self.bound, 0) / self.cost if self.cost else 0.0

    def train(self, id: str) -> PlannedTrain:
        """Return the train with this id, or raise KeyError."""
        for train in self.trains:
            if train.id == id:
                return train
        raise KeyError(id)


class Progress(NamedTuple):
    """Where a running solve stands: its best cost and bound so far."""

    seconds: float
    cost: float | None
    bound: float | None
