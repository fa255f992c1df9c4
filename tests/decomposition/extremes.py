"""Random cases at the edges of a solver's tolerances."""

import random

from linectl.formats.native import case_json
from tests.support.random_cases import random_case

_TIMES = {"arrival", "departure", "not_before", "run", "dwell", "delay", "now", "min_dwell"}
_TIMES |= {"arrived", "departed", "after", "from", "until", "time"}


def extreme_case(seed, **sizes):
    """Stretch a random case up to years, keep its one-second headways, and spread its weights."""
    rng = random.Random(seed)
    factor = rng.choice([1, 1000, 1_000_000, 20_000_000])
    weights = rng.choice([(1,), (1e-9,), (1e-6, 1, 1e6), (1, 1e12)])
    case = random_case(seed, **sizes)
    case = case.replace(
        trains=[t.replace(weight=t.weight and rng.choice(weights)) for t in case.trains]
    )
    return case_json.from_document(_stretched(case_json.to_document(case), factor))


def _stretched(item, factor, key=None):
    if isinstance(item, dict):
        return {key: _stretched(value, factor, key) for key, value in item.items()}
    if isinstance(item, list):
        return [_stretched(value, factor) for value in item]
    if key in _TIMES and isinstance(item, str) and ":" in item:
        hours, minutes, seconds = map(int, [*item.split(":"), 0][:3])
        item = 3600 * hours + 60 * minutes + seconds
    return item * factor if key in _TIMES and isinstance(item, int) else item
