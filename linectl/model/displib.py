"""A DISPLIB problem and its solution, in that benchmark's own terms."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from attrs import field, frozen

from linectl.model.errors import InputError
from linectl.model.limits import MAX_TRAINS, MAX_VISITS
from linectl.model.plan import Plan
from linectl.model.values import Record


class Operation(NamedTuple):
    """A train holds `resources` (name and release time) until it starts one of `successors`."""

    min_duration: int
    successors: tuple[int, ...]
    resources: tuple[tuple[str, int], ...] = ()
    start_lb: int = 0
    start_ub: int | None = None


class DelayCost(NamedTuple):
    """An operation that starts at or after `threshold` costs `increment`, and `coeff` a second."""

    train: int
    operation: int
    threshold: int = 0
    coeff: int = 0
    increment: int = 0


@frozen
class DisplibProblem(Record):
    """Trains as acyclic graphs of operations, each from its first operation to its last."""

    trains: tuple[tuple[Operation, ...], ...]
    objective: tuple[DelayCost, ...]

    if TYPE_CHECKING:  # for the signature of `solve`

        def _plan(self) -> "DisplibSolution": ...

    def __attrs_post_init__(self) -> None:
        if len(self.trains) > MAX_TRAINS or sum(map(len, self.trains)) > MAX_VISITS:
            raise InputError(f"the limits are {MAX_TRAINS:,} trains and {MAX_VISITS:,} operations")
        for train, operations in enumerate(self.trains):
            _check_graph(train, operations)
        for index, (train, operation, *_) in enumerate(self.objective):
            if not 0 <= train < len(self.trains):
                raise InputError(f"objective component {index}: there is no train {train}")
            if not 0 <= operation < len(self.trains[train]):
                raise InputError(
                    f"objective component {index}: train {train} has no operation {operation}"
                )


def _check_graph(train: int, operations: Sequence[Operation]) -> None:
    if not operations:
        raise InputError(f"train {train} has no operations")
    reached, last = {0}, len(operations) - 1
    for index, operation in enumerate(operations):
        fault = None
        if index not in reached:
            fault = "no operation leads to it, and only operation 0 may be an entry"
        elif not operation.successors and index < last:
            fault = "it has no successors, and only the last operation may be an exit"
        for successor in operation.successors:
            if successor > last:
                fault = f"its successor {successor} does not exist"
            elif successor <= index:
                fault = f"its successor {successor} is not listed after it"
        if fault:
            raise InputError(f"train {train}, operation {index}: {fault}")
        reached.update(operation.successors)


class Event(NamedTuple):
    """A train starts an operation, and so ends its previous one."""

    time: int
    train: int
    operation: int


@frozen(kw_only=True)
class DisplibSolution(Plan):
    """The plan of a DISPLIB problem. `cost` is its objective value, and `trains` is empty."""

    events: tuple[Event, ...] = field(default=(), repr=False)  # in order, also within one second
