"""Several runs of one exact method within one time limit."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from attrs import evolve

from linectl import methods
from linectl.model import Status
from linectl.schedule.problem import Outcome, Problem, Settings


class Runner:
    """Gives each run a share of the time that is left. Ctrl-C in one run ends them all."""

    def __init__(self, method: str, settings: Settings) -> None:
        self.method, self.settings = method, settings
        self.interrupted = False
        self.statistics: Counter[str] = Counter()

    @property
    def stopped(self) -> bool:
        return self.interrupted or time.perf_counter() >= self.settings.deadline

    def after(self, share: float) -> float:
        """Return the moment at which this share of the time left has passed."""
        now = time.perf_counter()
        return now + share * max(self.settings.deadline - now, 0)

    def run(self, problem: Problem, share: float = 1, **changes: Any) -> Outcome:
        """Solve a problem, with these changes to the settings."""
        outcome = Outcome(status=Status.UNKNOWN)
        if not self.interrupted:
            with self.interruptible():
                settings = evolve(self.settings, deadline=self.after(share), **changes)
                outcome = methods.run(self.method, problem, settings)
                self.interrupted = outcome.interrupted
                self.statistics.update(outcome.statistics)
        return outcome

    @contextmanager
    def limited(self, share: float, **changes: Any) -> Iterator[None]:
        """Let the runs inside the block have only a share of the time left."""
        whole = self.settings
        self.settings = evolve(whole, deadline=self.after(share), **changes)
        try:
            yield
        finally:
            self.settings = whole

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Let Ctrl-C end the block, and keep what was found before."""
        try:
            yield
        except KeyboardInterrupt:
            self.interrupted = True
