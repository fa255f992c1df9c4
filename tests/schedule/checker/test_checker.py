"""Each rule has a damaged plan that the checker rejects, and one at the limit that it accepts."""

import pytest

import linectl
from linectl import (
    CancelPin,
    Case,
    Connection,
    HoldPin,
    LinkClosure,
    MeetPin,
    OrderPin,
    Piece,
    Position,
    Station,
    Status,
    Stop,
    Track,
    TrackClosure,
    Train,
    Turnaround,
)
from tests.support.small_cases import crossing, line, train
from tests.views.cases import MEET_AT_B, planned

ALONE = Case(line(2, 2, 2), [train("t", "ABC", 0)])
PAIR = Case(line(2, 2), [train("t", "AB", 0), train("u", "AB", 0)])
FACING = Case(line(2, 2), [train("t", "AB", 0), train("u", "BA", 0)])
AT_B = Case(line(2, 1, 2), [train("t", "AB", 0), train("u", "CB", 0)])
TURN = Case(
    line(2, 2), [train("t", "AB", 0), train("u", "BA", 100)], turnarounds=[Turnaround("t", "u", 50)]
)


def single(*stops, stations=None, now=None, **options):
    return Case(stations or line(2, 2), [Train("t", stops, **options)], now=now)


AB = Stop("A", 0, 0), Stop("B", 100, 100)

# By rule: the kind of fault, the case, its plan with a blank, and a value that keeps the rule and
# one that breaks it.
RULES = {
    "entry": ("timing", ALONE, "t A {} 0 1, B 100 100 1, C 200 200 1", 0, -1),
    "entry delay": ("timing", single(*AB, delay=9), "t A {} 9 1, B 109 109 1", 9, 8),
    "running time": ("timing", ALONE, "t A 0 0 1, B {} 100 1, C 200 200 1", 100, 99),
    "run": (
        "timing",
        single(Stop("A", 0, 0, run=70), AB[1]),
        "t A 0 0 1, B {} 100 1",
        70,
        69,
    ),
    "scheduled departure": (
        "timing",
        single(Stop("A", 0, 60), Stop("B", 160)),
        "t A 0 {} 1, B 160 160 1",
        60,
        59,
    ),
    "not_before": (
        "timing",
        single(Stop("A", 0, 0, not_before=7), AB[1]),
        "t A 0 {} 1, B 107 107 1",
        7,
        6,
    ),
    "least dwell": (
        "timing",
        single(Stop("A", 0, 60), Stop("B", 160)),
        "t A 100 {} 1, B 230 230 1",
        130,
        129,
    ),
    "leaving before arriving": ("timing", single(*AB), "t A 0 0 1, B 200 {} 1", 200, 199),
    "now, for an entry": ("timing", single(*AB, now=50), "t A {} 50 1, B 150 150 1", 50, 49),
    "now, for a departure": (
        "timing",
        single(*AB, now=50, position=Position("A", arrived=0)),
        "t A 0 {} 1, B 150 150 1",
        50,
        49,
    ),
    "now, for an arrival": (
        "timing",
        single(*AB, now=500, position=Position("A", departed=0)),
        "t A 0 0 -, B {} 500 1",
        500,
        499,
    ),
    "a reported arrival, later": (
        "timing",
        single(*AB, position=Position("A", arrived=5)),
        "t A {} 9 1, B 109 109 1",
        5,
        6,
    ),
    "a reported arrival, sooner": (
        "timing",
        single(*AB, position=Position("A", arrived=5)),
        "t A {} 9 1, B 109 109 1",
        5,
        4,
    ),
    "a reported departure": (
        "timing",
        single(*AB, position=Position("A", departed=5)),
        "t A 5 {} -, B 109 109 1",
        5,
        6,
    ),
    "a reported track": (
        "track",
        single(*AB, position=Position("A", arrived=0, track="2")),
        "t A 0 0 {}, B 100 100 1",
        2,
        1,
    ),
    "an unknown track": ("track", single(*AB), "t A 0 0 {}, B 100 100 1", 2, 3),
    "no track": ("track", single(*AB), "t A 0 0 {}, B 100 100 1", 1, "-"),
    "a track list": (
        "track",
        single(Stop("A", 0, 0, tracks=["2"]), AB[1]),
        "t A 0 0 {}, B 100 100 1",
        2,
        1,
    ),
    "a short track": (
        "track",
        single(
            *AB,
            stations=[Station("A", [Track("x", 99), Track("y", 100)]), Station("B", 1)],
            length=100,
        ),
        "t A 0 0 {}, B 100 100 1",
        "y",
        "x",
    ),
    "followers": ("link", PAIR, "t A 0 0 1, B 100 100 1; u A 0 {} 2, B 200 200 2", 100, 99),
    "opposing trains": ("link", FACING, "t A 0 0 1, B 100 100 1; u B 0 {} 2, A 200 200 2", 100, 99),
    "a slow run holds the link": (
        "link",
        PAIR,
        "t A 0 0 1, B {0} {0} 1; u A 0 150 2, B 250 250 2",
        150,
        151,
    ),
    "headway": (
        "link",
        PAIR.replace(headway=20),
        "t A 0 0 1, B 100 100 1; u A 0 {} 2, B 220 220 2",
        120,
        119,
    ),
    "followers on double track": (
        "link",
        Case(line(2, 2), [train("t", "BA", 0), train("u", "BA", 0)], double_track=[("A", "B")]),
        "t B 0 0 1, A 100 100 1; u B 0 {} 2, A 200 200 2",
        100,
        99,
    ),
    "a last stop's track": (
        "station",
        AT_B,
        "t A 0 0 1, B 100 100 1; u C 0 0 1, B {0} {0} 1",
        101,
        100,
    ),
    "a first stop's track": (
        "station",
        PAIR,
        "t A 0 0 1, B 100 100 1; u A {} 100 1, B 200 200 1",
        1,
        0,
    ),
    "station headway": (
        "station",
        AT_B.replace(station_headway=30),
        "t A 0 0 1, B 100 100 1; u C 0 0 1, B {0} {0} 1",
        130,
        129,
    ),
    "a meet on one track": ("station", crossing(), MEET_AT_B.replace("100 2", "100 {}"), 2, 1),
    "entering a closed link": (
        "closure",
        single(*AB).replace(closures=[LinkClosure(("B", "A"), start=10, until=50)]),
        "t A 0 {} 1, B 150 150 1",
        50,
        49,
    ),
    "clearing a closing link": (
        "closure",
        single(*AB).replace(closures=[LinkClosure(("A", "B"), start=110, until=150)], headway=30),
        "t A 0 0 1, B {0} {0} 1",
        110,
        111,
    ),
    "closed double track": (
        "closure",
        Case(
            line(2, 2),
            [train("t", "BA", 0)],
            double_track=[("A", "B")],
            closures=[LinkClosure(("A", "B"), start=10, until=50)],
        ),
        "t B 0 {} 1, A 150 150 1",
        50,
        49,
    ),
    "a closed track": (
        "closure",
        single(*AB).replace(closures=[TrackClosure("B", "1", start=0, until=120)]),
        "t A 0 0 1, B {0} {0} 1",
        120,
        119,
    ),
    "a closing track": (
        "closure",
        single(*AB).replace(closures=[TrackClosure("B", "1", start=120, until=200)]),
        "t A 0 0 1, B 100 {} 1",
        119,
        120,
    ),
    "a connection": (
        "connection",
        FACING.replace(connections=[Connection("t", "u", "B", 40)]),
        "t A 0 0 1, B 100 100 1; u B 0 {} 2, A 240 240 2",
        140,
        139,
    ),
    "a turnaround's time": (
        "turnaround",
        TURN,
        "t A 0 0 1, B 100 100 1; u B 101 {} 1, A 250 250 1",
        150,
        149,
    ),
    "a turnaround's track": (
        "turnaround",
        TURN,
        "t A 0 0 1, B 100 100 1; u B 101 150 {}, A 250 250 1",
        1,
        2,
    ),
    "a turnaround's order": (
        "turnaround",
        TURN.replace(stations=line(2, "unlimited")),
        "t A 0 0 1, B 100 100 -; u B {} 150 -, A 250 250 1",
        101,
        100,
    ),
    "turning stock keeps its track": (
        "station",
        TURN.replace(stations=line(2, 2, 2), trains=[*TURN.trains, train("v", "CB", 20)]),
        "t A 0 0 1, B 100 100 1; u B 150 150 1, A 250 250 1; v C 20 20 1, B 120 120 {}",
        2,
        1,
    ),
    "a hold": (
        "pin",
        single(*AB).replace(pins=[HoldPin("t", "A", 30)]),
        "t A 0 {} 1, B 130 130 1",
        30,
        29,
    ),
    "a pinned meet": (
        "pin",
        crossing(double_track=[("B", "C")], pins=[MeetPin(("up", "down"), "B")]),
        "up A 0 0 1, B 100 {} 1, C 250 250 1; down C 0 0 2, B 150 150 2, A 250 250 2",
        150,
        149,
    ),
    "a pinned order": (
        "pin",
        PAIR.replace(pins=[OrderPin(("u", "t"), ("A", "B"))]),
        "{0[0]} A 0 0 1, B 100 100 1; {0[1]} A 0 100 2, B 200 200 2",
        "ut",
        "tu",
    ),
}


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_rejects_a_plan_that_just_breaks_it(rule):
    kind, case, text, keeps, breaks = RULES[rule]
    assert linectl.check(case, planned(case, text.format(keeps))) == []
    faults = linectl.check(case, planned(case, text.format(breaks)))
    assert [fault.kind for fault in faults] == [kind]


def test_opposing_trains_share_double_track_and_any_number_an_unlimited_station():
    case = FACING.replace(stations=line("unlimited", "unlimited"), double_track=[("A", "B")])
    plan = planned(case, "t A 0 0 -, B 100 900 -; u B 0 0 -, A 100 100 -")
    assert linectl.check(case, plan) == []


def test_a_fault_names_its_trains_place_and_time():
    (fault,) = linectl.check(
        FACING, planned(FACING, "t A 0 0 1, B 100 100 1; u B 0 60 2, A 160 160 2")
    )
    assert (fault.trains, fault.stations, fault.start, fault.end) == (
        ("t", "u"),
        ("A", "B"),
        60,
        100,
    )
    assert str(fault) == "t and u both hold A–B from 00:01:00 until 00:01:40"


def test_a_long_hold_is_seen_past_short_ones():
    case = PAIR.replace(trains=[train(name, "AB", 0) for name in "tuv"])
    text = "t A 0 0 1, B 900 900 1; u A 0 100 2, B 200 200 2; v A 500 500 1, B 600 600 2"
    assert [f.trains for f in linectl.check(case, planned(case, text))] == [("t", "u"), ("t", "v")]


GOOD = planned(crossing(), MEET_AT_B.replace("C 200 200", "C 230 230"))  # `up` ends 30 s late
UP, DOWN = GOOD.trains


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"trains": (UP,)}, "down is missing"),
        ({"trains": (UP, UP, DOWN)}, "up is in the plan twice"),
        ({"trains": (UP, DOWN, UP.replace(id="ghost"))}, "ghost does not run"),
        ({"trains": (UP.replace(stops=UP.stops[::2]), DOWN)}, "must list every station"),
        ({"trains": (UP.replace(stops=UP.stops[::-1]), DOWN)}, "must list every station"),
        ({"trains": (UP.replace(stops=()), DOWN)}, "must list every station"),
        ({"cost": 29.99}, "its times cost 30"),
        ({"cost": 31}, "its times cost 30"),
        ({"cost": None}, "its times cost 30"),
        ({"bound": 30.01}, "above the plan's cost"),
        ({"status": Status.OPTIMAL, "bound": 29}, "the status is optimal"),
        ({"status": Status.OPTIMAL, "bound": None}, "the status is optimal"),
        ({"status": Status.INFEASIBLE}, "no plan to judge"),
        ({"status": Status.UNKNOWN}, "no plan to judge"),
    ],
)
def test_a_wrong_shape_or_claim_is_rejected(changes, message):
    assert linectl.check(crossing(), GOOD.replace(status=Status.OPTIMAL, bound=30)) == []
    (fault,) = linectl.check(crossing(), GOOD.replace(**changes))
    assert fault.kind == "plan"
    assert message in fault.message


def test_a_cancelled_train_must_be_left_out():
    case = crossing(pins=[CancelPin("down")])
    assert linectl.check(case, GOOD.replace(trains=(UP,))) == []
    assert "down does not run" in str(linectl.check(case, GOOD)[0])


@pytest.mark.parametrize(("late", "cost"), [(-20, 0), (10, 0), (11, 12), (30, 50), (31, 56)])
def test_the_cost_follows_the_curve_and_the_weight(late, cost):
    # Twice: 5 once past 10 s, then 1 a second; past 30 s, 3 a second.
    stops = Stop("A", 0, 0, run=50), Stop("B", 100)
    curve = [Piece(10, 1, jump=5), Piece(30, 3)]
    case = Case(line(1, 1), [Train("t", stops, weight=2)], costs={"default": curve})
    plan = planned(case, f"t A 0 0 1, B {100 + late} {100 + late} 1").replace(cost=cost)
    assert linectl.check(case, plan) == []
