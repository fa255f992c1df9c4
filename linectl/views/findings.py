"""A conflict as the views list it."""

from typing import NamedTuple

from linectl.model import Case
from linectl.schedule.checker.judge import Conflict


class Finding(NamedTuple):
    """A conflict, with its place and its nature in words."""

    conflict: Conflict
    where: str
    what: str


def nature(case: Case, conflict: Conflict) -> str:
    """Return a forecast conflict in a few words, which leave out its trains, place and time."""
    if conflict.kind == "link" and len(conflict.trains) > 2:
        what = "a jam"
    elif conflict.kind == "link":
        one, other = (case.ties.route(train).direction for train in conflict.trains)
        what = "following too closely" if one == other else "head-on"
    elif conflict.kind == "station":
        what = (
            "arriving too close together" if "arrival gap" in conflict.message else "no track free"
        )
    elif conflict.kind == "closure":
        what = "the link is closed"
    else:
        return conflict.message
    return f"{what} (by an estimated time)" if conflict.estimated else what
