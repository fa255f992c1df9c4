"""Stations that do not report, and whole days under a describer that loses reports."""

from itertools import permutations

import pytest

from linectl import Case, Dispatcher, InputError, Station
from tests.live.feeds import arrived, clock, codes, departed, late, meets, times, where
from tests.live.railway import Day, Describer, positions_in_any_order, random_line
from tests.support.small_cases import line, train


def halts(**options):
    """`up` passes the halts B and C, and meets `down` at E at 4000. Links take 1000 s."""
    trains = [train("up", "ABCDEF", 0, run=1000), train("down", "FED", 3000, run=1000)]
    return Dispatcher(Case(line(2, 1, 1, 2, 2, 2), trains), **options)


@pytest.mark.parametrize("reporting", ["loops", "A, d,E,F", ["F", "E", "D", "A"]])
def test_a_punctual_train_is_not_late_at_halts_that_never_report(reporting):
    dispatcher = halts(reporting=reporting)
    dispatcher.report(departed("up", "A", 0))
    update = dispatcher.report(departed("down", "F", 3000))
    assert where(update)["up"] == ("C", "departed", 2000, "assumed")
    assert (update.plan.cost, update.changes, update.notes) == (0, (), ())
    assert dispatcher.report(arrived("up", "D", 3000)).changes == ()


def test_by_default_silence_means_that_nothing_moved():
    update = halts().report(departed("up", "A", 0), departed("down", "F", 3000))
    assert (times(update.plan, "up")[1][1], codes(update)) == (3000, ["overdue"])


def test_a_train_is_overdue_only_where_a_report_is_owed():
    dispatcher = halts(reporting="loops")
    dispatcher.report(departed("up", "A", 0), late("down", 9000))
    assert codes(dispatcher.report(clock(2900))) == []
    for now in 3200, 3400:  # the note does not depend on how often the clock ticks
        update = dispatcher.report(clock(now))
    assert (codes(update), update.notices[0].trains) == (["overdue"], ("up",))
    assert times(update.plan, "up")[:2] == [("C", 2000, 2000), ("D", 3400, 3400)]


def test_a_slow_order_slows_a_train_between_reports():
    dispatcher = halts(reporting="loops")
    slow = {"type": "slow", "link": ["A", "B"], "extra": 100, "from": 0}
    update = dispatcher.report(slow, departed("up", "A", 0), clock(1500))
    assert where(update)["up"] == ("B", "departed", 1100, "assumed")


def test_a_delay_applies_where_the_train_is_taken_to_be():
    dispatcher = halts(reporting="loops")
    dispatcher.report(departed("up", "A", 0), clock(1500))
    assert times(dispatcher.report(late("up", 300)).plan, "up")[1][:2] == ("C", 2300)


def test_with_no_reports_at_all_trains_keep_to_the_plan_and_meet(tmp_path):
    dispatcher = halts(reporting="none")
    dispatcher.report(late("down", 200))
    assert where(dispatcher.report(clock(4100)))["up"] == ("E", "arrived", 4000, "assumed")
    dispatcher.save(tmp_path / "state.json")
    for each in dispatcher, Dispatcher.load(tmp_path / "state.json"):
        assert where(each.report(clock(4300)))["up"] == ("E", "departed", 4200, "assumed")
        assert each.report(clock(9000)).plan.trains == ()


def test_the_first_report_of_a_day_does_not_hold_up_the_trains_before_it():
    trains = [train("early", "ABC", 0), train("late", "CBA", 5000)]
    update = Dispatcher(Case(line(2, 2, 2), trains), reporting="none").report(
        departed("late", "C", 5000)
    )
    assert ([each.id for each in update.plan.trains], update.plan.cost) == (["late"], 0)


def test_a_train_waits_at_a_silent_loop_for_one_that_is_overdue():
    dispatcher = halts(reporting="F")
    assert where(dispatcher.report(clock(4500)))["up"][:2] == ("E", "arrived")


def test_an_assumed_move_gives_way_to_a_report():
    dispatcher = halts(reporting="F")
    dispatcher.report(late("down", 5000), clock(4010))
    update = dispatcher.report(departed("down", "F", 4020))
    assert (where(update)["up"][:2], codes(update)) == (("E", "arrived"), [])


def test_one_lost_report_moves_no_meet_but_lasting_silence_does():
    trains = [train("up", "ABC", 0, run=1000), train("down", "CBA", 0, run=1000, weight=9)]
    dispatcher = Dispatcher(Case(line(2, 2, 2), trains), reporting="loops")
    dispatcher.report(arrived("up", "A", 0), departed("down", "C", 0))
    update = dispatcher.report(clock(900))
    assert (meets(update), codes(update)) == ([], ["meets_kept", "overdue"])
    assert update.plan.status == "feasible"
    update = dispatcher.report(arrived("down", "B", 1000), clock(1200))
    assert meets(update) == ["down and up now meet at A, not at B"]


def test_unknown_reporting_stations_are_refused():
    with pytest.raises(InputError, match=r'reporting: station "loop" .* all, loops, none'):
        halts(reporting="loop")
    stations = [Station("A, north", 2), Station("B", 2)]
    Dispatcher(Case(stations, [train("t", ["A, north", "B"], 0)]), reporting="A, north")


@pytest.mark.parametrize("seed", range(4))
def test_no_meet_moves_on_a_punctual_day(seed):
    day = Day(Dispatcher(random_line(seed), reporting="loops"), seed, Describer(lost=0))
    assert [message for update in day.updates() for message in meets(update)] == []
    assert (day.cost(), day.dispatcher.plan.trains[1:]) == (0, ())


@pytest.mark.parametrize("seed", range(6))
def test_a_day_of_lost_reports_and_drivers_who_disobey(seed):
    case = random_line(seed)
    day = Day(Dispatcher(case, reporting="loops"), seed, Describer(), late=0.4, disobeying=0.3)
    for number, update in enumerate(day.updates(), 1):
        assert update.plan.cost is not None
        assert list(day.intrusions(update.plan)) == []
        if number % 20 == 0:
            shuffled = positions_in_any_order(case, day.received, seed, 3, reporting="loops")
            assert shuffled == update.positions


def test_the_simulation_sees_a_train_sent_against_another():
    case = random_line(0)
    day = Day(Dispatcher(case, reporting="loops"), 0, Describer(), late=1)
    blind = Dispatcher(case).plan
    assert any(list(day.intrusions(blind)) for _ in day.updates())


def test_a_late_report_does_not_make_a_train_late_at_a_silent_loop():
    trains = [train("up", "ABC", 0, run=1000), train("down", "CBA", 0, run=1000)]
    reports = [departed("up", "A", 0), departed("down", "C", 0), clock(600), clock(1500)]
    for order in permutations(reports):
        dispatcher = Dispatcher(Case(line(2, 2, 2), trains), reporting="A,C")
        for report in order:
            update = dispatcher.report(report)
        assert set(where(dispatcher.current).values()) == {("B", "departed", 1000, "assumed")}
        assert update.plan.cost == 0


def test_a_train_from_a_silent_station_does_not_wait_for_a_late_report():
    trains = [train("up", "AB", 0, run=1000), train("down", "BA", 1100, run=1000)]
    case = Case(line(2, 2), trains)
    for order in permutations([departed("up", "A", 0), clock(1050), clock(1150)]):
        dispatcher = Dispatcher(case, reporting="A")
        for report in order:
            dispatcher.report(report)
        assert where(dispatcher.current) == {"down": ("B", "departed", 1100, "assumed")}


def test_a_train_from_a_halt_is_in_when_its_opposite_leaves_that_second():
    trains = [train("up", "BC", 0, run=1000), train("down", "CBA", 1000, run=1000)]
    update = Dispatcher(Case(line(2, 1, 2), trains), reporting="loops").report(
        departed("down", "C", 1000)
    )
    assert (meets(update), update.plan.cost) == ([], 0)


def test_a_train_fails_where_it_is_taken_to_be():
    dispatcher = halts(reporting="loops")
    dispatcher.report(departed("up", "A", 0))
    update = dispatcher.report({"type": "failed", "train": "up", "time": 1400, "until": 5000})
    assert where(update)["up"] == ("B", "departed", 1000, "assumed")
    assert times(update.plan, "up")[1][:2] == ("C", 5600)


@pytest.mark.parametrize("until", [None, 2500])
def test_a_train_does_not_run_on_while_it_has_failed(until):
    trains = [train("up", "ABC", 0, run=1000), train("down", "CBA", 2100, run=1000)]
    dispatcher = Dispatcher(Case(line(2, 1, 2), trains), reporting="A")
    failed = {"type": "failed", "train": "up", "time": 400, "until": until}
    dispatcher.report(departed("up", "A", 0), failed)
    dispatcher.report(clock(2500) if until else {"type": "repaired", "train": "up", "time": 2500})
    assert not dispatcher.report(failed).applied
    update = dispatcher.report(clock(2600))
    assert where(update)["up"] == ("A", "departed", 0, "reported")
    assert times(update.plan, "down")[0][2] == 4100


def test_a_hold_keeps_a_train_at_a_halt_that_it_was_taken_to_have_left():
    dispatcher = halts(reporting="loops")
    dispatcher.report(departed("up", "A", 0), clock(1010))
    update = dispatcher.report({"type": "pin", "hold": "up", "station": "B", "until": 1500})
    assert times(update.plan, "up")[0] == ("B", 1000, 1500)


def test_a_train_that_is_put_back_changes_no_track():
    dispatcher = halts(reporting="loops")
    dispatcher.report(departed("up", "A", 0), clock(1010))
    update = dispatcher.report({"type": "failed", "train": "up", "time": 500})
    assert [str(change) for change in update.changes if "None" in str(change)] == []
    assert where(update)["up"][:2] == ("A", "departed")


def test_a_failure_that_is_reported_late_takes_a_train_back_out_of_a_silent_loop(tmp_path):
    dispatcher = halts(reporting="none")
    dispatcher.report(late("down", 2000), clock(3100))
    update = dispatcher.report({"type": "failed", "train": "up", "time": 2900})
    assert where(update)["up"] == ("C", "departed", 2000, "assumed")
    dispatcher.report({"type": "repaired", "train": "up", "time": 2900})
    assert dispatcher.actions[-1].message == "up is repaired"
    dispatcher.save(tmp_path / "state.json")
    resumed = Dispatcher.load(tmp_path / "state.json")
    assert codes(resumed.report({"type": "undo"})) == ["failed"]
