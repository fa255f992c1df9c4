"""The paper's algorithms as they are printed."""

from linectl.schedule.problem import Outcome, Problem, Settings


def run(problem: Problem, settings: Settings, *, compact: bool) -> Outcome:
    raise NotImplementedError
