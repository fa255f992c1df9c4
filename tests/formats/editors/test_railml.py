import pytest

from tests.support.editor_files import RAILML, saved
from tests.support.published_times import ids, times, turns
from tests.support.sources import read, refusal, told, train


def test_what_the_file_knows(tmp_path):
    case = read(saved(tmp_path, RAILML), date="2025-01-02", between=["AL", "Carpanè"])
    assert case.line.ids == ("Alba", "Mühlbach", "Carpanè")
    assert [station.km for station in case.stations] == [0, 7.5, 12]
    assert case.stations[1].track_ids == ("1", "2")
    assert ids(case) == ["101", "102", "77"]
    assert times(case, "101") == "Alba /08:05, Mühlbach 08:12/08:14:30, Carpanè 08:20/"
    assert times(case, "77") == "Alba /23:55, Mühlbach 24:01/24:01, Carpanè 24:05/"
    assert train(case, "77").stops[1].passes
    assert train(case, "102").stops[1].dwell == 75
    coupled = train(case, case.find_train("901"))
    assert (coupled.id, coupled.length, coupled.cost) == ("101", 120, "RB")
    assert turns(case) == [("101", "102")]


@pytest.mark.parametrize(
    ("day", "running"),
    [
        ({"date": "2025-01-03"}, ["101", "102"]),
        ({"date": "2025-01-04"}, ["101", "102"]),  # a Saturday that is included
        ({"date": "2025-01-11"}, ["102"]),
        ({"date": "2025-05-01"}, ["102"]),  # a holiday
        ({"date": "2026-01-05"}, ["102"]),
        ({"day": "thu"}, ["101", "102", "77"]),
        ({"day": "sun"}, ["102"]),
    ],
)
def test_operating_periods(tmp_path, day, running):
    assert ids(read(saved(tmp_path, RAILML), **day)) == running


def test_a_cancelled_train_is_told(tmp_path):
    text = RAILML.replace('id="t2"', 'id="t2" cancellation="true"')
    case, warnings = told(saved(tmp_path, text), day="mon")
    assert ids(case) == ["101"]
    assert "marks as cancelled: 102" in warnings


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('version="2.2"', 'version="3.2"', 'it is railML "3.2", and only railML 2 can be read'),
        ("trainParts>", "others>", "this railML file has no timetable"),
        ('<ocpTT ocpRef="y">', '<ocpTT ocpRef="z">', 'line 56: ocpRef "z" is not in the file'),
        ("08:14:30.0", "soon", "line 55: departure must be a time"),
        ("PT1M15S", "75", "line 66: minimalTime must be a duration such as PT30S"),
        ('"1111100"', '"Mo"', "line 29: operatingCode must be seven of 0 and 1"),
        ('id="p3"', 'id="p2"', 'line 61: id "p2" is given twice; see line 52'),
        ("2025-01-01", "1.1.2025", "line 23: startDate must be a date"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, old, new, message):
    assert message in refusal(saved(tmp_path, RAILML.replace(old, new)))
