"""The times that each train could keep with no other train on the line: ROMA's τ."""

from linectl.model import Case
from linectl.schedule.running import earliest_alone, hold_floors


def alone_times(case: Case) -> list[list[int]]:
    """Return each route's earliest times: an arrival and a departure for every visit.

    Closures, slow orders and its own holds delay a train even then. Its ties to others do not.
    """
    floors = hold_floors(case)
    return [earliest_alone(case, *each) for each in zip(case.routes, floors, strict=True)]
