import datetime as dt

import pytest

from linectl import InputError
from linectl.formats.common import cells

H, M = 3600, 60


@pytest.mark.parametrize(
    ("seconds", "spellings"),
    [
        (8 * H + 5 * M, ["08:05", "8:05", "08.05", "8h05", "0805", "8:05 AM", "08:05 Uhr", 8.05]),
        (8 * H + 5 * M, [dt.time(8, 5), dt.timedelta(minutes=485), "2024-12-11T08:05:00"]),
        (8 * H + 5 * M, [dt.time(8, 4, 59, 999_999), "08:05:00.000", "\uff108:05"]),
        (8 * H + 30 * M, [8.3, "8.30"]),
        (20 * H + 5 * M, ["8:05 PM", "8:05pm", "8:05 p.m.", "8:05\u202fPM", "8.05 P", "20:05:00"]),
        (10 * M, ["12:10 AM", "0:10", 0.1]),
        (12 * H, ["12:00 PM", "12 pm"]),
        (24 * H + 10 * M, ["24:10", "00:10+1", "0:10 (+1)", dt.datetime(1900, 1, 1, 0, 10)]),
        (-5 * M, ["-00:05:00"]),
    ],
)
def test_times(seconds, spellings):
    assert [cells.time(cell, "it") for cell in spellings] == [seconds] * len(spellings)


@pytest.mark.parametrize("cell", ["8:65", "8:5", "13:05 PM", "805", "29100", "soon", "8", True])
def test_what_is_no_time(cell):
    with pytest.raises(InputError, match="arrival must be a clock time such as 08:05"):
        cells.time(cell, "arrival")


@pytest.mark.parametrize(
    ("seconds", "spellings"),
    [
        (420, ["7", 7.0, "7 min", "7m", "7 Min.", "420s", "420 sec", "00:07:00", "+7", "7'"]),
        (420, [dt.time(0, 7), dt.timedelta(minutes=7), 420 / 86_400, "0,00486111"]),
        (450, ["7.5", "7,5", "7m30s", "7 min 30", "7'30\""]),
        (3900, ["1h05", "1 h 5 min", "65"]),
        (-120, ["-2", "−2 min", "-00:02:00"]),
        (20, [1 / 3]),
    ],
)
def test_delays(seconds, spellings):
    assert [cells.duration(cell, "it", 60) for cell in spellings] == [seconds] * len(spellings)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("07:00", "may be hours and minutes or minutes and seconds. Write 07:00:00 or 00:07:00"),
        ("1,200 s", "may hold a thousands separator or a decimal mark"),
        ("7 parsecs", "must be a length of time"),
        ("5-10", "must be a length of time"),
        ("5 10", "must be a length of time"),
        ("nan", "must be a length of time"),
        ("99999999999", "must be at most"),
    ],
)
def test_what_is_no_delay(cell, cause):
    with pytest.raises(InputError, match=cause):
        cells.duration(cell, "delay", 60)


def test_numbers():
    spellings = ["1234.5", "1234,5", "1.234,5", "1,234.5", "1 234,5", "1'234.5", "1.2345E+03"]
    assert {cells.number(cell, "km") for cell in spellings} == {1234.5}
    for cell in "inf", "nan", "1e999", "1,2,3", "":
        with pytest.raises(InputError, match="km must be a"):
            cells.number(cell, "km")


def test_names_see_through_case_spaces_and_composition():
    names = cells.Names(["Carpanè", "San Marino", "5406"], [("SM", "San Marino")])
    typed = ["CARPANE\u0300", " san\u00a0 marino", "sm", "5406.0", "540"]
    assert list(map(names.get, typed)) == ["Carpanè", "San Marino", "San Marino", "5406", None]


def test_names_that_differ_only_in_case_must_be_typed_exactly():
    names = cells.Names(["ab", "AB"])
    assert names.get("AB") == "AB"
    with pytest.raises(InputError, match='"Ab" may mean "ab" or "AB"'):
        names.get("Ab")
