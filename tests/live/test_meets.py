"""Announced meets and tracks stay unless a change pays."""

import pytest

from linectl import Case, Dispatcher, check
from tests.live.feeds import arrived, departed, late, meets, times
from tests.support.small_cases import crossing, line, train


# With down 150 s late, waiting at B makes up 150 s late once: 3 × 150 + 150 = 600. If up runs on
# to C, down enters 150 s late and is 200 s late twice: 550.
@pytest.mark.parametrize(
    ("min_saving", "cost"), [(None, 550), (0, 550), (49, 550), (50, 600), (1e9, 600)]
)
@pytest.mark.parametrize("method", ["auto", "noncompact"])
def test_a_meet_moves_only_to_save_more_than_the_set_amount(method, min_saving, cost):
    update = Dispatcher(crossing(), method, 60, min_saving=min_saving).report(late("down", 150))
    plan = update.plan
    assert (plan.cost, plan.bound, plan.case.pins) == (cost, 550, ())
    assert check(plan.case, plan) == []
    if cost == 550:
        assert plan.status == "optimal"
        assert meets(update) == ["down and up now meet at C, not at B"]
        assert (update.changes[0].station, update.changes[0].was) == ("C", "B")
    else:
        assert (plan.status, plan.proof, meets(update)) == ("feasible", None, [])
        assert update.notes == ("The announced meets stay: changing them saves only 50.",)


@pytest.mark.parametrize("first", [0, 190])
def test_a_tie_keeps_whichever_meet_was_announced(first):
    up, down = crossing(delay=first).trains
    dispatcher = Dispatcher(crossing().replace(trains=[up.replace(weight=2), down]))
    update = dispatcher.report(late("down", 100))  # B costs 300 + 2 × 100, and C 100 + 2 × 200
    assert (update.plan.cost, update.plan.status, meets(update)) == (500, "optimal", [])
    assert times(update.plan, "up")[1][2] == (100 if first else 200)


def test_a_meet_that_must_move_does_not_take_the_others_along():
    later = [train("up2", "ABC", 5000), train("down2", "CBA", 5000)]
    case = crossing().replace(trains=[*crossing().trains, *later])
    update = Dispatcher(case, min_saving=100).report(late("down", 900), late("down2", 150))
    assert meets(update) == ["down and up no longer meet at B"]
    assert (update.plan.cost, update.plan.bound) == (2700 + 600, 2700 + 550)


def test_a_meet_that_the_facts_undo_is_given_up():
    dispatcher = Dispatcher(crossing(), min_saving=1e9)
    update = dispatcher.report(departed("up", "B", 100))
    assert meets(update) == ["down and up now meet at C, not at B"]
    assert update.plan.status == "optimal"


def test_a_meet_that_has_happened_is_no_change():
    dispatcher = Dispatcher(crossing())
    for reports in (
        [departed("up", "A", 0), departed("down", "C", 0)],
        [arrived("up", "B", 100)],
        [arrived("down", "B", 100)],
        [departed("up", "B", 100)],
    ):
        assert dispatcher.report(*reports).changes == ()


def test_an_overtake_is_kept_too():
    slow, fast = train("slow", "ABC", 0, run=300, weight=0.1), train("fast", "ABC", 300, run=100)
    case = Case(line(2, 2, 2), [slow, fast])
    assert times(Dispatcher(case).plan, "slow")[1] == ("B", 300, 500)
    assert meets(Dispatcher(case).report(late("fast", 400))) == [
        "fast no longer overtakes slow at B"
    ]
    update = Dispatcher(case, min_saving=1e9).report(late("fast", 400))
    assert (meets(update), times(update.plan, "slow")[1]) == ([], ("B", 300, 900))


def test_tracks_stay_when_nothing_forces_a_change():
    trains = [train(f"t{n}", "ABC" if n % 2 else "CBA", 1000 * n) for n in range(6)]
    dispatcher = Dispatcher(Case(line(3, 3, 3), trains))
    for report in arrived("t0", "B", 100, track="3"), arrived("t0", "A", 200), late("t2", 30):
        assert "track" not in [change.kind for change in dispatcher.report(report).changes]
    track = dispatcher.plan.train("t1").stops[1].track
    closure = {"type": "closed", "station": "B", "track": track, "from": 900, "until": 1500}
    (change,) = dispatcher.report(closure).changes
    assert (change.kind, change.trains, change.station) == ("track", ("t1",), "B")
