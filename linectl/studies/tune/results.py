"""The results of a tuning run."""

from collections.abc import Iterable
from statistics import fmean

from attrs import field, frozen


@frozen(kw_only=True)
class Trial:
    """One solve of one case.

    `score` is what tuning lowers: the seconds to a proof. Without a proof it is from two to ten
    time limits, by the gap, and ten without a plan.
    """

    case: str
    boosts: tuple[str, ...]
    status: str
    cost: float | None
    gap: float | None
    seconds: float
    score: float


@frozen(kw_only=True)
class Tuning:
    """`boosts` did best in training. `default` and `tuned` are runs on the cases held out."""

    boosts: tuple[str, ...]
    training: tuple[str, ...]  # the cases
    trials: tuple[Trial, ...] = field(repr=False)
    default: tuple[Trial, ...] = field(repr=False)
    tuned: tuple[Trial, ...] = field(repr=False)
    interrupted: bool = False  # Ctrl-C ended it early


def mean_score(trials: Iterable[Trial]) -> float:
    return fmean(trial.score for trial in trials)
