import pytest

from linectl.formats.common import day_codes


@pytest.mark.parametrize(
    ("days", "spellings"),
    [
        ("5", ["SO", "Sat", "Saturdays only", "(Sa)", "土曜", "samstags"]),
        ("6", ["SuO", "So", "Sundays and public holidays", "休日", "festivo"]),
        ("012346", ["SX", "except Saturdays", "Saturdays excepted", "not Sat", "土曜運休"]),
        ("01234", ["Mon-Fri", "Mondays to Fridays", "Mo–Fr", "Weekdays", "土曜・休日運休", "平日"]),
        ("012345", ["werktags", "daily except Sun", "sauf dimanche", "lun-sab"]),
        ("13", ["TThO", "Tue, Thu", "Tuesdays and Thursdays only", "火・木運転"]),
        ("0456", ["Fri-Mon", "TWThX"]),
    ],
)
def test_days(days, spellings):
    assert {day_codes.parse(text) for text in spellings} == {frozenset(map(int, days))}


@pytest.mark.parametrize(
    "text", ["", "S", "Steam", "Sunday Mail", "101", "only", "運転日注意", "-"]
)
def test_what_names_no_days(text):
    assert day_codes.parse(text) is None


def test_saturday_is_a_weekday_in_a_six_day_week():
    assert day_codes.parse("Weekdays", six_day_week=True) == set(range(6))
