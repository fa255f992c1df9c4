"""Real times, and one day after another."""

import datetime as dt

import pytest

from linectl import Case, Dispatcher, InputError, Turnaround
from linectl.live.session import Session, repeated
from tests.live.feeds import arrived, clock, codes, departed, late, moves, times
from tests.support.small_cases import crossing, line, train

HOUR, DAY = 3600, 86_400
ROME = {"date": "2025-03-29", "timezone": "Europe/Rome"}  # the clocks go forward that night


def night(**options):
    trains = [train("N1", "ABC", DAY - 600, run=600), train("N2", "CBA", DAY + 60, run=600)]
    return Dispatcher(Case(line(2, 2, 2), trains, **options))


def morning(**options):
    trains = [train("up", "ABC", 8 * HOUR), train("down", "CBA", 9 * HOUR)]
    return Case(line(2, 2, 2), trains, turnarounds=[Turnaround("up", "down", 60)], **options)


@pytest.mark.parametrize("before", [[], [departed("N1", "A", DAY - 600)], [clock("20:00")]])
@pytest.mark.parametrize(
    "time", [60, "00:01", "24:01", DAY + 60, dt.time(0, 1), "2031-05-05T00:01Z"]
)
def test_a_time_of_day_is_never_a_day_early(before, time):
    dispatcher = night()
    assert dispatcher.report(*before, departed("N2", "C", time)).now == DAY + 60
    assert dispatcher.report(clock(300)).now == DAY + 300
    assert dispatcher.report(arrived("N1", "A", "23:49")).now == DAY + 300


@pytest.mark.parametrize(
    ("now", "start", "until", "expected"),
    [
        ("20:00", "00:00", "04:00", (24, 28)),
        ("20:00", 0, 4 * HOUR, (24, 28)),
        ("13:00", "00:00", "04:00", (24, 28)),
        ("20:00", "06:00", "23:00", (6, 23)),
        ("13:00", "22:00", "05:00", (22, 29)),
        ("20:00", "01:00", None, (25, 26)),
        ("20:00", None, "04:00", (20, 28)),
        (None, "00:00", "04:00", (24, 28)),
    ],
)
def test_a_closure_is_of_the_night_that_makes_sense(now, start, until, expected):
    dispatcher, place = night(), {"link": ["B", "C"], "from": start}
    dispatcher.report(*[clock(now)] * bool(now), {"type": "closed", **place, "until": until})
    (closure,) = dispatcher.plan.case.closures
    assert (closure.start / HOUR, closure.until / HOUR) == expected
    assert dispatcher.report({"type": "opened", **place}).plan.case.closures == ()


@pytest.mark.parametrize(
    "time",
    [
        "2025-03-29T08:00:30+01:00",
        "2025-03-29T07:00:30Z",
        "2025-03-29 08:00:29.7",
        "20250329T080030",
        dt.datetime(2025, 3, 29, 7, 0, 30, tzinfo=dt.UTC),
    ],
)
def test_iso_times(time):
    assert Dispatcher(morning(**ROME)).report(departed("up", "A", time)).now == 8 * HOUR + 30


@pytest.mark.parametrize(
    ("time", "message"),
    [
        ("2025-03-28T08:00", "too early"),
        ("2025-03-30T08:00", "too far ahead"),
        ("2025-02-30T08:00", "such as 2024"),
        ("0001-01-01T00:00+09:00", "year 1"),
        ("2025-03-29", "HH:MM"),
    ],
)
def test_a_wrong_date_is_refused(time, message):
    with pytest.raises(InputError, match=message):
        Dispatcher(morning(**ROME)).report(departed("up", "A", time))


@pytest.mark.parametrize(
    ("first", "second", "hours"),
    [("2025-03-29", "2025-03-30", 23), ("2025-10-25", "2025-10-26", 25)],
)
def test_the_next_day_across_a_clock_change(first, second, hours):
    dispatcher = Dispatcher(morning(date=first, timezone="Europe/Rome"))
    dispatcher.report(*moves(dispatcher.plan))
    report = {"type": "timetable", "date": second}
    leaves = times(dispatcher.report(report).plan, f"up@{second}")[0][2]
    assert (leaves, dispatcher.calendar.clock(leaves)) == ((8 + hours) * HOUR, "08:00:00")
    assert not dispatcher.report(report).applied
    dispatcher.report(clock(f"{second}T07:00"))
    assert [each.id for each in dispatcher.timetable.trains] == [f"up@{second}", f"down@{second}"]
    for time in "08:00:20", f"{second}T08:00:20", 8 * HOUR + 20, leaves + 20:
        assert dispatcher.preview(departed("up", "A", time)).now == leaves + 20
    assert "up enters A at 08:01:00" in dispatcher.report(late("up", 60)).changes[0].message
    added = dispatcher.report({"type": "added", "train": "x", "like": "up", "departure": "12:00"})
    assert times(added.plan, "x")[0][2] == leaves + 4 * HOUR


def test_the_hour_that_comes_twice_is_the_nearer_one():
    dispatcher = night(date="2025-10-25", timezone="Europe/Rome")
    for time in "2025-10-26T02:50+02:00", "02:10":
        dispatcher.report(clock(time))
    assert dispatcher.calendar.moment(dispatcher.now).isoformat() == "2025-10-26T02:10:00+01:00"


@pytest.mark.parametrize(
    ("report", "message"),
    [
        ({"date": "2025-03-30"}, 'give "day"'),
        ({"day": 1, "case": Case(line(2, 2, 2, 2), [train("t", "CD", 0)])}, "not on the line"),
        ({"day": 1, "case": {"format": "linectl-case/1"}}, "case: key"),
    ],
)
def test_a_timetable_that_does_not_fit_is_refused(report, message):
    with pytest.raises(InputError, match=message):
        Dispatcher(morning()).report({"type": "timetable", **report})


def test_the_meets_of_a_new_day_are_no_change():
    update = Dispatcher(crossing()).report({"type": "timetable", "day": 1})
    assert [change.kind for change in update.changes] == ["added", "added"]


def test_a_train_that_never_came_is_dropped_with_a_notice():
    dispatcher = Dispatcher(morning())
    update = dispatcher.report({"type": "timetable", "day": 1}, clock("16:00"))
    assert (codes(update), update.notices[0].trains) == (["dropped"], ("up", "down"))
    assert (len(update.plan.trains), update.plan.cost) == (2, 0)


def test_weeks_of_days_keep_the_state_file_flat(tmp_path):
    case, path, sizes = morning(**ROME), tmp_path / "state.json", []
    reports = moves(Dispatcher(case).plan)
    for day in range(14):  # it is started anew each day
        date = dt.date(2025, 3, 29) + dt.timedelta(day)
        with Session.open(case, path, repeated(case)) as session:
            for report in [late("up", 0, time=7 * HOUR), *(reports[at] for at in (1, 4, 7, 10))]:
                stamp = dt.datetime.combine(date, dt.time()) + dt.timedelta(0, report["time"])
                (answer,) = session.answer([{**report, "time": stamp.isoformat()}])
                assert (answer["result"], answer["plan"]["cost"]) == ("applied", 0)
                assert answer["time"].startswith(stamp.isoformat())
        sizes.append(path.stat().st_size)
    assert max(sizes) < 1.05 * sizes[2]
