"""The algorithms as printed: the paper's rows, and the true optimum whatever the solver does."""

from collections import Counter

import pytest
from hypothesis import settings

import linectl
from linectl import Case, InputError
from linectl.decomposition.as_printed import supervisor
from linectl.decomposition.as_printed.meetings import Meetings
from linectl.decomposition.formulation.timeline import Timeline
from linectl.schedule.problem import Arc
from linectl.schedule.translation import Translation
from tests.decomposition.as_printed.faults import FAULTS
from tests.decomposition.support import each_method
from tests.support.brute_force import brute_force
from tests.support.data import needs_data, optima
from tests.support.random_cases import SIGNALLING, random_case, signalled_case
from tests.support.small_cases import crossing, line, train

SEEDS = range(settings().max_examples // 3)
# The light train must wait 210 s, at two stops, for the heavy one.
CONTEST = Case(line(2, 1, 2), [train("light", "ABC", 0), train("heavy", "CBA", 10, weight=10)])
# Three trains are due at B together, and it has two tracks. The lightest must wait outside it.
CROWD = Case(
    line(3, 2, 3),
    [
        linectl.Train(name, [linectl.Stop(a, departure=at), linectl.Stop("B", at + 100, 900)])
        for name, a, at in (("1", "A", 0), ("2", "C", 0), ("3", "A", 200))
    ],
)


def solve(case, method="noncompact", **options):
    return linectl.solve(case, method, 120, as_printed=True, **options)


def assert_proved(plan, optimum, label=None):
    assert plan.status == ("infeasible" if optimum is None else "optimal"), label
    assert plan.cost == pytest.approx(optimum), label


def meetings_of(case):
    translation = Translation(case)
    return translation, Meetings(Timeline(translation.problem)).disjunctions


def test_crossing_trains_have_one_y_for_each_station_and_the_arcs_3_and_4():
    translation, (only,) = meetings_of(crossing())
    (_, up_b, _), (_, down_b, _) = translation.arrivals
    assert (only.crossing, only.spots) == (True, [-0.5, 0, 2, 4, 4.5])
    assert set(only.ways[2]) == {Arc(up_b, down_b + 1, 0), Arc(down_b, up_b + 1, 0)}


def test_followers_have_an_order_for_each_section_and_may_meet_in_each_station():
    _, found = meetings_of(Case(line(2, 1, 2), [train("1", "ABC", 0), train("2", "ABC", 50)]))
    assert [[len(arcs) for arcs in each.ways] for each in found] == [[1, 0, 1], [3, 3], [1, 0, 1]]


@each_method
def test_random_cases_equal_brute_force(method):
    seen = Counter()
    for seed in *SEEDS, 103, 122:
        separation = ("lazy", "lazy", "cuts", "rounds")[seed % 4]
        solver = "highs" if seed % 8 == 3 else "cbc"
        plan = solve(case := random_case(seed), method, separation=separation, solver=solver)
        assert_proved(plan, brute_force(case), seed)
        seen.update(plan.statistics)
    assert all(seen[kind] for kind in ("line_rows", "choice_rows", "callback_rows"))


@each_method
def test_signalling_and_cancelling_equal_brute_force(method):
    rules = [*SIGNALLING, "cancelling"]
    for seed in SEEDS:
        case = signalled_case(seed, rules if seed % 2 else [rules[seed // 2 % len(rules)]])
        assert_proved(solve(case, method), brute_force(case), seed)


@each_method
def test_a_headway_longer_than_the_run_lets_trains_meet_twice(method):
    case = crossing(delay=40, station_headway=500)
    assert len(meetings_of(case)[1]) > 1
    assert_proved(solve(case, method), brute_force(case))


def test_only_noncompact_adds_cliques_and_only_compact_starts_with_circulations():
    noncompact, compact = (solve(CROWD, method) for method in ("noncompact", "compact"))
    assert noncompact.cost == compact.cost == brute_force(CROWD) > 0
    assert (noncompact.statistics["clique_rows"], compact.statistics["clique_rows"]) == (1, 0)
    # At A, 2 trains: 2 successors and 6 nodes. At B, 3 trains: 6 and 8. At C, 1 train: 4 nodes.
    assert compact.statistics["initial_rows"] - noncompact.statistics["initial_rows"] == 26


def test_a_quiet_line_still_has_its_whole_master():
    plan = solve(crossing())
    # Each train has 5 precedences and 3 costs, and the pair has (8.iv).
    assert [plan.statistics[key] for key in ("initial_rows", "line_rows", "binaries")] == [17, 0, 5]
    assert "the lazy callback" in plan.proof


@needs_data
@each_method
def test_traps(method):
    for each in optima("traps"):
        assert_proved(solve(linectl.read(each.values[0]), method), each.values[1], each.id)


def test_listeners_hear_of_plans_and_ctrl_c_keeps_the_best():
    plans, progress = [], []
    solve(CONTEST, on_plan=plans.append, on_progress=progress.append)
    assert plans[-1].cost == progress[-1].cost == progress[-1].bound == 420

    def interrupt(_):
        raise KeyboardInterrupt

    plan = solve(CONTEST, on_plan=interrupt)
    assert (plan.status, plan.interrupted, linectl.check(CONTEST, plan)) == ("feasible", True, [])


def test_other_methods_refuse_it():
    with pytest.raises(InputError, match="as printed is for methods"):
        solve(CONTEST, "fcfs")


@pytest.mark.parametrize("fault", FAULTS)
def test_a_failing_solver_gives_no_false_proof(fault, monkeypatch):
    monkeypatch.setattr(supervisor, "_CHILD", "tests.decomposition.as_printed.faults")
    if fault == "always denies":
        with pytest.warns(RuntimeWarning, match="nothing is proved"):
            plan = solve(CONTEST, seed=FAULTS.index(fault))
        assert (plan.status, plan.bound <= 420 <= plan.cost) == ("feasible", True)
    else:
        assert_proved(plan := solve(CONTEST, seed=FAULTS.index(fault)), 420)
        assert plan.statistics["solver_failures"] == (fault != "lazy lie")
