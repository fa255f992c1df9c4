"""Reports that a closure begins or ends, which may come twice or in the wrong order."""

from linectl.live.reports import Report
from linectl.live.state import Place, Shut, State
from linectl.model import InputError, clock

_ASSUMED_LENGTH = 1800  # of a closure with no end, which is extended by as much when needed


def closed(state: State, report: Report, place: Place) -> State:
    """Add a closure, or give one that is known a new end."""
    told = state.now if report.time is None else report.time
    start = told if report.start is None else report.start
    if start is None:
        raise InputError("the clock is not set yet, so the closure needs a time or from")
    if report.until is not None and report.until <= start:
        if report.start is None and report.time is None:  # sent again after it has ended
            return state
        raise InputError(f"until ({clock(report.until)}) must be after from ({clock(start)})")
    opening = state.reopened.get(place)
    if opening is not None:
        if start < opening if report.time is None else report.time < opening >= start:
            return state
        if report.time == opening == start:  # a closure of no length, or this one sent again
            return state
    same = [shut for shut in state.closures if _meant(shut, report, place, start)]
    for shut in same:
        outdated = shut.told is not None and told is not None and told < shut.told
        if outdated or (report.until == shut.until and report.time in (None, shut.told)):
            return state
    new = Shut(place, min([start, *(shut.start for shut in same)]), report.until, told)
    if not same and is_over(new, state.now):
        return state
    kept = (shut for shut in state.closures if shut not in same and not is_over(shut, state.now))
    return state._replace(closures=(*kept, new))


def opened(state: State, report: Report, place: Place) -> State:
    """End the closures in force at a place, or withdraw the one that the report names."""
    time = state.now if report.time is None else report.time
    if time is None and report.start is None:
        raise InputError("the clock is not set yet, so the report needs a time")
    kept = tuple(shut for shut in state.closures if not _meant(shut, report, place, time or 0))
    reopened = state.reopened
    if time is not None and (kept != state.closures or report.time is not None):
        reopened = {**reopened, place: max(time, reopened.get(place, time))}
    return state._replace(closures=kept, reopened=reopened)


def is_over(shut: Shut, now: int | None) -> bool:
    return now is not None and shut.until is not None and shut.until <= now


def planned_end(shut: Shut, now: int | None) -> int:
    """Return a closure's end. An unknown one is taken to lie 30 to 60 minutes ahead."""
    if shut.until is not None:
        return shut.until
    elapsed = 0 if now is None else max(now - shut.start, 0)
    return shut.start + (elapsed // _ASSUMED_LENGTH + 2) * _ASSUMED_LENGTH


def _meant(shut: Shut, report: Report, place: Place, time: int) -> bool:
    """Whether a report is about this closure: it names its start, or falls within it."""
    if shut.place != place or report.start is not None:
        return shut.place == place and shut.start == report.start
    return shut.start <= time and not is_over(shut, time)
