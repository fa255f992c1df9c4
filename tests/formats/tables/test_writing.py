import tempfile
from pathlib import Path

import pytest
from hypothesis import given, strategies

import linectl
from linectl import Case, InputError, Piece, Station, Stop, Track, Train
from tests.support.data import DATA, needs_data
from tests.support.random_cases import random_case, seeds
from tests.support.sources import CASE

pytestmark = pytest.mark.filterwarnings("error")


def assert_round_trips(case):
    with tempfile.TemporaryDirectory() as scratch:
        for name in "tables", "book.xlsx", "case.json":
            linectl.write(case, Path(scratch, name))
            assert linectl.read(Path(scratch, name)) == case, name


@given(seeds)
def test_a_case_comes_back_from_its_tables(seed):
    assert_round_trips(random_case(seed))


AWKWARD = [
    *("=1+1", "-", "+x", "@a", "'=x", "'", "007", "5.0", "1e3", "08:05", " a", "a", "A", "a,b"),
    *("a;b", '"a"', 'a"', "a\nb", "a\tb", "#1", "train", "station", "total", "a|b", "[1]", "ü"),
    *("n/a", '="1"', "_x000D_", "none", "Default", "\ufeff", "a\u00a0b", "a  b", "\x00", "1,200"),
]


@given(strategies.lists(strategies.sampled_from(AWKWARD), min_size=3, max_size=3, unique=True))
def test_awkward_names_come_back(names):
    one, other, third = names
    stations = [Station(one, [Track(other), Track(third)], name=third), Station(other, 1)]
    stops = [Stop(one, None, 60, tracks=[other]), Stop(other, 120)]
    costs = {name: [Piece(0, 2)] for name in names if name != "none"}
    trains = [Train(name, stops, delay=7, cost=name) for name in names]
    assert_round_trips(Case(stations, trains, name=one, costs=costs))
    assert_round_trips(Case(stations, [Train(name, stops) for name in names]))


def test_odd_numbers_and_times_come_back():
    stations = [Station("A", [Track("1", 1.234, 0.1 + 0.2)], km=-1e-7), Station("B", 1, km=1 / 3)]
    trains = [
        Train("early", [Stop("A", -90_000, -5), Stop("B", 0)], delay=-61, weight=1e-9),
        Train("late", [Stop("A", None, 1_700_000_000), Stop("B", 1_700_100_000)], length=0.125),
        Train("days", [Stop("B", None, 86_399), Stop("A", 20 * 86_400 + 1)]),
        Train("untimed", [Stop("B", not_before=9, run=5), Stop("A")]),
    ]
    assert_round_trips(Case(stations, trains, now=-100, costs={"free": []}))


@needs_data
@pytest.mark.parametrize("name", ["lengths/B11", "snapshots/A1", "snapshots/B2"])
def test_real_cases_come_back(name):
    assert_round_trips(linectl.read(DATA / f"{name}.json"))


def test_writing_again_leaves_no_table_of_the_old_case(tmp_path):
    linectl.write(CASE, tmp_path)
    (tmp_path / "README.md").write_text("mine")
    punctual = CASE.replace(trains=[train.replace(delay=0) for train in CASE.trains])
    linectl.write(punctual, tmp_path)
    assert linectl.read(tmp_path) == punctual
    assert (tmp_path / "README.md").read_text() == "mine"


def test_a_folder_with_somebody_s_own_timetable_is_refused(tmp_path):
    (tmp_path / "Timetable north.csv").write_text("mine")
    with pytest.raises(InputError, match="would be read as part of the case"):
        linectl.write(CASE, tmp_path)
    assert [file.name for file in tmp_path.iterdir()] == ["Timetable north.csv"]
