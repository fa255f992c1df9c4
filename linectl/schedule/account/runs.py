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
from linectl.schedule.running import Rows, Signals, lost_time, signal_times, unhindered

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


class Loss(NamedTuple):
    """A train that leaves `station` at `start` needs `seconds` more on the link after it."""

    train: str
    station: str
    visit: int
    cause: str  # "stop" at a pass, or "slow_order"
    start: int
    seconds: int


class Account:
    """What a plan means for each train; without a plan, what happens if nobody acts.

    Each part is worked out when it is first asked for. Stations and trains appear by id.
    `case` is the case without the trains that the plan has `cancelled`.
    """

    def __init__(self, case: Case, plan: Plan | None = None) -> None:
        known = {route.train.id for route in case.routes}
        self.cancelled = tuple(name for name in (plan.cancelled if plan else ()) if name in known)
        self.case, self.plan = case.without(self.cancelled), plan
        self.rows: Rows = (
            [unhindered(case, route) for route in case.routes]
            if plan is None
            else _rows(self.case, plan)
        )

    @cached_property
    def signals(self) -> Signals:
        """When each run passes the signals after each of its stops. On a plain line, empty."""
        found = list(signal_times(self.case, self.rows))
        stated = {train.id: train.signals for train in self.plan.trains} if self.plan else {}
        for index, route in enumerate(self.case.routes):
            given = stated.get(route.train.id, ())
            if list(map(len, given)) == list(map(len, found[index])):
                found[index] = given
        return found

    @cached_property
    def losses(self) -> list[Loss]:
        """The running time lost to stands at passes and to slow orders, by its start."""
        found = [
            Loss(route.train.id, stop.station, at, cause, stop.departure, seconds)
            for route, stops in zip(self.case.routes, self.rows, strict=True)
            for at, stop in enumerate(stops)
            for cause, seconds in zip(
                ("stop", "slow_order"), lost_time(self.case, route, at, *stop[1:3]), strict=True
            )
            if seconds
        ]
        return sorted(found, key=lambda loss: (loss.start, loss.train))

    @cached_property
    def labels(self) -> dict[str, str]:
        """What to call each train: its name, with its id if two share the name."""
        counts = Counter(train.label for train in self.case.trains)
        return {
            t.id: t.label if counts[t.label] == 1 or not t.name else f"{t.label} ({t.id})"
            for t in self.case.trains
        }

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
        return waits(self.case, self.rows, self.signals)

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
        """Return "at B", "before B", "at signal 1 before B" or "outside B"."""
        signal = f"at signal {wait.signal} " if wait.signal else ""
        place = "at" if wait.cause == "turnaround" else wait.place  # its stock is what is outside
        return f"{signal}{place} {self.names[wait.station]}"

    def why(self, wait: Wait) -> str:
        """Return what a train waits for, such as "for 202 to cross{there}" or "behind 101"."""
        named, rest = [self.labels[other] for other in wait.others], ""
        if len(named) > _MOST_NAMED:
            named, rest = named[1 - _MOST_NAMED :], f"{len(named) + 1 - _MOST_NAMED} others, "
        who = rest + " and ".join(filter(None, (", ".join(named[:-1]), *named[-1:])))
        there = f" at {self.names[wait.ahead]}" if wait.ahead else ""
        beyond = f" beyond {self.names[wait.ahead]}" if wait.ahead else ""
        return {
            "opposing": f"for {who} to cross{there}",
            "following": f"behind {who}{beyond}",
            "track": f"for {who} to free a track{there}",
            "arrival_gap": f"for {who} to enter{there[3:] or ' the station'} first",
            "slow_order": f"for the slow order{beyond} to end",
            "connection": f"for the connection from {who}{there}",
            "turnaround": f"for its stock from {who}{' to come in' * (wait.place == 'outside')}",
            "pin": f"for {who}, as pinned",
            "hold": f"on a hold{there}",
            "closure": f"for the {f'track{there}' if wait.on_track else f'link{beyond}'} to reopen",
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
