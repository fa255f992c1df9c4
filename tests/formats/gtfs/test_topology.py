"""The line is traced from its trips, whatever shape it has on the map."""

import math
import random
from itertools import accumulate

import pytest

from tests.support.feeds import DAY, feed
from tests.support.sources import read

SHAPES = {
    "straight": lambda share, rng: (46, 11 + share),
    "winding": lambda share, rng: (46 + 0.1 * math.sin(14 * share), 11 + share),
    "horseshoe": lambda share, rng: (
        46 + 0.2 * math.sin(5 * share),
        11 + 0.3 * math.cos(5 * share),
    ),
    "made up": lambda share, rng: (46 + rng.random(), 11 + rng.random()),
    "no map": lambda share, rng: ("", ""),
}


def random_feed(path, shape, seed, branch):
    """Write stopping trains that overlap, and expresses. Return the stations and the trips."""
    rng = random.Random(seed)
    count = rng.randint(3, 14)
    marks = [0, *accumulate(rng.randint(2, 9) for _ in range(count - 1))]  # in minutes
    names = [f"s{number}" for number in rng.sample(range(99), count)]
    stops = "stop_id,stop_lat,stop_lon\n" + "".join(
        "{},{},{}\n".format(name, *SHAPES[shape](mark / marks[-1], rng))
        for name, mark in zip(names, marks, strict=True)
    )
    cut = rng.randint(1, count - 1)
    patterns = [range(cut + 1), range(cut - 1, count)]
    patterns += [sorted(rng.sample(range(count), rng.randint(2, count))) for _ in range(4)]
    trips = {}
    for number, pattern in enumerate(patterns):
        way, pace = pattern[:: rng.choice([1, -1])], 0.8 if number > 1 else 1
        times = [180 * number + round(abs(marks[at] - marks[way[0]]) * pace) for at in way]
        trips[f"t{number}"] = ", ".join(
            f"{names[at]} {time // 60}:{time % 60:02}" for at, time in zip(way, times, strict=True)
        )
    if branch:
        stops += "far,48,11\n"
        trips["branch"] = f"{names[1]} 22:00, far 22:30"
    feed(path, trips, stops=stops)
    trips.pop("branch", None)
    return tuple(names), trips


def assert_found(path, names, trips, **options):
    case = read(path / "feed", date=DAY, **options)
    assert case.line.ids in (names, names[::-1])
    assert {train.id for train in case.trains} == set(trips)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_feed_of_one_line(tmp_path, shape):
    for seed in range(15):
        assert_found(tmp_path, *random_feed(tmp_path, shape, seed, branch=False))


@pytest.mark.parametrize("shape", ["straight", "no map"])
def test_a_line_with_a_branch(tmp_path, shape):
    for seed in range(15):
        names, trips = random_feed(tmp_path, shape, seed, branch=True)
        assert_found(tmp_path, names, trips, between=(names[0], names[-1]))


@pytest.mark.parametrize("shape", ["winding", "horseshoe", "made up"])
def test_the_stations_file_shows_the_way_where_the_map_misleads(tmp_path, shape):
    for seed in range(15):
        names, trips = random_feed(tmp_path, shape, seed, branch=True)
        file = tmp_path / "tracks.csv"
        file.write_text("stop_id,tracks\n" + "".join(f"{name},2\n" for name in names))
        assert_found(tmp_path, names, trips, stations=file, between=(names[-1], names[0]))
