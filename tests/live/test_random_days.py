"""Random cases with every feature, under orderly and under messy reports."""

import gc
import random
import sys
from itertools import groupby

import pytest
from hypothesis import assume, given, strategies

from linectl import Dispatcher, InputError, check, solve
from linectl.model import values
from linectl.schedule.account.runs import Account
from tests.live.feeds import arrived, clock, departed, late, moves
from tests.support.random_cases import SIGNALLING, random_case, seeds, signalled_case
from tests.support.small_cases import crossing

# The loop spreads a stop loss that is behind a train over its link's blocks, where a case has none.
RULES = [(), *([r for r in SIGNALLING if r != other] for other in ("blocks", "stop losses"))]


@given(seeds, strategies.sampled_from(RULES))
def test_a_day_that_keeps_to_the_optimum_leaves_just_the_rest_of_its_cost(seed, rules):
    """Less would mean that a headway or a tie was forgotten, and more that one was made up."""
    case = signalled_case(seed, rules, 4, 5)
    first = solve(case, threads=1)
    assume(first.status == "optimal")
    placed = [route.entry for route in case.routes if route.train.position]
    calls = [(run.id, call) for run in Account(case, first).runs for call in run.calls]
    dispatcher, waiting = Dispatcher(case), []
    for now, batch in groupby(moves(first), key=lambda report: report["time"]):
        waiting += batch
        if now < max(placed, default=now):
            continue
        plan, waiting = dispatcher.report(*waiting).plan, []
        assert plan.status == "optimal"
        facts = {  # stock that has turned may stand as its next train a moment early
            (route.train.id, route.train.position.station)
            for route in plan.case.routes
            if route.train.position
        }
        rest = [c.cost for name, c in calls if c.arrival > now and (name, c.station) not in facts]
        assert plan.cost == pytest.approx(sum(rest), abs=1e-6)


def any_report(rng, case, now):
    train, station = rng.choice(case.trains).id, rng.choice(case.stations)
    time, link = now + rng.randint(-8, 6), [each.id for each in rng.sample(case.stations, 2)]
    track = {"track": rng.choice(station.track_ids or ["1"])}
    place = rng.choice([{"link": link}, {"station": station.id, **track}])
    extra = rng.choice([{}, {}, track, {"correction": True}])
    return rng.choice(
        [
            *[arrived(train, station.id, time, **extra), departed(train, station.id, time, **extra)]
            * 3,
            late(train, rng.randint(-3, 20), **rng.choice([{}, {"station": station.id}])),
            late(train, rng.randint(0, 20), time=time),
            {"type": rng.choice(["cancelled", "reinstated", "reset"]), "train": train},
            {"type": "closed", **place, "time": time},
            {"type": "closed", **place, "from": time + 3, "until": time + 15},
            {"type": "opened", **place, "time": time},
            clock(time, **rng.choice([{}, {"correction": True}])),
        ]
    )


def any_action(rng, case, now):
    (one, other), station = [t.id for t in rng.sample(case.trains, 2)], rng.choice(case.stations).id
    link, until = [each.id for each in rng.sample(case.stations, 2)], now + rng.randint(1, 20)
    meet, order = {"meet": [one, other], "station": station}, {"order": [one, other], "link": link}
    pin = rng.choice([meet, order, {"hold": one, "station": station, "until": until}])
    return rng.choice(
        [
            {"type": rng.choice(["pin", "pin", "unpin"]), **pin},
            {"type": "slow", "link": link, "extra": rng.choice([0, 4]), "time": now},
            {"type": "failed", "train": one, "time": now, "until": rng.choice([None, until])},
            {"type": "repaired", "train": one},
            {"type": "added", "train": f"x{until}", "like": one, "departure": until},
            {"type": "short_turn", "train": one, "station": station, "onto": other, "turn": 3},
            {"type": "short_turn", "train": one, "station": station},
            {"type": "timetable", "day": 1},
            {"type": "undo"},
        ]
    )


@given(seeds)
def test_no_stream_of_reports_corrupts_the_state(tmp_path_factory, seed):
    rng = random.Random(seed)
    case = signalled_case(
        seed, [r for r in (*SIGNALLING, "cancelling") if rng.random() < 0.3], 4, 5
    )
    reporting = rng.choice(["all", "all", "loops", "none"])
    dispatcher = Dispatcher(case, min_saving=rng.choice([None, 0, 5]), reporting=reporting)
    path, had_plan = tmp_path_factory.getbasetemp() / "random-state.json", dispatcher.plan.trains
    for _ in range(15):
        draw = any_action if rng.random() < 0.3 else any_report
        before, report = dispatcher.plan, draw(rng, case, dispatcher.now or 0)
        try:
            plan = dispatcher.report(report).plan
        except InputError as error:
            assert dispatcher.plan is before
            is_move = report["type"] in ("arrived", "departed") and "correction" not in report
            assert not is_move or error.code in ("off_route", "unknown_track")  # noqa: PT017
            continue
        if had_plan or plan.cost is not None:
            assert check(plan.case, plan) == []
        assert report["type"] == "undo" or not dispatcher.preview(report).applied
    dispatcher.save(path)
    resumed = Dispatcher.load(path)
    assert (resumed.now, resumed.plan.trains) == (dispatcher.now, dispatcher.plan.trains)


@given(seeds)
def test_the_order_of_a_trains_reports_does_not_matter(seed):
    case = random_case(seed).replace(closures=(), connections=(), turnarounds=(), pins=())
    case = case.replace(trains=case.trains[:1])
    reports = moves(solve(case, threads=1))[:-2]
    plans = []
    for order in reports, random.Random(seed).sample(reports * 2, 2 * len(reports)):
        dispatcher = Dispatcher(case)
        for report in order:
            dispatcher.report(report)
        plans.append(dispatcher.plan)
    assert plans[0].case == plans[1].case


def test_memory_does_not_grow_with_the_number_of_reports():
    dispatcher, blocks = Dispatcher(crossing()), []
    for second in range(1200):
        time = values.clock(second)
        closure = {"type": "closed", "link": ["A", "B"], "time": time, "until": second + 1}
        dispatcher.report(clock(time), late("down", second + second % 7, time=time), closure)
        if second in (199, 1199):
            gc.collect()
            sys._clear_type_cache()  # it holds on to some thousands of attribute names
            blocks.append(sys.getallocatedblocks())
    assert blocks[1] - blocks[0] < 300  # one object kept for each report would make 1,000
