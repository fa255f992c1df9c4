import json
import random
import warnings

import pytest
from hypothesis import settings

import linectl
from linectl import Case, InputWarning, LinkClosure, Position, TrackClosure, Turnaround
from linectl.formats.closing import closed_stretch
from tests.support.random_cases import signalled_case
from tests.support.small_cases import line, train


def solved(case, one, other, start, until=5000):
    closures = closed_stretch(case, one, other, start, until)
    return linectl.solve(case.replace(closures=[*case.closures, *closures]), threads=1)


def times(plan, name):
    return [stop[1:3] for stop in plan.train(name).stops]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("tracks", [1, 2, 3])
def test_a_train_waits_outside_and_not_at_a_halt_or_loop_inside(tracks):
    plan = solved(Case(line(2, tracks, 2), [train("t", "ABC", 0)]), "C", "A", 150)
    assert times(plan, "t")[1:] == [(5100, 5100), (5200, 5200)]


def test_neighbours_have_only_their_link_closed():
    case = Case(line(2, 2), [train("t", "AB", 0)])
    assert closed_stretch(case, "B", "A", 5, 9) == [LinkClosure(("A", "B"), start=5, until=9)]


@pytest.mark.parametrize("position", [Position("B", arrived=100), Position("A", departed=0)])
def test_a_train_that_is_caught_inside_keeps_one_track_that_nobody_else_gets(position):
    trains = [train("in", "ABCD", 0, position=position), train("out", "DCBA", 50)]
    with pytest.warns(InputWarning, match="at B stays open .* for in to stand on") as told:
        plan = solved(Case(line(2, 2, 2, 2), trains), "A", "D", 150)
    assert len(told) == 1
    assert (100, 5000) in times(plan, "in")
    assert times(plan, "out")[1][0] > 5000


@pytest.mark.filterwarnings("error")
def test_a_train_inside_that_gets_out_in_time_leaves_nothing_open():
    trains = [train("in", "ABC", 0, position=Position("A", departed=0)), train("next", "ABC", 100)]
    plan = solved(Case(line(2, 2, 2), trains), "A", "C", 250)
    assert (times(plan, "in")[-1][0], times(plan, "next")[1][0]) == (200, 5100)


def test_of_two_that_could_each_get_out_the_second_keeps_a_track():
    here = Position("B", arrived=0)
    trains = [train(name, "ABC", -100, position=here) for name in ("one", "two")]
    with pytest.warns(InputWarning, match="stays open"):
        plan = solved(Case(line(2, 2, 2), trains), "A", "C", 150)
    assert sorted(each.stops[-1].arrival for each in plan.trains) == [100, 5100]


@pytest.mark.filterwarnings("error")
def test_trains_that_start_or_end_inside_lose_no_more_than_they_must():
    trains = [train("ends", "AB", 0), train("starts", "BC", 300)]
    plan = solved(Case(line(2, 1, 2), trains, station_headway=60), "A", "C", 100)
    assert (times(plan, "ends")[-1][0], times(plan, "starts")[0][1]) == (100, 5000)


def test_stock_that_is_stabled_inside_stays_there():
    trains = [train("in", "AB", 0), train("out", "BA", 9000)]
    case = Case(line(2, 2, 2), trains, turnarounds=[Turnaround("in", "out", 60)])
    with pytest.warns(InputWarning, match="for in to stand on"):
        assert solved(case, "A", "C", 500).cost == 0


def test_unlimited_tracks_cannot_be_closed_and_that_is_told():
    with pytest.warns(InputWarning, match="stand inside the closed stretch at B"):
        closed_stretch(Case(line(2, "unlimited", 2), [train("t", "ABC", 0)]), "A", "C", 150, 900)


def test_closing_the_stations_never_takes_the_last_plan_away():
    tried = 0
    for seed in range(2 * settings().max_examples):
        rng = random.Random(seed)
        case = signalled_case(seed, rng.choice([(), ("margins",), ("deadlines",)]), 4, 5)
        start = rng.randint(0, 25)
        with warnings.catch_warnings(action="ignore"):
            every = closed_stretch(case, case.line.ids[0], case.line.ids[-1], start, start + 30)
        links = [closure for closure in every if isinstance(closure, LinkClosure)]
        if links != every:
            cases = (case.replace(closures=[*case.closures, *added]) for added in (links, every))
            assert len({linectl.solve(each, threads=1).status for each in cases}) == 1, seed
            tried += 1
    assert tried > 20


@pytest.mark.parametrize("name", ["case.json", "case.xlsx"])
def test_a_closed_stretch_is_written_whole_and_in_json_as_links_alone(tmp_path, name):
    case = Case(line(2, 1, 2, 2), [train("t", "ABCD", 0)], name="case")
    case = case.replace(closures=closed_stretch(case, "D", "A", 150, 900))
    linectl.write(case, tmp_path / name)
    again = linectl.read(tmp_path / name)
    assert again.closures == case.closures
    assert len({*again.closures, *case.closures}) == 6
    if name == "case.json":
        linectl.write(again, tmp_path / name)
        written = json.loads((tmp_path / name).read_text())["closures"]
        assert [(*each["link"], each.get("through")) for each in written] == [
            ("A", "B", True),
            ("B", "C", True),
            ("C", "D", None),
        ]


def test_track_closures_that_were_given_one_by_one_are_written_so(tmp_path):
    period = {"start": 5, "until": 9}
    closures = [LinkClosure(("A", "B"), **period), TrackClosure("B", "1", **period)]
    linectl.write(Case(line(2, 1), [train("t", "AB", 0)], closures=closures), tmp_path / "c.json")
    assert len(json.loads((tmp_path / "c.json").read_text())["closures"]) == 2


@pytest.mark.parametrize(
    ("value", "message"), [(True, "through: the unlimited tracks"), ("yes", "through must be")]
)
def test_a_bad_through_is_refused_with_its_place(tmp_path, value, message):
    path = tmp_path / "case.json"
    linectl.write(Case(line(2, "unlimited"), [train("t", "AB", 0)]), path)
    closure = {"link": ["A", "B"], "from": 5, "until": 9, "through": value}
    path.write_text(json.dumps(json.loads(path.read_text()) | {"closures": [closure]}))
    with pytest.raises(linectl.InputError, match=f"closure 1: {message}"):
        linectl.read(path)
