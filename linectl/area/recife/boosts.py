"""RECIFE-MILP's boosting methods by name."""

from collections.abc import Iterable

from linectl.model import InputError, values

DEFAULT = ("initialization", "topology", "m-decrease", "shift", "distant-trains")
ALL = (*DEFAULT, "xy-relation", "transitivity", "earliest-start", "lx-relation")


def checked(boosts: Iterable[str] | str | None) -> frozenset[str]:
    """Return the methods that are named. "default", "all" and "none" stand for several."""
    if boosts is None:
        return frozenset(DEFAULT)
    groups = {"default": DEFAULT, "all": ALL, "none": ()}
    found: set[str] = set()
    for given in boosts.split(",") if isinstance(boosts, str) else values.items(boosts, "boosts"):
        name = values.text(given, "a boost").strip().lower()
        if name == "x-priority":
            raise InputError("python-mip has no branching priorities, so x-priority is not offered")
        found.update(groups.get(values.one_of(name, "a boost", (*ALL, *groups)), [name]))
    return frozenset(found)
