"""Random lines, areas and DISPLIB problems, with times moved and spread up to the limit."""

import random

from linectl.formats.native import case_json
from linectl.model.displib import DisplibProblem, Operation
from linectl.model.limits import MAX_SECONDS
from linectl.model.values import time_of
from tests.area.samples import random_area, random_displib, random_displib_line
from tests.decomposition.extremes import extreme_case
from tests.support.random_cases import SIGNALLING, signalled_case

SHIFTS = 0, 10**5, 10**6, 1_800_000_000
_INSTANTS = {"arrival", "departure", "not_before", "not_after", "now"}
_INSTANTS |= {"arrived", "departed", "from", "until"}


def extreme_displib(seed):
    """Stretch the durations, move some or all trains far from time 0, and spread the prices."""
    rng = random.Random(seed)
    problem = rng.choice([random_displib, random_displib, random_displib_line])(seed)
    factor = rng.choice([1, 1, 1, 100, 5_000, 10**6, 10**8])
    far = rng.choice([*SHIFTS, MAX_SECONDS - 9 * factor])
    shifts = [rng.choice([far, far, far, far, 0]) for _ in problem.trains]
    prices = rng.choice([(1,), (1,), (1, 1000), (1, 10**4 if factor * far > 1 else 10**9)])

    def moved(operation, shift):
        duration, successors, resources, earliest, latest = operation
        return Operation(
            duration * factor + rng.choice([0, 0, 1]),
            tuple(after + 1 for after in successors),
            tuple((name, release * rng.choice([1, factor])) for name, release in resources),
            earliest * factor + shift,
            None if latest is None else latest * factor + shift,
        )

    def entry(shift):  # as in DISPLIB's own files, a train may wait outside from time 0
        return Operation(0, (1,), (), *rng.choice([(0, 0), (shift, None)]))

    trains = tuple(
        (entry(shift), *(moved(operation, shift) for operation in train))
        for train, shift in zip(problem.trains, shifts, strict=True)
    )
    objective = tuple(
        part._replace(
            operation=part.operation + 1,
            threshold=part.threshold * factor + shifts[part.train] * (rng.random() < 0.9),
            coeff=part.coeff * rng.choice(prices),
            increment=part.increment * rng.choice(prices),
        )
        for part in problem.objective
    )
    return DisplibProblem(trains, objective)


def extreme_area(seed):
    """Move the trains far from midnight and some from each other, and stretch their times."""
    rng, area = random.Random(seed), random_area(seed)
    factor = rng.choice([1, 1, 1, 30, 500, 10**5])
    far = rng.choice([*SHIFTS, -3 * 10**9, MAX_SECONDS - 400 * factor])
    weights = rng.choice([(1,), (1,), (0.002, 1, 50)])

    def moved(train):
        shift = rng.choice([far] * 5 + [0])

        def at(time):
            return None if time is None else time * factor + shift

        return train.replace(
            entry=at(train.entry),
            exit=at(train.exit),
            delay=train.delay * factor,
            weight=round(train.weight * rng.choice(weights), 3),
            stops=[
                s.replace(arrival=at(s.arrival), departure=at(s.departure), dwell=s.dwell * factor)
                for s in train.stops
            ],
        )

    def slower(kind):
        return kind.replace(run={circuit: run * factor for circuit, run in kind.run.items()})

    trains, types = list(map(moved, area.trains)), list(map(slower, area.types))
    return area.replace(trains=trains, types=types, waiting=rng.choice(["anywhere", "signals"]))


def extreme_line(seed):
    """Take a line that is stretched up to years or has every signalling rule, and move it."""
    rng = random.Random(-seed)
    signalled = rng.random() < 0.25
    case = (
        signalled_case(seed, (*SIGNALLING, "cancelling"))
        if signalled
        else extreme_case(seed, max_trains=3)
    )
    document, shift = case_json.to_document(case), rng.choice([*SHIFTS, -2 * 10**9])

    def moved(item, key=None):
        if isinstance(item, dict):
            return {key: moved(value, key) for key, value in item.items()}
        if isinstance(item, list):
            return [moved(value) for value in item]
        if key in _INSTANTS and (isinstance(item, int) or ":" in item):  # "from" may be a train
            return time_of(item, key) + shift
        return item

    return case_json.from_document(moved(document))
