"""RECIFE-MILP's boosting methods by name."""

from collections.abc import Iterable

from linectl.model import InputError, values

DEFAULT = ("initialization", "topology", "m-decrease", "shift", "distant-trains")
ALL = (*DEFAULT, "xy-relation", "transitivity", "earliest-start", "lx-relation")


def offered(solver: str) -> tuple[str, ...]:
    """python-mip passes branching priorities only to Gurobi."""
    return (*ALL, "x-priority") if solver == "gurobi" else ALL


def checked(boosts: Iterable[str] | str | None, solver: str = "cbc") -> frozenset[str]:
    """Return the methods that are named. "default", "all" and "none" stand for several."""
    if boosts is None:
        return frozenset(DEFAULT)
    known = offered(solver)
    groups = {"default": DEFAULT, "all": known, "none": ()}
    found: set[str] = set()
    for given in boosts.split(",") if isinstance(boosts, str) else values.items(boosts, "boosts"):
        name = values.text(given, "a boost").strip().lower()
        if name == "x-priority" and name not in known:
            raise InputError(
                f"python-mip has no branching priorities for {solver}, so x-priority needs gurobi"
            )
        found.update(groups.get(values.one_of(name, "a boost", (*known, *groups)), [name]))
    return frozenset(found)
