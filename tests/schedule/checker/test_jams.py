"""Many trains in one place at once are one conflict, not one for every pair."""

import random
from itertools import combinations

import linectl
from linectl import Case
from linectl.schedule.account.runs import Account
from linectl.schedule.checker.overlaps import JAM, overlaps
from linectl.views.briefing import Briefing
from linectl.views.page.occupancy import occupancies
from linectl.views.terminal.plan import check_lines
from tests.support.small_cases import line, train


def crowd(count):
    return Case(line(2, 2, 2), [train(f"t{n}", ("ABC", "CBA")[n % 2], 0) for n in range(count)])


def test_every_overlapping_pair_is_named_alone_or_in_a_jam_and_no_other_pair_alone():
    jams = 0
    for seed in range(200):
        draw = random.Random(seed)
        starts = [draw.randrange(60) for _ in range(draw.randrange(40))]
        holds = [(start, start + draw.randrange(25), str(n)) for n, start in enumerate(starts)]
        pairs = {
            frozenset((one[2], other[2]))
            for one, other in combinations(holds, 2)
            if one[0] < other[1] and other[0] < one[1]
        }
        found = [frozenset(trains) for trains, _, _ in overlaps(holds)]
        large = [trains for trains in found if len(trains) > 2]
        assert {trains for trains in found if len(trains) == 2} <= pairs
        assert all(any(pair <= trains for trains in large) for pair in pairs - set(found))
        assert all(len(trains) > JAM for trains in large)
        jams += len(large)
    assert jams > 20


def test_a_jam_makes_no_more_conflicts_as_it_grows_and_holds_all_of_its_trains():
    few, many = linectl.check(crowd(40)), linectl.check(crowd(600))
    assert len(few) == len(many)
    jams = {(c.kind, c.stations): len(c.trains) for c in many if len(c.trains) > 20}
    assert jams["link", ("A", "B")] == 300
    assert jams["station", ("B",)] == 600


def test_a_jam_fits_on_a_line_of_the_terminal_and_in_the_report_s_rows():
    lines = check_lines(Briefing(crowd(600)))
    assert any("and 297 more" in text and "a jam" in text for text in lines)
    assert max(map(len, lines)) < 120
    middle = occupancies(Account(crowd(600)))[1]
    assert (middle.peak, len(middle.lanes)) == (600, 32)
