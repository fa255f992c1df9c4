import re
from contextlib import suppress

import pytest
from hypothesis import given, strategies

import linectl
from tests.support.damage import damaged
from tests.support.data import DATA, needs_data
from tests.support.editor_files import FILES, JTRAINGRAPH, saved
from tests.support.sources import read, refusal

PAGES = {"a.oud2": "cp932", "a.pyetgr": "gbk", "a.fpl": "cp1252", "a.railml": "cp1252"}
SAVED = {
    "utf-8 mark": lambda text, _: text.encode("utf-8-sig"),
    "utf-16": lambda text, _: text.encode("utf-16"),
    "utf-16 unmarked": lambda text, _: text.encode("utf-16-be"),
    "utf-32": lambda text, _: text.encode("utf-32"),
    "code page": lambda text, page: text.encode(page),
    "declared code page": lambda text, page: text.replace("UTF-8", page).encode(page),
    "declared wrongly": lambda text, page: text.replace("UTF-8", page).encode(),
    "crlf": lambda text, _: text.replace("\n", "\r\n"),
    "cr": lambda text, _: text.replace("\n", "\r"),
    "empty lines": lambda text, _: "\n" + text.replace("\n", " \n\n"),
}


@pytest.mark.parametrize("kind", SAVED)
@pytest.mark.parametrize("name", FILES)
def test_files_that_were_saved_anew(tmp_path, name, kind):
    again = saved(tmp_path, SAVED[kind](FILES[name], PAGES[name]), "again.txt")
    assert read(again) == read(saved(tmp_path, FILES[name], name))


@pytest.mark.parametrize("name", FILES)
@given(strategies.integers(0, 2**32))
def test_a_damaged_file_is_read_or_refused(tmp_path, name, seed):
    with suppress(linectl.InputError):
        assert read(saved(tmp_path, damaged(FILES[name].encode(), seed))).trains


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><railml>', "refused as a possible XML bomb"),
        ("<railml>" + "<a>" * 200, "line 1: the XML is nested over 100 levels"),
        ("FileType=OuDia.1.02\n" + "A.\nB.\n" * 20, 'line 22: "A." has no place'),
    ],
)
def test_bombs(tmp_path, start, message):
    assert message in refusal(saved(tmp_path, start))


@pytest.mark.parametrize(
    ("limit", "name", "message"),
    [
        ("drafts.MAX_TRAINS", "a.oud2", "line 43, .*the number of trains must be at most 1"),
        ("drafts.MAX_VISITS", "a.pyetgr", "the number of all trains' calls must be at most 1"),
        ("drafts.MAX_STATIONS", "a.fpl", "the number of stations must be at most 1"),
        ("xml_tree.MAX_ELEMENTS", "a.railml", "more than 1 XML tags"),
        ("oudia_text.MAX_LINES", "a.oud2", "more than 1 lines"),
    ],
)
def test_size_limits(tmp_path, monkeypatch, limit, name, message):
    monkeypatch.setattr(f"linectl.formats.editors.{limit}", 1)
    assert re.search(message, refusal(saved(tmp_path, FILES[name])))


def test_a_case_that_names_a_station_like_a_key_of_pyetrc_stays_a_case(tmp_path):
    case = read(saved(tmp_path, JTRAINGRAPH.replace("Alba", "zhanming")))
    linectl.write(case, tmp_path / "case.json")
    assert read(tmp_path / "case.json") == case


@needs_data
@pytest.mark.parametrize(
    ("name", "trains"),
    [
        ("obama.oud", 80),
        ("senzan.oud2", 104),
        ("chengkun.json", 16 + 12),
        ("qetrc-sample.pyetgr", 14),
        ("selketalbahn_84-85.fpl", 12),
    ],
)
def test_real_single_track_timetables_cost_nothing(name, trains):
    case = read(DATA / "editors" / name)
    assert len(case.trains) == trains
    assert len(case.double_track) <= len(case.line.blocks) / 10
    assert linectl.solve(case, threads=1, time_limit=120).cost == 0


@needs_data
def test_the_other_real_files_are_read():
    assert len(read(DATA / "editors/sagano.oud").trains) == 236
    assert len(read(DATA / "editors/dortmund.fpl").trains) == 196
    assert read(DATA / "editors/opentrack22.railml", between=["UST", "RUEM"]).trains
    assert "has no timetable" in refusal(DATA / "editors/eidsvoll.railml")
