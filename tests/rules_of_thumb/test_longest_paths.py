from linectl.rules_of_thumb.longest_paths import DeadEnd, Network
from linectl.schedule.problem import Arc, Problem


def two_jobs(latest=()):
    """Events 1 and 2 are one job, and 3 and 4 another; each takes 10."""
    problem = Problem(first=[0, 1, 3, 5], earliest=[0, 0, 10, 0, 10], gap=[0, 10, 0, 10, 0])
    problem.latest.update(latest)
    return Network(problem)


def test_a_decision_pushes_and_can_be_taken_back():
    network = two_jobs()
    assert network.decide(Arc(2, 3, 5)) is None
    assert network.times == [0, 0, 10, 15, 25]
    network.take_back(0)
    assert (network.times, network.depth) == ([0, 0, 10, 0, 10], {})


def test_a_cycle_that_misses_a_deadline_before_it_closes_is_still_explained():
    network = two_jobs({2: 12})  # event 2 is not on the cycle 1, 3, 4
    network.decide(Arc(1, 3, 5))
    assert network.decide(Arc(4, 1, 0)) == DeadEnd(frozenset({Arc(1, 3, 5)}), frozenset({1, 2}))
    assert network.times == [0, 0, 10, 5, 15]
