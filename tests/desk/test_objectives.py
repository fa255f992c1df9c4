import pytest

import linectl
from linectl import Case, HoldPin, InputError, LinkClosure, TrackClosure
from linectl.schedule.account.alone import alone_times
from tests.desk.enumeration import knock_on_then_cost, overruled_case, times_of
from tests.support.brute_force import brute_force
from tests.support.small_cases import crossing, exact_methods, line, sample, train


def unequal_pair():
    return Case(line(2, 2), [train("slow", "AB", 0), train("express", "BA", 30, weight=10)])


@exact_methods
def test_the_fairest_plan_is_not_the_cheapest(method):
    # Either `slow` waits 130 s, or the express waits 70 s at ten times the cost.
    assert linectl.solve(unequal_pair(), method).cost == 130
    plan = linectl.solve(unequal_pair(), method, objective="max-knock-on")
    assert (plan.status, plan.cost, plan.bound) == ("optimal", 700, 700)
    assert (plan.objective, plan.max_knock_on, plan.max_knock_on_bound) == ("max-knock-on", 70, 70)
    assert linectl.check(plan.case, plan) == []


@exact_methods
def test_it_agrees_with_brute_force(method):
    for seed in sample(method):
        case = overruled_case(seed)
        objective = knock_on_then_cost(case)
        expected = brute_force(case, objective)
        plan = linectl.solve(case, method, threads=1, objective="max-knock-on")
        assert plan.status == ("infeasible" if expected is None else "optimal"), seed
        if expected is not None:
            assert (plan.max_knock_on, plan.cost) == pytest.approx(expected), seed
            assert objective(case, times_of(plan)) == pytest.approx(expected), seed


def test_a_train_s_own_delay_is_no_knock_on():
    plan = linectl.solve(crossing(delay=900), objective="max-knock-on")
    assert (plan.max_knock_on, plan.cost) == (0, 2700)


@pytest.mark.parametrize(
    ("options", "times"),
    [
        ({"pins": [HoldPin("t", "B", 150)]}, [0, 0, 100, 150, 250, 250]),
        ({"closures": [LinkClosure(("B", "C"), start=199, until=500)]}, [0, 0, 100, 500, 600, 600]),
        # It may not wait on A–B for the halt to open, since that link closes too.
        (
            {
                "closures": [
                    TrackClosure("B", "1", start=0, until=300),
                    LinkClosure(("A", "B"), start=200, until=250),
                ]
            },
            [0, 250, 350, 350, 450, 450],
        ),
    ],
)
def test_closures_and_holds_delay_a_train_that_is_alone(options, times):
    assert alone_times(Case(line(2, 1, 2), [train("t", "ABC", 0)], **options)) == [times]


def test_each_plan_reported_is_better_than_the_last():
    seen = []
    plan = linectl.solve(unequal_pair(), objective="max-knock-on", on_plan=seen.append)
    values = [(each.max_knock_on, each.cost) for each in seen]
    assert values == sorted(set(values), reverse=True)
    assert values[-1] == (plan.max_knock_on, plan.cost)


def test_an_unknown_objective_is_refused_with_a_hint():
    with pytest.raises(InputError, match='Did you mean "max-knock-on"'):
        linectl.solve(crossing(), objective="max_knock_on")
