"""The dispatcher's own reports: each can be previewed with its price, saved, and undone."""

import pytest

from linectl import Case, Dispatcher, InputError, Stop, Train, check, solve
from tests.live.feeds import arrived, clock, codes, departed, late, meets, times
from tests.support.small_cases import crossing, line, train

EXTRA = {
    "id": "extra",
    "stops": [{"station": "A", "departure": 50}, {"station": "B", "arrival": 150}],
}


def blockade(**options):
    """C–D is closed for long. Each train could turn as the other, at C and at D."""
    trains = [train("up", "ABCDEF", 0), train("down", "FEDCBA", 0)]
    dispatcher = Dispatcher(Case(line(2, 2, 2, 2, 2, 2), trains), time_limit=60, **options)
    dispatcher.report({"type": "closed", "link": ["C", "D"], "from": 0, "until": 20_000})
    return dispatcher


def turn(train, station, onto=None):
    return {"type": "short_turn", "train": train, "station": station, "onto": onto, "turn": 60}


def ways(plan):
    return {each.id: "".join(stop.station for stop in each.stops) for each in plan.trains}


@pytest.mark.parametrize(
    ("report", "price", "words"),
    [
        ({"type": "pin", "meet": ["up", "down"], "station": "C"}, 400, "up and down meet at C"),
        (
            {"type": "pin", "order": ["down", "up"], "link": ["A", "B"]},
            400,
            "down goes before up on A–B",
        ),
        (
            {"type": "pin", "hold": "up", "station": "B", "until": 130},
            30,
            "up is held at B until 00:02:10",
        ),
        (
            {"type": "slow", "link": ["B", "A"], "extra": "20s", "from": 100},
            20,
            "A–B takes 20 s more from 00:01:40",
        ),
        ({"type": "failed", "train": "up", "time": -10, "until": 10}, 40, "up has failed"),
        ({"type": "added", "train": EXTRA}, 150, "extra is added"),
        ({"type": "added", "train": "x", "like": "up", "departure": 900}, 0, "x is added"),
        (
            {"type": "closed", "link": ["A", "B"], "from": 100, "until": 130},
            30,
            "A–B is closed from",
        ),
        ({"type": "cancelled", "train": "up"}, 0, "up is cancelled"),
        (late("down", 30), 120, "down is 30 s late"),
        (turn("up", "B"), 0, "up ends at B"),
        ({"type": "adopt", "alternative": 1}, 400, "goes before"),
    ],
)
def test_an_action_is_previewed_taken_saved_and_undone(report, price, words, tmp_path):
    dispatcher = Dispatcher(crossing(), time_limit=60)
    before = dispatcher.plan
    preview = dispatcher.preview(report)
    assert (preview.price, dispatcher.plan, dispatcher.actions) == (price, before, ())
    update = dispatcher.report(report)
    assert (update, update.action, check(update.plan.case, update.plan)) == (preview, 1, [])
    assert words in dispatcher.actions[0].message
    dispatcher.save(tmp_path / "state.json")
    for each in dispatcher, Dispatcher.load(tmp_path / "state.json"):
        assert each.plan == update.plan
        assert report["type"] == "adopt" or not each.report(report).applied
        undone = each.report({"type": "undo"})
        assert (undone.price, each.actions) == (-price, ())
        assert [times(undone.plan, t.id) for t in undone.plan.trains] == [
            times(before, t.id) for t in before.trains
        ]


def test_undo_takes_back_one_call_and_leaves_later_facts_and_actions():
    dispatcher = Dispatcher(crossing())
    dispatcher.report(late("down", 10))
    hold = {"type": "pin", "hold": "up", "station": "B", "until": 500}
    number = dispatcher.report(hold, departed("up", "A", 0), late("down", 50)).action
    dispatcher.report({"type": "slow", "link": ["A", "B"], "extra": 7, "from": 50})
    plan = dispatcher.report({"type": "undo", "action": number}).plan
    assert times(plan, "down") == [("C", 10, 10), ("B", 110, 110), ("A", 217, 217)]
    assert (dispatcher.pins, plan.case.routes[0].on_link) == ((), True)


def test_a_meet_pin_replaces_the_last_and_can_be_lifted():
    dispatcher = Dispatcher(crossing())
    for station in "AC":
        update = dispatcher.report({"type": "pin", "meet": ["up", "down"], "station": station})
    assert meets(update) == ["down and up now meet at C, not at A"]
    assert dispatcher.report({"type": "unpin", "meet": ["down", "up"]}).plan.cost == 0


@pytest.mark.parametrize(
    ("report", "code", "message"),
    [
        ({"type": "pin", "meet": ["up", "down"], "station": "A"}, "too_late", "up has left A"),
        ({"type": "pin", "meet": ["up", "down"], "station": "B"}, "impossible", "the meet of up"),
        ({"type": "pin", "hold": "up", "station": "B"}, "malformed", '"until" is missing'),
        ({"type": "pin", "meet": ["up", "up"], "station": "B"}, "malformed", "twice"),
        ({"type": "pin", "hold": "upp", "station": "B", "until": 9}, "unknown_train", "upp"),
        ({"type": "slow", "link": ["A", "Z"], "extra": 9}, "unknown_station", "Z"),
        ({"type": "slow", "link": ["A", "B"], "extra": "9"}, "malformed", "needs a unit"),
        ({"type": "added", "train": {**EXTRA, "id": "up"}}, "impossible", "already"),
        ({"type": "added", "train": "x"}, "malformed", "like"),
        ({"type": "undo"}, "nothing_to_undo", "no action"),
        ({"type": "adopt"}, "malformed", "one of the keys"),
        ({"type": "adopt", "actions": [clock(9)]}, "malformed", "action 1: .* no action"),
        ({"type": "adopt", "alternative": 9}, "impossible", "no alternative 9"),
        ({"type": "adopt", "recovery": {"short_turn": 60}}, "impossible", "nothing is closed"),
        (turn("up", "C"), "impossible", "not between"),
        (arrived("up", "B", 9, track="7"), "unknown_track", "7"),
        (clock(10**7), "bad_time", "too far"),
    ],
)
def test_a_refusal_has_its_code_and_changes_nothing(report, code, message):
    dispatcher = Dispatcher(crossing(middle=1))
    plan = dispatcher.report(departed("up", "A", 0)).plan
    with pytest.raises(InputError, match=message) as refused:
        dispatcher.report(report)
    assert (refused.value.code, dispatcher.plan, dispatcher.actions) == (code, plan, ())


def test_a_failed_train_blocks_its_link_until_it_is_repaired_or_moves():
    """It fails with 50 s of its run left."""
    repaired = {"type": "repaired", "train": "up"}
    for mended, clear in (repaired, 2050), (arrived("up", "B", 2000), 2000):
        dispatcher = Dispatcher(crossing())
        update = dispatcher.report(
            departed("up", "A", 0), {"type": "failed", "train": "up", "time": 50}
        )
        assert times(update.plan, "down")[1][2] == times(update.plan, "up")[1][1] == 3700
        update = dispatcher.report(arrived("down", "B", 100), clock(2000))
        assert (times(update.plan, "down")[0][2], codes(update)) == (5500, ["failed"])
        assert times(dispatcher.report(mended).plan, "down")[0][2] == clear


def test_a_slow_order_follows_the_train_that_entered_under_it():
    dispatcher = Dispatcher(Case(line(2, 2), [train("up", "AB", 0)]))
    slow = {"type": "slow", "link": ["A", "B"], "extra": 40, "from": 0, "until": 10}
    assert dispatcher.report(slow, departed("up", "A", 0), clock(50)).plan.cost == 40
    assert dispatcher.report({**slow, "extra": 0}).plan.cost == 0


def test_closing_a_stretch_closes_its_halts_but_not_to_a_train_inside():
    case = Case(line(2, 1, 2), [train("up", "ABC", 0)])
    closed = {"type": "closed", "link": ["A", "C"], "from": 150, "until": 900}
    assert times(Dispatcher(case).report(closed).plan, "up")[0][2] == 900
    plan = Dispatcher(case).report(closed, departed("up", "A", 0)).plan
    assert times(plan, "up")[1] == ("B", 100, 900)


def test_trains_turn_short_and_are_reported_by_their_old_names(tmp_path):
    dispatcher = blockade()
    dispatcher.report(departed("up", "A", 0), departed("down", "F", 0))
    assert ways(dispatcher.report(turn("up", "C", "down")).plan) == {
        "up": "ABC",
        "down": "FED",
        "down/2": "CBA",
    }
    plan = dispatcher.report(turn("down", "D", "up")).plan
    assert (ways(plan)["up/2"], plan.cost, dispatcher.parts["up/2"]) == ("DEF", 0, "up")
    dispatcher.report(arrived("up", "C", 280), arrived("down", "D", 200), late("up/2", 15))
    assert [times(dispatcher.plan, name)[0][2] for name in ("down/2", "up/2")] == [340, 315]
    dispatcher.report(departed("down", "C", 340), departed("up/2", "D", 315))
    dispatcher.save(tmp_path / "state.json")
    assert ways(Dispatcher.load(tmp_path / "state.json").plan) == {"up/2": "DEF", "down/2": "CBA"}
    with pytest.raises(InputError, match="on its way"):
        dispatcher.report({"type": "undo", "action": 2})


def test_both_parts_of_a_turned_train_run_on_unreported():
    dispatcher = blockade(reporting="none")
    dispatcher.report(turn("up", "C", "down"), turn("down", "D", "up"))
    for now in 250, 350, 450:
        assert dispatcher.report(clock(now)).plan.cost == 0
    assert dispatcher.report(clock(600)).positions == ()


def test_a_train_that_runs_on_does_not_turn():
    dispatcher = Dispatcher(crossing())
    dispatcher.report(turn("up", "B", "down"))
    update = dispatcher.report(departed("up", "B", 100))
    assert (codes(update), ways(update.plan)) == (["ruled_out"], {"up": "BC", "down": "CBA"})


def test_a_recovery_is_offered_and_adopted():
    dispatcher = blockade()
    dispatcher.report(departed("up", "A", 0), late("down", 20, station="E"))
    (offer,) = dispatcher.offers({"type": "recovery", "short_turn": "1m"})
    assert offer.message == "up ends at C and turns as down; down ends at D and turns as up"
    for report in offer.report, {"type": "adopt", "recovery": {"short_turn": 60}}:
        plan = dispatcher.preview(report).plan
        assert (ways(plan), plan.cost) == (ways(offer.plan), offer.plan.cost)


def test_a_path_is_offered_and_added():
    dispatcher = Dispatcher(crossing(), time_limit=60)
    request = {"type": "path", "from": "A", "to": "C", "leave": ["00:00", "00:10"], "like": "up"}
    offer = dispatcher.offers(request)[0]
    update = dispatcher.report(offer.report)
    assert (update.price, times(update.plan, "extra1")) == (0, times(offer.plan, "extra1"))


def test_each_alternative_is_adopted_at_its_own_cost():
    later = [train("up2", "ABC", 300), train("down2", "CBA", 350)]
    dispatcher = Dispatcher(
        crossing().replace(trains=[*crossing(30).trains, *later]), time_limit=60
    )
    offers = dispatcher.offers({"type": "alternatives", "count": 4})
    assert [dispatcher.preview(each.report).plan.cost for each in offers] == [
        each.cost for each in solve(dispatcher.plan.case, alternatives=4, threads=1).alternatives
    ]
    assert (
        dispatcher.preview({"type": "adopt", "plan": offers[2].plan}).plan.cost
        == offers[2].plan.cost
    )


def test_the_plan_may_cancel_a_train_until_it_runs():
    up, down = crossing().trains
    dispatcher = Dispatcher(crossing().replace(trains=[up, down.replace(cancel_cost=100)]))
    update = dispatcher.report(late("down", 60, station="C"))
    assert (update.plan.cancelled, update.plan.cost) == (("down",), 100)
    assert [change.kind for change in update.changes] == ["meet", "cancelled"]
    assert dispatcher.preview(departed("down", "C", 60)).plan.cancelled == ()
    dispatcher.report(arrived("up", "C", 200), clock(300))
    assert (dispatcher.cancelled, dispatcher.plan.cost) == (("down",), 0)


def test_a_deadline_holds_until_the_reports_rule_it_out():
    urgent = Train("urgent", [Stop("A", 0, 0), Stop("B", 100, not_after=150)])
    dispatcher = Dispatcher(Case(line(2, 2), [urgent, train("heavy", "BA", 0, weight=99)]))
    assert times(dispatcher.plan, "urgent")[1][1] == 100
    update = dispatcher.report(departed("heavy", "B", 0))
    assert (times(update.plan, "urgent")[1][1], codes(update)) == (200, ["ruled_out"])
