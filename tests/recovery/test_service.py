import pytest

from linectl import (
    Case,
    Connection,
    HoldPin,
    InputError,
    MeetPin,
    OrderPin,
    Position,
    Stop,
    Train,
    Turnaround,
)
from linectl.recovery.results import ShortTurn
from linectl.recovery.service import turn_short
from tests.support.small_cases import line, train

SWAP = ShortTurn("up", "down", "B", 60), ShortTurn("down", "up", "D", 60)


def pair(up=None, **options):
    trains = up or train("up", "ABCDE", 0), train("down", "EDCBA", 0)
    return Case(line(2, 2, 1, 2, 2), trains, **options)


def ways(case):
    return {each.id: "".join(stop.station for stop in each.stops) for each in case.trains}


def test_a_part_keeps_the_id_unless_the_train_has_two():
    assert ways(turn_short(pair(), SWAP[:1])) == {"up": "AB", "down": "BA"}
    assert ways(turn_short(pair(), SWAP)) == {
        "up": "AB",
        "up/2": "DE",
        "down": "ED",
        "down/2": "BA",
    }
    assert turn_short(pair(), SWAP[:1]).turnarounds == (Turnaround("up", "down", 60),)


def test_a_train_may_just_end():
    changed = turn_short(pair(), [ShortTurn("up", None, "C")])
    assert (ways(changed)["up"], changed.turnarounds) == ("ABC", ())


def test_the_later_part_has_the_stock_and_none_of_the_delay_of_the_first():
    up = train("up", "ABCDE", 0, delay=40, length=90, aliases=["x"], cancel_cost=5).replace(
        name="R 1"
    )
    first, later, _, turned = turn_short(pair(up), SWAP).trains
    assert (first.delay, first.name, first.aliases, first.cancel_cost) == (40, "R 1", ("x",), None)
    assert (later.delay, later.name, later.aliases, turned.length) == (0, "R 1/2", (), 90)


def test_a_cut_at_a_skipped_station_keeps_the_running_times_and_stop_losses():
    express = Train("up", [Stop("A", departure=0), Stop("E", 403)], stop_loss=9)
    case = pair(express)
    changed = turn_short(case, [ShortTurn("down", "up", "B")])
    assert [v[4:7] + v[8:9] for v in changed.routes[0].visits[1:]] == [
        v[4:7] + v[8:9] for v in case.routes[0].visits[2:]
    ]
    assert changed.routes[0].entry == 101


def test_restrictions_follow_the_parts():
    kept, lost = Connection("down", "up", "A"), Connection("down", "up", "C")
    case = pair(connections=[kept, lost], pins=[OrderPin(("up", "down"), ("A", "B"))])
    changed = turn_short(case, SWAP)
    assert changed.connections == (Connection("down/2", "up", "A"),)
    assert changed.pins == (OrderPin(("up", "down/2"), ("A", "B")),)


ON_LINE = train("up", "ABCDE", 0, position=Position("B", departed=100))


@pytest.mark.parametrize(
    ("case", "turns", "cancel", "message"),
    [
        (pair(), [ShortTurn("up", "dwn", "B")], [], 'Did you mean "down"'),
        (pair(), [ShortTurn("up", "up", "B")], [], "does not run the other way"),
        (pair(), [ShortTurn("up", "down", "A")], [], "not between the two ends"),
        (pair(), [SWAP[0], SWAP[0]], [], "ends twice"),
        (pair(), SWAP, ["up"], "both turned and cancelled"),
        (pair(ON_LINE), SWAP, [], "has already left"),
        (pair(ON_LINE), SWAP[1:], [], "Give it a short turn too"),
        (pair(ON_LINE), [], ["up"], "is on its way"),
        (pair(pins=[MeetPin(("up", "down"), "C")]), SWAP, [], "cannot keep the meet"),
        (pair(pins=[HoldPin("up", "C", 5)]), SWAP, [], "cannot keep the hold"),
    ],
)
def test_an_impossible_order_is_refused(case, turns, cancel, message):
    with pytest.raises(InputError, match=message):
        turn_short(case, turns, cancel)
