"""Why a train has no path."""

from collections.abc import Sequence
from contextlib import suppress

from linectl.formats.common.notices import listed
from linectl.model import Closure, LinkClosure, SlowOrder, TrackClosure, clock
from linectl.recovery.pathing.gaps import OutOfTimeError
from linectl.recovery.pathing.request import Request


def in_the_way(request: Request, kept: list[str], doubted: Sequence[str]) -> list[str]:
    """Add to `kept` the doubted trains that leave a path open, and return the others.

    Any one of those would close it again, unless time runs out first.
    """
    with suppress(OutOfTimeError):
        if request.timings([*kept, *doubted]):
            kept += doubted
            return []
    half = len(doubted) // 2
    if not half or request.runner.stopped:
        return list(doubted)
    return in_the_way(request, kept, doubted[:half]) + in_the_way(request, kept, doubted[half:])


def reason_for(request: Request, blamed: Sequence[str]) -> str:
    case, window = request.case, request.window
    if blamed:
        names = listed([case.ties.route(name).train.label for name in blamed], 12)
        return f"In the way: {names}. Without {'them' if blamed[1:] else 'it'} there is a path."
    soonest = window.leaves_from + request.free_run
    if soonest > window.arrives_until:
        return f"Even on an empty line it could not arrive before {clock(soonest)}."
    way = {case.line.ids[visit.station] for visit in request.route.visits}
    limits: list[Closure | SlowOrder] = [*case.closures, *case.slow_orders]
    causes = [
        str(each)
        for each in limits
        if each.start <= window.arrives_until and window.leaves_from < each.until
        if (isinstance(each, LinkClosure | SlowOrder) and way.issuperset(each.link))
        or (isinstance(each, TrackClosure) and each.station in way)
    ]
    if not causes:
        return "It cannot be at its first station, with its stop there, in time to leave."
    return f"Even with no other train, it is shut out by {listed(causes, 3)}."
