"""A reported move is always kept. Links take 100 s, and `up` and `down` meet at B at 100."""

from itertools import permutations

import pytest

from linectl import CancelPin, Case, Dispatcher, Link, check
from tests.live.feeds import arrived, clock, codes, departed, late, times, where
from tests.support.small_cases import crossing, line, train


def told(case, *reports, **options):
    dispatcher = Dispatcher(case, **options)
    for report in reports:
        update = dispatcher.report(report)
        assert check(update.plan.case, update.plan) == []
    return dispatcher, update


def following(middle=2, **options):
    trains = [train("one", "ABC", 0), train("two", "ABC", 150), train("down", "CBA", 0, weight=5)]
    return Case(line(2, middle, 2), trains, **options)


def test_a_train_that_follows_against_advice_keeps_opposing_trains_off_the_link():
    start = departed("one", "A", 0), departed("down", "C", 0), departed("two", "A", 60)
    dispatcher, update = told(following(), *start)
    assert where(update)["one"] == ("A", "departed", 0, "reported")
    assert (codes(update), update.notices[0].trains) == (["shared_link"], ("one", "two"))
    assert ("one", "arrive", 100) in [move[1:4] for move in update.moves]
    assert times(update.plan, "down")[1] == ("B", 100, 160)
    assert codes(dispatcher.report(start[2])) == ["ignored", "shared_link"]
    update = dispatcher.report(arrived("one", "B", 100), arrived("down", "B", 100))
    assert times(update.plan, "two")[:2] == [("A", 60, 60), ("B", 160, 250)]
    assert (times(update.plan, "down")[0][2], codes(update)) == (160, [])


def test_the_leader_of_two_on_a_link_waits_for_room():
    trains = [train(name, "ABC", start) for name, start in (("w", 0), ("x", 110), ("y", 220))]
    reports = (
        arrived("w", "B", 100),
        late("w", 900),
        departed("x", "A", 110),
        departed("y", "A", 120),
    )
    update = told(Case(line(2, 1, 2), trains), *reports)[1]
    assert codes(update) == ["shared_link"]
    assert 1000 < times(update.plan, "x")[0][1] < times(update.plan, "y")[1][1]


def test_a_lost_arrival_is_inferred_and_then_replaced():
    dispatcher, update = told(crossing(), departed("up", "A", 0), departed("down", "B", 104))
    assert (where(update)["up"], codes(update)) == (("B", "arrived", 100, "inferred"), ["inferred"])
    assert codes(dispatcher.report(clock(105))) == []
    assert where(dispatcher.report(arrived("up", "B", 97)))["up"] == (
        "B",
        "arrived",
        97,
        "reported",
    )


@pytest.mark.parametrize(
    ("tracks", "reports", "expected"),
    [
        (2, [departed("one", "A", 0), departed("two", "A", 150)], ("B", "arrived", 100)),
        (
            2,
            [departed("one", "A", 0), departed("two", "A", 10), arrived("two", "B", 120)],
            ("B", "arrived", 100),
        ),
        (2, [departed("one", "A", 0), arrived("down", "A", 220)], ("B", "arrived", 100)),
        (1, [departed("one", "A", 0), departed("down", "C", 210)], None),  # it has left the line
        (1, [arrived("one", "B", 100), arrived("two", "B", 250)], ("B", "departed", 100)),
        (
            2,
            [arrived("one", "B", 100, track=1), arrived("two", "B", 250, track=1)],
            ("B", "departed", 100),
        ),
        (
            2,
            [arrived("one", "B", 100), arrived("down", "B", 100), arrived("two", "B", 250)],
            ("B", "departed", 100),
        ),
    ],
)
def test_what_other_trains_prove_in_any_order(tracks, reports, expected):
    for order in permutations(reports):
        update = told(following(tracks), *order)[1]
        assert where(update).get("one") == (expected and (*expected, "inferred"))
        assert "blocked" not in codes(update)


def test_nothing_is_inferred_from_clocks_that_differ_or_of_a_failed_train():
    update = told(crossing(), departed("up", "A", 0), arrived("down", "A", 10))[1]
    assert where(update)["up"] == ("A", "departed", 0, "reported")
    failed = {"type": "failed", "train": "up", "time": 50}
    update = told(crossing(), departed("up", "A", 0), failed, departed("down", "B", 200))[1]
    assert codes(update) == ["failed", "blocked"]


def test_a_deadlock_blocks_its_place_and_the_rest_is_planned_until_it_clears():
    trains = [train("up", "ABCD", 0), train("down", "DCBA", -100), train("local", "CD", 500)]
    trains += [train("through", "DCBA", 600), train("shut_in", "AB", 700)]
    case = Case(line(2, 2, 2, 2), trains)
    dispatcher, update = told(case, departed("down", "B", 10), departed("up", "A", 0))
    for each in (
        update,
        dispatcher.report(clock(50)),
        dispatcher.report(clock(50)),
        dispatcher.current,
    ):
        notice = each.notices[-1]
        assert (notice.code, notice.standing, notice.trains) == ("blocked", True, ("up", "down"))
        assert {t.id: t.stops[-1].station for t in each.plan.trains} == {
            "local": "D",
            "through": "B",
        }
        assert times(each.plan, "local") == [("C", 500, 500), ("D", 600, 600)]
        assert set(where(each)) == {"up", "down"}
        assert ("B", "depart") not in [(move.station, move.kind) for move in each.moves]
    update = dispatcher.report(arrived("down", "B", 10, correction=True))
    assert (codes(update), len(update.plan.trains)) == ([], 5)


def test_trains_that_face_each_other_across_a_halt_are_a_deadlock():
    update = told(crossing(middle=1), arrived("up", "B", 100), departed("down", "C", 100))[1]
    assert "up at B; down on B–C" in update.notes[-1]


def test_a_train_that_is_reported_behind_itself_holds_both_places():
    case = Case(line(2, 2, 2), [train("up", "ABC", 0), train("down", "BA", 400)])
    reports = arrived("up", "B", 100), departed("up", "A", 200)
    for order in reports, reports[::-1]:
        dispatcher, update = told(case, *order)
        assert (codes(update)[-1], where(update)["up"][:3]) == (
            "contradiction",
            ("B", "arrived", 100),
        )
        assert [each.id for each in update.plan.trains] == ["up"]
        update = dispatcher.report(departed("up", "B", 300))
        assert (codes(update), len(update.plan.trains)) == ([], 2)


def test_of_two_times_or_tracks_for_one_move_the_later_counts():
    reports = arrived("up", "B", 100, track="1"), arrived("up", "B", 104, track="2")
    for order in reports, reports[::-1]:
        update = told(crossing(), *order)[1]
        assert update.positions[0][1:5] == ("B", "arrived", 104, "2")
        assert codes(update)[:2] == ["contradiction"] * 2


def test_two_trains_on_one_track_are_both_kept():
    case = Case(line(2, 2, 2), [train("up", "ABC", 500), train("down", "CBA", 500)])
    update = told(case, arrived("up", "B", 90, track="1"), arrived("down", "B", 95, track="1"))[1]
    assert [update.plan.train(name).stops[0].track for name in ("up", "down")] == ["2", "1"]
    assert codes(update) == ["contradiction"]


def test_a_cancelled_train_that_moves_runs():
    cancel = {"type": "cancelled", "train": "down", "time": 0}
    move = departed("down", "C", 30)
    for case, reports in (
        (crossing(), (cancel, move)),
        (crossing(), (move, cancel)),
        (crossing(pins=[CancelPin("down")]), (move,)),
    ):
        dispatcher, update = told(case, *reports)
        assert (times(update.plan, "down")[0], dispatcher.cancelled) == (("C", 30, 30), ())


def test_signals_let_several_trains_onto_a_link():
    case = following(3, links=[Link(("A", "B"), blocks=2)], headway=10)
    dispatcher, update = told(case, departed("one", "A", 0), departed("two", "A", 60))
    assert (codes(update), times(update.plan, "one")[0]) == ([], ("A", 0, 0))
    update = dispatcher.report(arrived("one", "B", 130))
    assert times(update.plan, "two")[1][1] == 130 + 10 + 50  # it has waited at the signal


def test_a_train_that_passes_a_signal_too_soon_is_still_planned():
    case = following(3, links=[Link(("A", "B"), blocks=2)])
    update = told(case, departed("one", "A", 0), departed("two", "A", 20))[1]
    assert times(update.plan, "one")[0][1] < times(update.plan, "two")[1][1]
    assert times(update.plan, "down")[1][2] >= times(update.plan, "two")[1][1]


def test_trains_go_by_their_names_and_aliases():
    up, down = crossing().trains
    case = crossing().replace(trains=[up.replace(name="R 5406", aliases=["5408"]), down])
    for name in "up", "R 5406", "r  5406", 5408:
        update = Dispatcher(case).report(late(name, 90))
        assert update.changes[0].trains == ("up",)
        assert update.changes[0].message.startswith("R 5406 enters A at 00:01:30 (+1 min 30 s)")
