import pytest

from tests.support.editor_files import JTRAINGRAPH, saved
from tests.support.published_times import ids, times, turns
from tests.support.sources import read, refusal

NETWORK = """\
<jTrainGraph_timetable version="100"><stations>
<sta name="C" fpl-id="3" km="0:9.0"/><sta name="A" fpl-id="1" km="0:0.0" tr="0:2"/>
<sta name="B" fpl-id="2" km="0:4.0;1:0.0" tr="0:1;1:1"/><sta name="D" fpl-id="4" km="1:6.0"/>
</stations><trains>
<tr name="1"><t fpl-id="1" d="8:00"/><t fpl-id="2"/><t fpl-id="3" a="8:10"/></tr>
<tr name="2"><t fpl-id="4" d="9:00"/><t fpl-id="2" a="9:05" d="9:06"/><t fpl-id="1" a="9:10"/></tr>
</trains></jTrainGraph_timetable>"""


def test_what_the_file_knows(tmp_path):
    case = read(saved(tmp_path, JTRAINGRAPH), day="mon")
    assert [station.km for station in case.stations] == [0, 7.5, 12]
    assert case.stations[0].track_ids == ("1", "2a")
    assert case.double_track == (("Alba", "Mühlbach"),)
    assert times(case, "101") == "Alba /08:05, Mühlbach 08:12/08:14:30, Carpanè 08:20/"
    assert times(case, "102") == "Carpanè /08:30, Mühlbach 08:36/08:36, Alba 08:45/"
    assert times(case, "104") == "Carpanè /24:30, Mühlbach 24:36/"
    assert turns(case) == [("101", "102")]


def test_a_number_belongs_to_the_train_that_runs_on_the_day(tmp_path):
    case = read(saved(tmp_path, JTRAINGRAPH), date="2025-01-04")
    assert (ids(case), times(case, "101")) == (["101", "102", "104"], "Alba /09:05, Carpanè 09:20/")
    assert turns(read(saved(tmp_path, JTRAINGRAPH), day="fri")) == []


def test_a_line_of_a_network(tmp_path):
    case = read(saved(tmp_path, NETWORK), between=["A", "D"])
    assert (case.line.ids, case.double_track) == (("A", "B", "D"), (("A", "B"),))
    assert times(case, "2") == "D /09:00, B 09:05/09:06, A 09:10/"
    unknown = saved(tmp_path, NETWORK.replace('"4" d=', '"5" d='))
    assert 'line 6: fpl-id "5" is not in the file' in refusal(unknown)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"08:12"', '"8 h"', "line 10: the arrival must be a time such as 08:05"),
        ('<t a="08:20" d=""/>', "", 'line 9: train "101" has 2 entries <t>, but the line has 3'),
        ("1111100", "Mo-Fr", "line 9: the days must be seven of 0 and 1"),
        ('kml="7.5"', 'kml="x"', "line 5: kml must be a number"),
        ('name="Mühlbach"', "", "line 5: <sta> has no name"),
        ("</stations>", "", "line 23, column 3: broken XML: mismatched tag"),
        (JTRAINGRAPH[JTRAINGRAPH.index("</trains>") :], "", "cut short inside <trains>"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, old, new, message):
    assert message in refusal(saved(tmp_path, JTRAINGRAPH.replace(old, new, 1)))


@pytest.mark.parametrize(("minutes", "start"), [("180", "24:30"), ("-1", "00:30")])
def test_the_start_of_the_day_in_the_minutes_of_older_versions(tmp_path, minutes, start):
    case = read(saved(tmp_path, JTRAINGRAPH.replace("03:00", minutes)))
    assert times(case, "104").startswith(f"Carpanè /{start}")


def test_a_bus_is_no_train(tmp_path):
    assert ids(read(saved(tmp_path, JTRAINGRAPH.replace('"102"', '"SEV 102"')))) == ["101", "104"]
