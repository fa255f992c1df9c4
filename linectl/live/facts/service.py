"""The timetable as the dispatcher has changed it: with its short turns made and its pins set."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple, TypeVar

from linectl.live.facts.state import Mark, Running, State, last_arrival
from linectl.live.facts.timetable import Timetable
from linectl.model import Case, InputError, Pin
from linectl.model.restrictions import trains_of
from linectl.recovery import service as recovery
from linectl.recovery.results import ShortTurn
from linectl.schedule.disturbance.delays import timetabled

T = TypeVar("T")


class Part(NamedTuple):
    """Steps `first` to `last` of a train of the timetable, which run as a train of their own."""

    train: str
    first: int
    last: int

    def others(self, marks: tuple[Mark, ...]) -> tuple[Mark, ...]:
        """Return the marks of the train that are not this part's."""
        return tuple(mark for mark in marks if not self.first <= mark.step <= self.last)

    def marked(self, marks: tuple[Mark, ...], step: int, time: int) -> tuple[Mark, ...]:
        """Return the train's marks, with this part's at a step of its own, or before 0 none."""
        return tuple(sorted((*self.others(marks), *[Mark(self.first + step, time)] * (step >= 0))))


class Service:
    """`parts` and `times` go with `case.routes`. `unkept` are the pins that fit it no longer.

    If the short turns leave a train without stock, `shortage` says so, and it runs all the same.
    """

    def __init__(
        self,
        timetable: Timetable,
        pins: tuple[Pin, ...],
        turns: tuple[ShortTurn, ...],
        cancelled: tuple[str, ...],
    ) -> None:
        self.timetable, self._turns, self._cancelled = timetable, turns, cancelled
        self.unkept: list[Pin] = []
        self.shortage: str | None = None
        self._whole_case = timetable.case
        try:
            self._changed(())
        except InputError as error:
            changed = {
                *cancelled,
                *(name for turn in turns for name in (turn.inbound, turn.outbound)),
            }
            kept = [t for t in timetable.case.turnarounds if changed.isdisjoint(trains_of(t))]
            self.shortage, self._whole_case = str(error), timetable.case.replace(turnarounds=kept)
        self.case = self._pinned(pins)
        cut = recovery.Service(timetable.case).parts(turns) if turns else {}
        self.whole = {part.train.id: name for name, parts in cut.items() for part in parts}
        self.index = {route.train.id: index for index, route in enumerate(self.case.routes)}
        self.parts: list[Part] = []
        self.times: list[list[int]] = []  # by step
        for route in self.case.routes:
            name = self.whole.get(route.train.id, route.train.id)
            first = 2 * (timetable.routes[name].offset(route.visits[0].station) or 0)
            if self.parts and self.parts[-1].train == name and self.parts[-1].last > first:
                self.parts[-1] = self.parts[-1]._replace(last=first)  # it leaves as the later part
            self.parts.append(Part(name, first, first + last_arrival(route) + 1))
            pairs = timetabled(route)[len(route.history) :] if name in cut else ()
            self.times.append([time for pair in pairs for time in pair] or timetable.times[name])

    def running(self, state: State) -> list[Running]:
        """Return what is known of each route, in its own steps."""
        trains = [state.trains[part.train] for part in self.parts]
        for index in (self.index[name] for name in self.whole if name in self.index):
            part, before = self.parts[index], self.parts[index - 1] if index else None
            shared = before is not None and (before.train, before.last) == part[:2]
            trains[index] = _share(trains[index], part, part.first + shared)
        return trains

    def _pinned(self, pins: tuple[Pin, ...]) -> Case:
        try:
            return self._changed(pins)
        except InputError:
            case, kept = self._changed(()), list[Pin]()
        for pin in pins:
            try:
                case = self._changed((*kept, pin))
                kept.append(pin)
            except InputError:
                self.unkept.append(pin)
        return case

    def _changed(self, pins: tuple[Pin, ...]) -> Case:
        case = self._whole_case.replace(pins=pins) if pins else self._whole_case
        return recovery.turn_short(case, self._turns, self._cancelled) if self._turns else case


def service_of(state: State) -> Service:
    """Raise InputError if the state's short turns cannot be made."""
    cancelled: tuple[str, ...] = ()
    if state.turns:  # their stock may be handed on to other trains
        named = {name for turn in state.turns for name in (turn.inbound, turn.outbound)}
        named.update(name for pin in state.pins for name in trains_of(pin))
        cancelled = tuple(
            name
            for name, train in state.trains.items()
            if train.cancelled and not train.times and name not in named
        )
    return _cached(state.timetable, state.pins, state.turns, cancelled)


_cached = lru_cache(maxsize=2)(Service)


def _share(train: Running, part: Part, first: int) -> Running:
    def shifted(values: Mapping[int, T], scale: int = 1) -> dict[int, T]:
        least = first if scale == 1 else part.first
        inside = (key for key in values if least <= key * scale <= part.last)
        return {key - part.first // scale: values[key] for key in inside}

    def marked(marks: tuple[Mark, ...]) -> tuple[Mark, ...]:
        return tuple(Mark(at - part.first, time) for at, time in marks if first <= at <= part.last)

    earlier = [step for step in train.times if step <= part.last]
    return train._replace(
        times=shifted(train.times),
        tracks=shifted(train.tracks, 2),
        guesses=shifted(train.guesses, 2),
        estimates=shifted(train.estimates),
        failure=train.failure if max(earlier, default=0) >= first else None,
        assumed=marked(train.assumed),
        owed=marked(train.owed),
        presumed=marked(train.presumed),
    )
