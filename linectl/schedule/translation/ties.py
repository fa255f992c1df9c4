"""Connections, turnarounds and pins, as arcs between the trains' jobs."""

from linectl.model.ties import Turn
from linectl.schedule.problem import Arc
from linectl.schedule.translation.cancellation import Cancellation
from linectl.schedule.translation.events import Events


def add_ties(events: Events, cancellation: Cancellation) -> dict[int, int]:
    """Return, by outbound route, the inbound train's stay if the outbound one is cancelled."""
    ties, alone = events.case.ties, {}
    for arriving, leaving, time, _ in ties.waits:
        arc = Arc(events.arrival(arriving), events.arrival(leaving) + 1, time)
        cancellation.require(arc, leaving.route)
    for first, second, _ in ties.follows:
        events.problem.arcs.append(Arc(events.arrival(first) + 1, events.arrival(second) + 1, 1))
    for turn in ties.turns:
        if (use := _add_turn(events, cancellation, turn)) is not None:
            alone[turn.outbound.route] = use
    return alone


def _add_turn(events: Events, cancellation: Cancellation, turn: Turn) -> int | None:
    """Make one stay of the stock's two, which ends early if the outbound train is cancelled."""
    uses, onward = events.problem.uses, turn.outbound.route
    inbound, outbound = events.arrival(turn.inbound), events.arrival(turn.outbound)
    visit = events.case.routes[turn.inbound.route].visits[-1]
    headway = events.case.line.station_headways[visit.station]
    cancellation.require(Arc(inbound + 1, outbound, headway), onward)
    cancellation.hand_on(turn.inbound.route, onward)
    if inbound not in events.stay:
        return None
    use = events.stay[outbound] = events.stay[inbound]
    if onward not in events.cancellable:
        uses.end[use] = outbound + 1
    elif turn.tracks in (None, visit.tracks):
        uses.end[use] = inbound + 2
        cancellation.require(Arc(outbound + 1, inbound + 2, 0), onward)
    else:
        return _add_either_stay(events, cancellation, turn, use)
    if turn.tracks:
        uses.tracks[use] = turn.tracks
    return None


def _add_either_stay(events: Events, cancellation: Cancellation, turn: Turn, use: int) -> int:
    """Stock that leaves the line has more tracks to choose from, so its stay is another use."""
    problem, uses, onward = events.problem, events.problem.uses, turn.outbound.route
    inbound, outbound = events.arrival(turn.inbound), events.arrival(turn.outbound)
    station, own = uses.resource[use], uses.tracks.pop(use, None)
    uses.resource[use] = len(problem.capacity)  # a place that nobody else wants
    problem.capacity.append(1)
    for end, tracks, unless in (
        (outbound + 1, turn.tracks, cancellation.cancelled(onward)),
        (inbound + 1, own, cancellation.not_cancelled(onward)),
    ):
        start = cancellation.add_parked_job()
        problem.arcs.append(Arc(start, inbound, 0))
        problem.choices += [(Arc(inbound, start, 0), unless), (Arc(end, start + 1, 0), unless)]
        stay = uses.add(station, start, start + 1, uses.release[use])
        if tracks:
            uses.tracks[stay] = tracks
    events.stay[inbound] = events.stay[outbound] = stay - 1
    return stay
