"""A case from a timetable on a chosen line, with whatever was open settled."""

import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from attrs import evolve

from linectl.formats.common.notices import counted, warn
from linectl.formats.inference.line.corridor import Corridor
from linectl.formats.inference.names import short_names
from linectl.formats.inference.published import PublishedLink, PublishedStation, Timetable
from linectl.formats.inference.track import evidence, layout
from linectl.formats.inference.track.fit import Fit
from linectl.formats.inference.track.runs import Run
from linectl.formats.inference.traffic import Traffic
from linectl.formats.inference.workings import Workings
from linectl.model import Case, InputError, InputWarning, Link, Station, Train, Turnaround

_TRIAL_SETTINGS = ("costs", "headway", "station_headway", "min_dwell", "stop_loss")


class Settled(NamedTuple):
    case: Case
    corridor: Corridor  # with all of its track stated
    parts: Mapping[str, Sequence[str]]  # the case's trains that each of the source's runs in
    evidence: Mapping[str, str]


def settle(
    timetable: Timetable,
    corridor: Corridor,
    bystanders: Collection[str] = (),
    extras: Collection[str] = (),
) -> Settled:
    """Infer the track and the open times, and tell of both.

    The `bystanders` are evidence, and are left out of the case. The `extras` are the reverse.
    """
    found = layout.least(corridor, timetable, partial(_trial, timetable, bystanders, extras))
    traffic = found.traffic
    open = {at for at, station in enumerate(found.corridor.stations) if station.tracks is None}
    workings = Workings(timetable.workings, traffic, found.fit, open)
    stated = _stated(found, workings.tracks)
    fitted = {run.route.train.id: run for run in found.fit.runs.runs}
    trains = [
        _fitted(train, fitted[train.id], found.fit) if train.id in fitted else train
        for train in traffic.trains
    ]
    names = short_names(trains, traffic.source)
    trains = list(_named(trains, names, timetable, traffic, bystanders))
    kept = {train.id for train in trains}
    turnarounds = (*_turns(timetable, traffic), *workings.turnarounds)
    connections = [
        c for c in (*traffic.connections, *workings.connections) if {c.feeder, c.onward} <= kept
    ]
    settings = {**timetable.settings}
    settings["connections"] = (*settings.get("connections", ()), *connections)
    case = case_of(
        stated.stations,
        stated.links,
        trains,
        name=timetable.name,
        turnarounds=[turn for turn in turnarounds if {turn.inbound, turn.outbound} <= kept],
        **settings,
    )
    traffic.tell()
    added = {s.id for s in stated.stations} - {s.id for s in corridor.stations}
    evidence.tell(found, case, added)
    _tell_readings(found.fit, kept)
    labels = {train.id: names.get(train.id, train.id) for train in traffic.trains}
    parts = {train: ids for train, ids in traffic.parts.items() if train not in bystanders}
    return Settled(case, stated, parts, evidence.by_station(found, case, labels))


def resettle(timetable: Timetable, corridor: Corridor, extras: Collection[str]) -> Settled:
    """Settle a changed timetable on the track that was found for it, and tell nothing again."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return settle(timetable, corridor, extras=extras)


def case_of(
    stations: Iterable[PublishedStation],
    links: Sequence[PublishedLink],
    trains: Iterable[Train],
    **settings: Any,
) -> Case:
    """Build a case. A station whose tracks are open has no limit."""
    return Case(
        [
            Station(s.id, tracks, s.km, s.name, headway=s.headway, arrival_gap=s.arrival_gap)
            for s in stations
            for tracks in ["unlimited" if s.tracks is None else s.tracks]
        ],
        trains,
        double_track=[link.between for link in links if link.double],
        links=[
            Link(link.between, 1 if link.blocks is None else link.blocks, link.headway)
            for link in links
            if link.blocks not in (None, 1) or link.headway is not None
        ],
        **settings,
    )


def _turns(timetable: Timetable, traffic: Traffic) -> list[Turnaround]:
    return [*traffic.turnarounds, *timetable.turnarounds]


def _trial(
    timetable: Timetable, bystanders: Collection[str], extras: Collection[str], corridor: Corridor
) -> tuple[Traffic, Case]:
    """Return the trains along a corridor, and the case of those that are evidence, undisturbed."""
    traffic = Traffic(timetable.trains, corridor, timetable.repeats, bystanders)
    trains = [t for t in traffic.trains if traffic.source[t.id] not in extras] or traffic.trains
    if not trains:
        raise InputError("it yields no trains: none runs on the chosen line")
    trains = [t.replace(delay=0, position=None) if t.delay or t.position else t for t in trains]
    ids = {train.id for train in trains}
    turns = [turn for turn in _turns(timetable, traffic) if {turn.inbound, turn.outbound} <= ids]
    settings = {key: value for key, value in timetable.settings.items() if key in _TRIAL_SETTINGS}
    return traffic, case_of(
        corridor.stations, corridor.links, trains, turnarounds=turns, **settings
    )


def _stated(found: layout.Layout, tracks: Sequence[int]) -> Corridor:
    corridor, blocks = found.corridor, found.fit.blocks
    stations = [
        station._replace(tracks=count) if station.tracks is None else station
        for station, count in zip(corridor.stations, tracks, strict=True)
    ]
    links = [
        link._replace(double=at in found.double, blocks=blocks[at])
        for at, link in enumerate(corridor.links)
    ]
    return evolve(corridor, stations=stations, links=links)


def _fitted(train: Train, run: Run, fit: Fit) -> Train:
    """Make a train keep the fitted times when nothing hinders it. Its published ones stay."""
    times, given = fit.times[run.first : run.last + 1], fit.runs.given[run.first : run.last + 1]
    doubted = fit.doubted(run)
    if times == given and not doubted:
        return train
    stops = list(train.stops)
    for at, (stop, visit) in enumerate(zip(train.stops, run.route.visits, strict=True)):
        comes, leaves = times[2 * at : 2 * at + 2]
        changes: dict[str, Any] = {}
        if at + 1 < len(stops):
            if times[2 * at + 2] - leaves != visit.run:
                changes["run"] = max(times[2 * at + 2] - leaves, 0)
            if at == 0 and stop.estimated:
                changes["not_before"] = leaves
            elif leaves > max(
                comes + visit.dwell, leaves - 1 if visit.release is None else visit.release
            ):
                changes |= {"not_before": leaves, "passes": False}
        if (comes, leaves) != tuple(given[2 * at : 2 * at + 2]) or at in doubted:
            changes["estimated"] = True
        stops[at] = stop.replace(**changes) if changes else stop
    return train.replace(stops=stops)


def _named(
    trains: Iterable[Train],
    names: Mapping[str, str],
    timetable: Timetable,
    traffic: Traffic,
    bystanders: Collection[str],
) -> Iterator[Train]:
    """Yield the trains of the case. One that carries a portion also answers to its names."""
    carried: dict[str, list[str]] = {}
    delays: dict[str, int] = {}
    for guest in timetable.trains:
        parts = [] if guest.id in bystanders else traffic.parts.get(guest.id, [])
        hosts = [part for part in parts if traffic.source[part] != guest.id]
        if hosts:
            known = (guest.id, names.get(guest.id, guest.name), *guest.aliases)
            whole = len(hosts) == len(parts)  # else its own part has its other names
            carried.setdefault(hosts[0], []).extend(filter(None, known if whole else known[:1]))
            if hosts[0] == parts[0]:
                delays[hosts[0]] = max(guest.delay, delays.get(hosts[0], 0))
    for train in trains:
        if traffic.source[train.id] not in bystanders:
            name = names.get(train.id)
            own = train.aliases if train.id == traffic.source[train.id] else ()
            aliases = tuple(dict.fromkeys((*own, *carried.get(train.id, ()))))
            delay = max(train.delay, delays.get(train.id, train.delay))
            same = (name, aliases, delay) == (train.name, train.aliases, train.delay)
            yield train if same else train.replace(name=name, aliases=aliases, delay=delay)


def _tell_readings(fit: Fit, kept: Collection[str]) -> None:
    """Tell of the arrivals that are taken to be earlier than rounding explains."""
    runs = fit.runs
    early = [
        runs.given[event] - fit.times[event]
        for run in runs.runs
        if run.route.train.id in kept
        for event, visit in zip(range(run.first, run.last, 2), run.route.visits, strict=True)
        if runs.is_lone(visit) and runs.given[event] - fit.times[event] > runs.step
    ]
    if early:
        warn(
            f"at {counted(len(early), 'stop')} with only a departure time, a train is taken to "
            f"arrive earlier and wait for another, by up to {-(-max(early) // 60)} min"
        )
