import pytest

from tests.support.editor_files import OUDIA, saved
from tests.support.published_times import ids, times, turns
from tests.support.sources import read, refusal, told, train


def test_what_the_file_knows(tmp_path):
    case, warnings = told(saved(tmp_path, OUDIA), day="fri")
    assert case.line.ids == ("青山", "十川", "白浜")
    assert case.stations[0].track_ids == ("1", "2")
    assert times(case, "101M") == "青山 /08:05, 十川 08:12/08:14:30, 白浜 08:20/"
    assert times(case, "102M") == "白浜 /08:30, 十川 08:36/08:36, 青山 08:45/"
    assert times(case, "1M") == "青山 /23:55, 十川 24:00/24:00, 白浜 24:05/"
    assert times(case, "2M") == "白浜 /24:30, 青山 24:40/"  # before the diagram's start
    assert train(case, "1M").stops[1].passes
    assert (case.find_train("はやて1"), train(case, "1M").cost) == ("1M", "特急")
    assert case.curves["特急"] == case.curves["default"]
    assert turns(case) == [("101M", "102M")]
    assert 'read the timetable "平日"' in warnings


def test_operations_count_only_if_they_are_switched_on_and_share_a_track(tmp_path):
    for old, new in ("EnableOperation=2", ""), ("830$1", "830$0"):
        assert turns(read(saved(tmp_path, OUDIA.replace(old, new)))) == []


def test_the_day_picks_the_timetable_and_the_remarks_the_trains(tmp_path):
    path = saved(tmp_path, OUDIA)
    assert ids(read(path, date="2025-01-06")) == ["101M", "1M", "102M"]
    for day in "sun", "土休日":
        assert times(read(path, day=day), "101M") == "十川 /09:12, 白浜 09:20/"
    assert 'also takes a timetable\'s name: "平日", "土休日"' in refusal(path, day="夏")
    dated = saved(tmp_path, OUDIA.replace("金曜運転", "8月13~15日・12/30運転"))
    for date, runs in ("2025-08-14", True), ("2025-12-30", True), ("2025-08-12", False):
        assert ("2M" in ids(read(dated, date=date))) == runs


def test_another_timing_of_a_train_is_no_second_train(tmp_path):
    text = OUDIA.replace("=2M", "=102M").replace("1;030,2,1;040", "1;835,2,1;850")
    case, warnings = told(saved(tmp_path, text.replace("金曜運転", "花火の日は時刻変更")))
    assert ids(case) == ["101M", "1M", "102M"]
    assert "left out as other timings of a train" in warnings


def test_route_picks_classes(tmp_path):
    assert ids(read(saved(tmp_path, OUDIA), route="普通")) == ["101M", "102M"]
    assert "which has 普通, 特急" in refusal(saved(tmp_path, OUDIA), route="急行")


def test_a_branch_is_chosen_with_between(tmp_path):
    rows = "".join(f"Eki.\nEkimei={name}\n.\n" for name in "ABCBD")
    runs = {"1": "1;800,1;805,1;810/", "3": "1;900,1;905/,3,1;906,1;915/"}
    trains = "".join(f"Ressya.\nRessyabangou={n}\nEkiJikoku={run}\n.\n" for n, run in runs.items())
    text = f"FileType=OuDia.1.02\nRosen.\n{rows}Dia.\nKudari.\n{trains}.\n.\n.\n"
    case = read(saved(tmp_path, text), between=["A", "D"])
    assert case.line.ids == ("A", "B", "D")
    assert times(case, "3") == "A /09:00, B 09:05/09:06, D 09:15/"
    assert [stop.station for stop in train(case, "1").stops] == ["A", "B"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1;812/", "1;872/", 'line 35: at "十川": "872" is no time such as 605'),
        ("1;812/", "7;812/", 'line 35: at "十川": "7;812/81430$0" is no entry'),
        ("1;820/", "1;810/", 'line 35, train "101M": time runs backwards: 08:10:00 at "白浜"'),
        ("820/$1", "820/$1,1;900", "line 35: the train has more entries than the line's 3"),
        ("Syubetsu=1", "Syubetsu=2", "line 39: Syubetsu must be a number below 2"),
        ("Ekimei=白浜", "Ekimei=", "line 20: the station has no name"),
        ("Ekimei=白浜", "白浜", 'line 21: "白浜" has no place in an OuDia file'),
        ("川\n.", "川", 'line 19: no "." ends the Eki of line 17'),
        (OUDIA[OUDIA.index("Nobori.") :], "", 'line 29: no "." ends this Dia. Is the file cut'),
        (OUDIA[OUDIA.index("Dia.\nD") :], ".", "it has a line, but no timetable"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, old, new, message):
    assert message in refusal(saved(tmp_path, OUDIA.replace(old, new, 1)))


def test_the_standard_running_times_are_no_day_s_timetable(tmp_path):
    path = saved(tmp_path, OUDIA.replace("土休日", "基準運転時分"))
    assert "no timetable is for that day" in refusal(path, day="sun")
    assert len(read(path, day="基準運転時分").trains) == 1
