"""No exact method gives a false verdict, however large the times. benchmarks/ has the long run."""

from collections import Counter

import pytest
from hypothesis import settings

from tests.area.verdicts import SETUPS, verdict


@pytest.mark.parametrize(("kind", "name"), [(k, name) for k in SETUPS for name in SETUPS[k]])
def test_verdicts_and_bounds_are_true(kind, name):
    seeds = range(0, settings().max_examples // 2, 3)
    found = {seed: verdict(kind, seed, name, 120) for seed in seeds}
    assert {seed: what for seed, what in found.items() if what.startswith("false")} == {}
    assert Counter(found.values())["optimal"] >= len(seeds) / 2
