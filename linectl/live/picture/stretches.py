"""The line as a row of places, and the stretches of it in which trains cannot pass each other.

Station `s` is place 2s, and the link after it is place 2s + 1. So each step of a train takes it
one place on.
"""

from linectl.model import Route
from linectl.model.line import Line


def place_of(route: Route, step: int) -> int:
    return 2 * route.visits[0].station + route.direction * step


def step_at(route: Route, place: int) -> int:
    """Return the step that brings a train to a place. Off its way, it is out of range."""
    return (place - 2 * route.visits[0].station) * route.direction


def room(line: Line, place: int) -> float:
    """Return how many trains a station holds, or one track of a link."""
    if place % 2:
        return line.blocks[place // 2]
    return len(line.tracks[place // 2] or ()) or float("inf")


def is_loop(line: Line, station: int) -> bool:
    return room(line, 2 * station) > 1


def stretch(line: Line, place: int, opposing: bool) -> range:
    """Return the places around this one in which opposing trains, or followers, cannot pass."""

    def is_narrow(at: int) -> bool:
        if not 0 <= at <= 2 * len(line.ids) - 2:
            return False
        return not (opposing and at // 2 in line.double) if at % 2 else not is_loop(line, at // 2)

    if not is_narrow(place):
        return range(0)
    low = high = place
    while is_narrow(low - 1):
        low -= 1
    while is_narrow(high + 1):
        high += 1
    return range(low, high + 1)
