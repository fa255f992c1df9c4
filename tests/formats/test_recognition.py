import pytest

from tests.support.sources import folder, refusal


@pytest.mark.parametrize(
    ("name", "text", "why"),
    [
        ("line.dzn", "nb_trains = 4;\n", 'it starts with "nb_trains = 4;"'),
        ("line.cif", "HDTPS.UDFROC1\x1b[31m", 'it starts with "HDTPS.UDFROC1\\u001b[31m"'),
        ("line.xml", "<PublicationDelivery/>", 'it is XML with the root "PublicationDelivery"'),
        ("line.json", '{"nodes": [], "trainruns": []}', 'the keys "nodes", "trainruns"'),
        ("line.pyetgr", '{"circuits": [], "line": {}, "trains": []}', 'the keys "circuits"'),
    ],
)
def test_an_unknown_format_is_called_unknown(tmp_path, name, text, why):
    message = refusal(folder(tmp_path, {name: text}) / name)
    assert "unknown format" in message
    assert why in message
    assert "GTFS, OuDia" in message


def test_a_damaged_case_is_not_called_unknown(tmp_path):
    for text in '{"stations": [], "trains": []}', '{"format": ', "format: 1":
        assert "unknown format" not in refusal(folder(tmp_path, {"a.json": text}) / "a.json")


def test_an_option_that_a_source_cannot_use_is_refused(tmp_path):
    path = folder(tmp_path, {"a.json": '{"format": "linectl-case/1"}'}) / "a.json"
    assert "--day applies only to a GTFS feed, tables or" in refusal(path, day="mon")
