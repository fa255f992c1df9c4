"""The table of methods. Each is imported only when it is used."""

import importlib.util
import warnings
from typing import Literal, NamedTuple

from linectl.model import InputError
from linectl.schedule.problem import Outcome, Problem, Settings


class Method(NamedTuple):
    """What a method is, and whether it takes lines, and control areas and DISPLIB problems."""

    kind: Literal["auto", "search", "milp", "cp", "heuristic", "rule"]
    lines: bool
    routed: bool
    compiled: bool = False  # it needs the compiled search


METHODS = {
    "auto": Method("auto", lines=True, routed=True),
    "search": Method("search", lines=True, routed=True, compiled=True),
    "noncompact": Method("milp", lines=True, routed=False),
    "compact": Method("milp", lines=True, routed=False),
    "fcfs": Method("rule", lines=True, routed=True),
    "timetable-order": Method("rule", lines=True, routed=False),
    "priority": Method("rule", lines=True, routed=False),
    "recife-milp": Method("milp", lines=False, routed=True),
    "recife-cp": Method("cp", lines=False, routed=True),
    "roma": Method("heuristic", lines=False, routed=True, compiled=True),
    "roma-2": Method("heuristic", lines=False, routed=True, compiled=True),
    "roma-ari": Method("heuristic", lines=False, routed=True),
    "ari": Method("rule", lines=False, routed=True),
    "on-time-first": Method("rule", lines=False, routed=True),
}
LINE = tuple(name for name, method in METHODS.items() if method.lines)
AREA = tuple(name for name, method in METHODS.items() if method.routed)
EXACT = tuple(name for name in LINE if METHODS[name].kind in ("search", "milp"))
MILPS = tuple(name for name in LINE if METHODS[name].kind == "milp")
RULES = tuple(name for name in LINE if METHODS[name].kind == "rule")


def has_search() -> bool:
    """Whether this installation has the compiled search."""
    return importlib.util.find_spec("linectl._core") is not None


def has_cp_sat() -> bool:
    return importlib.util.find_spec("ortools") is not None


def check_installed(name: str) -> None:
    if METHODS[name].kind == "cp" and not has_cp_sat():
        raise InputError(f'{name} needs OR-Tools: pip install "linectl[cp]"')
    if METHODS[name].compiled and not has_search():
        raise InputError(
            f"{name} needs the compiled search, and linectl was installed without a C++ compiler. "
            "Use method auto, or install a compiler and reinstall"
        )


def resolve(name: str) -> str:
    """Return the line method that `auto` stands for here, or any other as it is."""
    check_installed(name)
    if name != "auto":
        return name
    if has_search():
        return "search"
    missing = "linectl was installed without a C++ compiler, so it has no compiled search"
    warnings.warn(f"{missing}; using the slower MILP", RuntimeWarning, stacklevel=1)
    return "noncompact"


def run(name: str, problem: Problem, settings: Settings) -> Outcome:
    """Solve a problem with one of `EXACT`."""
    if name == "search":
        from linectl import search

        return search.run(problem, settings)
    if settings.as_printed:
        from linectl.decomposition import as_printed

        return as_printed.run(problem, settings, compact=name == "compact")
    from linectl import decomposition

    return decomposition.run(problem, settings, compact=name == "compact")
