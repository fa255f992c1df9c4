"""At equal cost, a train waits at a loop before a halt, and at a halt before the open line."""

import pytest
from hypothesis import settings

import linectl
from linectl import Case, Link, LinkClosure, Position, SlowOrder, Stop, Train, Turnaround, methods
from linectl.schedule.account.runs import Account
from tests.support.random_cases import SIGNALLING, signalled_case
from tests.support.small_cases import line, train

every_method = pytest.mark.parametrize("method", ["auto", "noncompact", "fcfs"])
CLOSED = [LinkClosure(("B", "C"), start=50, until=1000)]


def told(case, method="auto"):
    account = Account(case, linectl.solve(case, method, threads=1))
    return [(w.train, account.where(w), w.start, w.end, account.why(w)) for w in account.waits]


@every_method
@pytest.mark.parametrize("blocks", [1, 3])
def test_a_follower_waits_at_the_platform_and_not_on_the_link(method, blocks):
    trains = [train("1", "ABC", 0), train("3", "ABC", 200)]
    case = Case(line(2, 1, 2), trains, closures=CLOSED, links=[Link(("A", "B"), blocks)])
    assert told(case, method) == [
        ("1", "at B", 100, 1000, "for the link to reopen"),  # it arrives there on time
        ("3", "at A", 200, 901, "for 1 to free a track at B"),
        ("3", "at B", 1001, 1100, "behind 1"),
    ]


@every_method
def test_a_train_that_is_not_due_at_a_halt_waits_at_the_loop_before_it(method):
    through = Train("1", [Stop("A", departure=0), Stop("C", 200)])
    case = Case(line(2, 1, 2), [through], closures=CLOSED)
    assert told(case, method) == [("1", "at A", 0, 900, "for the link beyond B to reopen")]


def test_a_train_keeps_the_platform_from_one_that_could_not_leave_yet():
    def late(name, start):
        return Train(
            name, [Stop("A", departure=start), Stop("B", start + 100), Stop("C", start + 200)]
        )

    case = Case(line(1, 1, 2), [late("1", 0), late("3", 200), late("5", 300)], closures=CLOSED)
    assert {where for _, where, *_ in told(case)} == {"outside A", "at A", "at B"}


def test_a_train_on_the_link_has_to_wait_there():
    trains = [
        train("1", "ABC", 0, position=Position("B", arrived=100)),
        train("3", "ABC", 100, position=Position("A", departed=100)),
    ]
    case = Case(line(2, 1, 2), trains, closures=CLOSED, now=100)
    assert ("3", "before B", 200, 1001, "for 1 to free a track") in told(case)


def test_a_train_waits_out_a_slow_order():
    case = Case(
        line(2, 2),
        [train("1", "AB", 0)],
        slow_orders=[SlowOrder(("A", "B"), 90, start=0, until=30)],
    )
    assert told(case) == [("1", "at A", 0, 30, "for the slow order to end")]


def test_a_train_without_its_stock_waits_for_nothing_else():
    trains = [train("1", "AB", 0, delay=7200), train("2", "BA", 200), train("4", "BA", 3000)]
    case = Case(line(2, 2), trains, turnarounds=[Turnaround("1", "2", 300)])
    assert [(where, why) for name, where, *_, why in told(case) if name == "2"] == [
        ("at B", "for its stock from 1 to come in"),
        ("at B", "for its stock from 1"),
    ]


def test_a_train_that_passes_before_a_hold_ends_is_not_blamed():
    trains = [train("1", "AB", 0), train("2", "BA", 200)]
    case = Case(line(2, 2), trains, pins=[linectl.HoldPin("1", "A", 1000)])
    assert told(case) == [("1", "at A", 0, 1000, "on a hold")]


@pytest.mark.skipif(not methods.has_search(), reason="no compiled search")
@pytest.mark.parametrize("rules", [(), SIGNALLING[:2]])
def test_no_wait_on_a_link_could_move_back_by_itself(rules):
    seen = 0
    for seed in range(4 * settings().max_examples):
        case = signalled_case(seed, rules, max_trains=4)
        plan = linectl.solve(case, threads=1)
        for wait in Account(case, plan).waits if plan.trains else ():
            own = plan.train(wait.train)
            if wait.place == "before" and not (own.signals and own.signals[wait.visit - 1]):
                seen, stops = seen + 1, list(own.stops)
                left = stops[wait.visit - 1]
                stops[wait.visit - 1] = left._replace(departure=left.departure + 1)
                later = [own.replace(stops=tuple(stops)) if t is own else t for t in plan.trains]
                assert linectl.check(case, plan.replace(trains=tuple(later))), seed
    assert seen


def freight(way, start, **options):
    """It is timed to pass every station, and only its last arrival is costed."""
    passes = [
        Stop(at, start + 100 * n, start + 100 * n, passes=True, cost="none")
        for n, at in enumerate(way[1:-1], 1)
    ]
    stops = [Stop(way[0], departure=start), *passes, Stop(way[-1], start + 100 * len(way) - 100)]
    return Train("f", stops, stop_loss=40, **options)


@every_method
def test_a_train_that_is_held_at_the_loop_does_not_pay_for_a_stop_at_the_halt(method):
    closed = [LinkClosure(("C", "D"), start=50, until=1000)]
    case = Case(line(2, 1, 1, 2), [freight("ABCD", 0)], closures=closed)
    assert told(case, method) == [("f", "at A", 0, 800, "for the link beyond C to reopen")]
    assert linectl.solve(case, method, threads=1).cost == 800


def test_a_wait_too_short_to_stop_for_is_spent_where_the_train_stands_anyway():
    closed = [LinkClosure(("C", "D"), start=0, until=230)]
    case = Case(line(2, 2, 2, 2), [freight("ABCD", 0)], closures=closed)
    assert told(case) == [("f", "at A", 0, 30, "for the link beyond C to reopen")]


def test_a_train_is_not_held_back_for_a_wait_that_has_to_stay_ahead():
    stops = [
        Stop("A", departure=0, run=80),
        Stop("B", 100, 100, passes=True, stop_loss=40),
        Stop("C", 200, 200),
        Stop("D", 300),
    ]
    closed = [LinkClosure(("C", "D"), start=0, until=230)]
    case = Case(line(2, 1, 1, 2), [Train("1", stops)], closures=closed)
    assert told(case) == [("1", "at C", 200, 230, "for the link to reopen")]


def test_time_that_a_slow_order_takes_anyway_is_no_wait_at_a_signal():
    trains = [train("1", "AB", 0), train("3", "AB", 60)]
    slow = [SlowOrder(("A", "B"), 200, start=0, until=900)]
    case = Case(line(2, 2), trains, links=[Link(("A", "B"), 2)], slow_orders=slow)
    account = Account(case, linectl.solve(case, "fcfs"))
    for run in account.runs:
        lost = [each.seconds for each in (*account.waits, *account.losses) if each.train == run.id]
        assert sum(lost) == run.delay


def test_a_train_that_is_in_the_way_all_along_is_one_cause():
    trains = [train("1", "ABCDE", 0, run=300), freight("ABCDE", 10)]
    case = Case(line(2, 1, 1, 1, 2), trains, station_headway=20, arrival_gap=30)
    assert [(w[1], w[-1]) for w in told(case, "fcfs")] == [("at A", "behind 1 beyond D")]
