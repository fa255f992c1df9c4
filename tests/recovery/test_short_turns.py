import random
from itertools import accumulate, pairwise, product

import pytest

import linectl
from linectl import (
    Case,
    Connection,
    HoldPin,
    InputError,
    Link,
    LinkClosure,
    Position,
    SlowOrder,
    Stop,
    Track,
    TrackClosure,
    Train,
    Turnaround,
)
from linectl.formats.closing import closed_stretch
from linectl.recovery.results import Bus, LostCall, ShortTurn
from linectl.recovery.service import turn_short
from linectl.recovery.short_turns import recover
from linectl.schedule.account.runs import Account
from linectl.views.terminal.recovery import recovery_overlay
from tests.support.data import DATA, assert_outside_check, needs_data
from tests.support.random_cases import SIGNALLING, signalled_case
from tests.support.small_cases import exact_methods, line, sample, train

CLOSED = LinkClosure(("C", "D"), start=0, until=5000)


def blocked(*trains, tracks=(2, 2, 1, 1, 2, 2), **options):
    """C–D is closed. `up` is at B at 100 and at E at 400, and `down` the other way round."""
    trains = trains or (train("up", "ABCDEF", 0), train("down", "FEDCBA", 0))
    return Case(line(*tracks), trains, **{"closures": [CLOSED]} | options)


def recovered(case, turn_time=60, **options):
    found = recover(case, turn_time, threads=1, **options)
    if found.cost is not None:
        assert turn_short(case, found.turns, found.cancelled) == found.case
        assert linectl.check(found.case, found.plan) == []
        assert found.cost == pytest.approx(found.plan.cost + found.lost_cost)
        priced = [gap.cost for gap in found.gaps if gap.train not in found.plan.cancelled]
        assert sum(priced) == pytest.approx(found.lost_cost)
    return found


@exact_methods
def test_two_trains_swap_their_stock_at_the_last_loops(method):
    found = recovered(blocked(), lost_call=600, method=method, time_limit=60)
    assert found.turns == (ShortTurn("up", "down", "B", 60), ShortTurn("down", "up", "E", 60))
    # Each loses C and D, and half of B and of E.
    assert (found.status, found.cost, found.bound) == ("optimal", 6 * 600, 6 * 600)
    assert found.holding.cost > 20_000
    assert [t.id for t in found.case.trains] == ["up", "up/2", "down", "down/2"]
    assert found.parts == {"up": "up", "up/2": "up", "down": "down", "down/2": "down"}
    assert {each[:5] for each in found.turned} == {
        ("up", "down/2", "B", 100, 400),
        ("down", "up/2", "E", 100, 400),
    }
    assert LostCall("up", "C", 200) in found.lost
    assert (len(found.lost), found.stock) == (4, {})
    assert found.buses[0] == Bus("up", "B", "E", 100, 400, ("C", "D"), "up/2", 400)


def test_the_stock_needs_its_time_to_turn():
    found = recovered(blocked(), 350)
    assert [each.leaves for each in found.turned] == [450, 450]
    assert found.plan.cost == 2 * 50


def test_a_short_closure_is_waited_out():
    found = recovered(blocked(closures=[CLOSED.replace(until=260)]))
    assert (found.turns, found.cancelled, found.lost, found.buses) == ((), (), (), ())
    assert (found.status, found.cost) == ("optimal", found.holding.cost)


def test_a_train_with_no_partner_is_cancelled_unless_it_is_on_its_way():
    found = recovered(blocked(train("up", "ABCDEF", 0)))
    assert (found.cancelled, len(found.lost), found.stock) == (("up",), 6, {"A": 1, "F": -1})
    found = recovered(blocked(train("up", "ABCDEF", 0, position=Position("A", departed=0))))
    assert (found.cancelled, found.turns, found.cost) == ((), (), found.holding.cost)


@pytest.mark.parametrize(
    ("position", "station"),
    [
        (Position("A", departed=0), "B"),
        (Position("B", arrived=100, track="2"), "B"),
        (Position("B", departed=100), "C"),  # past the last loop
    ],
)
def test_a_train_on_the_line_is_turned(position, station):
    up = train("up", "ABCDEF", 0, position=position)
    found = recovered(blocked(up, train("down", "FEDCBA", 100), now=100))
    assert ShortTurn("up", "down", station, 60) in found.turns
    assert found.case.trains[0].position == position


def test_waiting_stock_holds_its_track():
    ups = [train(f"up{n}", "ABCDEF", 200 * n) for n in range(3)]
    downs = [train(f"down{n}", "FEDCBA", 900 + 200 * n) for n in range(3)]
    roomy = recovered(blocked(*ups, *downs, tracks=(3, 3, 1, 1, 3, 3)), at=["B"])
    tight = recovered(blocked(*ups, *downs, tracks=(3, 2, 1, 1, 3, 3)), at=["B"])
    assert [(t.inbound, t.outbound) for t in roomy.turned] == [
        (f"up{n}", f"down{n}") for n in range(3)
    ]
    assert tight.cost > roomy.cost


def test_a_closed_station_is_a_blockade():
    found = recovered(blocked(closures=[TrackClosure("C", "1", start=0, until=5000)]))
    assert {turn.station for turn in found.turns} == {"B", "E"}


def test_a_freight_does_not_take_over_a_passenger_train():
    freight = Train("freight", [Stop("F", departure=0), Stop("A", 500)])
    found = recovered(blocked(train("up", "ABCDEF", 0), freight))
    assert (found.turns, set(found.cancelled)) == ((), {"up", "freight"})
    assert [bus.train for bus in found.buses] == ["up"]


def test_a_cancel_cost_prices_the_calls_of_its_train():
    found = recovered(blocked(train("up", "ABCDEF", 0, cancel_cost=66)))
    assert (found.cost, len(found.lost)) == (66, 6)
    assert found.holding.cost > 66


def test_a_pinned_place_is_not_lost():
    assert recovered(blocked(pins=[HoldPin("up", "C", 0)])).parts.get("up") is None
    found = recovered(blocked(pins=[HoldPin("up", "E", 450)]))
    assert found.case.pins == (HoldPin("up/2", "E", 450),)


def test_a_set_that_is_spare_at_the_terminus_runs_the_next_train():
    trains = train("up", "ABCDEF", 0), train("down", "FEDCBA", 0), train("back", "FEDCBA", 9000)
    case = blocked(*trains, turnarounds=[Turnaround("up", "back", 30)])
    assert Turnaround("up/2", "back", 30) in recovered(case).case.turnarounds
    assert recovered(case, at=["B"]).case.turnarounds == (Turnaround("up", "down", 60),)
    alone = case.replace(trains=trains[::2])
    assert recovered(alone).cancelled == ()  # `back` would have no stock
    with pytest.raises(InputError, match='"back" has no stock'):
        turn_short(alone, [], ["up"])


def test_stock_takes_over_only_a_run_whose_tracks_it_fits():
    case = blocked(train("up", "ABCDEF", 0), train("down", "FEDCBA", 0, length=200))
    short = case.stations[-1].replace(tracks=[Track("1", 100), Track("2", 300)])
    up = case.trains[0].replace(length=50)
    case = case.replace(stations=[*case.stations[:-1], short], trains=[up, case.trains[1]])
    assert recovered(case).plan.train("up/2").stops[-1].track == "2"
    up = up.replace(stops=[up.stops[0], up.stops[1].replace(tracks=["1"]), *up.stops[2:]])
    down = case.trains[1]
    down = down.replace(
        stops=[s.replace(tracks=["2"]) if s.station == "B" else s for s in down.stops]
    )
    assert [turn.station for turn in recovered(case.replace(trains=[up, down])).turns] == ["E"]


def test_no_option_may_have_a_plan():
    trapped = train("up", "ABCDEF", 0, position=Position("C", departed=0))
    found = recovered(blocked(trapped))
    assert (found.status, found.cost, found.plan.status) == ("infeasible", None, "infeasible")


def test_ctrl_c_keeps_the_best_so_far():
    def stop(progress):
        if progress.bound is not None:
            raise KeyboardInterrupt

    found = recovered(blocked(), on_progress=stop)
    assert found.interrupted
    assert found.cost <= found.holding.cost


@pytest.mark.parametrize(
    ("case", "options", "message"),
    [
        (blocked(closures=[]), {}, "short turns need a closure"),
        (blocked(), {"turn_time": -1}, "at least 0"),
        (blocked(), {"at": ["X"]}, "not on the line"),
        (blocked(), {"method": "fcfs"}, "method must be one of"),
    ],
)
def test_bad_requests(case, options, message):
    with pytest.raises(InputError, match=message):
        recovered(case, **options)


def random_blockade(seed):
    rng = random.Random(seed)
    ways = ["ABCDE", "EDCBA", rng.choice(["ABCDE", "EDCBA", "ABCD", "DCBA"])]
    trains = [
        train(f"t{n}", way, rng.randint(0, 75), run=10, weight=rng.choice([1, 2]))
        for n, way in enumerate(ways)
    ]
    if rng.random() < 0.4:
        trains[0] = trains[0].replace(position=Position("A", departed=trains[0].stops[0].departure))
    case = Case(
        line(2, rng.choice([2, 2, "unlimited"]), 1, 2, 2),
        trains,
        headway=rng.choice([0, 3]),
        arrival_gap=rng.choice([0, 6]),
        links=[Link(("A", "B"), rng.choice([1, 2]))],
        slow_orders=[SlowOrder(("D", "E"), rng.choice([0, 7]), start=20, until=60)],
        connections=[Connection("t0", "t1", "B", 5)][: rng.randint(0, 1)],
    )
    return case.replace(closures=closed_stretch(case, "B", "D", 0, rng.randint(85, 140)))


def test_a_train_that_ends_where_it_was_only_to_pass_is_still_due_there():
    express = Train("up", [Stop("A", departure=0), Stop("D", 300)], delay=40)
    case = Case(line(2, 2, 2, 2), [express, train("down", "DCBA", 300)])
    changed = turn_short(case, [ShortTurn("up", None, "B", 60)])
    assert linectl.solve(changed, threads=1).cost == 40


def only_moves_stock(case, turn, late):
    """In a random blockade, each part is one link of 10 s, with one arrival."""
    inbound, outbound = (case.ties.route(name).train for name in (turn.inbound, turn.outbound))
    comes, goes = ({s.station: s for s in t.stops}.get(turn.station) for t in (inbound, outbound))
    return not inbound.position and comes.arrival + turn.time - goes.departure > max(late, 20)


def test_a_short_part_is_not_run_very_late_only_to_place_its_stock():
    def recovery(run):
        def way(name, stations, start):
            times = accumulate(
                [start, *(run if "A" in link else 600 for link in pairwise(stations))]
            )
            return Train(name, [Stop(at, t, t) for at, t in zip(stations, times, strict=True)])

        trains = [way("down", "DCBA", 0), way("up", "ABCD", 2400 - run)]
        works = LinkClosure(("B", "C"), start=0, until=30_000)
        return recovered(Case(line(2, 2, 2, 2), trains, closures=[works]), 300)

    stub, long = recovery(120), recovery(1800)
    assert [turn.station for turn in stub.turns] == ["C"]
    assert max(run.delay for run in Account(stub.case, stub.plan).runs) == 0
    assert "only place the stock" in stub.options
    assert sorted(turn.station for turn in long.turns) == ["B", "C"]


def by_enumeration(case, turn_time, late):
    """Give every train's stock to every tail or to none, price the calls, and solve."""
    names, costs = [each.id for each in case.trains], []
    for goes in product([None, *names], repeat=len(names)):
        pairs = [(a, b) for a, b in zip(names, goes, strict=True) if b]
        station = {each.id: "B" if each.stops[0].station == "A" else "D" for each in case.trains}
        turns = [ShortTurn(a, b, station[a], turn_time) for a, b in pairs if a != b]
        cancelled = [name for name in names if all(name not in pair for pair in pairs)]
        if len({b for _, b in pairs}) < len(pairs):
            continue
        try:
            changed = turn_short(case, turns, cancelled)
        except InputError:
            continue
        if any(only_moves_stock(case, turn, late) for turn in turns):
            continue
        loss = 0
        for old in case.trains:
            parts = [t for t in changed.trains if t.id[:2] == old.id and t.id not in cancelled]
            ends = old.stops[0].station, old.stops[-1].station
            for stop in old.stops:
                made = [
                    0.5 if s in (p.stops[0], p.stops[-1]) and s.station not in ends else 1
                    for p in parts
                    for s in p.stops
                    if s.station == stop.station
                ]
                loss += (1 - sum(made)) * old.weight * late
        if (cost := linectl.solve(changed, threads=1).cost) is not None:
            costs.append(loss + cost)
    return min(costs)


def test_the_recovery_is_the_best_of_its_options_by_enumeration():
    kinds = set()
    for seed in sample("search")[::3]:
        case, turn_time, late = random_blockade(seed), seed % 25, 15 + seed % 7 * 15
        found = recovered(case, turn_time, lost_call=late)
        assert found.status == "optimal", seed
        assert found.cost == pytest.approx(by_enumeration(case, turn_time, late)), seed
        kinds.add((len(found.turns), len(found.cancelled)))
    assert len(kinds) > 3


def test_any_case_with_a_closure_gets_a_checked_recovery_no_worse_than_its_plan():
    changed = 0
    for seed in sample("search"):
        rules = (*SIGNALLING, "cancelling")[seed % 3 :: 1 + seed % 2]
        case = signalled_case(seed, rules, 5, 6)
        middle = len(case.stations) // 2
        closure = LinkClosure(case.line.ids[middle - 1 : middle + 1], start=8, until=150)
        case = case.replace(closures=[*case.closures, closure])
        found, plain = recovered(case, seed % 5, lost_call=25), linectl.solve(case, threads=1)
        assert found.status in ("optimal", "infeasible"), seed
        assert plain.cost is None or found.cost <= plain.cost + 1e-6, seed
        assert len(recovery_overlay(found).lost) == len(found.gaps), seed
        changed += bool(found.turns)
    assert changed


@needs_data
def test_a_real_blockade(tmp_path):
    case = linectl.read(DATA / "blockades/valsugana-14-1600-1800.json")
    found = recovered(case, 480, time_limit=8)
    assert found.cost < found.holding.cost / 5
    assert max(run.delay for run in Account(found.case, found.plan).runs) <= 1200
    linectl.write(found.case, tmp_path / "case.json")
    linectl.write(found.plan, tmp_path / "plan.json")
    assert_outside_check(tmp_path / "case.json", tmp_path / "plan.json")
