"""What passes between `linectl.milp.run` and the process that does the solving."""

from typing import NamedTuple

from linectl.decomposition.formulation.separation import Conflict
from linectl.schedule.problem import Problem, Schedule

# The counts that every run reports, even as 0.
SIZES = ("initial_rows", "line_rows", "clique_rows", "colouring_rows", "columns", "binaries")


class Setup(NamedTuple):
    """How the masters are built and solved."""

    compact: bool
    solver: str
    separation: str
    seed: int
    last_try: bool = False  # after a failure without the lazy callback: with other settings


class Task(NamedTuple):
    """A problem, and all that earlier attempts at it found."""

    problem: Problem
    setup: Setup
    until: float  # on time.time's clock, which processes share
    schedule: Schedule | None
    conflicts: list[Conflict]


class Found(NamedTuple):
    """News of conflicts. A better plan is sent as a bare `Schedule`."""

    conflicts: list[Conflict]


class Standing(NamedTuple):
    """News of the bound, and of the work done."""

    bound: float
    statistics: dict[str, int]


class Risk(NamedTuple):
    """News that a solve which may hang begins, and how long to wait. None once it is over."""

    seconds: float | None
