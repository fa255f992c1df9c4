import pytest
from hypothesis import assume, given, strategies

import linectl
from linectl import Case, Stop, TrackClosure, Train, check, replay, solve
from linectl.live import planner
from linectl.methods import LINE
from linectl.schedule.disturbance.delays import delayed
from linectl.studies.study.scenarios import DEFAULT_DISTRIBUTION, Scenarios, with_delays
from tests.live.feeds import times
from tests.support.data import DATA, assert_outside_check, needs_data
from tests.support.random_cases import SIGNALLING, random_case, seeds, signalled_case
from tests.support.small_cases import crossing, line, train


def gamble():
    """`slow` gives way at A to `fast`, which then turns out to be too late to wait for."""
    slow, fast = train("slow", "AB", 0), train("fast", "BA", 50, weight=10, delay=500)
    return Case(line(2, 2), [slow, fast])


# fast is 500 s late twice: 10,000. slow has waited 50 s for nothing when that becomes known. Blind,
# it leaves once fast is 120 s overdue, and so is not expected within the 100 s that slow needs.
@pytest.mark.parametrize(
    ("options", "leaves"),
    [({}, 50), ({"notice": 20}, 30), ({"notice": 50}, 0), ({"blind": True}, 170)],
)
def test_the_price_of_not_knowing(options, leaves):
    result = replay(gamble(), **options)
    assert (result.hindsight.status, result.hindsight.cost) == ("optimal", 10_000)
    assert (result.realised.status, result.regret) == ("feasible", leaves)
    assert times(result.realised, "slow")[0][2] == leaves


@pytest.mark.parametrize("method", LINE)
def test_every_method_plays(method):
    case = crossing(delay=30)
    result = replay(case, method, 60)
    # `priority` lets the punctual train run through: down is 30 s late, then 200 s late twice.
    assert result.realised.cost == (430 if method == "priority" else 120)
    assert result.hindsight.cost == 120
    assert check(case, result.realised) == []


def test_the_method_sees_no_delay_before_its_time(monkeypatch):
    seen = []

    def spy(case, *arguments, **options):
        seen.append(case)
        return solve(case, *arguments, **options)

    monkeypatch.setattr(planner, "solve", spy)
    later = train("later", "ABC", 1000, delay=77)
    replay(delayed(crossing().replace(trains=[*crossing().trains, later]), "up", 55, "B"))
    assert [case.now for case in seen] == [None, 100, 1000]
    assert [case.trains[-1].delay for case in seen] == [0, 0, 77]
    assert [[pin.until for pin in case.pins] for case in seen] == [[], [155], []]
    assert not any(stop.not_before for case in seen for t in case.trains for stop in t.stops)


@given(seeds)
def test_a_day_is_played_under_signalling_and_cancellations(seed):
    case = signalled_case(
        seed, [rule for rule in (*SIGNALLING, "cancelling") if rule != "deadlines"]
    )
    result = replay(case)
    assume(result.hindsight.cost is not None)
    assert check(case, result.realised) == []
    assert result.regret > -1e-6


@given(seeds, strategies.sampled_from(["auto", "fcfs"]), strategies.booleans())
def test_a_realised_plan_is_valid_and_never_beats_hindsight(seed, method, blind):
    case = random_case(seed, 5)
    result = replay(case, method, blind=blind)
    assume(result.hindsight.cost is not None)
    assert check(case, result.realised) == []
    assert result.regret > -1e-6


@given(seeds)
def test_with_enough_notice_the_optimum_is_realised(seed):
    case = random_case(seed, 5)
    standing = [route for route in case.routes if route.train.position and not route.on_link]
    assume(all(route.train.position.track for route in standing))  # or the first plan picks one
    result = replay(case, notice=1000)
    assume(result.hindsight.cost is not None)
    assert result.regret == pytest.approx(0, abs=1e-6)


def test_a_day_that_a_surprise_makes_impossible_gives_no_plan():
    closure = TrackClosure("B", "1", start=150, until=900)
    stops = [Stop("A", 0, 0), Stop("B", 100, 130, not_before=300), Stop("C", 230)]
    case = Case(line(2, 1, 2), [Train("t", stops)], closures=[closure])
    result = replay(case)  # it is at B when it learns that it cannot leave before the closure
    assert (result.hindsight.status, result.realised.cost, result.regret) == ("optimal", None, None)
    assert "runs into the closure" in result.realised.reason


@needs_data
@pytest.mark.filterwarnings("ignore::linectl.InputWarning")
def test_a_real_day_passes_the_outside_check(tmp_path):
    feed, stations = DATA / "gtfs/valsugana", DATA / "gtfs/valsugana-stations.csv"
    case = linectl.read(feed, date="2024-12-11", stations=stations)
    case = with_delays(case, Scenarios(case, 2, 0.2, DEFAULT_DISTRIBUTION).delays(1, case))
    linectl.write(case, tmp_path / "case.json")
    linectl.write(replay(case, time_limit=60).realised, tmp_path / "plan.json")
    assert_outside_check(tmp_path / "case.json", tmp_path / "plan.json")
