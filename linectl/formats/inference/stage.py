"""The entry point of the stage, for a source that lists its stations."""

from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

from attrs import evolve

from linectl.formats.common import reversals
from linectl.formats.common.imported import Imported, Options
from linectl.formats.common.notices import counted, listed, warn
from linectl.formats.inference import settling
from linectl.formats.inference.days import running
from linectl.formats.inference.line import choice
from linectl.formats.inference.line.calls import calls_of
from linectl.formats.inference.line.corridor import Corridor
from linectl.formats.inference.line.network import Network
from linectl.formats.inference.line.places import ListedPlaces
from linectl.formats.inference.line.table import StationTable
from linectl.formats.inference.names import short_names
from linectl.formats.inference.nights import with_neighbours
from linectl.formats.inference.published import Timetable
from linectl.model import Case, InputError, Turnaround
from linectl.schedule.checker.conflict import Conflict
from linectl.schedule.checker.forecast import forecast


class _Stated(NamedTuple):
    case: Case
    reversing: Sequence[tuple[Turnaround, str]]
    conflicts: int  # 0 if no other reading could end any


def build(timetable: Timetable, options: Options) -> Imported:
    """Choose the day and the line, settle what is open, and tell what was inferred."""
    today = running(timetable, options)
    if timetable.daily:
        timetable = with_neighbours(timetable, today, options)
        if about := [train.id for train in timetable.trains[len(today) :]]:
            warn(f"trains of the days before and after run in the day's hours: {listed(about, 4)}")
    else:
        timetable = evolve(timetable, trains=today)
    names = [(alias, station.id) for station in timetable.stations for alias in station.aliases]
    stated = _as_stated(timetable) if _is_stated(timetable, options) else None
    if stated and not stated.conflicts:
        reversals.tell(stated.reversing)
        return Imported(stated.case, stations=names)
    settled = settling.settle(timetable, _corridor(timetable, options))
    if stated and not _is_loose(timetable):
        ended = stated.conflicts - len(_undisturbed_conflicts(settled.case))
        if ended <= 0:
            return Imported(stated.case, stations=names)
        warn(f"times that are not given were fitted to end {counted(ended, 'conflict')}")
    if off := [train.id for train in today if train.id not in settled.parts]:
        warn(f"left out {counted(len(off), 'train')} not running on this line: {listed(off)}")
    names += ((s.id, s.id) for s in timetable.stations if s.id not in settled.case.line.index)
    return Imported(settled.case, stations=names, evidence=settled.evidence)


def _is_stated(timetable: Timetable, options: Options) -> bool:
    """Whether the source gives one line with all of its track, but perhaps for the blocks."""
    if options.between or options.stations is not None or options.double_track:
        return False
    ids = [station.id for station in timetable.stations if station.tracks is not None]
    links = {frozenset(link.between) for link in timetable.links if link.double is not None}
    return (
        not (timetable.branched or timetable.workings)
        and len(ids) == len(timetable.stations)
        and links.issuperset(map(frozenset, pairwise(ids)))
        and set(ids).issuperset(stop.station for train in timetable.trains for stop in train.stops)
    )


def _is_loose(timetable: Timetable) -> bool:
    """Whether more may be inferred than the times that are not given."""
    blocks_open = any(link.blocks is None for link in timetable.links)
    return timetable.rounded or timetable.lone_times or timetable.repeats or blocks_open


def _as_stated(timetable: Timetable) -> _Stated | None:
    """Return the case as it stands, if it can be built."""
    index = {station.id: at for at, station in enumerate(timetable.stations)}
    trains, turnarounds, told = reversals.split_quietly(timetable.trains, index)
    loose = _is_loose(timetable)
    if loose and any(len(calls_of(train)) < len(train.stops) for train in timetable.trains):
        return None
    if (loose or timetable.open_passes) and (names := short_names(trains)):
        trains = [train.replace(name=names.get(train.id)) for train in trains]
    case = settling.case_of(
        timetable.stations,
        timetable.links,
        trains,
        name=timetable.name,
        turnarounds=[*turnarounds, *timetable.turnarounds],
        **timetable.settings,
    )
    return _Stated(
        case, told, _open_conflicts(case, loose) if loose or timetable.open_passes else 0
    )


def _open_conflicts(case: Case, all_open: bool) -> int:
    """Count the undisturbed trains' conflicts, if any is where a time, or everything, is open."""
    open = {
        (route.train.id, case.line.ids[visit.station])
        for route in case.routes
        for visit in route.visits[1:]
        if all_open or visit.stop is None or visit.stop.arrival is None
    }
    if not open or any(train.position for train in case.trains):  # a snapshot is no timetable
        return 0
    conflicts = _undisturbed_conflicts(case)
    is_open = any(not open.isdisjoint(product(c.trains, c.stations)) for c in conflicts)
    return len(conflicts) * is_open


def _undisturbed_conflicts(case: Case) -> Sequence[Conflict]:
    if case.now is not None or any(train.delay for train in case.trains):
        case = case.replace(trains=[train.replace(delay=0) for train in case.trains], now=None)
    return forecast(case)


def _corridor(timetable: Timetable, options: Options) -> Corridor:
    places, calls = ListedPlaces(timetable.stations), [calls_of(t) for t in timetable.trains]
    stations = {station.id: station for station in timetable.stations}
    if timetable.branched:
        calls = [[call for call in own if call.station in stations] for own in calls]
        calls = choice.along_links(calls, timetable.links) if timetable.links else calls
    served = {call.station for own in calls for call in own} if timetable.branched else stations
    table = StationTable(options.station_rows(), places, served)
    order = [] if timetable.branched else _reordered(list(stations), table.served)
    network = Network(calls, places, order)
    if not network.seconds:
        raise InputError("it yields no trains: none has a time at two stations")
    if options.between:
        line = choice.between(options.between, network, table)
    elif timetable.branched:
        line = choice.traced(network, network, table, None)
        first, last = (list(stations).index(line[end]) for end in (0, -1))
        line = line if first < last else line[::-1]
    else:
        line = order
    links = {frozenset(link.between): link for link in timetable.links}
    corridor = table.corridor(line, network, not options.between, stations, links)
    return corridor.doubled() if options.double_track else corridor


def _reordered(line: list[str], listed: Sequence[str]) -> list[str]:
    """Return the stations in the user's order, if that lists them all and only swaps neighbours."""
    for order in (listed, listed[::-1]) if len(listed) == len(line) else ():
        if all(station in line[max(at - 1, 0) : at + 2] for at, station in enumerate(order)):
            return list(order)
    return line
