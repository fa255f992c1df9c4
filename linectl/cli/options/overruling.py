"""The flags with which a dispatcher overrules a case."""

import functools
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import click

from linectl.formats.common import cells
from linectl.formats.common.notices import warn
from linectl.model import (
    CancelPin,
    Case,
    Closure,
    HoldPin,
    InputError,
    LinkClosure,
    MeetPin,
    OrderPin,
    Pin,
    TrackClosure,
    Turnaround,
    clock,
)
from linectl.model.errors import quoted, within
from linectl.schedule.checker.forecast import unhindered

_FLAGS = {
    "meet": ("TRAIN TRAIN STATION", "Pin a meet, or an overtake, to a station."),
    "order": ("FIRST SECOND A B", "FIRST goes before SECOND on each link from A to B."),
    "hold": ("TRAIN STATION UNTIL", "Hold a train until a time (08:15), or for a time (+5m)."),
    "cancel": ("TRAIN", "Cancel a train."),
    "close_link": ("A B FROM UNTIL", "Close each link from A to B for a time."),
    "close_track": ("STATION TRACK FROM UNTIL", "Close one station track for a time."),
    "turnaround": ("TRAIN TRAIN TIME", "One train becomes the other, after at least TIME (8m)."),
}
_AFTER_MIDNIGHT = "After midnight, count on from 24:00"


class Overruling:
    """The overruling flags of one command line. It is false if there are none."""

    def __init__(self, flags: dict[str, Sequence[Any]]) -> None:
        self._flags = [
            (name, (words,) if isinstance(words, str) else words)
            for name, given in flags.items()
            for words in given
        ]

    def __bool__(self) -> bool:
        return bool(self._flags)

    def apply(self, case: Case) -> Case:
        """Return the case with the flags' pins, closures and turnarounds after its own."""
        if not self:
            return case
        reader, added = _Reader(case), list[Pin | Closure | Turnaround]()
        for name, words in self._flags:
            with within(" ".join([_flag(name), *words])):
                added += getattr(reader, name)(*words)
        return case.replace(
            pins=[*case.pins, *(item for item in added if isinstance(item, Pin))],
            closures=[*case.closures, *(item for item in added if isinstance(item, Closure))],
            turnarounds=[*case.turnarounds, *(i for i in added if isinstance(i, Turnaround))],
        )


def overruling_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the overruling flags to a command, which gets them as one argument, `overruling`."""

    @functools.wraps(command)
    def gathered(*arguments: Any, **options: Any) -> Any:
        overruling = Overruling({name: options.pop(name) for name in _FLAGS})
        return command(*arguments, overruling=overruling, **options)

    for name, (metavar, text) in reversed(_FLAGS.items()):
        count = len(metavar.split())
        click.option(_flag(name), nargs=count, multiple=True, metavar=metavar, help=text)(gathered)
    return gathered


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


class _Reader:
    """Turns each flag's words into restrictions, by the method of the flag's name."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._trains = cells.Names(train.id for train in case.trains)
        named = [(station.name, station.id) for station in case.stations if station.name]
        self._stations = cells.Names(case.line.ids, named)

    def meet(self, one: str, other: str, station: str) -> Iterator[Pin]:
        yield MeetPin((self._train(one), self._train(other)), self._station(station))

    def order(self, first: str, second: str, start: str, end: str) -> Iterator[Pin]:
        for link in self._links(start, end):
            yield OrderPin((self._train(first), self._train(second)), link)

    def hold(self, train: str, station: str, until: str) -> Iterator[Pin]:
        train, station = self._train(train), self._station(station)
        leaves = self._departure(train, station)
        pin = HoldPin(train, station, _end(until, leaves or 0))
        if leaves is not None and pin.until <= leaves:
            hint = f". {_AFTER_MIDNIGHT}" if leaves - pin.until > cells.DAY // 2 else ""
            warn(f"{pin} changes nothing: it leaves no sooner than {clock(leaves)}{hint}")
        yield pin

    def cancel(self, train: str) -> Iterator[Pin]:
        yield CancelPin(self._train(train))

    def close_link(self, one: str, other: str, start: str, until: str) -> Iterator[Closure]:
        period = self._period(start, until)
        for link in self._links(one, other):
            yield LinkClosure(link, **period)

    def close_track(self, station: str, track: str, start: str, until: str) -> Iterator[Closure]:
        station, line = self._station(station), self._case.line
        track = cells.Names(line.tracks[line.index[station]] or ()).get(track) or track
        line.track(line.index[station], track)
        yield TrackClosure(station, track, **self._period(start, until))

    def turnaround(self, inbound: str, outbound: str, time: str) -> Iterator[Turnaround]:
        least = cells.duration(time, "TIME", 60)
        yield Turnaround(self._train(inbound), self._train(outbound), least)

    def _train(self, typed: str) -> str:
        return self._trains.find(typed, "train", "in the case")

    def _station(self, typed: str) -> str:
        return self._stations.find(typed, "station", "on the line")

    def _links(self, one: str, other: str) -> list[tuple[str, str]]:
        line = self._case.line
        start, end = sorted(line.index[self._station(typed)] for typed in (one, other))
        if start == end:
            raise InputError(f"a link needs two stations, not {quoted(line.ids[start])} twice")
        return list(pairwise(line.ids[start : end + 1]))

    def _departure(self, train: str, station: str) -> int | None:
        """Return when a train could leave a station, if that is still to come."""
        routes = [route for route in self._case.routes if route.train.id == train]
        stops = unhindered(self._case, routes[0])[routes[0].on_link :] if routes else ()
        return next((stop.departure for stop in stops if stop.station == station), None)

    def _period(self, start: str, until: str) -> dict[str, int]:
        begins = cells.time(start, "FROM")
        ends = _end(until, begins)
        if begins - ends > cells.DAY // 2:
            raise InputError(f"it ends before it begins. {_AFTER_MIDNIGHT}")
        first = min((route.entry for route in self._case.routes), default=begins)
        if begins < ends <= first:
            hint = f". {_AFTER_MIDNIGHT}" if first - ends > cells.DAY // 2 else ""
            warn(f"a closure until {clock(ends)} changes nothing: no train runs before then{hint}")
        return {"start": begins, "until": ends}


def _end(typed: str, since: int) -> int:
    """Read a clock time, or with a plus sign a length of time after `since`."""
    if typed.strip().startswith("+"):
        return since + cells.duration(typed.strip(), "UNTIL", 60)
    return cells.time(typed, "UNTIL")
