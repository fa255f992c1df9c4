"""A line's costs as DISPLIB's objective components, in whole numbers."""

from bisect import bisect_right
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from linectl.model import Case, Curve, InputError
from linectl.model.errors import quoted
from linectl.schedule.problem import Problem

Rates = tuple[int, Fraction, Fraction]  # a component, not yet in whole numbers


class Component(NamedTuple):
    threshold: int
    coeff: int
    increment: int


class Prices:
    """`delays` has the components by event, and `cancelling` one by route. Times gain `offset`."""

    def __init__(self, case: Case, line: Problem, scale: int, offset: int) -> None:
        costs, delays = line.costs, dict[int, list[Rates]]()
        for event, due, index in zip(costs.event, costs.due, costs.curve, strict=True):
            weight, curve = costs.curves[index]
            train = case.routes[bisect_right(line.first, event) - 2].train.id
            parts = _parts(curve, due + offset, _exact(weight) * scale, train)
            delays[event] = _merged(parts, line.earliest[event] + offset)
        cancelling = {route: _exact(cost) * scale for route, cost in case.ties.cancellable.items()}
        rates = [rate for parts in delays.values() for part in parts for rate in part[1:]]
        if (needed := lcm(*(rate.denominator for rate in (*rates, *cancelling.values())))) > 1:
            raise InputError(
                "DISPLIB cannot express costs that are not whole numbers. "
                f"--cost-scale {needed * scale} multiplies them, and so the optimum"
            )
        self.delays = {
            event: [Component(at, int(coeff), int(jump)) for at, coeff, jump in parts]
            for event, parts in delays.items()
        }
        self.cancelling = {route: Component(0, 0, int(cost)) for route, cost in cancelling.items()}


def _exact(number: float) -> Fraction:
    return Fraction(str(number))


def _parts(curve: Curve, due: int, factor: Fraction, train: str) -> list[Rates]:
    """Return a component for each piece. A jump is paid from the second after the piece starts."""
    parts, slope = [], Fraction(0)
    for piece in curve:
        rise, jump = _exact(piece.per_second) - slope, _exact(piece.jump)
        if rise < 0:
            raise InputError(
                f"DISPLIB cannot express a cost whose slope falls, as that of train {quoted(train)}"
            )
        slope += rise
        if jump:
            parts.append((due + piece.after + 1, factor * rise, factor * (rise + jump)))
        elif rise:
            parts.append((due + piece.after, factor * rise, Fraction(0)))
    return parts


def _merged(parts: list[Rates], earliest: int) -> list[Rates]:
    """Make one of the components that are surely due. That also leaves no threshold below 0."""
    due = [part for part in parts if part[0] <= earliest]
    if not due:
        return parts
    start = max(0, *(threshold for threshold, _, _ in due))
    coeff = sum((coeff for _, coeff, _ in due), Fraction(0))
    paid = sum((rate * (start - threshold) + jump for threshold, rate, jump in due), Fraction(0))
    return [(start, coeff, paid), *(part for part in parts if part[0] > earliest)]
