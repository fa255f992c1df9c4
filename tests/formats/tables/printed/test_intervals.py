"""Columns that stand for trains which are not printed. The line is invented."""

import pytest

from tests.support.published_times import ids, times
from tests.support.sources import folder, told


def printed(tmp_path, *columns):
    rows = zip(("Train", "Ash", "Birch", "Dun"), *(c.split(",") for c in columns), strict=True)
    return told(folder(tmp_path, {"timetable.csv": "\n".join(map(",".join, rows))}))


@pytest.mark.parametrize(
    ("note", "added"),
    [
        (",then,hourly,until", ["09:35", "10:35", "11:35"]),
        (",and at the same,minutes past,each hour until", ["09:35", "10:35", "11:35"]),
        (",and every,80 minutes,until", ["09:55", "11:15"]),
        (",alle,2 Stunden,bis", ["10:35"]),
    ],
)
def test_the_trains_between_two_printed_ones(tmp_path, note, added):
    case, warnings = printed(tmp_path, "1,08:35,08:45,08:55", note, "9,12:35,12:45,12:55")
    assert ids(case) == ["1", "9", *added]
    assert [t.stops[-1].arrival - t.stops[0].departure for t in case.trains[2:]] == [1200] * len(
        added
    )
    assert f"added the trains that a note stands for: {len(added)} every" in warnings


def test_all_trains_of_the_last_hour_repeat_past_midnight_and_upwards(tmp_path):
    before = "1,21:55,21:45,21:35", "3,22:25,22:15,22:05", "5,22:50,|,22:35"
    case, _ = printed(tmp_path, *before, ",then,hourly,until", "7,00:50,|,00:35")
    assert ids(case) == ["1", "3", "5", "7", "23:05", "23:35", "00:05"]
    assert times(case, "23:35") == "Dun /23:35, Ash 23:50/"
    assert times(case, "00:05") == "Dun /24:05, Birch 24:15/24:15, Ash 24:25/"


@pytest.mark.parametrize("last", ["9,12:40,12:50,13:00", "9,,12:35,12:45"])
def test_no_trains_are_made_up_for_a_series_that_does_not_fit(tmp_path, last):
    case, warnings = printed(tmp_path, "1,08:35,08:45,08:55", ",then,hourly,until", last)
    assert ids(case) == ["1", "9"]
    assert "not of one series: column 3" in warnings
