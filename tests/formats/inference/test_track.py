"""The least track that explains a timetable, cheap explanations first. All lines are invented."""

import pytest

import linectl
from linectl import Link
from linectl.formats.reading import read_source
from linectl.formats.writing import write_as
from linectl.schedule.account.runs import Account
from tests.support.feeds import DAY, feed
from tests.support.sources import read, told, train

LINE = "stop_id,stop_name\n" + "".join(f"{id},{id.upper()}\n" for id in "abcdefgh")


def line(tmp_path, trips, table=None, **options):
    if table:
        (tmp_path / "tracks.csv").write_text(table)
        options["stations"] = tmp_path / "tracks.csv"
    return told(feed(tmp_path, trips, stops=LINE), date=DAY, **options)


def loops(case):
    return {s.id: s.tracks for s in case.stations[1:-1] if s.tracks > 1}


def assert_runs_as_published(case):
    plan = linectl.solve(case, "fcfs")
    assert (linectl.check(case), plan.cost, list(Account(case, plan).waits)) == ([], 0, [])
    return plan


def test_a_minute_s_rounding_makes_a_meet(tmp_path):
    trips = {"up": "a 08:00, b 08:10, c 08:20", "down": "c 08:01, b 08:11, a 08:21"}
    case, _ = line(tmp_path, trips)
    assert (loops(case), case.double_track) == ({"B": 2}, ())
    plan = assert_runs_as_published(case)
    assert [meet.timetabled for meet in Account(case, plan).encounters] == ["B"]
    published = [(stop.arrival, stop.departure) for stop in train(case, "down").stops]
    assert published == [(None, 28_860), (29_460, 29_460), (30_060, None)]


@pytest.mark.parametrize("table", [None, "station,tracks,double_track\nA,,no\nB,,no\nC,?,no\n"])
def test_a_lone_time_leaves_the_arrival_open(tmp_path, table):
    trips = {"up": "a 08:00, b 08:15, c 08:30", "down": "c 08:03, b 08:18, a 08:33"}
    case, warnings = line(tmp_path, trips, table)
    assert (loops(case), train(case, "down").stops[0].run) == ({"B": 2}, 720)
    assert "taken to arrive earlier and wait for another, by up to 3 min" in warnings
    assert_runs_as_published(case)


def test_an_express_passes_where_its_meet_needs_it_to(tmp_path):
    local = "a 07:59, b 08:07-08:08, c 08:17-08:18, d 08:29"
    case, _ = line(tmp_path, {"fast": "d 08:00, a 08:18", "local": local})
    assert len(loops(case)) == 1
    assert_runs_as_published(case)


def test_an_express_uses_a_loop_that_other_trains_show(tmp_path):
    trips = {
        "up": "a 06:00, b 06:06, c 06:12-06:14, d 06:20, e 06:26",
        "down": "e 06:00, d 06:06, c 06:12-06:14, b 06:20, a 06:26",
    }
    trips |= {"x": "a 08:00, e 08:24", "y": "e 08:07, a 08:31"}  # at an even pace they meet at D
    case, _ = line(tmp_path, trips)
    assert loops(case) == {"C": 2}
    assert_runs_as_published(case)


FOLLOWERS = {"one": "a 08:00, b 08:05, c 08:21", "two": "a 08:12, b 08:17, c 08:33"}


def test_a_close_follower_shows_a_block_signal(tmp_path):
    case, warnings = line(tmp_path, FOLLOWERS)
    assert (case.links, loops(case)) == ((Link(("B", "C"), 2),), {})
    assert "trains follow closely there: B–C 2" in warnings
    assert_runs_as_published(case)


def test_stated_blocks_win(tmp_path):
    table = "station,tracks,blocks\nA,2,3\nB,1,\nC,2,\n"
    trips = {"one": "a 08:00, b 08:05, c 08:21", "two": "a 08:06, b 08:11, c 08:27"}
    case, warnings = line(tmp_path, trips, table)
    assert case.links == (Link(("A", "B"), 3),)
    assert "cannot run on these tracks, with 1 conflict" in warnings


def test_an_overtaking_needs_a_loop(tmp_path):
    trips = {"slow": "a 08:00, b 08:10, c 08:35, d 08:45", "fast": "a 08:14, d 08:35"}
    case, _ = line(tmp_path, trips)
    assert (loops(case), case.links) == ({"C": 2}, ())
    assert_runs_as_published(case)


CROSSING = {"up": "a 08:00, b 08:12, c 08:20", "down": "c 07:55, b 08:03, a 08:15"}


def test_a_crossing_between_stations_is_a_loop_before_it_is_double_track(tmp_path):
    case, warnings = line(tmp_path, CROSSING)
    assert (loops(case), case.double_track) == ({"Loop after A": 2}, ())
    assert [stop.run for stop in train(case, "up").stops[:2]] == [450, 270]
    assert "added where trains pass between stations: Loop after A" in warnings
    assert_runs_as_published(case)


def test_one_loop_between_stations_may_do_for_two_at_them(tmp_path):
    trips = {"u1": "a 08:00, b 08:10, c 08:30, d 08:40", "d1": "d 07:50, c 08:00, b 08:20, a 08:30"}
    trips |= {
        "u2": "a 10:00, b 10:10, c 10:30, d 10:40",
        "d2": "d 10:10, c 10:20, b 10:40, a 10:50",
    }
    case, _ = line(tmp_path, trips | {"quick": "a 12:00, b 12:10, c 12:22, d 12:32"})
    assert loops(case) == {"Loop after B": 2}
    assert_runs_as_published(case)


def test_crossings_that_no_one_loop_explains_are_double_track(tmp_path):
    def late(minutes, hour):
        up, down = (f"{hour}:{minute:02}" for minute in (20, 20 + minutes))
        ends = (f"{hour}:{minute:02}" for minute in (32, 32 + minutes))
        return {f"u{hour}": f"a {up}, b {next(ends)}", f"d{hour}": f"b {down}, a {next(ends)}"}

    case, _ = line(tmp_path, late(-9, 8) | late(9, 10))
    assert (case.line.ids, case.double_track) == (("A", "B"), (("A", "B"),))
    assert_runs_as_published(case)


def every_ten_minutes(stations, hour, minute):
    times = (60 * hour + minute + 10 * at for at in range(len(stations)))
    return ", ".join(f"{s} {t // 60}:{t % 60:02}" for s, t in zip(stations, times, strict=True))


PART_DOUBLE = {
    "L1": "a 8:00, b 8:10, c 8:20, d 8:30, e 8:40, f 8:50-8:52, g 9:02, h 9:12",
    "L2": "h 8:30, g 8:40, f 8:50-8:52, e 9:02, d 9:12, c 9:22, b 9:32, a 9:42",
    **{f"U{h}": every_ten_minutes("abcd", h, m) for h, m in ((6, 0), (12, 0), (15, 20))},
    **{f"D{h}": every_ten_minutes("dcba", h, m) for h, m in ((6, 20), (12, 0), (15, 0))},
}


@pytest.mark.parametrize(
    "table",
    [
        None,
        "station,tracks\nA,2\nB,2\nC,2\nD,2\nE,1\nF,2\nG,1\nH,2\n",
        "station,tracks,double_track\nA,2,\nB,2,\nC,2,\nD,2,\nE,1,\nF,2,\nG,1,\nH,2,\n",
    ],
)
def test_only_the_crossed_stretch_is_double(tmp_path, table):
    case, warnings = line(tmp_path, PART_DOUBLE, table, delays={"L2": "15m"})
    assert (case.line.double, linectl.solve(case).cost) == ({0, 1, 2}, 7410)
    assert "trains are timed to cross there: A–D" in warnings


def test_fully_stated_track_keeps_its_conflict_and_marks_an_open_arrival(tmp_path):
    case, warnings = line(tmp_path, CROSSING, "station,tracks,double_track\nA,2,no\nB,2,no\nC,2,")
    assert (case.line.ids, case.double_track) == (("A", "B", "C"), ())
    assert [conflict.estimated for conflict in linectl.check(case)] == [True]
    assert "is an estimate" in warnings


@pytest.mark.parametrize("trips", [CROSSING, FOLLOWERS, PART_DOUBLE])
@pytest.mark.filterwarnings("ignore::linectl.InputWarning")
def test_the_written_table_gives_the_same_case_back(tmp_path, trips):
    path = feed(tmp_path, trips, stops=LINE)
    source = read_source(path, date=DAY)
    write_as(source.case, tmp_path / "stations.csv", "stations", evidence=source.evidence)
    case, warnings = told(path, date=DAY, stations=tmp_path / "stations.csv")
    assert case == read(path, date=DAY)
    assert "inferred" not in warnings


@pytest.mark.filterwarnings("ignore::linectl.InputWarning")
def test_the_evidence_names_the_trains_and_the_time(tmp_path):
    evidence = read_source(feed(tmp_path, PART_DOUBLE, stops=LINE), date=DAY).evidence
    assert evidence["A"] == "on double track; double to B: U15 and D15 cross there after 15:20"
    assert evidence["E"] == "no two trains need be here at once"
    assert evidence["F"] == "L1 and L2 are here at 08:50"
    evidence = read_source(feed(tmp_path, FOLLOWERS, stops=LINE), date=DAY).evidence
    assert evidence["B"].endswith("2 blocks to C: two follows one in at 08:17")
