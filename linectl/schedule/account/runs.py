"""One account of a plan, from which the terminal, graph, report and tables are all drawn."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from linectl.model import Case, InputError, Plan, PlannedStop, Route, curve_cost
from linectl.model.errors import quoted
from linectl.schedule.account.alone import alone_times
from linectl.schedule.account.encounters import Encounter, encounters, timetable
from linectl.schedule.account.waits import Wait, waits
from linectl.schedule.checker.forecast import unhindered
from linectl.schedule.checker.judge import Rows

_MOST_NAMED = 4


class Call(NamedTuple):
    """A train in a station. `delay` is its lateness on arrival, of which `knock_on` is a part."""

    station: str
    arrival: int
    departure: int
    track: str | None
    scheduled_arrival: int | None
    scheduled_departure: int | None
    delay: int | None  # 0 if it is early; None without a scheduled arrival
    knock_on: int | None  # what it would not have with the line to itself
    cost: float


class Run(NamedTuple):
    """A train's whole run. Its final delay is the one at its last scheduled arrival."""

    id: str
    route: Route
    calls: tuple[Call, ...]
    final: Call | None  # None if no scheduled arrival is left
    delay: int
    own: int
    knock_on: int
    cost: float


class Account:
    """What a plan means for each train; without a plan, what happens if nobody acts.

    Each part is worked out when it is first asked for. Stations and trains appear by id.
    """

    def __init__(self, case: Case, plan: Plan | None = None) -> None:
        self.case, self.plan = case, plan
        self.rows: Rows = (
            [unhindered(case, route) for route in case.routes]
            if plan is None
            else _rows(case, plan)
        )

    @cached_property
    def runs(self) -> tuple[Run, ...]:
        """Each train that is not cancelled, in the case's order."""
        every = zip(self.case.routes, self.rows, alone_times(self.case), strict=True)
        return tuple(self._run(*each) for each in every)

    @cached_property
    def timetable(self) -> Rows:
        """Each run's scheduled times, from its first stop even if that is history."""
        return [timetable(self.case, route) for route in self.case.routes]

    @cached_property
    def waits(self) -> list[Wait]:
        """Every wait, by its start."""
        return waits(self.case, self.rows)

    @cached_property
    def encounters(self) -> list[Encounter]:
        """Every meet and overtake, by its start."""
        return encounters(self.case, self.rows, self.timetable)

    @cached_property
    def names(self) -> dict[str, str]:
        """What to call each station: its name, with its id if two share the name."""
        plain = {station.id: station.name or station.id for station in self.case.stations}
        counts = Counter(plain.values())
        return {id: name if counts[name] == 1 else f"{name} ({id})" for id, name in plain.items()}

    def where(self, wait: Wait) -> str:
        """Return "at B", "before B" or "outside B"."""
        return f"{wait.place} {self.names[wait.station]}"

    def why(self, wait: Wait) -> str:
        """Return what a train waits for, such as "for 202 to cross" or "behind 101"."""
        named, rest = wait.others, ""
        if len(named) > _MOST_NAMED:
            named, rest = named[1 - _MOST_NAMED :], f"{len(named) + 1 - _MOST_NAMED} others, "
        who = rest + " and ".join(filter(None, (", ".join(named[:-1]), *named[-1:])))
        return {
            "opposing": f"for {who} to cross",
            "following": f"behind {who}",
            "track": f"for {who} to free a track",
            "connection": f"for the connection from {who}",
            "turnaround": f"for its stock from {who}",
            "pin": f"for {who}, as pinned",
            "hold": "on a hold",
            "closure": f"for the {'link' if wait.place == 'at' else 'track'} to reopen",
            "none": "for no reason in the case",
        }[wait.cause]

    def _run(self, route: Route, stops: Sequence[PlannedStop], alone: list[int]) -> Run:
        calls, final = list[Call](), None
        weight, curves = route.train.weight, self.case.curves
        for visit, stop, earliest in zip(route.visits, stops, alone[::2], strict=True):
            due, leaves = visit.due, visit.stop.departure if visit.stop else None
            if due is None or (route.on_link and not calls):
                calls.append(Call(*stop, due, leaves, None, None, 0.0))
                continue
            late = stop.arrival - due
            knock_on = max(stop.arrival - max(due, earliest), 0)
            cost = weight * curve_cost(curves[visit.curve], late)
            final = Call(*stop, due, leaves, max(late, 0), knock_on, cost)
            calls.append(final)
        delay, knock_on = (final.delay or 0, final.knock_on or 0) if final else (0, 0)
        cost = sum(call.cost for call in calls)
        name = route.train.id
        return Run(name, route, tuple(calls), final, delay, delay - knock_on, knock_on, cost)


def _rows(case: Case, plan: Plan) -> Rows:
    if not plan.trains and plan.cost is None:
        raise InputError(f"the plan's status is {plan.status}, so it has no times to show")
    planned = {train.id: train.stops for train in plan.trains}
    for route in case.routes:
        way = [case.line.ids[visit.station] for visit in route.visits]
        if [stop.station for stop in planned.get(route.train.id, ())] != way:
            raise InputError(
                f"the plan is not for this case: it must take train {quoted(route.train.id)} "
                f"through every station from {quoted(way[0])} to {quoted(way[-1])}"
            )
    return [planned[route.train.id] for route in case.routes]
