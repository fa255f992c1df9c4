"""What the tests run in a child process: small probes, and the MILP with a solver that fails."""

import os
import signal
import sys
import time
from unittest import mock


def echo(tell, *items):
    os.write(1, b"a solver's log\n")
    os.write(2, b"a solver's log\n")
    for item in items:
        tell(item)
    return os.getpid()


def sleep(tell):
    tell(os.getpid())
    time.sleep(600)


def die(_):
    os.kill(os.getpid(), signal.SIGKILL)


def refuse(_):
    raise ValueError("no")


def modules(_):
    return list(sys.modules)


def solve(tell, task):
    """Stand in for generation.solve. The seed says how the solver misbehaves."""
    from linectl.decomposition import generation
    from linectl.milp import backend

    fault, optimize = FAULTS[task.setup.seed], backend.optimize

    def faulty(model, seconds, **options):
        result = optimize(model, seconds, **options)
        risky = options["on_integer"] is not None
        if fault == "lazy crash" and risky:
            os.abort()
        if fault == "lazy hang" and risky:
            time.sleep(600)
        if fault == "lazy lie" and risky:
            return backend.Result(True, 1e9, [])
        if fault == "always denies" or (fault == "denies once" and options["plain"]):
            return backend.Result(True, options["cutoff"], [])
        if fault == "hang":
            time.sleep(600)
        return result

    with mock.patch.object(backend, "optimize", faulty):
        return generation.solve(tell, task)


FAULTS = ["lazy crash", "lazy hang", "lazy lie", "denies once", "always denies", "hang"]
