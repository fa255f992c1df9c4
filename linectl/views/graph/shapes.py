"""The shapes of a train graph.

A point is a time in seconds and a place. A place is a station's index, or lies between two.
"""

from typing import NamedTuple

Point = tuple[int, float]


class Trace(NamedTuple):
    """One train's line."""

    label: str
    late: bool
    points: list[Point]
    timetable: list[Point]
    added: bool = False  # it is an extra train


class Box(NamedTuple):
    """A span of time over a station or a link."""

    start: int
    end: int
    top: float
    bottom: float


class Closed(NamedTuple):
    box: Box
    track: str | None  # None for a link
    text: str


class Note(NamedTuple):
    """Something at a place and time, with a word for the graph and a sentence for a list."""

    box: Box
    label: str
    text: str
