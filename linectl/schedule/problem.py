"""The scheduling problem that every method solves. It knows no railway.

Events have whole times. A job is a chain of events, a use holds one track of a resource from one
event to another, and costs never fall as times rise. For fixed orders, the earliest times are best.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from attrs import Factory, define, frozen

from linectl.model import Curve, Status, curve_cost

ORIGIN = 0  # the paper's O: event 0 is a job of its own, fixed at time 0


class Arc(NamedTuple):
    """time[head] >= time[tail] + gap."""

    tail: int
    head: int
    gap: int

    def slack(self, times: Sequence[int]) -> int:
        return times[self.head] - times[self.tail] - self.gap


class Spacing(NamedTuple):
    """Any two of these events are at least `gap` apart. Each is of another job, and ends a use."""

    gap: int
    events: tuple[int, ...]

    def arcs(self, times: Sequence[int]) -> list[Arc]:
        """Return the arcs that keep the events in their order at these times."""
        ordered = sorted(self.events, key=times.__getitem__)
        return [Arc(one, other, self.gap) for one, other in pairwise(ordered)]


@define
class Uses:
    """Columns: use u holds a track of resource[u] from start[u] until end[u] + release[u].

    Two uses may share a track if either one is released by the time that the other starts. On a
    resource with several tracks every use lasts at least one unit of time.
    """

    resource: list[int] = Factory(list)
    start: list[int] = Factory(list)
    end: list[int] = Factory(list)  # start + 1, except over a turnaround
    release: list[int] = Factory(list)
    tracks: dict[int, tuple[int, ...]] = Factory(dict)  # by use, where not all tracks will do

    def __len__(self) -> int:
        return len(self.resource)

    def add(self, resource: int, start: int, end: int, release: int) -> int:
        self.resource.append(resource)
        self.start.append(start)
        self.end.append(end)
        self.release.append(release)
        return len(self.resource) - 1

    def before(self, one: int, other: int) -> Arc:
        """Return the arc that frees the track of `one` before `other` starts."""
        return Arc(self.end[one], self.start[other], self.release[one])


@define
class Costs:
    """Columns: term `k` costs weight × curve(time[event[k]] − due[k]), by `curves[curve[k]]`."""

    event: list[int] = Factory(list)  # rising
    due: list[int] = Factory(list)
    curve: list[int] = Factory(list)
    curves: list[tuple[float, Curve]] = Factory(list)  # weight and curve

    def total(self, times: Sequence[int]) -> float:
        total, free = 0.0, [curve[0].after if curve else inf for _, curve in self.curves]
        for event, due, index in zip(self.event, self.due, self.curve, strict=True):
            if (delay := times[event] - due) > free[index]:
                weight, curve = self.curves[index]
                total += weight * curve_cost(curve, delay)
        return total


@define
class Problem:
    """Find times and tracks of least cost. Methods never change a problem."""

    first: list[int] = Factory(lambda: [ORIGIN, 1])  # job j has events first[j] to first[j+1] - 1
    earliest: list[int] = Factory(lambda: [0])  # by event, if its job ran alone
    gap: list[int] = Factory(lambda: [0])  # by event, the least time to the next one of its job
    latest: dict[int, int] = Factory(lambda: {ORIGIN: 0})  # by event, where there is a limit
    capacity: list[int] = Factory(list)  # tracks, by resource
    uses: Uses = Factory(Uses)
    arcs: list[Arc] = Factory(list)  # all must hold
    choices: list[tuple[Arc, ...]] = Factory(list)  # one arc of each must hold
    costs: Costs = Factory(Costs)
    spacings: list[Spacing] = Factory(list)
    # Only a help to heuristics: by job that `translation.cancellation` has parked, its real start.
    optional: dict[int, int] = Factory(dict)


class Schedule(NamedTuple):
    """A solution of a problem."""

    times: list[int]  # by event
    tracks: list[int]  # by use


@frozen(kw_only=True)
class Settings:
    """How to run a method. A method ignores what does not apply to it."""

    deadline: float  # on time.perf_counter's clock
    threads: int = 1
    seed: int = 0
    solver: str = "cbc"
    separation: str | None = None
    as_printed: bool = False
    hint: list[int | None] | None = None  # event times of an earlier plan; they need not be valid
    on_schedule: Callable[[Schedule], None] | None = None  # each better one
    on_progress: Callable[[float | None, float | None], None] | None = None  # cost and bound


@frozen(kw_only=True)
class Outcome:
    """What a method found. Its schedule has every event as early as its orders allow."""

    status: Status
    schedule: Schedule | None = None
    bound: float | None = None
    proof: str | None = None
    statistics: dict[str, int] = Factory(dict)
    interrupted: bool = False  # Ctrl-C ended it early
