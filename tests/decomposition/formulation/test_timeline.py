import math
import random

from hypothesis import given

from linectl.decomposition.formulation.timeline import Timeline
from linectl.schedule.problem import ORIGIN, Arc
from linectl.schedule.translation import Translation
from tests.support.random_cases import random_case, seeds


@given(seeds)
def test_a_window_ends_at_the_last_second_within_budget(seed):
    problem, rng = Translation(random_case(seed)).problem, random.Random(seed)
    problem.arcs.clear()
    timeline = Timeline(problem)

    def allowed(event, delay, budget):
        times, clash = timeline.settle([Arc(ORIGIN, event, timeline.earliest[event] + delay)])
        return not clash and problem.costs.total(times) - timeline.least_cost <= budget

    for event in range(1, len(problem.earliest)) if timeline.feasible else ():
        budget = rng.uniform(0, 30)
        if (window := timeline.window(event, budget)) == math.inf:
            assert allowed(event, 10**9, budget)
        else:
            assert allowed(event, window, budget)
            assert not allowed(event, window + 1, budget)
