import datetime as dt

import pytest
from click.testing import CliRunner

import linectl
from linectl import Case, InputError, InputWarning, Link, Piece, Position, SlowOrder, Stop, Train
from linectl.cli import linectl as cli
from linectl.formats.margins import Margins, find_station, find_train
from tests.support.data import LINES
from tests.support.small_cases import crossing, line, train

FLAGS = "--headway 1m --arrival-gap 45s --stop-loss 90s --slow c a 00:00 +1h 2 --cancel-cost 10m"


def freight(**options):
    return Train("f", [Stop("A", departure=0), Stop("C", 200)], **options)


@pytest.fixture
def source(tmp_path):
    """A freight that runs through B, and a stopping train against it."""
    linectl.write(Case(line(2, 2, 2), [freight(), train("p", "CBA", 0)]), tmp_path / "case.json")
    return tmp_path / "case.json"


def stated(source):
    case = linectl.read(source)
    costs = {"f": 600, "p": 1800}  # of one arrival, and of three
    return case.replace(
        headway=60,
        arrival_gap=45,
        stop_loss=90,
        slow_orders=[
            SlowOrder(link, 120, start=0, until=3600) for link in map(tuple, ("AB", "BC"))
        ],
        trains=[each.replace(cancel_cost=costs[each.id]) for each in case.trains],
    )


def test_keywords_take_seconds_text_and_timedeltas(source):
    case = linectl.read(
        source,
        headway=60,
        arrival_gap="45 s",
        stop_loss=dt.timedelta(seconds=90),
        slow=[("A", "B", 0, dt.time(1), "2m"), SlowOrder(("B", "C"), 120, start=0, until=3600)],
        cancel_cost=dt.timedelta(minutes=10),
    )
    assert case == stated(source)


def test_the_flags_give_the_case_that_a_file_would(source):
    written = source.with_name("written.json")
    CliRunner().invoke(cli, ["convert", str(source), "-o", str(written), *FLAGS.split()])
    assert linectl.read(written) == stated(source)


@pytest.mark.parametrize(
    "command", ["solve", "check", "convert", "study", "compare", "replay", "watch", "path"]
)
def test_every_command_that_reads_a_line_has_them(command):
    text = CliRunner().invoke(cli, [command, "--help"]).stdout
    assert all(word in text for word in FLAGS.split() if word.startswith("--"))


def test_they_hold_before_the_trains_are_placed(source):
    assert linectl.read(source, now=150).trains[0].position == Position("B", departed=100)
    slowed = linectl.read(source, now=150, slow=[("A", "B", 0, 900, 120)])
    assert slowed.trains[0].position == Position("A", departed=0)


def test_a_narrower_value_in_the_file_stays():
    trains = [freight(stop_loss=5, cancel_cost=7), train("p", "CBA", 0)]
    case = Case(line(2, 2, 2), trains, headway=99, links=[Link(("A", "B"), headway=10)])
    with pytest.warns(InputWarning, match="the case gives 1 train"):
        case = Margins(headway=0, stop_loss=60, cancel_cost="2,5").apply(case)
    assert case.line.link_headways == [10, 0]
    assert case.routes[0].visits[1].loss == 5
    assert [each.cancel_cost for each in case.trains] == [7, 2.5]


def test_a_time_costs_what_being_that_late_at_every_stop_would():
    trains = [
        train("heavy", "ABC", 0, weight=2, cost="steep"),
        train("free", "ABC", 500, weight=0),
        train("running", "CBA", 0, position=Position("C", departed=0)),
    ]
    case = Case(line(2, 2, 2), trains, costs={"steep": [Piece(0, 1), Piece(60, 3, jump=10)]})
    with pytest.warns(InputWarning, match="free must run"):
        costs = [each.cancel_cost for each in Margins(cancel_cost="2m").apply(case).trains]
    assert costs == [2 * 3 * (60 + 10 + 180), None, None]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"headway": "90"}, "--headway 90 may be seconds or minutes. Write 90s or 90m"),
        ({"headway": "-1m"}, "--headway must not be negative"),
        ({"arrival_gap": -1}, "--arrival-gap must be at least 0"),
        ({"stop_loss": "soon"}, "--stop-loss must be a length of time"),
        ({"stop_loss": True}, "--stop-loss must be a whole number"),
        ({"cancel_cost": "dear"}, "a cost such as 5000, or a length of time such as 45m"),
        ({"cancel_cost": "0m"}, "To cancel for nothing, write 0"),
        ({"cancel_cost": "-5"}, "--cancel-cost must be from 0"),
        ({"cancel_cost": "5,000"}, "thousands separator"),
        ({"cancel_cost": "1:30"}, "hours and minutes or minutes and seconds"),
        ({"slow": ("A", "B", 0, 9, 5)}, r"\(A, B, from, until, extra\)"),
        ({"slow": [("A", "X", 0, 9, 5)]}, '--slow A X 0 9 5: station "X" is not on the line'),
        ({"slow": [("A", "a", 0, 9, 5)]}, "a link needs two stations"),
        ({"slow": [("A", "B", "09:00", "08:00", 5)]}, "must be after"),
        ({"slow": [("A", "B", "23:50", "00:10", 5)]}, "count on from 24:00"),
        ({"slow": [("A", "B", 0, 9, "0s")]}, "EXTRA must be at least 1 s"),
    ],
)
def test_a_bad_value_is_refused_by_its_flag(source, options, message):
    with pytest.raises(InputError, match=message):
        linectl.read(source, **options)


def test_a_control_area_refuses_them():
    with pytest.raises(InputError, match="--headway applies only to the case of a line"):
        linectl.read(LINES / "areas" / "junction.json", headway=0)


@pytest.mark.parametrize("margins", [Margins(stop_loss=60), Margins(slow=[("A", "B", -9, -1, 5)])])
def test_one_that_changes_nothing_is_pointed_out(margins):
    with pytest.warns(InputWarning, match="changes nothing"):
        margins.apply(crossing())


def test_trains_and_stations_are_found_as_people_type_them():
    stations = [each.replace(name=f"{each.id}sh Road") for each in line(2, 2)]
    trains = [train("1", "AB", 0).replace(name="RE 7", aliases=["2", "x"]), train("2", "BA", 900)]
    case = Case(stations, trains)
    assert [find_train(case, typed) for typed in ("re  7", "X", "2")] == ["1", "1", "2"]
    assert [find_station(case, typed) for typed in ("b", "ash", "BSH ROAD")] == ["B", "A", "B"]
    with pytest.raises(InputError, match='Did you mean "RE 7"'):
        find_train(case, "RE7")
