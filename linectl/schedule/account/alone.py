"""The times that each train could keep with no other train on the line: ROMA's τ."""

from linectl.model import Case
from linectl.schedule.running import earliest_alone


def alone_times(case: Case) -> list[list[int]]:
    """Return each route's earliest times: an arrival and a departure for every visit.

    Closures, slow orders and its own holds delay a train even then. Its ties to others do not.
    """
    floors: list[dict[int, int]] = [{} for _ in case.routes]
    for (index, visit), pin in case.ties.holds:
        floors[index][visit] = max(pin.until, floors[index].get(visit, pin.until))
    return [earliest_alone(case, *each) for each in zip(case.routes, floors, strict=True)]
