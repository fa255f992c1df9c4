"""What a search gives before it has a proof."""

import signal
import threading

import pytest

import linectl
from linectl import LinkClosure
from tests.support.busy_lines import invented_line, tangled_line

FOREVER = 3600  # a test that waits for this limit has failed


@pytest.fixture(scope="module")
def hard():
    return invented_line(30, 60, 900)


def stop_at(count, seen):
    def listen(item):
        seen.append(item)
        if len(seen) == count:
            raise KeyboardInterrupt

    return listen


@pytest.mark.parametrize("threads", [1, 2])
def test_a_time_out_gives_a_plan_and_a_bound(hard, threads):
    plan = linectl.solve(hard, "search", 0.5, threads)
    assert plan.status == "feasible"
    assert 0 < plan.bound < plan.cost
    assert not linectl.check(hard, plan)


@pytest.mark.parametrize("threads", [1, 2])
def test_each_reported_plan_is_valid_and_better(hard, threads):
    seen = []
    plan = linectl.solve(hard, "search", FOREVER, threads, on_plan=stop_at(3, seen))
    assert seen[0].cost > seen[1].cost > seen[2].cost >= plan.cost
    assert plan.interrupted
    assert not any(linectl.check(hard, better) for better in seen)


def test_bounds_rise_and_stay_under_the_optimum():
    seen = []
    plan = linectl.solve(invented_line(14, 16, 700), "search", FOREVER, 1, on_progress=seen.append)
    bounds = [progress.bound for progress in seen]
    assert bounds == sorted(bounds)
    assert bounds[0] < bounds[-1] == plan.cost


def test_ctrl_c_from_another_thread_ends_it(hard):
    """The other thread can only run because the search has released the GIL."""
    main = threading.main_thread().ident
    timer = threading.Timer(0.2, signal.pthread_kill, (main, signal.SIGINT))
    timer.start()
    try:
        plan = linectl.solve(hard, "search", FOREVER)
    finally:
        timer.cancel()
    assert plan.interrupted


def test_an_error_in_a_callback_reaches_the_caller(hard):
    with pytest.raises(ZeroDivisionError):
        linectl.solve(hard, "search", FOREVER, 2, on_progress=lambda progress: 1 / 0)


def test_a_warm_start_is_the_first_plan(hard):
    seen = []
    earlier = linectl.solve(hard, "search", FOREVER, on_plan=stop_at(3, []))
    linectl.solve(hard, "search", FOREVER, warm_start=earlier, on_plan=stop_at(1, seen))
    assert seen[0].cost <= earlier.cost


def test_one_thread_repeats_itself():
    case = invented_line(14, 16, 700)
    first, second = (linectl.solve(case, "search", FOREVER, 1, seed=7) for _ in range(2))
    assert first.status == "optimal"
    assert (first, first.statistics) == (second, second.statistics)


def test_a_blocked_line_soon_beats_first_come_first_served():
    """The queues that build up on both sides deadlock a plain beam search."""
    closure = LinkClosure(("S14", "S15"), start="08:00", until="11:00")
    case = invented_line(30, 60, 1200).replace(closures=[closure])
    rule = linectl.solve(case, "fcfs", FOREVER)

    def listen(progress):
        if progress.cost is not None and progress.cost < rule.cost:
            raise KeyboardInterrupt

    assert linectl.solve(case, "search", 120, 1, on_progress=listen).cost < rule.cost


@pytest.mark.parametrize("seed", range(8))
def test_improvements_keep_every_kind_of_restriction(seed):
    case, seen = tangled_line(seed), []
    linectl.solve(case, "search", 1, 2, on_plan=stop_at(12, seen))
    assert seen
    assert not any(linectl.check(case, better) for better in seen)


def test_the_plans_cancel_trains_long_before_the_proof_could():
    closure = LinkClosure(("S14", "S15"), start="08:00", until="11:00")
    case = invented_line(30, 40, 1200).replace(closures=[closure])
    case = case.replace(trains=[train.replace(cancel_cost=60_000) for train in case.trains])
    seen = []

    def listen(plan):
        seen.append(plan)
        if len(plan.cancelled) >= 2:
            raise KeyboardInterrupt

    plan = linectl.solve(case, "search", 120, 1, on_plan=listen)
    assert not seen[0].cancelled
    assert (plan.status, len(plan.cancelled) >= 2) == ("feasible", True)
    assert not any(linectl.check(case, better) for better in seen[-5:])
