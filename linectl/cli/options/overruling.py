"""The flags with which a dispatcher pins decisions, closes track and turns stock."""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from linectl.cli.options.source import Reading
from linectl.formats import margins
from linectl.formats.common import cells
from linectl.formats.common.files import PathLike
from linectl.formats.common.notices import warn
from linectl.model import (
    CancelPin,
    Case,
    Closure,
    HoldPin,
    MeetPin,
    OrderPin,
    Pin,
    TrackClosure,
    Turnaround,
    clock,
)
from linectl.model.errors import within
from linectl.schedule.running import unhindered

if TYPE_CHECKING:
    from linectl.formats.reading import AnyCase

_FLAGS = {
    "meet": ("TRAIN TRAIN STATION", "Pin a meet, or an overtake, to a station."),
    "order": ("FIRST SECOND A B", "FIRST goes before SECOND on each link from A to B."),
    "hold": ("TRAIN STATION UNTIL", "Hold a train until a time (08:15), or for a time (+5m)."),
    "cancel": ("TRAIN", "Cancel a train."),
    "close_link": ("A B FROM UNTIL", "Close the line between A and B for a time."),
    "close_track": ("STATION TRACK FROM UNTIL", "Close one station track for a time."),
    "turnaround": ("TRAIN TRAIN TIME", "One train becomes the other, after at least TIME (8m)."),
}


class Overruling:
    """The overruling flags of one command line. It is false if there are none."""

    def __init__(self, flags: dict[str, Sequence[Any]]) -> None:
        self._flags = [
            (name, (words,) if isinstance(words, str) else words)
            for name, given in flags.items()
            for words in given
        ]
        self._pins: dict[Pin, str] = {}  # those that the flags last added, in words

    def __bool__(self) -> bool:
        return bool(self._flags)

    def read(self, reading: Reading, path: PathLike) -> Case:
        """Read the case of a line as if its file held what the flags add."""
        return self._told(reading.read(path, self.apply))

    def read_any(self, reading: Reading, path: PathLike) -> "AnyCase":
        """The same for any source. The flags are not applied to one that is no line."""
        case = reading.read_any(path, self.apply)
        return self._told(case) if isinstance(case, Case) else case

    def apply(self, case: Case, now: int | None = None) -> Case:
        """Return the case with the flags' pins, closures and turnarounds after its own.

        `now` is the time to which the case is about to be moved on.
        """
        if not self:
            return case
        reader, added = _Reader(case, now), list[Pin | Closure | Turnaround | _Stretch]()
        for name, words in self._flags:
            with within(" ".join([margins.flag(name), *words])):
                added += getattr(reader, name)(*words)
        pins = [item for item in added if isinstance(item, Pin)]
        self._pins = {pin: case.ties.described(pin) for pin in pins}
        case = case.replace(
            pins=[*case.pins, *pins],
            closures=[*case.closures, *(item for item in added if isinstance(item, Closure))],
            turnarounds=[*case.turnarounds, *(i for i in added if isinstance(i, Turnaround))],
        )
        for stretch in (item for item in added if isinstance(item, _Stretch)):
            from linectl.formats.closing import closed_stretch

            closures = closed_stretch(_as_reported(case, now), *stretch)
            case = case.replace(closures=[*case.closures, *closures])
        return case

    def _told(self, case: Case) -> Case:
        """Point out each pin that moving the clock has left behind."""
        for pin, words in self._pins.items():
            if pin not in case.pins:
                warn(
                    f"{words} is in the past at {clock(case.now or 0)}: "
                    "it bears only on where the trains are placed"
                )
        return case


def overruling_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the overruling flags to a command, which gets them as one argument, `overruling`."""

    @functools.wraps(command)
    def gathered(*arguments: Any, **options: Any) -> Any:
        overruling = Overruling({name: options.pop(name) for name in _FLAGS})
        return command(*arguments, overruling=overruling, **options)

    for name, (metavar, text) in reversed(_FLAGS.items()):
        count = len(metavar.split())
        flag = margins.flag(name)
        click.option(flag, nargs=count, multiple=True, metavar=metavar, help=text)(gathered)
    return gathered


def _as_reported(case: Case, now: int | None) -> Case:
    """Move the clock of a case with reported positions. Any other has yet to be placed."""
    reported = now is not None and any(train.position for train in case.trains)
    return case.replace(now=now) if reported else case


class _Stretch(NamedTuple):
    """What one --close-link closes."""

    one: str
    other: str
    start: int
    until: int


class _Reader:
    """Turns each flag's words into restrictions, by the method of the flag's name."""

    def __init__(self, case: Case, now: int | None) -> None:
        self._case, self._now = case, now
        self._train = functools.partial(margins.find_train, case)
        self._station = functools.partial(margins.find_station, case)

    def meet(self, one: str, other: str, station: str) -> Iterator[Pin]:
        yield MeetPin((self._train(one), self._train(other)), self._station(station))

    def order(self, first: str, second: str, start: str, end: str) -> Iterator[Pin]:
        for link in margins.links_between(self._case, start, end):
            yield OrderPin((self._train(first), self._train(second)), link)

    def hold(self, train: str, station: str, until: str) -> Iterator[Pin]:
        train, station = self._train(train), self._station(station)
        leaves = self._departure(train, station)
        since = max((time for time in (leaves, self._now) if time is not None), default=0)
        pin = HoldPin(train, station, margins.end_time(until, since))
        words = self._case.ties.described(pin)
        if leaves is not None and pin.until <= leaves:
            hint = f". {margins.AFTER_MIDNIGHT}" if leaves - pin.until > cells.DAY // 2 else ""
            warn(f"{words} changes nothing: it leaves no sooner than {clock(leaves)}{hint}")
        elif leaves is not None and leaves < since <= pin.until:
            warn(f"{words} takes it to be still there; it could have left at {clock(leaves)}")
        yield pin

    def cancel(self, train: str) -> Iterator[Pin]:
        yield CancelPin(self._train(train))

    def close_link(self, one: str, other: str, start: str, until: str) -> Iterator[_Stretch]:
        period = margins.period(self._case, start, until, "closure")
        links = margins.links_between(self._case, one, other)
        yield _Stretch(links[0][0], links[-1][1], *period)

    def close_track(self, station: str, track: str, start: str, until: str) -> Iterator[Closure]:
        station, line = self._station(station), self._case.line
        track = cells.Names(line.tracks[line.index[station]] or ()).get(track) or track
        line.track(line.index[station], track)
        begins, ends = margins.period(self._case, start, until, "closure")
        yield TrackClosure(station, track, start=begins, until=ends)

    def turnaround(self, inbound: str, outbound: str, time: str) -> Iterator[Turnaround]:
        least = cells.duration(time, "TIME", 60)
        yield Turnaround(self._train(inbound), self._train(outbound), least)

    def _departure(self, train: str, station: str) -> int | None:
        """Return when a train could leave a station, unless it is reported to have left."""
        case = _as_reported(self._case, self._now)
        routes = [route for route in case.routes if route.train.id == train]
        stops = unhindered(case, routes[0])[routes[0].on_link :] if routes else ()
        return next((stop.departure for stop in stops if stop.station == station), None)
