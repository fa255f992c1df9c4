"""What the tests run in a child process: row generation with a solver that fails."""

import os
import time
from unittest import mock

FAULTS = ["lazy crash", "lazy hang", "lazy lie", "denies once", "always denies"]


def solve(tell, problem, setup, until, state):
    """Stand in for generation.solve. The seed says how the solver misbehaves."""
    from linectl.decomposition.as_printed import generation
    from linectl.milp import backend

    fault, optimize = FAULTS[setup.seed], backend.optimize

    def faulty(model, seconds, **options):
        result, lazy = optimize(model, seconds, **options), "on_integer" in options
        if fault == "lazy crash" and lazy:
            os.abort()
        if fault == "lazy hang" and lazy:
            state.patience = 0.1
            tell(state)
            time.sleep(600)
        if fault == "lazy lie" and lazy:
            return backend.Result(True, 1e9, [])
        if options["cutoff"] and "denies" in fault and (options["plain"] or "always" in fault):
            return backend.Result(True, options["cutoff"], [])
        return result

    with mock.patch.object(backend, "optimize", faulty):
        return generation.solve(tell, problem, setup, until, state)
