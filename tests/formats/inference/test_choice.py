"""The right line, and the right day."""

import pytest

from tests.support.feeds import DAY, STOPS, TRIPS, feed
from tests.support.sources import read, refusal, told


def test_a_way_that_no_train_runs_is_told(tmp_path):
    trips = {
        "one": "a 08:00, b 08:15",
        "two": "c 09:00, b 09:20",
        "three": "c 10:00, d 10:15, e 10:30",
    }
    _, warnings = told(feed(tmp_path, trips), date=DAY, between=("A", "E"))
    assert "no train runs through B, C" in warnings
    assert "The way taken is A, B, C, D, E" in warnings
    assert "runs through" not in told(feed(tmp_path), date=DAY, between=("A", "E"))[1]


def test_a_second_terminus_is_not_put_on_the_way_to_the_first(tmp_path):
    trips = {
        "one": "a 08:00, b 08:10, c 08:20, e 08:35",
        "two": "a 09:00, b 09:10, c 09:20, d 09:30",
    }
    case = read(feed(tmp_path, trips), date=DAY, between=("A", "E"))
    assert case.line.ids == ("A", "B", "C", "E")


def test_a_route_s_two_branches_are_not_strung_together(tmp_path):
    trips = {
        "one": "b 08:00, c 08:05, d 08:20, e 08:35",
        "two": "b 09:00, c 09:05, x 09:20, y 09:35",
    }
    stops = STOPS.replace("b,B,46,11.1", "b,B,46,11.19")
    case, warnings = told(feed(tmp_path, trips, stops=stops), date=DAY, route="r1")
    assert case.line.ids in (tuple("BCDE"), tuple("BCXY"))
    assert "Choose another with --between" in warnings


@pytest.mark.parametrize("start", ["", "Station of "])
def test_an_exact_name_never_selects_another_station(tmp_path, start):
    names = {"a": "Alder", "b": "Birch", "c1": "Elm", "c2": "Elm", "d": "Fir"}
    names |= {"e": "Cedar Parkway", "x": "Cedar"}
    stops = "stop_id,stop_name\n" + "".join(f"{id},{start}{name}\n" for id, name in names.items())
    path = feed(tmp_path, stops=stops)
    assert "no train calls there" in refusal(path, date=DAY, between=("Alder", "cedar"))
    assert '"Cedar" is not on the line' in refusal(path, date=DAY, delays={"up@Cedar": 60})
    assert len(read(path, date=DAY, between=("Alder", "Parkway")).stations) == 5


def test_a_weekday_picks_a_usual_date(tmp_path):
    dates = "service_id,date,exception_type\nweek,20241204,2\nfeast,20241204,1\n"
    path = feed(tmp_path, TRIPS | {"extra r1 feast": TRIPS["up"]}, calendar_dates=dates)
    case, warnings = told(path, day="wed")
    assert (case.date, case.timezone, len(case.trains)) == (DAY, "Europe/Rome", 2)
    assert f"taken to be Wednesday {DAY}" in warnings
    assert "no trains on a Sunday" in refusal(path, day="Sundays")
    assert "is a Wednesday, not a Friday" in refusal(path, date=DAY, day="fri")
    assert "must be a weekday" in refusal(path, day="t")


def test_the_way_is_the_one_that_the_through_trains_take(tmp_path):
    stops = STOPS + "p,P,46.01,11.1,\nq,Q,46.01,11.2,\nr,R,46.01,11.3,\n"
    trips = {"through": "a 08:00, c 08:15, e 08:30"}
    trips |= {"west": "a 09:00, p 09:10, q 09:20", "east": "q 10:00, r 10:10, e 10:20"}
    case = read(feed(tmp_path, trips, stops=stops), date=DAY, between=("A", "E"))
    assert "C" in case.line.ids
    assert "Q" not in case.line.ids


def test_a_terminus_that_is_reached_from_both_sides_is_not_on_the_line(tmp_path):
    trips = TRIPS | {"in": "a 10:00, b 10:05, y 10:25", "out": "y 11:00, c 11:12, d 11:17"}
    assert read(feed(tmp_path, trips), date=DAY, between=("A", "E")).line.ids == tuple("ABCDE")


@pytest.mark.parametrize(("north", "line"), [("46.025", "ABCDE"), ("46.002", "ABPCQDE")])
def test_a_parallel_branch_is_told_from_stations_that_others_skip(tmp_path, north, line):
    stops = STOPS + f"p,P,{north},11.16,\nq,Q,{north},11.24,\n"
    trips = TRIPS | {
        "other": "b 10:00, p 10:04, q 10:08, d 10:14",
        "one": "b 11:00, p 11:04, d 11:14",
    }
    case = read(feed(tmp_path, trips, stops=stops), date=DAY, between=("A", "E"))
    assert case.line.ids == tuple(line)
