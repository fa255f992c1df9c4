import pytest

from linectl import Case, InputError, Link, Station, Stop, Train
from linectl.formats.native import case_json
from tests.support.documents import SIGNALLED, changed


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("links.0.blocks", 0, "link 1: blocks must be at least 1"),
        ("links.0.blocks", 1999, "the number of stations and block signals must be at most 2,000"),
        ("links.0.headway", -1, "link 1: headway must be at least 0"),
        ("links.0.between", ["A", "C"], 'link 1: "A" and "C" are not neighbours'),
        ("links", [{"between": ["A", "B"]}, {"between": ["B", "A"]}], "link 2: .* listed twice"),
        ("stations.1.headway", 0, 'station "B": headway must be at least 1'),
        ("arrival_gap", -5, "arrival_gap must be at least 0"),
        ("slow_orders.0.link", ["A", "C"], "slow order 1: .* are not neighbours"),
        ("slow_orders.0.until", "07:00", "slow order 1: until .* must be after from"),
        ("slow_orders.0.extra", -1, "slow order 1: extra must be at least 0"),
        ("trains.0.stops.1.departure", "08:06", r'stop 2 \("B"\): it is a pass, but stands for 60'),
        ("trains.0.stops.1.dwell", 5, "it is a pass, but stands for 5"),
        ("trains.0.stops.1.pass", "yes", "pass must be true or false"),
        ("trains.0.cancel_cost", -1, 'train "0000101": cancel_cost must be from 0'),
        ("date", "29/03/2026", "date must be a day"),
        ("timezone", "Europe/Roma", 'Did you mean "Europe/Rome"'),
        ("timezone", "../etc", "timezone must be a name"),
    ],
)
def test_a_wrong_value_is_refused_with_its_place(path, value, message):
    with pytest.raises(InputError, match=message):
        case_json.from_document(changed(SIGNALLED, path, value))


def test_signals_count_towards_the_places_that_all_trains_pass():
    stops = Stop("A", departure=0), Stop("B", 9)
    trains = [Train(str(number), stops) for number in range(1501)]
    with pytest.raises(InputError, match="stations and signals that all trains pass"):
        Case([Station("A", 2), Station("B", 2)], trains, links=[Link(("A", "B"), 1999)])


def test_the_innermost_stop_loss_holds_and_only_at_a_pass():
    def losses(document):
        return [visit.loss for visit in case_json.from_document(document).routes[0].visits]

    assert losses(SIGNALLED) == [0, 9, 0]
    assert losses(changed(SIGNALLED, "trains.0.stops.1.stop_loss", None)) == [0, 80, 0]
    skipping = changed(SIGNALLED, "trains.0.stops", SIGNALLED["trains"][0]["stops"][::2])
    assert losses(changed(skipping, "trains.0.stop_loss", None)) == [0, 40, 0]


def test_a_train_is_found_by_id_name_or_alias():
    case = case_json.from_document(SIGNALLED)
    assert {case.find_train(text) for text in ("0000101", "101", "7101")} == {"0000101"}
    twin = case.trains[0].replace(id="7101")
    both = case.replace(trains=[*case.trains, twin])
    assert both.find_train("7101") == "7101"
    with pytest.raises(InputError, match="several trains"):
        both.find_train("101")
