"""The RailwayDispatchingInstance XML of SINTEF's dispatching snapshots."""

import datetime as dt
import re
from itertools import pairwise
from xml.etree.ElementTree import Element, ParseError

from linectl.formats.common import cells, encoding, reversals
from linectl.formats.common.notices import warn
from linectl.model import Case, Curve, InputError, Piece, Position, Station, Stop, Train, values
from linectl.model.errors import quoted, within

ROOT = "RailwayDispatchingInstance"
STALE_SECONDS = 3600  # a train reported in one place for longer is taken to be gone
MAX_ELEMENTS = 2_000_000


def from_tree(root: Element, name: str) -> Case:
    snapshots = root.findall("Snapshots/Snapshot")
    if not snapshots:
        raise InputError("it has no Snapshots/Snapshot")
    if len(snapshots) > 1:
        warn(f"{name} has {len(snapshots)} snapshots; only the first was read")
    snapshot = _Snapshot(root, snapshots[0])
    trains = []
    schedules = root.findall("TimeTable/TrainSchedules/TrainSchedule")
    for schedule in schedules:
        train_id = _text(schedule, "TrainId")
        with within(f"train {quoted(train_id)}"):
            train = snapshot.train(train_id, schedule)
        if isinstance(train, str):
            warn(f"train {train_id} was dropped: {train}")
        else:
            trains.append(train)
    if not trains:
        raise InputError(
            f"it yields no trains: of its {len(schedules)} train schedules, "
            "none is running or still to come at the snapshot's time"
        )
    network = snapshot.network
    trains, turnarounds = reversals.split(trains, network.index)
    return Case(
        network.stations,
        trains,
        name=root.get("Name") or name.rpartition(".")[0] or name,
        now=snapshot.now,
        double_track=network.double,
        min_dwell=0,
        costs={label: curve for curve, label in snapshot.curves.items()},
        turnarounds=turnarounds,
    )


def tree(data: bytes, name: str) -> Element:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import fromstring

    if data.count(b"<") > MAX_ELEMENTS:
        raise InputError(f"it has more than {MAX_ELEMENTS:,} XML tags")
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?![uU][tT][fF])([\w-]+)", data)
    try:
        text = data.decode(declared[1].decode()) if declared else encoding.decode(data, name)
    except (LookupError, UnicodeError):
        raise InputError("it is not in the encoding that it declares. Save it as UTF-8") from None
    try:
        root: Element = fromstring(text.lstrip())
    except DefusedXmlException:
        raise InputError("refused as a possible XML bomb: it declares entities") from None
    except ParseError as error:
        raise InputError(f"broken XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _text(element: Element, key: str) -> str:
    value = element.get(key, "").strip()
    if not value:
        raise InputError(f"a {element.tag} has no {key}")
    return value


def _number(element: Element, key: str, default: float | None = None) -> float:
    if default is not None and not element.get(key, "").strip():
        return default
    return cells.number(_text(element, key), f"{key} of a {element.tag}")


def _moment(element: Element, key: str) -> dt.datetime:
    text = _text(element, key)
    try:
        return dt.datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"{key} must be like 2020-12-15T13:07:47, not {quoted(text)}") from None


class _Network:
    """The stations in the order in which the tracks join them."""

    def __init__(self, root: Element) -> None:
        found = [*root.findall("Network/Stations/Station"), *root.findall("Network/BlockPoints/*")]
        values.no_repeats((_text(element, "StationId") for element in found), "station")
        self._elements = {_text(element, "StationId"): element for element in found}
        self.names = cells.Names(self._elements)
        self.ends: dict[str, tuple[str, str]] = {}
        self.tracks: dict[tuple[str, str], str] = {}  # the one that a train takes from A to B
        for track in root.findall("Network/Tracks/Track"):
            with within(f"track {quoted(_text(track, 'TrackId'))}"):
                ends = self.station(track, "StationA"), self.station(track, "StationB")
                if ends in self.tracks or ends[0] == ends[1]:
                    raise InputError("a link has one track, or one for each direction")
            self.ends[_text(track, "TrackId")], self.tracks[ends] = ends, _text(track, "TrackId")
        order = self._order()
        self.index = {name: at for at, name in enumerate(order)}
        self.double = [e for e in pairwise(order) if e in self.tracks and e[::-1] in self.tracks]
        self.tracks = {ends[::-1]: track for ends, track in self.tracks.items()} | self.tracks
        self._lengths = {name: self._track_lengths(name) for name in order}
        self.stations = [Station(name, len(self._lengths[name])) for name in order]

    def station(self, element: Element, key: str = "StationId") -> str:
        return self.names.find(_text(element, key), "station", "in the network")

    def _order(self) -> list[str]:
        neighbours: dict[str, dict[str, None]] = {}
        for one, other in self.tracks:
            neighbours.setdefault(one, {})[other] = neighbours.setdefault(other, {})[one] = None
        for name, near in neighbours.items():
            if len(near) > 2:
                raise InputError(f"the network is not one line: it branches at {quoted(name)}")
        order = [name for name, near in neighbours.items() if len(near) == 1][:1]
        while order and (onward := [n for n in neighbours[order[-1]] if n not in order[-2:]]):
            order += onward
        if not order or len(order) < len(neighbours):
            raise InputError("Network/Tracks do not join the stations into one line")
        return order

    def _track_lengths(self, name: str) -> list[float]:
        """Return the longest train that each track takes. The main track takes any."""
        element, endless = self._elements[name], float("inf")
        if element.tag == "BlockPoint":
            return [endless] * (2 if any(name in ends for ends in self.double) else 1)
        tracks = element.findall("InternalTracks/InternalTrack")
        ids = [track.get("TrackId") for track in tracks]
        main = ids.index(element.get("MainTrackId")) if element.get("MainTrackId") in ids else 0
        with within(f"station {quoted(name)}"):
            lengths = [_number(track, "Length", endless) for track in tracks]
        return [endless if at == main else length for at, length in enumerate(lengths)] or [endless]

    def allowed(self, name: str, length: float, forward: bool) -> list[str] | None:
        if name not in self._lengths:
            raise InputError(f"no track leads to station {quoted(name)}")
        lengths = self._lengths[name]
        if self._elements[name].tag == "BlockPoint" and len(lengths) == 2:
            return ["1" if forward else "2"]
        fitting = [str(number) for number, room in enumerate(lengths, 1) if length <= room]
        return None if len(fitting) == len(lengths) else fitting


class _Snapshot:
    """Builds trains from their schedules, reports, running times and penalties."""

    def __init__(self, root: Element, snapshot: Element) -> None:
        self.network = _Network(root)
        self._midnight = _moment(snapshot, "Now").replace(hour=0, minute=0, second=0, microsecond=0)
        self.now = self._time(snapshot, "Now")
        infos = snapshot.findall("TrainInfos/TrainInfo")
        values.no_repeats((_text(info, "TrainId") for info in infos), "the TrainInfo of train")
        self._infos = {_text(info, "TrainId"): info for info in infos}
        self._runs = {
            (_text(kind, "Id"), _text(track, "TrackId")): round(
                _number(track, "MinimumRunningTimeInSeconds")
            )
            for kind in root.findall("RunningTimes/SpeedClass")
            for track in kind.findall("Tracks/Track")
        }
        self.curves: dict[Curve, str] = {}
        self._penalties: dict[tuple[str, str], list[Element]] = {}  # "" stands for any
        for group in root.findall("Objective/TrainDelayPenalties"):
            for penalty in group.findall("DelayPenalty"):
                key = group.get("TrainId", "").strip(), penalty.get("StationId", "").strip()
                self._penalties.setdefault(key, []).append(penalty)

    def _time(self, element: Element, key: str) -> int:
        moment = _moment(element, key)
        if moment.tzinfo is None or self._midnight.tzinfo is None:
            moment = moment.replace(tzinfo=self._midnight.tzinfo)
        return int((moment - self._midnight).total_seconds())

    def train(self, name: str, schedule: Element) -> Train | str:
        """Return a train, or the reason for dropping it."""
        info, calls = self._infos.get(name), schedule.findall("ScheduledStop")
        if info is None:
            return "the snapshot has no TrainInfo for it"
        state = _text(info, "Position")
        if state == "HasLeftTheNetwork":
            return "it has left the network"
        if len(calls) < 2:
            return "it has fewer than two stops"
        stops = self._stops(name, schedule, calls)
        if state == "Offline":
            return Train(name, stops, delay=round(_number(info, "DelayInSeconds", 0)))
        if state not in ("InStation", "OnConnection"):
            known = "Offline, InStation, OnConnection or HasLeftTheNetwork"
            raise InputError(f"Position must be {known}, not {quoted(state)}")
        since = min(self._time(info, "TimeIn"), self.now)
        if self.now - since > STALE_SECONDS:
            return "it has been at one position for over an hour, so its report is stale"
        way = [self.network.index[stop.station] for stop in stops]
        if state == "InStation":
            station = self.network.station(info)
            if not min(way) <= self.network.index.get(station, -1) <= max(way):
                return f"it is reported at {station}, which is not on its way"
            return Train(name, stops, position=Position(station, arrived=since))
        track = _text(info, "TrackId")
        if track not in self.network.ends:
            raise InputError(f"it is on track {quoted(track)}, which is not in the network")
        low, high = sorted(self.network.index[end] for end in self.network.ends[track])
        passes = [
            (abs((stop.departure or 0) - since), low if start < end else high)
            for stop, (start, end) in zip(stops, pairwise(way), strict=False)
            if min(start, end) <= low and high <= max(start, end)
        ]
        if not passes:
            return f"it is reported on track {track}, which is not on its way"
        left = self.network.stations[min(passes)[1]].id
        return Train(name, stops, position=Position(left, departed=since))

    def _stops(self, name: str, schedule: Element, calls: list[Element]) -> list[Stop]:
        network, length = self.network, _number(schedule, "Length", 0)
        stations = [network.station(call) for call in calls]
        places = [network.index.get(station, 0) for station in stations]
        stops = []
        for at, (call, station) in enumerate(zip(calls, stations, strict=True)):
            with within(f"stop {at + 1} ({quoted(station)})"):
                track = network.tracks.get((station, stations[min(at + 1, len(calls) - 1)]), "")
                forward = places[at] > places[at - 1] if at else places[1] > places[0]
                arrival, departure = (
                    self._time(call, key) if call.get(key) else None
                    for key in ("AimedArrivalTime", "AimedDepartureTime")
                )
                run = self._runs.get((schedule.get("SpeedClass", "").strip(), track))
                tracks, cost = network.allowed(station, length, forward), self._cost(name, station)
                stops.append(Stop(station, arrival, departure, run=run, tracks=tracks, cost=cost))
        return stops

    def _cost(self, train: str, station: str) -> str:
        for key in (train, station), (train, ""), ("", station), ("", ""):
            if key in self._penalties:
                slopes = {
                    round(_number(penalty, "FromSeconds")): _number(penalty, "Slope")
                    for penalty in self._penalties[key]
                }
                curve = tuple(Piece(after, slope) for after, slope in sorted(slopes.items()))
                return self.curves.setdefault(curve, f"c{len(self.curves) + 1}")
        return "none"
