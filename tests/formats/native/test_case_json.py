import json

import pytest

import linectl
from linectl import InputError
from linectl.formats.native import case_json
from linectl.model import limits
from tests.support.data import ROOT
from tests.support.documents import ABSENT, FULL, changed, paths
from tests.support.sources import refusal

TEXT = json.dumps(changed(FULL, "name", "Carpanè"), indent=1, ensure_ascii=False)


def saved(tmp_path, content):
    path = tmp_path / "case.json"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(kind) for kind in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        "\n " + TEXT.replace("\n", "\r\n"),
        TEXT.replace("280", "2.8e2").replace('"08:05"', '" 8:05:00"').replace("è", "\\u00e8"),
        TEXT.replace('"format"', '"$schema": "case.schema.json", "format"'),
        TEXT.replace('"id": "C"', '"id": "C", "km": null'),
    ],
    ids=["mark", "utf-16", "unmarked", "utf-32", "crlf", "spellings", "schema", "null"],
)
def test_json_as_people_save_it(tmp_path, content):
    assert linectl.read(saved(tmp_path, content)) == case_json.from_document(json.loads(TEXT))


def test_a_code_page_is_guessed_and_told(tmp_path):
    with pytest.warns(linectl.InputWarning, match="was read as code page cp1252"):
        assert linectl.read(saved(tmp_path, TEXT.encode("cp1252"))).name == "Carpanè"


STOP = "trains.0.stops.1"


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("format", ABSENT, 'a case needs "format": "linectl-case/1", but it has no format key'),
        ("format", "linectl-plan/1", 'its format is "linectl-plan/1"'),
        ("headwy", 1, 'unknown key "headwy". Did you mean "headway"?'),
        (f"{STOP}.arival", 1, 'train "101": stop 2 ("B"): unknown key "arival". Did you mean'),
        (f"{STOP}.station", "b", 'stop 2: station "b" is not on the line. Did you mean "B"?'),
        ("stations.0.tracks", ABSENT, 'station "A": key "tracks" is missing'),
        ("stations.1.id", "A", 'station "A" is listed twice'),
        ("stations.1.tracks.1.id", "1", 'station "B": track "1" is listed twice'),
        ("trains.1.id", "101", 'train "101" is listed twice'),
        ("trains.1.id", 102, 'train 2: id must be text, not 102; write "102"'),
        (f"{STOP}.arrival", "07:59", 'train "101": stop 2 ("B"): time runs backwards'),
        (f"{STOP}.departure", "08:04", "departure 08:04:00 is before 08:05:00"),
        (f"{STOP}.arrival", "8.05", 'arrival must be "HH:MM", "HH:MM:SS" or seconds'),
        ("trains.0.stops.2.station", "A", 'train "101": stop 3: the train reverses at "B"'),
        ("trains", [], "the case has no trains"),
        ("trains.1.stops.1", ABSENT, 'train "102": a train needs two or more stops'),
        ("trains.2.stops.0.run", ABSENT, 'the running time to "B" is unknown'),
        ("trains.1.weight", float("nan"), 'train "102": weight must be a finite number'),
        ("costs.steep.0.per_second", float("inf"), "piece 1: per_second must be a finite number"),
        ("trains.1.delay", float("-inf"), "delay must be a whole number"),
        ("trains.1.delay", True, "delay must be a whole number, not true"),
        ("costs.steep.1.after", 0, 'cost curve "steep": after must rise'),
        ("trains.1.cost", "step", 'cost curve "step" is not in costs. Did you mean "steep"?'),
        (f"{STOP}.tracks", ["9"], 'station "B" has no track "9"; it has "1", "2"'),
        ("trains.0.position.departed", 0, "position: give either arrived or departed"),
        ("double_track.0.0", "A", 'double_track: "A" and "D" are not neighbours'),
        ("closures.0.until", "09:00", "closure 1: until (09:00:00) must be after from"),
        ("connections.0.to", "999", 'connection 1: there is no train "999"'),
        ("turnarounds.0.from", "101", 'train "101" ends at "D", but "103" starts at "A"'),
        ("station_headway", 0, "station_headway must be at least 1"),
        ("now", 10**10, "now must be at most 4,000,000,000"),
        ("now", 10**400, "not a huge number"),
        ("stations.0.tracks", 10**6, "tracks must be at most 1,000"),
        ("stations", [0] * 2001, "the number of stations must be at most 2,000"),
        ("trains", [0] * 20_001, "the number of trains must be at most 20,000"),
        ("name", "\ud800", "name is not valid Unicode"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_fault_is_named_with_its_place(tmp_path, path, value, message):
    found = refusal(saved(tmp_path, json.dumps(changed(FULL, path, value))))
    assert found.startswith(f"{tmp_path / 'case.json'}: ")
    assert message in found


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ('{\n "now": 1,\n}', "comma"),
        (TEXT[:-40], "broken JSON"),
        (TEXT + TEXT, "broken JSON: Extra data"),
        ("// mine\n" + TEXT, "line 1, column 1: broken JSON: it cannot hold comments"),
        (TEXT.replace('"', "'"), "text needs straight double quotation marks"),
        (
            TEXT.replace('"delay"', '"weight": 1, "delay"'),
            'train "102": key "weight" is given twice',
        ),
        (TEXT.replace("280", "9" * 5000), "too many digits"),
        ("[" * 100_000, "nested more than 32 levels"),
        ("[]", "expected an object, not a list"),
    ],
    ids=range(10),
)
def test_broken_json(tmp_path, content, message):
    assert message in refusal(saved(tmp_path, content))


def test_a_file_that_is_absent_or_too_big(tmp_path):
    assert "cannot read it: No such file" in refusal(tmp_path / "case.json")
    with open(tmp_path / "case.json", "wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    assert "it is over the limit of 200 MB" in refusal(tmp_path / "case.json")


def test_any_wrong_value_anywhere_is_an_input_error_or_a_case_that_survives_writing():
    odd = [ABSENT, None, True, -1, 0.5, 1e308, float("nan"), "", "A", [], [[]], {}, {"id": 1}]
    refused = 0
    for path in paths(FULL):
        for value in odd:
            try:
                case = case_json.from_document(changed(FULL, path, value))
            except InputError:
                refused += 1
            else:
                assert case_json.from_document(case_json.to_document(case)) == case
    assert refused > 1000


def test_the_largest_numbers_do_not_overflow_a_solve():
    most = limits.MAX_SECONDS
    trains = [
        {
            "id": one,
            "weight": limits.MAX_NUMBER,
            "stops": [
                {"station": one, "departure": -most, "run": most},
                {"station": other, "arrival": -most},
            ],
        }
        for one, other in ("AB", "BA")
    ]
    document = {
        "format": "linectl-case/1",
        "stations": [{"id": name, "tracks": 2} for name in "AB"],
        "costs": {"default": [{"after": 0, "per_second": limits.MAX_NUMBER}]},
        "trains": trains,
    }
    plan = linectl.solve(case_json.from_document(document), threads=1)
    # One train is a run late, and the other two runs.
    assert plan.bound <= plan.cost == pytest.approx(3 * most * limits.MAX_NUMBER**2)


def test_the_reference_s_two_examples_are_one_case(tmp_path, monkeypatch):
    page = (ROOT / "docs/cases.md").read_text(encoding="utf-8")
    text, code = (page.split(f"```{kind}\n")[1].split("```")[0] for kind in ("json", "python"))
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(code, names)
    assert linectl.read(saved(tmp_path, text)) == names["case"]
