"""Silence that a lost report would explain. The lines are invented, and links take 1000 s."""

import pytest

from linectl import Case, Dispatcher
from tests.live.feeds import arrived, clock, codes, departed, late, meets, times, where
from tests.live.railway import Day, Describer, random_line
from tests.support.small_cases import line, train


def unheard(way="ABC", others=(), **options):
    """`up` is to leave A at 0 and meet `down` at B at 1000. Its departure is not reported."""
    trains = [train("up", way, 0, run=1000), train("down", "CBA", 0, run=1000, weight=9), *others]
    dispatcher = Dispatcher(Case(line(2, 2, 2), trains), **{"reporting": "loops", **options})
    dispatcher.report(arrived("up", "A", 0, track="1"), departed("down", "C", 0))
    return dispatcher


def passed(way="ABC", **options):
    """`down` leaves B on time, as if `up` were in."""
    dispatcher = unheard(way, **options)
    return dispatcher, dispatcher.report(departed("down", "B", 1000))


def test_a_train_that_leaves_its_meet_on_time_moves_no_meet():
    dispatcher, update = passed()
    assert (meets(update), codes(update), update.plan.cost) == ([], ["presumed"], 0)
    assert where(update)["up"] == ("A", "arrived", 0, "reported")
    assert times(update.plan, "up")[0] == ("B", 1000, 1000)
    update = dispatcher.report(departed("up", "B", 1000))
    assert (meets(update), codes(update)) == ([], [])


def test_the_track_of_a_train_that_may_not_have_left_is_kept():
    _, update = passed()
    assert update.plan.train("down").stops[-1].track == "2"
    assert [(each.station, each.track, each.until) for each in update.plan.case.closures[:1]] == [
        ("A", "1", 2001)
    ]


def test_by_default_nothing_is_presumed():
    _, update = passed(reporting="all")
    assert meets(update) == ["down and up now meet at A, not at B"]


def test_nothing_is_presumed_of_a_train_that_had_no_time_to_get_through():
    update = unheard().report(departed("down", "B", 900))
    assert (meets(update), codes(update)) == (["down and up now meet at A, not at B"], [])


@pytest.mark.parametrize(
    "report",
    [late("up", 1200), {"type": "failed", "train": "up", "until": 1500}, clock(1200)],
    ids=["late", "failed", "a third report is missing"],
)
def test_a_presumption_ends(report):
    dispatcher, _ = passed()
    update = dispatcher.report(report)
    assert times(update.plan, "up")[0] == ("A", 0, 2000)
    assert "presumed" not in codes(update) + codes(dispatcher.report(clock(1300)))


def test_a_presumption_hides_no_train_that_leaves_against_another():
    dispatcher, _ = passed()
    assert codes(dispatcher.report(departed("up", "A", 990))) == ["blocked"]


def test_a_train_whose_last_two_reports_are_lost_holds_up_no_other(tmp_path):
    dispatcher, _ = passed("AB")
    dispatcher.report(arrived("down", "A", 2000))
    dispatcher.save(tmp_path / "state.json")
    for each in dispatcher, Dispatcher.load(tmp_path / "state.json"):
        update = each.report(clock(9000))
        assert (update.plan.trains, codes(update)) == ((), ["presumed"])
        assert codes(each.report(arrived("up", "B", 1000))) == []


def test_news_of_another_train_sends_none_against_a_silent_one():
    dispatcher = unheard(others=[train("evening", "ABC", 50_000, run=1000)])
    update = dispatcher.report(late("evening", 60, time=900))
    assert (meets(update), codes(update)) == ([], ["meets_kept", "overdue"])
    assert (update.plan.status, update.plan.bound < update.plan.cost) == ("feasible", True)
    assert meets(dispatcher.report(late("up", 950))) == ["down and up now meet at A, not at B"]


def test_a_silent_train_does_not_hold_the_meets_of_one_that_is_reported_late():
    trains = [
        train("silent", "EFG", 0, run=1000),
        train("up", "ABC", 0, run=1000),
        train("down", "CBA", 0, run=1000, weight=9),
    ]
    dispatcher = Dispatcher(Case(line(*[2] * 7), trains), reporting="loops")
    dispatcher.report(departed("down", "C", 0))
    update = dispatcher.report(arrived("up", "A", 900))
    assert meets(update) == ["down and up now meet at A, not at B"]


@pytest.mark.parametrize("seed", [12, 21, 27, 31, 34, 39])
def test_no_meet_moves_on_a_punctual_day_with_lost_reports(seed):
    day = Day(Dispatcher(random_line(seed - 1), reporting="loops"), seed, Describer())
    seen = set()
    for update in day.updates():
        assert (meets(update), list(day.intrusions(update.plan))) == ([], [])
        seen.update(codes(update))
    assert "presumed" in seen


def test_a_deadlock_that_may_be_a_late_report_says_so_and_has_no_price():
    trains = [train(name, "BC", start, run=1000) for name, start in (("one", 1000), ("two", 2000))]
    dispatcher = Dispatcher(Case(line(2, 2, 2), [*trains, train("down", "CBA", 0, run=1000)]))
    dispatcher.report(departed("down", "C", 0), arrived("one", "B", 900))
    update = dispatcher.report(arrived("two", "B", 1010))
    assert (codes(update), update.price) == (["blocked"], None)
    assert update.notes[0].endswith("arrival of down has just fallen due: a report may be late.")
    assert "may be late" not in dispatcher.report(clock(1200)).notes[0]
    assert "blocked" not in codes(dispatcher.report(departed("one", "B", 1005)))


def test_a_presumed_train_that_was_never_heard_of_does_not_come_back():
    trains = [train("up", "AB", 0, run=1000), train("down", "BA", 1000, run=1000)]
    dispatcher = Dispatcher(Case(line(2, 2), trains), reporting="loops")
    for report in departed("down", "B", 1010), clock(1100), clock(1200):
        update = dispatcher.report(report)
        assert ([each.id for each in update.plan.trains], codes(update)) == (["down"], ["presumed"])


@pytest.mark.parametrize(("reporting", "presumed"), [("loops", True), ("A,C", False)])
def test_a_follower_points_to_a_departure_unless_the_next_loop_is_silent(reporting, presumed):
    trains = [train("first", "ABC", 0, run=1000), train("second", "ABC", 1000, run=1000)]
    dispatcher = Dispatcher(Case(line(2, 2, 2), trains), reporting=reporting)
    update = dispatcher.report(arrived("first", "A", 0), departed("second", "A", 1010))
    assert ("presumed" in codes(update)) == presumed
