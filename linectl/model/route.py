"""A train's stops spelled out: every station that it passes, with all defaults filled in."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from attrs import frozen

from linectl.model.cost import Curve
from linectl.model.errors import InputError, quoted, suggestion, within
from linectl.model.line import Line, Track
from linectl.model.train import Position, Stop, Train
from linectl.model.values import clock


class Visit(NamedTuple):
    """A train's stay in one station, and its run to the next."""

    station: int  # index on the line
    due: int | None  # the scheduled arrival, if the stop gives one
    curve: str  # name of the curve that costs lateness against `due`
    release: int | None  # it leaves no sooner
    dwell: int
    run: int  # 0 at the last station
    tracks: tuple[int, ...] | None  # the paper's P(i), as rising indices; None allows all
    stop: Stop | None  # None at a station that the stop list skips
    loss: int = 0  # what standing here adds to `run`
    not_after: int | None = None  # it arrives no later


@frozen
class Route:
    """What a train has still to do: the paper's R(i). A plan has one row for each visit."""

    train: Train
    direction: int  # +1 in line order, -1 against it
    visits: tuple[Visit, ...]  # from its position on
    history: tuple[Visit, ...]  # before its position
    entry: int  # the earliest arrival at visits[0]; a fact if the train has a position

    @property
    def on_link(self) -> bool:
        """Whether it has left visits[0] already, at `entry`."""
        position = self.train.position
        return position is not None and position.departed is not None

    def link(self, visit: int) -> int:
        """Return the link that it takes after one of its visits."""
        return self.visits[visit].station - (self.direction < 0)

    def offset(self, station: int) -> int | None:
        """Return the index of its visit to `station`: negative if past, None if off its way."""
        offset = (station - self.visits[0].station) * self.direction
        return offset if -len(self.history) <= offset < len(self.visits) else None


def route_of(
    train: Train,
    line: Line,
    curves: Mapping[str, Curve],
    min_dwell: int,
    now: int | None,
    stop_loss: int = 0,
) -> Route:
    """Check a train against the line and spell out its route."""
    stops = train.stops
    places = _places(stops, line)
    direction = 1 if places[1] > places[0] else -1
    _check_curve(train.cost, curves)
    _check_times(stops)
    visits: list[Visit] = []
    runs = _link_runs(stops, places, line)
    stop_loss = stop_loss if train.stop_loss is None else train.stop_loss
    for index, (stop, place) in enumerate(zip(stops, places, strict=True)):
        arrival, release, dwell = stop.arrival, stop.departure, stop.dwell
        planned = 0 if arrival is None or release is None else release - arrival
        if dwell is None:
            dwell = min(planned, min_dwell)
        if stop.not_before is not None and (release is None or stop.not_before > release):
            release = stop.not_before
        tracks = None
        if stop.cost or stop.tracks or not isinstance(line.stations[place].tracks, int):
            with within(f"stop {index + 1} ({quoted(stop.station)})"):
                _check_curve(stop.cost or train.cost, curves)
                calls = bool(planned or dwell)
                tracks = _allowed(line, place, stop.tracks, train.length, calls)
        curve = stop.cost or train.cost
        loss, run = 0, runs[len(visits)]
        if stop.passes and index + 1 < len(stops):
            loss = stop_loss if stop.stop_loss is None else stop.stop_loss
        visits.append(
            Visit(place, arrival, curve, release, dwell, run, tracks, stop, loss, stop.not_after)
        )
        if index + 1 < len(stops):
            for passed in range(place + direction, places[index + 1], direction):
                tracks = _allowed(line, passed, None, train.length, False)
                run = runs[len(visits)]
                visits.append(Visit(passed, None, "none", None, 0, run, tracks, None, stop_loss))
    if train.position is None:
        return Route(train, direction, tuple(visits), (), _entry(train, now))
    with within("position"):
        return _positioned(train, train.position, direction, visits, line)


def _places(stops: Sequence[Stop], line: Line) -> list[int]:
    places: list[int] = []
    for number, stop in enumerate(stops, 1):
        place = line.index.get(stop.station)
        if place is None:
            with within(f"stop {number}"):
                place = line.find(stop.station)
        if places and place == places[-1]:
            raise InputError(f"stop {number}: {quoted(stop.station)} is listed twice in a row")
        if number > 2 and (place > places[-1]) != (places[1] > places[0]):
            raise InputError(
                f"stop {number}: the train reverses at {quoted(stops[number - 2].station)}. "
                "Split it into two trains joined by a turnaround"
            )
        places.append(place)
    return places


def _check_curve(name: str, curves: Mapping[str, Curve]) -> None:
    if name not in curves:
        raise InputError(f"cost curve {quoted(name)} is not in costs.{suggestion(name, curves)}")


def _check_times(stops: Sequence[Stop]) -> None:
    last, before = None, stops[0]
    for number, stop in enumerate(stops, 1):
        for key, time in ("arrival", stop.arrival), ("departure", stop.departure):
            if time is None:
                continue
            if last is not None and time < last:
                hint = ". After midnight, count on from 24:00" if last - time > 43_200 else ""
                raise InputError(
                    f"stop {number} ({quoted(stop.station)}): time runs backwards: {key} "
                    f"{clock(time)} is before {clock(last)} at {quoted(before.station)}{hint}"
                )
            last, before = time, stop


def _link_runs(stops: Sequence[Stop], places: list[int], line: Line) -> list[int]:
    """Return the least running time of each link on the way, and a final 0."""
    runs: list[int] = []
    for index, leg in enumerate(_leg_runs(stops, places, line)):
        start, end = places[index], places[index + 1]
        if abs(end - start) == 1:
            runs.append(leg)
        else:
            runs += _share(leg, _distances(line, start, end))
    return [*runs, 0]


def _leg_runs(stops: Sequence[Stop], places: list[int], line: Line) -> list[int]:
    """Return the running time from each stop to the next, shared out over stops with no time."""
    legs = [stop.run for stop in stops[:-1]]
    if None in legs:
        timed = [i for i, s in enumerate(stops) if s.arrival is not None or s.departure is not None]
        for start, end in pairwise(timed):
            leaves, comes = stops[start].departure, stops[end].arrival
            if leaves is None:
                leaves = (stops[start].arrival or 0) + (stops[start].dwell or 0)
            if comes is None:
                comes = (stops[end].departure or 0) - (stops[end].dwell or 0)
            if end == start + 1:
                if legs[start] is None:
                    legs[start] = max(comes - leaves, 0)
                continue
            known = sum(leg or 0 for leg in legs[start:end])
            known += sum(stop.dwell or 0 for stop in stops[start + 1 : end])
            blank = [i for i in range(start, end) if legs[i] is None]
            step = 1 if places[end] > places[start] else -1
            distances = _distances(line, places[start], places[end])
            cuts = [(place - places[start]) * step for place in places]
            weights = [sum(distances[cuts[i] : cuts[i + 1]]) for i in blank]
            for i, leg in zip(blank, _share(max(comes - leaves - known, 0), weights), strict=True):
                legs[i] = leg
    if None in legs:
        index = legs.index(None)
        raise InputError(
            f"stop {index + 1} ({quoted(stops[index].station)}): the running time to "
            f"{quoted(stops[index + 1].station)} is unknown. Give run, or a departure here and "
            "an arrival there"
        )
    return [leg or 0 for leg in legs]


def _distances(line: Line, start: int, end: int) -> list[float]:
    """Return the length of each link from one station to another; equal ones without km."""
    step = 1 if end > start else -1
    marks = [line.stations[place].km for place in range(start, end + step, step)]
    known = [mark for mark in marks if mark is not None]
    if len(known) < len(marks):
        return [1.0] * (len(marks) - 1)
    return [abs(other - one) for one, other in pairwise(known)]


def _share(total: int, weights: list[float]) -> list[int]:
    """Split whole seconds in proportion to the weights, losing none to rounding."""
    if not any(weights):
        weights = [1.0] * len(weights)
    whole, reached, marks = sum(weights), 0.0, [0]
    for weight in weights:
        reached += weight
        marks.append(round(total * reached / whole))
    return [other - one for one, other in pairwise(marks)]


def _allowed(
    line: Line, place: int, named: tuple[str, ...] | None, length: float | None, calls: bool
) -> tuple[int, ...] | None:
    """Return the tracks that a stop names, else those that the train fits."""
    tracks = line.stations[place].tracks
    if named is not None:
        allowed = sorted(line.track(place, track) for track in named)
    elif isinstance(tracks, tuple):
        allowed = [
            i
            for i, track in enumerate(tracks)
            if length is None or track.length is None or length <= track.length
        ]
        if not allowed:
            raise InputError(
                f"the train is {length:g} long and fits no track of {quoted(line.ids[place])}. "
                "List that station as a stop with the tracks that it may use"
            )
        if calls:
            allowed = [i for i in allowed if _serves(tracks[i], length)] or allowed
    else:
        return None
    return None if len(allowed) == len(line.tracks[place] or ()) else tuple(allowed)


def _serves(track: Track, length: float | None) -> bool:
    if track.platform is None or track.platform is True:
        return True
    return bool(track.platform) and (length or 0) <= track.platform


def _entry(train: Train, now: int | None) -> int:
    first = train.stops[0]
    for time in first.arrival, first.departure, first.not_before:
        if time is not None:
            return time + train.delay if now is None else max(time + train.delay, now)
    raise InputError("stop 1 needs a time: arrival, departure or not_before")


def _positioned(
    train: Train, position: Position, direction: int, visits: list[Visit], line: Line
) -> Route:
    place = line.find(position.station)
    offset = (place - visits[0].station) * direction
    if not 0 <= offset < len(visits):
        raise InputError(f"the train does not run through {quoted(position.station)}")
    here = visits[offset]._replace(curve="none", not_after=None)
    if position.departed is not None:
        if offset + 1 == len(visits):
            raise InputError(
                f"{quoted(position.station)} is its last stop, so it has left the line. "
                "Take the train out of the case"
            )
        entry, here = position.departed, here._replace(release=None, dwell=0, tracks=None, loss=0)
    else:
        entry = position.arrived or 0
        if position.track is not None:
            track = line.track(place, position.track)
            here = here._replace(tracks=(track,) if len(line.tracks[place] or ()) > 1 else None)
    return Route(train, direction, (here, *visits[offset + 1 :]), tuple(visits[:offset]), entry)
