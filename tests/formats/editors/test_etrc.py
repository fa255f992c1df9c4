import json

import pytest

from linectl import LinkClosure
from tests.support.editor_files import ETRC, etrc_document, etrc_train, saved
from tests.support.published_times import ids, times, turns
from tests.support.sources import read, refusal, train


def test_what_the_file_knows(tmp_path):
    case = read(saved(tmp_path, ETRC))
    assert case.line.ids == ("青山", "旧站", "河口", "白沙", "终点")
    assert [station.km for station in case.stations] == [0, 3, 7.5, 12, 20]
    assert case.stations[2].track_ids == ("I", "2", "3")
    assert times(case, "K2/1").startswith(
        "青山 /23:50, 河口 23:58/24:03, 白沙 24:09/24:09, 终点 24:15"
    )
    passes = {stop.station: stop.passes for stop in train(case, "K2/1").stops}
    assert (passes["河口"], passes["白沙"]) == (False, True)
    assert case.find_train("K1") == "K2/1"
    assert turns(case) == [("K4", "K5")]
    assert set(case.closures) == {
        LinkClosure(link, start=f"{hour}:00", until=f"{hour + 2}:00")
        for link in (("青山", "旧站"), ("旧站", "河口"))
        for hour in (2, 26)
    }


def test_a_stop_loses_the_supplements_for_stopping_and_starting(tmp_path):
    down, up, _ = read(saved(tmp_path, ETRC)).routes
    assert [visit.loss for visit in down.visits] == [0, 180, 0, 60 + 240, 0]
    assert [visit.loss for visit in up.visits] == [0, 180, 60 + 120, 180, 0]


def test_one_of_several_lines_is_chosen_by_its_name_or_its_ends(tmp_path):
    document = etrc_document()
    document["lines"] = [{"name": "支线", "stations": [{"zhanming": "河口"}, {"zhanming": "矿区"}]}]
    document["trains"].append(etrc_train(["7"], "河口 10:00 10:00", "矿区 10:20 10:20"))
    path = saved(tmp_path, json.dumps(document))
    assert ids(read(path, route="支线")) == ["7"]
    assert read(path, between=["青山", "矿区"]).line.ids == ("青山", "旧站", "河口", "矿区")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"23:58:00"', '"23:78:00"', "trains[0].timetable[1].ddsj must be a time such as 08:05"),
        ('"23:58:00"', "5", "trains[0].timetable[1].ddsj must be text"),
        ('"08:00:00"', '"07:00:00"', 'trains[1], train "K4": time runs backwards'),
        ("7.5", '"far"', "line.stations[2].licheng must be a number"),
        ('"zhanming": "白沙"', '"zhanming": "河口"', 'stations[3]: station "河口" is listed twice'),
        ('"trains": [', '"trains": [3, ', "trains[0]: expected an object, not 3"),
        ('"trains": [', '"trains": [,', "broken JSON"),
        ('"trains"', '"others"', "it yields no trains"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, old, new, message):
    assert message in refusal(saved(tmp_path, ETRC.replace(old, new, 1)))
