"""The forecast under the signalling rules, and plans that cancel what they may not."""

import pytest

import linectl
from linectl import Case, HoldPin, Link, OrderPin, Position, SlowOrder, Stop, Train, Turnaround
from linectl.schedule.account.runs import Account
from tests.support.small_cases import crossing, line, train

BLOCKS = [Link(("A", "B"), 2)]


def coming(case):
    return [conflict.message for conflict in linectl.check(case)]


def test_a_follower_needs_only_its_block():
    def followers(start):
        return Case(line(2, 2), [train("1", "AB", 0), train("3", "AB", start)], links=BLOCKS)

    assert coming(followers(51)) == []
    assert coming(followers(50)) == [
        "1 and 3 both hold block 1 of A–B from 00:00:50 until 00:00:51"
    ]


def test_an_order_pin_between_followers_leaves_them_their_blocks():
    trains = [train("1", "AB", 0), train("3", "AB", 0)]
    plan = linectl.solve(
        Case(line(2, 2), trains, links=BLOCKS, pins=[OrderPin(("3", "1"), ("A", "B"))])
    )
    assert [each.stops[0].departure for each in plan.trains] == [51, 0]


def test_the_forecast_knows_gaps_slow_orders_and_deadlines():
    assert coming(crossing(arrival_gap=30))[0].startswith("down and up enter B less than")
    stops = Stop("A", departure=0), Stop("B", 100, not_after=120)
    slow = [SlowOrder(("A", "B"), 30, start=0, until=1)]
    case = Case(line(2, 2), [Train("t", stops, name="Freight")], slow_orders=slow)
    assert coming(case) == ["Freight at B: it must arrive by 00:02:00, not 00:02:10"]


def test_a_conflict_on_an_interpolated_time_says_so():
    through = Train("t", [Stop("A", departure=0), Stop("C", 200)])
    (conflict,) = linectl.check(Case(line(2, 2, 2), [through, train("u", "BA", 50)]))
    assert conflict.estimated
    assert conflict.message.endswith("(the time of t at B is an estimate)")
    assert not linectl.check(crossing(30))[0].estimated


def test_lost_time_is_accounted_for():
    through = Train(
        "t", [Stop("A", departure=0), Stop("C", 200)], position=Position("B", arrived=100)
    )
    slow = [SlowOrder(("B", "C"), 30, start=0, until=900)]
    case = Case(line(2, 2, 2), [through], now=110, stop_loss=45, slow_orders=slow)
    account = Account(case, linectl.solve(case))
    assert [(loss.cause, loss.seconds) for loss in account.losses] == [
        ("stop", 45),
        ("slow_order", 30),
    ]
    assert (account.runs[0].delay, account.runs[0].knock_on, account.waits) == (85, 0, [])


def test_a_plan_must_give_each_signal():
    case = Case(line(2, 2), [train("1", "AB", 0)], links=BLOCKS)
    plan = linectl.solve(case)
    assert plan.trains[0].signals == ((50,), ())
    for signals in (), ((50, 60), ()), ((49,), ()), ((51,), ()), ((50,), (7,)):
        wrong = plan.replace(trains=(plan.trains[0].replace(signals=signals),))
        assert linectl.check(case, wrong), signals


@pytest.mark.parametrize(
    ("change", "own", "reason"),
    [
        ({}, {"cancel_cost": None}, "it has no cancel_cost"),
        ({}, {"position": Position("A", arrived=0)}, "it is on the line"),
        ({"pins": [HoldPin("1", "A", 5)]}, {}, "a pin names it"),
        ({"turnarounds": [Turnaround("1", "2")]}, {}, "2 runs with its stock"),
    ],
)
def test_a_plan_cannot_cancel_a_train_that_must_run(change, own, reason):
    late, back = train("1", "AB", 0, delay=900, cancel_cost=7), train("2", "BA", 2000)
    case = Case(line(2, 2), [late, back])
    plan = linectl.solve(case)
    assert (plan.cancelled, plan.cost, linectl.check(case, plan)) == (("1",), 7, [])
    bound = case.replace(trains=[late.replace(**own), back], **change)
    assert [str(f) for f in linectl.check(bound, plan)] == [
        f"train 1 cannot be cancelled: {reason}"
    ]
    assert linectl.solve(bound).cancelled == ()
