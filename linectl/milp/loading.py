"""Start a solver's process ahead of a solve that is to be timed."""

import time
from contextlib import suppress

from linectl.processes import isolation

_SECONDS = 60


def preload(module: str, *arguments: object) -> None:
    """Have a child ready that has run the module's `load`, which refuses a missing solver."""
    with suppress(isolation.Overrun, isolation.Crash):  # a solve has its own answer to these
        isolation.call(f"{module}:load", *arguments, deadline=time.perf_counter() + _SECONDS)
