import tempfile
from pathlib import Path

import pytest
from hypothesis import given, strategies

import linectl
from linectl import Case, InputError, Link, Piece, SlowOrder, Station, Stop, Track, Train
from linectl.formats.writing import write_as
from tests.support.data import DATA, needs_data
from tests.support.random_cases import random_case, seeds
from tests.support.sources import CASE, refusal, tables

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
    assert_round_trips(Case(stations, [Train("1", stops, name=one, aliases=[other, third])]))


def signalled(links):
    stations = [Station("A", 2, headway=45), Station("B", 2, arrival_gap=0), Station("C", 1)]
    stops = [
        Stop("A", None, "08:00"),
        Stop("B", "08:05", "08:05", passes=True, stop_loss=0, estimated=True),
        Stop("C", "08:10", not_after="32:00"),
    ]
    trains = [
        Train("0001-long-id", stops, name="R 1", aliases=["x", "y z"], stop_loss=90),
        Train("2", stops, cancel_cost=1200.125),
        Train("3", stops, cancel_cost=0, stop_loss=0),
    ]
    return Case(
        stations,
        trains,
        links=links,
        arrival_gap=30,
        stop_loss=60,
        slow_orders=[SlowOrder(("C", "B"), 120, start=-60, until="25:00")],
        date="2024-12-11",
        timezone="Europe/Rome",
    )


@pytest.mark.parametrize(
    "links",
    [
        [Link(("A", "B"), 3), Link(("B", "C"), headway=0)],
        [Link(("B", "C")), Link(("A", "B"), 2, 90)],
        [Link(("B", "A"), 2)],
        [Link(("A", "B"))],
    ],
)
def test_signalling_names_and_cancel_costs_come_back(links):
    assert_round_trips(signalled(links))


def test_the_stations_table_gives_blocks_and_evidence(tmp_path):
    case = signalled([Link(("C", "B"), 3)])
    write_as(case, tmp_path / "a.csv", "stations", evidence={"B": "1 and 2 meet"})
    assert (tmp_path / "a.csv").read_text().splitlines() == [
        "station,tracks,double_track,blocks,headway,arrival_gap,evidence",
        "A,2,no,1,45s,,",
        "B,2,no,3,,0s,1 and 2 meet",
        "C,1,,,,,",
    ]
    for each in case, signalled([Link(("B", "C"), 3)]):
        write_as(each, tmp_path / "line", "csv", evidence={"B": "1 and 2 meet"})
        assert linectl.read(tmp_path / "line") == each


STATIONS = "station,tracks,{}\nAlba,3,{}\nMühlbach,2\nCarpanè,2,{}\n".format
TIMES = "train,station,arrival,departure,{}\n101,Alba,,8:05\n101,Mühlbach,8:12,8:14,{}\n".format
SLOW = "station,next_station,from,until,extra\nAlba,{},8:00,9:00,{}".format


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("stations", STATIONS("blocks", 0, ""), "row 2: blocks must be at least 1"),
        ("stations", STATIONS("blocks", 1.5, ""), "row 2: blocks must be a whole number"),
        ("stations", STATIONS("blocks", "", 2), "row 4: blocks is for the link to the next row"),
        ("stations", STATIONS("headway", 0, ""), "row 2: headway must be at least 1"),
        ("stations", STATIONS("arrival gap", "soon", ""), "row 2: arrival_gap must be a length"),
        ("links", "station,next_station\nAlba,Carpanè", 'row 2: "Alba" and "Carpanè" are not ne'),
        ("links", "station,next_station\nAlba,Mühlbach\nMühlbach,Alba", "row 3: the link from"),
        ("timetable", TIMES("pass", "yes"), "row 3: it is a pass, but stands for 120 s"),
        ("timetable", TIMES("pass", "maybe"), "row 3: pass must be yes or no"),
        ("timetable", TIMES("stop_loss", -1), "row 3: stop_loss must be at least 0"),
        ("slow_orders", SLOW("Carpanè", 60), 'row 2: "Alba" and "Carpanè" are not neighbours'),
        ("slow_orders", SLOW("Mühlbach", ""), "row 2: extra is empty"),
        ("trains", "train,cancel_cost\n101,-5", "row 2: cancel_cost must be from 0"),
        ("settings", "setting,value\ntimezone,Rome", "row 2: timezone must be a name such as"),
        ("settings", "setting,value\ndate,11/12/2024", "row 2: date must be a date as YYYY-MM-DD"),
        ("settings", "setting,value\nstop loss,-3", "row 2: stop_loss must be at least 0"),
    ],
)
def test_a_bad_value_is_named_with_its_place(tmp_path, table, text, message):
    assert f"{table}.csv, {message}" in refusal(tables(tmp_path, **{table: text}))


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
