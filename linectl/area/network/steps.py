"""The one model that the area methods solve: each train is an acyclic graph of steps.

Times are in ticks, 2**shift to a second. Every release lasts at least a tick, so two trains can
never swap places in one instant, and no chain of single ticks adds up to a second.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from attrs import define

from linectl.model import InputError

NEVER = 1 << 58  # later than any time; as a release, "not at all"

Path = list[int]  # steps, from a train's first to its last
Arc = tuple[int, int, int]  # time[head] >= time[tail] + gap, as (tail, head, gap) between steps


class Hold(NamedTuple):
    """A resource is blocked from `lead` before a step starts until `release` after the next one."""

    resource: int
    lead: int
    release: int
    spares: frozenset[int] = frozenset()  # trains that it does not block


class Term(NamedTuple):
    """A step that starts in second `due` or later costs `jump`, and `rate` for each second more."""

    due: int
    rate: int
    jump: int = 0

    def cost(self, second: int) -> int:
        return self.rate * (second - self.due) + self.jump if second >= self.due else 0


class Step(NamedTuple):
    """An operation, or an activity. It lasts until the train starts one of its successors."""

    duration: int
    successors: tuple[int, ...]  # the preferred one first
    holds: tuple[Hold, ...] = ()
    earliest: int = 0
    latest: int = NEVER
    terms: tuple[Term, ...] = ()


class Wait(NamedTuple):
    """Whichever of `heads` is taken starts at least `gap` after whichever of `tails` is taken."""

    tails: tuple[int, ...]  # alternatives of one train
    heads: tuple[int, ...]
    gap: int


class Coupling(NamedTuple):
    """One train takes a step of `one` just if another takes a step of `other`."""

    one: tuple[int, ...]  # alternatives of one train
    other: tuple[int, ...]


class Profile(NamedTuple):
    """What ARI's rules know of a train."""

    priority: int = 0
    delay: int = 0  # at its entry
    stops: frozenset[int] = frozenset()  # steps


class Stay(NamedTuple):
    """A resource is blocked from `lead` before step `start` until `release` after step `end`."""

    resource: int
    start: int
    lead: int
    end: int
    release: int
    train: int
    spares: frozenset[int]

    def before(self, other: "Stay") -> Arc:
        return self.end, other.start, self.release + other.lead

    def blocks(self, other: "Stay") -> bool:
        """Whether two stays on one resource must not overlap."""
        return not (
            self.train == other.train or other.train in self.spares or self.train in other.spares
        )


class Solution(NamedTuple):
    paths: list[Path]  # by train
    times: list[int]  # by step; it means nothing off the paths
    cost: int


@define(slots=False, eq=False)
class Network:
    """Train t has the steps first[t] to first[t + 1] - 1, in order. Its last step holds nothing.

    Costs never fall as times rise, so for given paths and orders the earliest times are best.
    """

    steps: list[Step]
    first: list[int]
    shift: int = 0
    waits: Sequence[Wait] = ()
    couplings: Sequence[Coupling] = ()
    minimax: bool = False  # the cost is the largest term, and not the sum
    routes: Sequence[Sequence[Path]] = ()  # by train and priority, where they are listed
    profiles: Sequence[Profile] = ()  # by train, where they are known
    origin: int = 0  # the time of day of tick 0, in seconds

    @property
    def trains(self) -> range:
        return range(len(self.first) - 1)

    @cached_property
    def train_of(self) -> list[int]:
        return [t for t in self.trains for _ in range(self.first[t], self.first[t + 1])]

    @cached_property
    def live(self) -> list[list[int]]:
        """The steps that each train can reach, in order. Narrowing cuts the others off."""
        before = self.predecessors
        return [[a, *(s for s in range(a + 1, b) if before[s])] for a, b in pairwise(self.first)]

    @cached_property
    def predecessors(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in self.steps]
        entries = set(self.first)
        for index, step in enumerate(self.steps):
            for successor in step.successors if found[index] or index in entries else ():
                found[successor].append(index)
        return found

    @cached_property
    def latest_stays(self) -> dict[int, tuple[Path, list[Stay]]]:
        """The cache of `timing.stays_of`: by its first step, the path that a train last took."""
        return {}

    @cached_property
    def horizon(self) -> int:
        """No earliest time of any paths and orders is later: each step adds to it at most once."""
        total = max((step.earliest for step in self.steps), default=0)
        total += sum(wait.gap for wait in self.waits)
        for step in self.steps:
            total += step.duration
            if step.holds:
                total += max(hold.lead for hold in step.holds)
                total += max(hold.release % NEVER for hold in step.holds)
        return total

    def check_size(self) -> None:
        """Refuse numbers that the solvers' 64-bit integers could not hold."""
        seconds = self.horizon >> self.shift
        cost = sum(term.cost(seconds) for step in self.steps for term in step.terms)
        if self.horizon >= NEVER // 4 or cost >= 2**53:
            raise InputError("its times and costs are too large to be added up exactly")

    def step_cost(self, step: int, time: int) -> int:
        costs = [term.cost(time >> self.shift) for term in self.steps[step].terms]
        return max(costs, default=0) if self.minimax else sum(costs)

    def path_costs(self, path: Path, times: Sequence[int]) -> Iterator[int]:
        return (self.step_cost(step, times[step]) for step in path if self.steps[step].terms)

    def solution(self, paths: list[Path], times: list[int]) -> Solution:
        costs = [cost for path in paths for cost in self.path_costs(path, times)]
        return Solution(paths, times, max(costs, default=0) if self.minimax else sum(costs))

    def is_coupled(self, taken: Collection[int]) -> bool:
        """Whether a set of steps obeys every coupling."""
        return all(
            any(step in taken for step in one) == any(step in taken for step in other)
            for one, other in self.couplings
        )
