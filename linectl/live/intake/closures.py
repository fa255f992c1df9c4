"""Reports that a closure or a slow order begins or ends, which may come twice or out of order."""

from linectl.live.calendar import DAY
from linectl.live.codes import Refusal
from linectl.live.facts.state import Place, Shut, Slow, State, is_over
from linectl.live.intake.reading import Report, duration


def closed(state: State, report: Report, place: Place) -> State:
    """Add a closure, or give one that is known a new end."""
    told = state.now if report.time is None else report.time
    if (start := _start(state, report, "closure")) is None:
        return state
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
    joined = place != report.places[0] or any(shut.joined for shut in same)
    new = Shut(place, min([start, *(shut.start for shut in same)]), report.until, told, joined)
    if not same and is_over(new, state.now):
        return state
    kept = (shut for shut in state.closures if shut not in same and not is_over(shut, state.now))
    return state._replace(closures=(*kept, new))


def opened(state: State, report: Report, place: Place) -> State:
    """End the closures in force at a place, or withdraw the one that the report names."""
    time = state.now if report.time is None else report.time
    if time is None and report.start is None:
        raise Refusal("bad_time", "the clock is not set yet, so the report needs a time")
    starts = [shut.start for shut in state.closures if shut.place == place]
    if report.start is not None and report.start not in starts:  # it names a time of day
        clock = state.timetable.calendar.clock
        named = (
            t for t in starts if clock(t) == clock(report.start) and t - report.start < 2 * DAY
        )
        report = report._replace(start=min(named, default=report.start))
    kept = tuple(shut for shut in state.closures if not _meant(shut, report, place, time or 0))
    reopened = state.reopened
    if time is not None and (kept != state.closures or report.time is not None):
        reopened = {**reopened, place: max(time, reopened.get(place, time))}
    return state._replace(closures=kept, reopened=reopened)


def slowed(state: State, report: Report, place: Place) -> State:
    """Set a slow order in place of the one that the report is about. With no extra, lift that."""
    extra, link = duration(report.given["extra"], "extra"), place.station
    if (start := _start(state, report, "slow order")) is None:
        return state

    def is_meant(slow: Slow) -> bool:
        if slow.link != link or report.start is not None:
            return slow.link == link and slow.start == start
        return slow.start <= start and not is_over(slow, start)

    same = list(filter(is_meant, state.slow_orders))
    if [(slow.extra, slow.until) for slow in same] == [(extra, report.until)]:
        return state
    since = None if state.now is None else state.now - DAY // 4  # a train on the link keeps it
    kept = [slow for slow in state.slow_orders if slow not in same and not is_over(slow, since)]
    new = Slow(link, extra, start, report.until)
    return state._replace(slow_orders=(*kept, *[new] * bool(extra and not is_over(new, since))))


def _start(state: State, report: Report, noun: str) -> int | None:
    """Return when a period begins; None if the report is sent again after it has ended."""
    start = next((t for t in (report.start, report.time, state.now) if t is not None), None)
    if start is None:
        raise Refusal("bad_time", f"the clock is not set yet, so the {noun} needs a time or from")
    if report.until is not None and report.until <= start:
        if report.start is None and report.time is None:
            return None
        until, since = map(state.timetable.calendar.clock, (report.until, start))
        raise Refusal("bad_time", f"until ({until}) must be after from ({since})")
    return start


def _meant(shut: Shut, report: Report, place: Place, time: int) -> bool:
    """Whether a report is about this closure: it names its start, or falls within it."""
    if shut.place != place or report.start is not None:
        return shut.place == place and shut.start == report.start
    return shut.start <= time and not is_over(shut, time)
