"""All that a solve has found. The solver's process sends it out, and a new one goes on from it."""

import math
from collections import Counter
from typing import NamedTuple

from attrs import Factory, define

from linectl.decomposition.as_printed.meetings import Pair
from linectl.schedule.problem import Schedule

Way = tuple[int, int]  # a disjunction, and one of its ways


class Cut(NamedTuple):
    """Delayed rows: those of one disjunction, or one against some meetings or ways all at once."""

    kind: str  # line, choice, clique, colouring or nogood
    disjunction: int | None = None
    meetings: tuple[Pair, ...] = ()
    ways: tuple[Way, ...] = ()


@define
class State:
    """The rows, the best plan and the bound so far."""

    cuts: dict[Cut, None] = Factory(dict)
    best: Schedule | None = None
    cost: float = math.inf
    bound: float = 0
    size: Counter[str] = Factory(Counter)  # of the last master
    counts: Counter[str] = Factory(Counter)  # of the work done
    patience: float | None = None  # seconds, while a solve runs that may hang
