"""Trains as an editor's file lists them, made ready for the stage that builds the case."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, Generic, NamedTuple, TypeVar

from linectl.formats.common import buses, cells, train_ids
from linectl.formats.common.cells import DAY, Names
from linectl.formats.common.imported import Imported, Options
from linectl.formats.common.notices import counted, listed, warn
from linectl.formats.inference import stage
from linectl.formats.inference.days import today
from linectl.formats.inference.published import Days, PublishedLink, PublishedStation, Timetable
from linectl.model import InputError, Station, Stop, Track, Train, clock, values
from linectl.model.cost import BUILT_IN_CURVES
from linectl.model.errors import quoted, within
from linectl.model.limits import MAX_STATIONS, MAX_TRAINS, MAX_VISITS

_TIME = re.compile(
    r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?)|[.,](\d\d?))?(?:Z|[+-]\d\d:\d\d)?", re.ASCII
)


Key = TypeVar("Key", bound=Hashable)


class Call(NamedTuple):
    """A train at a station. Its times may start again at midnight."""

    station: str
    arrival: int | None = None
    departure: int | None = None
    passes: bool = False
    dwell: int | None = None
    stop_loss: int | None = None

    @property
    def timed(self) -> bool:
        return self.arrival is not None or self.departure is not None


class Draft(NamedTuple):
    place: str  # in the file
    number: str
    calls: Sequence[Call]
    kind: str = ""  # its class
    days: Days = Days()
    aliases: Sequence[str] = ()
    length: float | None = None


def time(text: str, key: str) -> int | None:
    """Read HH:MM, HH:MM:SS or HH:MM,5. Nothing is no time."""
    if not text:
        return None
    match = _TIME.fullmatch(text)
    if not match:
        raise InputError(f"{key} must be a time such as 08:05 or 08:05:30, not {quoted(text)}")
    seconds = float(match[3] or 0) + 60 * float(f"0.{match[4] or 0}")
    return 3600 * int(match[1]) + 60 * int(match[2]) + round(seconds)


def station(name: str, tracks: Sequence[str] = (), km: float | None = None) -> PublishedStation:
    """Return a station, checked. Tracks that share a name, or have none, are numbered instead."""
    distinct = all(tracks) and len(set(tracks)) == len(tracks)
    named = [Track(track) for track in tracks] if distinct else len(tracks)
    Station(name, named or 1, km)
    return PublishedStation(name, named or None, km)


class Drafts(Generic[Key]):
    """Collects a file's trains. Each has a key, by which `workings` refer to it."""

    def __init__(self, day_start: int = 0) -> None:
        """A train whose run ends before `day_start` runs after midnight, at the end of the day."""
        self._day_start, self._calls = day_start, 0
        self.trains: dict[Key, Draft] = {}
        self.workings: list[tuple[Key, Key]] = []  # stock passes from one to the other
        self._untimed: list[str] = []

    def add(self, key: Key, draft: Draft) -> None:
        self._calls += len(draft.calls)
        with within(
            f"{draft.place}, train {quoted(draft.number)}" if draft.number else draft.place
        ):
            values.whole(len(self.trains) + 1, "the number of trains", 0, MAX_TRAINS)
            values.whole(self._calls, "the number of all trains' calls", 0, MAX_VISITS)
            calls = list(_merged(_counted_on(draft.calls)))
        timed = [at for at, call in enumerate(calls) if call.timed]
        if len(timed) < 2:
            if draft.number or calls:  # else it is an empty column
                self._untimed.append(f"{draft.number} ({draft.place})".strip())
            return
        calls = calls[timed[0] : timed[-1] + 1]
        if start_of(calls[-1]) < self._day_start:
            calls = [_shifted(call, DAY, DAY) for call in calls]
        self.trains[key] = draft._replace(calls=calls)

    def neighbours(self) -> list[PublishedLink]:
        """Return the links that the trains run over, for a file that lists every pass."""
        ways = ([call.station for call in draft.calls] for draft in self.trains.values())
        pairs = {frozenset(ends): ends for way in ways for ends in pairwise(way)}
        return [PublishedLink(ends) for ends in pairs.values()]

    def imported(
        self, name: str, stations: Sequence[PublishedStation], options: Options, **known: Any
    ) -> Imported:
        """Build the case. `known` gives further fields of the Timetable."""
        branched = known.get("branched", False)
        if not branched:  # of a network, the stage takes one line
            values.whole(len(stations), "the number of stations", 2, MAX_STATIONS)
        if self._untimed:
            count = counted(len(self._untimed), "train")
            warn(f"left out {count} with times at under two stations: {listed(self._untimed)}")
        if not self.trains:
            raise InputError("it yields no trains: none has times at two stations")
        drafts = _of_classes(self.trains, options.routes)
        runs = today([draft.days for draft in drafts.values()], options)
        every = [
            train_ids.Listed(draft.number, start_of(draft.calls[0]), draft.calls[0].station, flag)
            for draft, flag in zip(drafts.values(), runs, strict=True)
        ]
        ids = dict(zip(drafts, train_ids.assign(every), strict=True))
        uses = Counter([*ids.values(), *(n for d in drafts.values() for n in set(d.aliases))])
        kinds = dict.fromkeys(d.kind for d in drafts.values() if _has_curve(d.kind))
        settings = known.pop("settings", {})
        timetable = Timetable(
            name=name,
            stations=stations,
            trains=[_train(ids[key], draft, uses, branched) for key, draft in drafts.items()],
            days={ids[key]: draft.days for key, draft in drafts.items()},
            workings=[(ids[a], ids[b]) for a, b in self.workings if a in ids and b in ids],
            settings=settings | {"costs": dict.fromkeys(kinds, BUILT_IN_CURVES["default"])},
            every_loop=known.pop("every_loop", True),
            rounded=True,
            daily=True,
            open_passes=True,
            **known,
        )
        return stage.build(timetable, options._replace(routes=()))


def start_of(call: Call) -> int:
    """Return when a train leaves a station, or else when it arrives."""
    return call.departure if call.departure is not None else call.arrival or 0


def _has_curve(kind: str) -> bool:
    """Whether a class gets a cost curve of its own name, which planners can then weight."""
    return bool(kind) and cells.fold(kind) not in BUILT_IN_CURVES


def _of_classes(drafts: dict[Key, Draft], wanted: Sequence[str]) -> dict[Key, Draft]:
    if not wanted:
        road = {key for key, d in drafts.items() if buses.is_bus(d.kind) or buses.is_bus(d.number)}
        if not road or len(road) == len(drafts):
            return drafts
        names = (draft.number or draft.place for key, draft in drafts.items() if key in road)
        warn(f"left out as buses: {listed(names)}")
        return {key: draft for key, draft in drafts.items() if key not in road}
    kinds = dict.fromkeys(draft.kind for draft in drafts.values() if draft.kind)
    where = f"a class of train in the file, which has {listed(kinds) or 'none'}"
    chosen = {Names(kinds).find(kind, "--route", where) for kind in wanted}
    kept = {key: draft for key, draft in drafts.items() if draft.kind in chosen}
    if len(kept) < len(drafts):
        warn(f"left out {counted(len(drafts) - len(kept), 'train')} of other classes")
    return kept


def _shifted(call: Call, arrival: int, departure: int) -> Call:
    return call._replace(
        arrival=None if call.arrival is None else call.arrival + arrival,
        departure=None if call.departure is None else call.departure + departure,
    )


def _counted_on(calls: Iterable[Call]) -> Iterator[Call]:
    """Count a train's times on past midnight."""
    last, before = None, ""
    for call in calls:
        shifts = []
        for seconds in call.arrival, call.departure:
            shift = 0
            if seconds is not None:
                if last is not None and seconds < last:
                    if (seconds - last) % DAY > DAY // 2:
                        raise InputError(
                            f"time runs backwards: {clock(seconds)} at {quoted(call.station)} is "
                            f"before {clock(last % DAY)} at {quoted(before)}"
                        )
                    shift = last + (seconds - last) % DAY - seconds
                last, before = seconds + shift, call.station
            shifts.append(shift)
        yield _shifted(call, *shifts) if any(shifts) else call


def _merged(calls: Iterable[Call]) -> Iterator[Call]:
    """Make one call of a station that is listed twice running, as where a branch leaves."""
    for _, group in groupby(calls, key=lambda call: call.station):
        first, *others = group
        every = [first, *others]
        times = [t for call in every for t in (call.arrival, call.departure) if t is not None]
        if others and times:
            passes = all(call.passes for call in every)
            first = first._replace(arrival=times[0], departure=times[-1], passes=passes)
        yield first


def _train(name: str, draft: Draft, uses: Counter[str], branched: bool) -> Train:
    """Build a train. Its passes with no time matter only in a network, where they show its way."""
    last = len(draft.calls) - 1
    with within(f"{draft.place}, train {quoted(name)}"):
        stops = [
            _stop(call, at == 0, at == last)
            for at, call in enumerate(draft.calls)
            if call.timed or branched or not call.passes
        ]
        return Train(
            name,
            stops,
            cost=draft.kind if _has_curve(draft.kind) else "default",
            length=draft.length,
            aliases=[alias for alias in dict.fromkeys(draft.aliases) if alias and uses[alias] == 1],
        )


def _stop(call: Call, first: bool, last: bool) -> Stop:
    arrival, departure, dwell = call.arrival, call.departure, call.dwell
    if not call.timed:
        return Stop(call.station, passes=True) if call.passes else Stop(call.station, dwell=dwell)
    leaves = start_of(call)
    stands = arrival is not None and arrival < leaves
    if first and not stands:
        return Stop(call.station, None, leaves)
    if last and not stands:
        return Stop(call.station, leaves)
    if call.passes and not stands:
        return Stop(call.station, leaves, leaves, passes=True, stop_loss=call.stop_loss)
    if not dwell and not stands:  # a lone time is both, until the stage finds otherwise
        arrival = departure = leaves
    return Stop(call.station, arrival, departure, dwell=dwell)
