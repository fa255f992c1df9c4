"""Stock at the trains' own ends, once some no longer leave or reach them."""

from collections import Counter
from typing import NamedTuple

from linectl.model import Case, InputError, Turnaround
from linectl.model.errors import quoted
from linectl.recovery.parts import Parts, last_index
from linectl.schedule.disturbance.delays import timetabled


class _Spare(NamedTuple):
    time: int
    station: int
    inbound: str | None  # None for a set that begins its day there


def handed_over(case: Case, parts: Parts) -> list[Turnaround]:
    """Give each train whose stock no longer comes a set that another no longer takes away.

    Return the new turnarounds. A set that begins its day in the station needs none.
    """
    routes, turns = {route.train.id: route for route in case.routes}, case.ties.turns
    unstarted = {name for name, left in parts.items() if not left or left[0].first}
    unended = {n for n, left in parts.items() if not left or left[-1].last < last_index(routes[n])}
    wanting = [t.source for t in turns if t.source.inbound in unended]
    wanting = [turn for turn in wanting if turn.outbound not in unstarted]
    brought = {turn.source.outbound: turn.source.inbound for turn in turns}
    spares = []
    for name in sorted(unstarted) if wanting else ():
        route, inbound = routes[name], brought.get(name)
        if inbound is None:
            spares.append(_Spare(route.entry, route.visits[0].station, None))
        elif inbound not in unended:
            spares.append(
                _Spare(timetabled(routes[inbound])[-1][0], route.visits[0].station, inbound)
            )
    made = []
    for turn in sorted(wanting, key=lambda turn: routes[turn.outbound].entry):
        route = routes[turn.outbound]
        here = [spare for spare in spares if spare.station == route.visits[0].station]
        ready = [s for s in here if s.time + (turn.time if s.inbound else 0) <= route.entry]
        late = [spare for spare in here if spare.inbound]
        if not ready and not late:
            raise InputError(
                f"train {quoted(turn.outbound)} has no stock, as {quoted(turn.inbound)} no longer "
                "brings it and no other set is spare there. Cancel it too"
            )
        # A set that has come in holds a track while it waits, so the last one in goes first.
        spare = max(ready, key=lambda s: s.time) if ready else min(late, key=lambda s: s.time)
        spares.remove(spare)
        if spare.inbound and spare.inbound in parts:
            made.append(turn.replace(inbound=parts[spare.inbound][-1].train.id))
        elif spare.inbound:
            made.append(turn.replace(inbound=spare.inbound))
    return made


def displaced(original: Case, changed: Case) -> dict[str, int]:
    """Return how many more sets each station has at the end than the timetable would leave it."""
    sets = Counter[int]()
    for sign, case in (-1, original), (1, changed):
        for route in case.routes:
            sets[(*route.history, *route.visits)[0].station] -= sign
            sets[route.visits[-1].station] += sign
    return {original.line.ids[at]: sets[at] for at in sorted(sets) if sets[at]}
