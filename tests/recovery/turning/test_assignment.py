import random
from itertools import permutations
from math import inf

from linectl.recovery.turning.assignment import match


def test_the_matching_is_the_cheapest_of_all_permutations():
    for seed in range(200):
        rng, size = random.Random(seed), seed % 6
        costs = [
            [rng.choice([inf, rng.randint(0, 9), 2.5]) for _ in range(size)] for _ in range(size)
        ]

        def total(rows, costs=costs):
            return sum(costs[row][column] for column, row in enumerate(rows))

        found = match(costs)
        assert (inf if found is None else total(found)) == min(
            map(total, permutations(range(size)))
        )
        assert found is None or sorted(found) == list(range(size))
