import statistics

import pytest

from linectl import (
    Case,
    InputError,
    InputWarning,
    Link,
    Position,
    SlowOrder,
    Station,
    Stop,
    Track,
    Train,
)
from linectl.studies.study.estimates import estimate, student
from linectl.studies.study.scenarios import (
    DEFAULT_DISTRIBUTION,
    Scenarios,
    read_distribution,
    read_share,
)
from linectl.studies.study.what_if import changed
from tests.support.small_cases import crossing, line, train


def day(count):
    return Case(line(2, 2), [train(f"t{n}", "AB", 1000 * n) for n in range(count)])


def test_a_fifth_of_the_trains_enter_five_to_fifteen_minutes_late():
    case = day(12)
    drawn = [Scenarios(case, 1, 0.2, DEFAULT_DISTRIBUTION).delays(n, case) for n in range(1000)]
    delays = [delay for each in drawn for delay in each.values()]
    assert {len(each) for each in drawn} == {2, 3}
    assert len(delays) / 12_000 == pytest.approx(0.2, abs=0.004)
    assert (min(delays), max(delays)) == (300, 900)
    assert statistics.mean(delays) == pytest.approx(600, abs=12)
    assert all(160 < sum(t.id in each for each in drawn) < 240 for t in case.trains)


def test_a_variant_gets_the_same_delays_and_another_seed_does_not():
    case = day(20)
    drawn = Scenarios(case, 1, 0.5, DEFAULT_DISTRIBUTION)
    delays = drawn.delays(4, case)
    variant = case.replace(trains=[*day(40).trains[:0:-1]])
    others = drawn.delays(4, variant)
    assert all(others.get(t.id) == delays.get(t.id) for t in case.trains[1:])
    assert set(others) - set(delays)  # trains that only the variant has are late too
    assert Scenarios(case, 2, 0.5, DEFAULT_DISTRIBUTION).delays(4, case) != delays


def test_only_a_train_that_has_not_entered_can_enter_late():
    there = train("there", "AB", 0, position=Position("A", arrived=0))
    case = Case(line(2, 2), [there, train("next", "AB", 500)])
    assert Scenarios(case, 0, "100%", "fixed:2m").delays(1, case) == {"next": 120}
    with pytest.raises(InputError, match="none can enter late"):
        Scenarios(case.replace(trains=[there]), 0, 1, "fixed:2m")


@pytest.mark.parametrize(
    ("typed", "quartiles"),
    [
        ("uniform:0,399s", [100, 200, 300]),
        ("Fixed: 10", [600, 600, 600]),
        ("exponential:100s", [29, 69, 139]),
        ("lognormal:100s,1", [51, 100, 196]),
        ("sample:1m,2m,1h", [60, 120, 3600]),
    ],
)
def test_distributions(typed, quartiles):
    assert [read_distribution(typed).quantile(at) for at in (0.25, 0.5, 0.75)] == quartiles


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("2\n90s\n", "utf-8"),
        ("Delays of May\r\ntrain;Delay\r\n\r\n7;1,5\r\n8;00:02:00", "utf-16"),
        ("delay (s)\n120\n90", "utf-8-sig"),
    ],
)
def test_observed_delays_from_a_file(tmp_path, text, encoding):
    (tmp_path / "d.csv").write_bytes(text.encode(encoding))
    assert read_distribution(f"file:{tmp_path / 'd.csv'}") == ("sample", (90, 120))


@pytest.mark.parametrize(
    "typed",
    ["normal:5", "uniform:5", "uniform:9,5", "fixed:-1", "sample:", "file:", "file:none", ""],
)
def test_bad_distributions(typed):
    with pytest.raises(InputError, match="distribution"):
        read_distribution(typed)


def test_two_columns_without_a_heading_are_not_read_as_a_decimal(tmp_path):
    (tmp_path / "d.csv").write_text("101,5\n")
    with pytest.raises(InputError, match="row 1: it has too many cells"):
        read_distribution(f"file:{tmp_path / 'd.csv'}")


def test_shares():
    assert read_share("20%") == read_share("0,2") == read_share(0.2) == 0.2
    for typed in "20", "-1%", "many", float("nan"):
        with pytest.raises(InputError, match="share"):
            read_share(typed)


def test_confidence_intervals():
    tabled = {1: 12.706, 6: 2.447, 9: 2.262, 30: 2.042, 1000: 1.962}
    assert {n: student(n) for n in tabled} == pytest.approx(tabled, abs=1e-3)
    assert estimate([1, 2, 3]) == pytest.approx((2, 2 - 2.484, 2 + 2.484), abs=1e-3)
    assert estimate([0, 1, 1], 0, 1)[1:] == (0, 1)
    assert estimate([5]) == (5, None, None)


def test_what_ifs():
    case = crossing(middle=1)
    assert changed(case, "tracks:b=2") == changed(case, "B = 2") == crossing()
    assert changed(case, "B=unlimited").stations[1].tracks == "unlimited"
    both = changed(case, "double-track:C, A; headway:90s")
    assert (both.double_track, both.headway) == ((("A", "B"), ("B", "C")), 90)
    assert changed(case, "shift:up=-1m").trains[0] == train("up", "ABC", -60)
    assert [route.train.id for route in changed(case, "cancel:up").routes] == ["down"]


def test_what_ifs_of_signalling():
    case = crossing(links=[Link(("B", "A"), headway=9)])
    signalled = changed(case, "blocks:A, C=3; arrival_gap:30s; cancel-cost:1m")
    assert (signalled.line.blocks, signalled.line.link_headways) == ([3, 3], [9, 0])
    assert (signalled.arrival_gap, signalled.trains[0].cancel_cost) == (30, 180)
    assert changed(case, "blocks:B,C=1") == case
    (order,) = changed(case, "slow:c,b,00:01,+1h,2m").slow_orders
    assert order == SlowOrder(("B", "C"), 120, start=60, until=3660)
    with pytest.warns(InputWarning, match="no train is timed to run through"):
        assert changed(case, "stop-loss:90s").stop_loss == 90


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("blocks:A,B", "write blocks:"),
        ("blocks:A,B=0", "COUNT must be at least 1"),
        ("blocks:A,B=1.5", "COUNT must be a whole number"),
        ("blocks:A,B=99999", "must be at most"),
        ("slow:A,B,08:00,2m", "write slow:"),
        ("arrival-gap:45", "Write 45s or 45m"),
    ],
)
def test_bad_what_ifs_of_signalling(text, message):
    with pytest.raises(InputError, match=message):
        changed(crossing(), text)


def test_a_new_track_is_open_to_trains_that_list_their_tracks():
    stations = [Station("A", [Track("1", 100), Track("main")]), Station("B", 1)]
    case = Case(stations, [Train("t", [Stop("A", 0, 0, tracks=["main"]), Stop("B", 9)])])
    assert changed(case, "A=3").trains[0].stops[0].tracks == ("main", "2")
    with pytest.raises(InputError, match="none of the tracks that are left"):
        changed(case, "A=1")


@pytest.mark.parametrize(
    "text", ["", "track:B=2", "tracks:B", "B=0", "Z=2", "double-track:A", "shift:x=1", "no.json"]
)
def test_bad_what_ifs(text):
    with pytest.raises(InputError, match="what-if"):
        changed(crossing(), text)
