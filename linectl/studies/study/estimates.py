"""Means over scenarios, with 95% confidence intervals."""

import math
from collections.abc import Sequence
from typing import NamedTuple

# Student's t at 97.5% by degrees of freedom, as far as the series below is not within 0.001.
_T = {1: 12.7062, 2: 4.3027, 3: 3.1824, 4: 2.7764, 5: 2.5706}
_Z = 1.959964


class Estimate(NamedTuple):
    """A mean and its 95% confidence interval, which one scenario alone does not give."""

    mean: float
    low: float | None
    high: float | None


def estimate(sample: Sequence[float], least: float = -math.inf, most: float = math.inf) -> Estimate:
    """Return Student's interval, cut to the values that the measure can take."""
    size = len(sample)
    mean = math.fsum(sample) / size
    if size < 2:
        return Estimate(mean, None, None)
    variance = math.fsum((value - mean) ** 2 for value in sample) / (size - 1)
    reach = student(size - 1) * math.sqrt(variance / size)
    return Estimate(mean, max(mean - reach, least), min(mean + reach, most))


def student(freedom: int) -> float:
    """Return the 97.5% point of Student's t, by the Cornish-Fisher expansion."""
    if freedom in _T:
        return _T[freedom]
    z = _Z
    terms = (
        z,
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    )
    return math.fsum(term / freedom**power for power, term in enumerate(terms))
