"""What a new plan changes in the one announced before it."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from attrs import frozen

from linectl.live.meets import Orders
from linectl.model import Plan, PlannedStop, Route, clock
from linectl.schedule.account.encounters import Encounter


@frozen
class Change:
    """One difference. `kind` is meet, overtake, time, track, added or removed.

    A meet or an overtake moves from `was` to `station`; None is nowhere. A time or a track first
    differs at `station`. `seconds` is how much later the train now reaches its last station.
    """

    kind: str
    message: str
    trains: tuple[str, ...]
    station: str | None = None
    was: str | None = None
    seconds: int | None = None

    def __str__(self) -> str:
        return self.message


def changes(
    old: Plan, old_meets: Sequence[Encounter], new: Plan, new_meets: Sequence[Encounter]
) -> Iterator[Change]:
    """Yield the changed meets and overtakes by time, then each train's changes."""
    assert new.case is not None
    yield from _meets(Orders(new.case), old_meets, new_meets)
    before = {train.id: train.stops for train in old.trains}
    for route, train in zip(new.case.routes, new.trains, strict=True):
        stops = before.pop(train.id, None)
        if stops is None:
            yield Change("added", f"{train.id} is back in the plan", (train.id,))
        elif stops != train.stops:
            pairs = list(zip(reversed(stops), reversed(train.stops), strict=False))[::-1]
            yield from _stops(route, pairs, len(pairs) == len(train.stops))
    for name in before:
        yield Change("removed", f"{name} has left the plan", (name,))


def _meets(orders: Orders, old: Sequence[Encounter], new: Sequence[Encounter]) -> Iterator[Change]:
    def key(meet: Encounter) -> tuple[str, ...]:
        return meet.kind, *(sorted(meet[1:3]) if meet.kind == "meet" else meet[1:3])

    found: dict[tuple[str, ...], tuple[list[Encounter], list[Encounter]]] = {}
    for side, (meets, others) in enumerate(((new, old), (old, new))):
        same = {(key(meet), meet.station) for meet in others}
        for meet in meets:
            if (key(meet), meet.station) not in same:
                found.setdefault(key(meet), ([], []))[side].append(meet)
    for (kind, one, other), sides in found.items():
        for gained, lost in zip_longest(*sides):
            if not (gained and lost) and not orders.is_open(gained or lost):
                continue
            now = "now" if gained else "no longer"
            who = (
                f"{one} and {other} {now} meet"
                if kind == "meet"
                else f"{one} {now} overtakes {other}"
            )
            message = f"{who} at {(gained or lost).station}"
            message += f", not at {lost.station}" if gained and lost else ""
            stations = gained and gained.station, lost and lost.station
            yield Change(kind, message, (one, other), *stations)


def _stops(
    route: Route, pairs: list[tuple[PlannedStop, PlannedStop]], from_position: bool
) -> Iterator[Change]:
    """Compare what a train has still to do. What it has done is no change of plan."""
    name, placed = route.train.id, from_position and route.train.position is not None
    events = [
        (verb, new.station, time, time - was)
        for old, new in pairs
        for verb, time, was in (
            ("enters" if from_position and new is pairs[0][1] else "reaches", new[1], old[1]),
            ("leaves", new[2], old[2]),
        )
    ][placed + (placed and route.on_link) : -1]
    moved = [event for event in events if event[3]]
    if moved:
        told = dict.fromkeys((moved[0], events[-1]))
        words = (f"{verb} {at} at {clock(time)} ({by:+} s)" for verb, at, time, by in told)
        message = f"{name} {' and '.join(words)}"
        yield Change("time", message, (name,), moved[0][1], seconds=events[-1][3])
    tracks = [(old, new) for old, new in pairs[placed:] if old.track != new.track]
    if tracks:
        words = (f"{new.track} at {new.station}, not {old.track}" for old, new in tracks)
        yield Change("track", f"{name} takes track {'; '.join(words)}", (name,), tracks[0][1][0])
