"""A cancellation by the plan is advice, until there is no going back on it."""

from collections.abc import Collection

from linectl.live.facts.service import service_of
from linectl.live.facts.state import OUTSIDE, State


def carried_out(state: State, advised: Collection[str]) -> State:
    """Cancel the advised trains whose time is over, or whose stock has come and gone."""
    if not advised or state.now is None:
        return state
    service, timetable = service_of(state), state.timetable
    waiting = {
        name
        for name in advised
        if (known := state.trains.get(name)) and known.step == OUTSIDE and not known.cancelled
    }
    final = set()
    for name in waiting:
        delays = [estimate.delay for estimate in state.trains[name].estimates.values()]
        delay = max(delays, default=timetable.routes[name].train.delay)
        if timetable.times[name][-1] + delay < state.now:
            final.add(name)
    running, onward = service.running(state), {}
    for inbound, _, _, turn in service.case.ties.turns:
        if turn.outbound in waiting:
            onward[turn.inbound] = turn.outbound
            if running[inbound.route].step >= 2 * inbound.visit:
                final.add(turn.outbound)
    while more := {onward[name] for name in final if name in onward} - final:
        final |= more
    for name in final:
        state = state.with_train(name, state.trains[name]._replace(cancelled=True, decided=None))
    return state
