"""Tiny invented lines, with 100 s on every link, whose optima can be worked out by eye."""

import pytest
from hypothesis import settings

from linectl import Case, Station, Stop, Train, methods

exact_methods = pytest.mark.parametrize(
    "method",
    [
        pytest.param(
            name,
            marks=pytest.mark.skipif(
                name == "search" and not methods.has_search(), reason="no compiled search"
            ),
        )
        for name in methods.EXACT
    ],
)


def sample(method):
    """The seeds of a property test: fewer for the MILPs, which take far longer on each."""
    count = settings().max_examples
    return range(2 * count if method == "search" else count // 6)


def line(*tracks):
    return [Station(name, count) for name, count in zip("ABCDEFGH", tracks, strict=False)]


def train(name, way, start, run=100, **options):
    stops = [Stop(station, start + run * n, start + run * n) for n, station in enumerate(way)]
    return Train(name, stops, **options)


def crossing(delay=0, middle=2, **options):
    """`up` and `down` are timetabled to meet at B at 100; `down` enters late."""
    trains = train("up", "ABC", 0), train("down", "CBA", 0, delay=delay)
    return Case(line(2, middle, 2), trains, **options)
