"""The exact methods by name. Each is imported only when it is used."""

import importlib.util
import os
import warnings

from linectl.model import InputError
from linectl.schedule.problem import Outcome, Problem, Settings

EXACT = ("search", "noncompact", "compact")
AREA = ("auto", "search", "recife-milp", "recife-cp", "roma", "ari", "fcfs")


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def has_search() -> bool:
    """Whether this installation has the compiled search."""
    return importlib.util.find_spec("linectl._core") is not None


def resolve(method: str) -> str:
    """Return the method that `auto` stands for here, or any other as it is."""
    if method not in ("auto", "search") or has_search():
        return "search" if method == "auto" else method
    missing = "linectl was installed without a C++ compiler, so it has no compiled search"
    if method == "search":
        raise InputError(f"{missing}. Use method noncompact, or install a compiler and reinstall")
    warnings.warn(f"{missing}; using the slower MILP", RuntimeWarning, stacklevel=1)
    return "noncompact"


def run(method: str, problem: Problem, settings: Settings) -> Outcome:
    """Solve a problem with one of `EXACT`."""
    if method == "search":
        from linectl import search

        return search.run(problem, settings)
    from linectl import milp

    return milp.run(problem, settings, compact=method == "compact")
