"""The checker agrees with the independent one that comes with the data, on damaged plans."""

import importlib.util
import json
import random
import sys

import pytest

import linectl
from linectl import (
    LinkClosure,
    Plan,
    PlannedStop,
    Status,
    Track,
)
from linectl.formats.native import plan_json
from linectl.schedule.checker.judge import judge_plan
from linectl.schedule.disturbance.delays import spelled_out
from tests.support.data import DATA, TOOLS, needs_data
from tests.support.random_cases import SIGNALLING, random_case, signalled_case


@pytest.fixture(scope="module")
def outside():
    """The rules as the independent check_plan.py applies them."""
    spec = importlib.util.spec_from_file_location("outside_rules", TOOLS / "rules.py")
    module = importlib.util.module_from_spec(spec)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "dont_write_bytecode", True)
        patch.setitem(sys.modules, spec.name, module)
        spec.loader.exec_module(module)
    return module


def in_the_shared_format(case):
    """Take out of a random case what the outside checker does not know."""
    case = case.replace(
        stations=[
            s.replace(tracks=[Track(t) for t in s.track_ids]) if s.track_ids else s
            for s in case.stations
        ],
        closures=[closure for closure in case.closures if isinstance(closure, LinkClosure)],
        turnarounds=[],
        pins=[],
    )
    trains = [route.train.replace(stops=spelled_out(case, route)) for route in case.routes]
    live = [wait.source for wait in case.ties.waits]
    return case.replace(trains=trains, connections=live)


def damaged(plan, rng, reach):
    trains = list(plan.trains)
    at = rng.randrange(len(trains))
    stops, shift = list(trains[at].stops), rng.choice([-1, 1]) * rng.choice([1, 1, 2, reach])
    first, how = rng.randrange(len(stops)), rng.choice(["arrival", "departure", "rest", "track"])
    if how == "rest":
        stops[first:] = [PlannedStop(s, a + shift, d + shift, t) for s, a, d, t in stops[first:]]
    elif how == "track":
        stops[first] = stops[first]._replace(track=rng.choice(["1", "2", "a", "b", None]))
    else:
        stops[first] = stops[first]._replace(**{how: getattr(stops[first], how) + shift})
    signals = list(trains[at].signals)
    if signals and signals[first] and rng.random() < 0.5:
        stops, signals[first] = trains[at].stops, (signals[first][0] + shift, *signals[first][1:])
    trains[at] = trains[at].replace(stops=tuple(stops), signals=tuple(signals))
    return Plan(status=Status.FEASIBLE, cost=0, trains=tuple(trains), cancelled=plan.cancelled)


def compare(outside, path, rounds, reach):
    """Return how many damaged plans both checkers accept, and how many both reject."""
    case, theirs, rng, counts = linectl.read(path), outside.Case(path), random.Random(0), [0, 0]
    plan = linectl.solve(case, "fcfs", time_limit=600)
    for _ in range(rounds if plan.trains else 0):
        other = damaged(plan, rng, reach)
        faults, cost = judge_plan(case, other)
        rows = plan_json.to_document(other)
        broken, their_cost = outside.judge(theirs, rows)
        assert bool(faults) == bool(broken), (path, faults, broken, json.dumps(rows))
        assert cost == pytest.approx(their_cost)
        counts[bool(faults)] += 1
    return counts


@needs_data
@pytest.mark.parametrize(
    "make",
    [random_case, lambda seed: signalled_case(seed, (*SIGNALLING, "cancelling"))],
    ids=["plain", "signalled"],
)
def test_it_agrees_with_the_outside_checker_on_random_cases(outside, tmp_path, make):
    counts = []
    for seed in range(150):
        linectl.write(in_the_shared_format(make(seed)), tmp_path / f"{seed}.json")
        counts.append(compare(outside, tmp_path / f"{seed}.json", 25, 7))
    assert min(map(sum, zip(*counts, strict=True))) > 300


@needs_data
@pytest.mark.parametrize("name", ["snapshots/A6", "snapshots/B9", "lengths/B9"])
def test_it_agrees_with_the_outside_checker_on_real_cases(outside, name):
    assert min(compare(outside, DATA / f"{name}.json", 100, 300)) > 5
