"""Delays and the clock, given beside a source."""

import datetime as dt
import tempfile
from pathlib import Path

import pytest
from hypothesis import assume, example, given

import linectl
from linectl import Case, Connection, InputError, OrderPin, Position, Station, Stop, Train
from linectl.schedule.checker.forecast import unhindered
from tests.support.random_cases import random_case, seeds
from tests.support.sources import CASE, read, refusal, told, train

PUNCTUAL = CASE.replace(trains=[each.replace(delay=0) for each in CASE.trains])


@pytest.fixture
def saved(tmp_path):
    def save(case=PUNCTUAL):
        linectl.write(case, tmp_path / "case.json")
        return tmp_path / "case.json"

    return save


def lateness(case):
    """Return by how many minutes 101 alone would leave Alba and Mühlbach, and reach Carpanè."""
    alba, *_, carpane = stops = unhindered(case, case.routes[0])
    times = alba.departure - 300, stops[-2].departure - 840, carpane.arrival - 1200
    return [(time - 8 * 3600) / 60 for time in times]


def with_position(**report):
    first, other = PUNCTUAL.trains
    return PUNCTUAL.replace(trains=[first.replace(position=Position("Alba", **report)), other])


@pytest.mark.parametrize(
    ("delays", "minutes"),
    [
        ({"101": "12m"}, [12, 10.5, 10.5]),  # it makes up 90 s of its stop
        ({101: 720}, [12, 10.5, 10.5]),
        ({"101": dt.timedelta(minutes=1)}, [1, 0, 0]),
        ({"101@mühlbach": "5"}, [0, 5, 5]),
        ({("101", "Carpanè"): "3m"}, [0, 3, 3]),
        ({"101": "2m", "101@Mühlbach": "5m"}, [2, 5, 5]),
    ],
)
def test_delays(saved, delays, minutes):
    assert lateness(read(saved(), delays=delays)) == minutes


def test_a_delay_replaces_the_source_s(saved):
    assert read(saved(CASE), delays={"101": 0}) == PUNCTUAL


def test_a_delay_of_a_train_on_the_line_is_that_of_its_next_move(saved):
    assert lateness(read(saved(with_position(arrived="08:00")), delays={"101": "4m"}))[0] == 4
    moving = saved(with_position(departed="08:05"))
    assert lateness(read(moving, delays={"101": "4m"})) == [0, 2.5, 2.5]
    assert 'has already left "Alba"' in refusal(moving, delays={"101@Alba": "4m"})


def test_a_delay_at_a_station_that_the_train_passes(saved):
    express = Train("101", [Stop("Alba", None, "08:00"), Stop("Carpanè", "08:12")])
    case = read(saved(CASE.replace(trains=[express])), delays={"101@Mühlbach": "1m"})
    assert unhindered(case, case.routes[0])[1][1:3] == (28_800 + 450, 28_800 + 510)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"delays": {"1O1": "1m"}}, 'train "1O1" is not in the case. Did you mean "101"?'),
        ({"delays": {"101@Alva": "1m"}}, 'station "Alva" is not on the line. Did you mean "Alba"?'),
        (
            {"delays": {"5406": "1m"}},
            "It has 101 (08:05:00 from Alba), 102 (08:06:00 from Carpanè)",
        ),
        ({"delays": {"101": "long"}}, 'delay of "101": it must be a length of time'),
        ({"delays": ["101=1m"]}, "delays must be a mapping"),
        ({"now": "noon"}, "now must be a clock time"),
        ({"now": "09:00"}, "no train is left at 09:00:00: the last one ends at 08:21:00"),
    ],
)
def test_a_wrong_option(saved, options, message):
    assert message in refusal(saved(), **options)


@pytest.mark.parametrize(
    ("now", "positions"),
    [
        ("08:00", [None, None]),
        ("08:05", [Position("Alba", arrived="08:05"), None]),
        ("08:07", [Position("Alba", departed="08:05"), Position("Carpanè", departed="08:06")]),
        ("08:13", [Position("Mühlbach", arrived="08:12")] * 2),
        ("08:20:30", [Position("Mühlbach", departed="08:13")]),
    ],
)
def test_trains_are_placed_by_the_timetable(saved, now, positions):
    assert [each.position for each in read(saved(), now=now).trains] == positions


def test_no_two_trains_are_placed_on_one_link(saved):
    case, warnings = told(saved(CASE), now="08:15")  # 101 has left Alba at 08:12
    assert train(case, "101").position == Position("Alba", departed="08:12")
    assert train(case, "102").position == Position("Mühlbach", arrived="08:12")
    assert "train 102 is taken to be waiting at Mühlbach" in warnings


def test_reported_positions_only_move_the_clock(saved):
    case = with_position(departed="08:05")
    assert read(saved(case), now="08:10") == case.replace(now="08:10")
    assert "has a position reported at 08:05:00" in refusal(saved(case), now="08:04")


def test_a_connection_outlives_its_feeder(saved):
    onward = Train("9", [Stop("Carpanè", None, "08:22"), Stop("Alba", "08:40")])
    tie = Connection("101", "9", "Carpanè", 600)
    case = read(
        saved(CASE.replace(trains=[CASE.trains[0], onward], connections=[tie])), now="08:30"
    )
    assert linectl.solve(case, "fcfs").train("9").stops[0].departure == 8 * 3600 + 35 * 60 + 30


def test_placing_keeps_a_pin_possible(saved):
    # By its times "first" would stand on A's only track, and "second" could never get ahead.
    trains = [
        Train(name, [Stop("A", None, at), Stop("B", at + 60)])
        for name, at in (("first", 0), ("second", 100))
    ]
    pin = OrderPin(("second", "first"), ("A", "B"))
    case, warnings = told(
        saved(Case([Station("A", 1), Station("B", 1)], trains, pins=[pin])), now=9
    )
    assert [each.position for each in case.trains] == [None, None]
    assert "placed first come, first served" in warnings


def test_a_crowded_long_line_is_not_locked(saved):
    stations = [Station(str(at), 2 - at % 2) for at in range(61)]
    trains = [
        Train(
            str(n), [Stop(str(n % 2 * 60), None, n * 500), Stop(str(~n % 2 * 60), n * 500 + 14_400)]
        )
        for n in range(28)
    ]
    case = read(saved(Case(stations, trains)), now=14_000)
    assert sum(each.position is not None for each in case.trains) > 20
    assert linectl.solve(case, "fcfs", time_limit=100).cost is not None


def test_now_after_midnight(saved):
    night = Train("101", [Stop("Alba", None, "23:50"), Stop("Carpanè", "24:10")])
    assert read(saved(CASE.replace(trains=[night])), now="00:05").now == 86_700


@given(seeds)
@example(85)  # these lose their plan to a connection, a closure and a turnaround if placed blindly
@example(310)
@example(1496)
def test_placing_never_makes_a_case_impossible(seed):
    case = random_case(seed, max_trains=5)
    case = case.replace(now=None, trains=[each.replace(position=None) for each in case.trains])
    assume(linectl.solve(case, "fcfs").cost is not None)
    with tempfile.TemporaryDirectory() as scratch:
        linectl.write(case, Path(scratch, "case.json"))
        for now in 3, 9, 15, 24:
            try:
                then = read(Path(scratch, "case.json"), now=now)
            except InputError as error:
                if "no train is left" not in str(error):
                    raise
            else:
                assert linectl.solve(then, "fcfs").cost is not None


def test_a_delay_of_a_train_that_has_finished_is_not_dropped_in_silence(saved):
    case, warnings = told(saved(), delays={"101": "30m", "102": "1m"}, now="08:30")
    assert [train.id for train in case.trains] == ["101"]
    assert "train 102 has finished by 08:30:00 even with its delay" in warnings
    assert "101" not in warnings
