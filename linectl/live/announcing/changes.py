"""What a new plan changes in the one announced before it."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from attrs import frozen

from linectl.live.announcing.meets import Orders
from linectl.live.calendar import Calendar
from linectl.live.facts.timetable import length_words
from linectl.model import Plan, PlannedStop, Route
from linectl.schedule.account.encounters import Encounter


@frozen
class Change:
    """One difference. `kind` is meet, overtake, time, track, added, removed or cancelled.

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


class Differences:
    """Compares two plans, in words that name trains and stations as people do."""

    def __init__(self, old: Plan, new: Plan, calendar: Calendar) -> None:
        assert new.case is not None
        self._old, self._new, self._case, self._clock = old, new, new.case, calendar.clock
        trains = (*(old.case.trains if old.case else ()), *new.case.trains)
        self._trains = {train.id: train.label for train in trains}
        self._stations = {each.id: each.name or each.id for each in new.case.stations}

    def of_meets(self, old: Sequence[Encounter], new: Sequence[Encounter]) -> Iterator[Change]:
        """Yield the changed meets and overtakes by time."""

        def key(meet: Encounter) -> tuple[str, ...]:
            return meet.kind, *(sorted(meet[1:3]) if meet.kind == "meet" else meet[1:3])

        orders, known = Orders(self._case), {train.id for train in self._old.trains}
        found: dict[tuple[str, ...], tuple[list[Encounter], list[Encounter]]] = {}
        for side, (meets, others) in enumerate(((new, old), (old, new))):
            same = {(key(meet), meet.station) for meet in others}
            for meet in meets:
                if (key(meet), meet.station) not in same:
                    found.setdefault(key(meet), ([], []))[side].append(meet)
        for (kind, *pair), sides in found.items():
            if not any(name in known for name in pair):  # two trains of a new day
                continue
            one, other = map(self._label, pair)
            for gained, lost in zip_longest(*sides):
                if not (gained and lost) and not orders.is_open(gained or lost):
                    continue
                now = "now" if gained else "no longer"
                both = f"{one} and {other} {now} meet"
                message = both if kind == "meet" else f"{one} {now} overtakes {other}"
                message += f" at {self._stations[(gained or lost).station]}"
                message += f", not at {self._stations[lost.station]}" if gained and lost else ""
                stations = gained and gained.station, lost and lost.station
                yield Change(kind, message, tuple(pair), *stations)

    def of_trains(self) -> Iterator[Change]:
        before = {train.id: train.stops for train in self._old.trains}
        for train in self._new.trains:
            stops = before.pop(train.id, None)
            if stops is None:
                yield Change("added", f"{self._label(train.id)} joins the plan", (train.id,))
            elif stops != train.stops:
                at = {stop.station: stop for stop in stops}
                pairs = [(at[stop.station], stop) for stop in train.stops if stop.station in at]
                route = self._case.ties.route(train.id)
                yield from self._stops(route, pairs, train.stops[0].station in at)
        for name in self._new.cancelled:
            if name not in self._old.cancelled:
                before.pop(name, None)
                yield Change("cancelled", f"{self._label(name)} is best cancelled", (name,))
        for name in before:
            yield Change("removed", f"{self._label(name)} has left the plan", (name,))

    def _label(self, train: str) -> str:
        return self._trains.get(train, train)

    def _stops(
        self, route: Route, pairs: list[tuple[PlannedStop, PlannedStop]], from_position: bool
    ) -> Iterator[Change]:
        """Compare what a train has still to do. What it has done is no change of plan."""
        train, placed = route.train, from_position and route.train.position is not None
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
            words = (
                f"{verb} {self._stations[at]} at {self._clock(time)} "
                f"({'-' if by < 0 else '+'}{length_words(by)})"
                for verb, at, time, by in dict.fromkeys((moved[0], events[-1]))
            )
            message = f"{train.label} {' and '.join(words)}"
            yield Change("time", message, (train.id,), moved[0][1], seconds=events[-1][3])
        tracks = [(old, new) for old, new in pairs[placed:] if old.track not in (None, new.track)]
        if tracks:
            words = (f"{new[3]} at {self._stations[new[0]]}, not {old[3]}" for old, new in tracks)
            message = f"{train.label} takes track {'; '.join(words)}"
            yield Change("track", message, (train.id,), tracks[0][1].station)
