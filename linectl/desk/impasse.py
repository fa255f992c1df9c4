"""Why no plan exists: a minimal set of trains and restrictions that cannot hold together.

Taking a train or a restriction out of a case never takes a plan away. So a part of the case that
has no plan proves the whole infeasible, and it can be shrunk one member at a time.
"""

import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

from attrs import evolve

from linectl import methods
from linectl.model import (
    CancelPin,
    Case,
    Closure,
    Connection,
    Pin,
    SlowOrder,
    Status,
    Train,
    Turnaround,
)
from linectl.model.restrictions import trains_of
from linectl.model.ties import Follow, Wait
from linectl.rules_of_thumb.ranking import Rule
from linectl.rules_of_thumb.resolver import Resolver
from linectl.schedule.problem import Costs, Settings
from linectl.schedule.translation import Translation

Restriction = Closure | SlowOrder | Connection | Turnaround | Pin
Member = Train | Restriction

_RESOLVER_SECONDS = 0.1  # then the compiled search takes over a question, where it is installed


def stuck_part(case: Case, deadline: float, may_search: bool = True) -> Case | None:
    """Return a part of the case that is proved to have no plan, if one is found in time."""
    for trains in _suspects(case):
        if time.perf_counter() > deadline:
            break
        part = _part(case, [*trains, *_restrictions(case)])
        if (stuck := _examine(part, deadline, may_search)[1]) is not None:
            return stuck
    return None


def shrink(stuck: Case, deadline: float) -> tuple[Case, bool]:
    """Return a part of an infeasible case that has no plan either, and whether it is minimal."""
    part, minimal = _fewest_members(stuck, deadline)
    doubted = [
        (route.train.id, visit.stop.station)
        for route in part.routes
        for visit in route.visits
        if visit.stop and visit.not_after is not None
    ]
    pending = [doubted] if doubted else []
    with suppress(KeyboardInterrupt):
        while pending and time.perf_counter() < deadline:
            eased = _without_deadlines(part, pending[-1])
            status, group = _examine(eased, deadline)[0], pending.pop()
            if status == Status.INFEASIBLE:
                part = eased
            elif half := len(group) // 2:
                pending += group[:half], group[half:]  # the first one missed is the best to name
            else:
                minimal &= status != Status.UNKNOWN
    return part, minimal and not pending


def needed_margins(part: Case, deadline: float) -> list[str]:
    """Return the kinds of margin without any one of which an infeasible case has a plan."""
    trains = [
        train.replace(stop_loss=None, stops=[stop.replace(stop_loss=None) for stop in train.stops])
        for train in part.trains
    ]
    lifted = {
        "headway": part.replace(
            headway=0,
            station_headway=1,
            links=[link.replace(headway=None) for link in part.links],
            stations=[station.replace(headway=None) for station in part.stations],
        ),
        "arrival gap": part.replace(
            arrival_gap=0, stations=[station.replace(arrival_gap=None) for station in part.stations]
        ),
        "stop loss": part.replace(stop_loss=0, trains=trains),
    }
    needed = []
    with suppress(KeyboardInterrupt):
        for name, eased in lifted.items():
            asked = eased != part and time.perf_counter() < deadline
            if asked and _examine(eased, deadline)[0] in (Status.FEASIBLE, Status.OPTIMAL):
                needed.append(name)
    return needed


def _without_deadlines(case: Case, stops: Collection[tuple[str, str]]) -> Case:
    """Return the case with no deadline at these stops, each a train's id and a station."""
    gone = set(stops)
    return case.replace(
        trains=[
            t.replace(
                stops=[
                    s.replace(not_after=None) if (t.id, s.station) in gone else s for s in t.stops
                ]
            )
            for t in case.trains
        ]
    )


def _fewest_members(stuck: Case, deadline: float) -> tuple[Case, bool]:
    needed, minimal = set[int](), True  # by the members' identity, since two may be equal
    size = max(len(_members(stuck)) // 2, 1)
    with suppress(KeyboardInterrupt):
        while time.perf_counter() < deadline:
            members = _members(stuck)
            doubted = [id(member) for member in members if id(member) not in needed][:size]
            if not doubted:
                return _part(stuck, members), minimal
            gone, status, smaller = set(doubted), Status.FEASIBLE, None
            rest = [member for member in members if id(member) not in gone]
            if any(isinstance(member, Train) for member in rest):
                status, smaller = _examine(_part(stuck, rest), deadline)
            if smaller is not None:
                stuck, size = smaller, 2 * len(doubted)
            elif len(doubted) > 1:
                size = len(doubted) // 2
            else:
                needed |= gone
                minimal &= status != Status.UNKNOWN
    return _part(stuck, _members(stuck)), False


def _suspects(case: Case) -> Iterator[list[Train]]:
    """Yield groups of trains, the likeliest first. If each has a plan, the case has one.

    A train that has not entered can wait outside until the line is empty. So only the trains on
    the line matter, those with a deadline, and those that are tied to each other.
    """
    routes, partners = case.routes, dict[int, set[int]]()
    overruled: set[int] = set()
    ties: list[Wait | Follow] = [*case.ties.waits, *case.ties.follows]
    for tie in ties:
        one, other = tie[0].route, tie[1].route
        partners.setdefault(one, set()).add(other)
        partners.setdefault(other, set()).add(one)
        if isinstance(tie.source, Pin):
            overruled |= {one, other}
    on_line = {index for index, route in enumerate(routes) if route.train.position is not None}
    on_line.update(
        index
        for index, route in enumerate(routes)
        if any(visit.not_after is not None for visit in route.visits)
    )
    near = on_line.union(overruled, *(partners.get(index, ()) for index in on_line))
    groups, seen = [on_line, near], set[int]()
    for seeds in on_line, *({index} for index in partners):
        group = sorted(seeds - seen)
        seen |= seeds
        for index in group:
            group += sorted(partners.get(index, set()) - seen)
            seen |= partners.get(index, set())
        groups.append(set(group))
    examined: list[set[int]] = []
    for suspects in groups:
        if suspects and not any(suspects <= earlier for earlier in examined[:2]):
            examined.append(suspects)
            yield [routes[index].train for index in sorted(suspects)]


def _examine(part: Case, deadline: float, may_search: bool = True) -> tuple[Status, Case | None]:
    """Say whether a case has a plan; if not, with the part of it that the proof needs."""
    problem, compiled = Translation(part).problem, may_search and methods.has_search()
    resolver = Resolver(problem, Rule(problem))
    until = min(deadline, time.perf_counter() + _RESOLVER_SECONDS) if compiled else deadline
    status = resolver.run(until).status
    # A proof does not name the trains whose pins or stock keep another from being cancelled.
    if status == Status.INFEASIBLE and all(t.cancel_cost is None for t in part.trains):
        trains = [r.train for job, r in enumerate(part.routes, 1) if job in resolver.culprits]
        return status, _part(part, [*trains, *_restrictions(part)])
    if status == Status.UNKNOWN and compiled:
        outcome = methods.run("search", evolve(problem, costs=Costs()), Settings(deadline=deadline))
        if outcome.interrupted:
            raise KeyboardInterrupt
        status = outcome.status
    return status, part if status == Status.INFEASIBLE else None


def _restrictions(case: Case) -> list[Restriction]:
    pins = [pin for pin in case.pins if not isinstance(pin, CancelPin)]  # its train is left out
    return [*case.slow_orders, *case.closures, *pins, *case.connections, *case.turnarounds]


def _members(case: Case) -> list[Member]:
    """Restrictions come first, to be dropped first: a deadlock is the better explanation."""
    return [*_restrictions(case), *(route.train for route in reversed(case.routes))]


def _part(case: Case, members: Sequence[Member]) -> Case:
    """Return the case with only these trains, and those of these restrictions that bind them."""
    names = {member.id for member in members if isinstance(member, Train)}
    kept = [m for m in members if not isinstance(m, Train) and names.issuperset(trains_of(m))]
    return case.replace(
        trains=[train for train in case.trains if train.id in names],
        closures=[member for member in kept if isinstance(member, Closure)],
        slow_orders=[member for member in kept if isinstance(member, SlowOrder)],
        connections=[member for member in kept if isinstance(member, Connection)],
        turnarounds=[member for member in kept if isinstance(member, Turnaround)],
        pins=[member for member in kept if isinstance(member, Pin)],
    )
