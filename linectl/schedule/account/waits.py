"""Who waits where, for whom and how long, read off a plan's times."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import groupby
from math import inf
from typing import NamedTuple

from linectl.model import Case, Closure, Connection, Turnaround
from linectl.schedule.checker.judge import Rows


class Wait(NamedTuple):
    """A train that is ready to move stands from `start` until `end`.

    `place` is "at" the station, "before" it on the link, or "outside" the line, yet to enter.
    `cause` is "opposing" or "following" (`others` hold the link ahead), "track" (they hold its
    station track), "connection", "turnaround", "pin", "hold", "closure", or "none" where the plan
    leaves it standing for nothing.
    """

    train: str
    station: str
    place: str
    start: int
    end: int
    cause: str
    others: tuple[str, ...]  # the trains that it waits for, in the order that they clear
    visit: int  # index of `station` in the train's stops

    @property
    def seconds(self) -> int:
        return self.end - self.start


class _Block(NamedTuple):
    """Something that is in a train's way until `end`."""

    end: int
    cause: str
    other: str | None = None


class _Hold(NamedTuple):
    end: int
    route: int
    track: str | None = None


def waits(case: Case, rows: Rows) -> list[Wait]:
    """Return every second that a train loses beyond its own running, dwell and timetable."""
    blocks, found = _Blocks(case, rows), list[Wait]()
    for index, (route, stops) in enumerate(zip(case.routes, rows, strict=True)):
        name, ready = route.train.id, route.entry
        now = ready if case.now is None else case.now
        for at, (visit, stop) in enumerate(zip(route.visits, stops, strict=True)):
            station, arrival, departure, _ = stop
            if arrival > ready:
                causes = blocks.of_arrival(index, at, ready)
                for part in _parts(causes, ready, arrival):
                    found.append(Wait(name, station, "before" if at else "outside", *part, at))
            ready = arrival + visit.dwell
            if visit.release is not None and visit.release > ready:
                ready = visit.release
            if now > ready and (at or not route.on_link):
                ready = now
            if departure > ready:
                for part in _parts(blocks.of_departure(index, at, ready), ready, departure):
                    found.append(Wait(name, station, "at", *part, at))
            ready = max(departure + visit.run, now)
    return sorted(found, key=lambda wait: (wait.start, wait.train))


def _parts(
    blocks: Iterable[_Block], start: int, end: int
) -> Iterator[tuple[int, int, str, tuple[str, ...]]]:
    """Split a wait where its cause changes. Of causes that end together, the first given counts."""
    by_end: dict[int, _Block] = {}
    for block in blocks:
        if start < block.end <= end:
            by_end.setdefault(block.end, block)
    by_end.setdefault(end, _Block(end, "none"))
    for cause, group in groupby(sorted(by_end.values()), key=lambda block: block.cause):
        alike = list(group)
        others = dict.fromkeys(block.other for block in alike if block.other is not None)
        yield start, alike[-1].end, cause, tuple(others)
        start = alike[-1].end


class _Blocks:
    """The holds of every link and station, to look up what ended while a train stood."""

    def __init__(self, case: Case, rows: Rows) -> None:
        self._case, self._rows = case, rows
        self._links: dict[tuple[int, int], list[_Hold]] = {}
        self._stations: list[list[_Hold]] = [[] for _ in case.stations]
        self._ties: dict[tuple[int, int], list[_Block]] = {}
        self._stock = {turn.outbound.route: turn.inbound.route for turn in case.ties.turns}
        turning = set(self._stock.values())
        for index, (route, stops) in enumerate(zip(case.routes, rows, strict=True)):
            for at, (visit, stop) in enumerate(zip(route.visits, stops, strict=True)):
                if at:
                    holds = self._links.setdefault(self._link(index, at - 1), [])
                    holds.append(_Hold(stop.arrival + case.headway, index))
                if stop.track is not None and not (index in turning and stop is stops[-1]):
                    hold = _Hold(stop.departure + case.station_headway, index, stop.track)
                    self._stations[visit.station].append(hold)
        for holds in (*self._links.values(), *self._stations):
            holds.sort()
        for call, pin in case.ties.holds:
            self._ties.setdefault(call, []).append(_Block(pin.until, "hold"))
        for arriving, leaving, time, source in case.ties.waits:
            cause = {Connection: "connection", Turnaround: "turnaround"}.get(type(source), "pin")
            end = rows[arriving.route][arriving.visit].arrival + time
            self._ties.setdefault(leaving, []).append(
                _Block(end, cause, self._name(arriving.route))
            )

    def of_departure(self, index: int, at: int, ready: int) -> Iterator[_Block]:
        routes, left = self._case.routes, self._rows[index][at].departure
        yield from self._ties.get((index, at), ())
        if at + 1 < len(routes[index].visits):
            link = self._link(index, at)
            closures = self._case.ties.closed_links.get(link[0], ())
            yield from _closed(closures, ready + routes[index].visits[at].run, left)
            for end, other, _ in _ending(self._links[link], ready, left):
                if other != index:
                    same = routes[other].direction == routes[index].direction
                    yield _Block(end, "following" if same else "opposing", self._name(other))

    def of_arrival(self, index: int, at: int, ready: int) -> Iterator[_Block]:
        case, stop = self._case, self._rows[index][at]
        if at == 0 and index in self._stock:
            inbound = self._stock[index]
            end = self._rows[inbound][-1].departure + case.station_headway
            yield _Block(end, "turnaround", self._name(inbound))
        station = case.routes[index].visits[at].station
        holds = _ending(self._stations[station], ready, stop.arrival)
        for (place, _), closures in case.ties.closed_tracks.items():
            if place == station:
                own = [closure for closure in closures if closure.track == stop.track]
                yield from _closed(own, ready + 1, stop.arrival)
        for end, other, track in holds:
            if track == stop.track:
                yield _Block(end, "track", self._name(other))
        for end, other, _ in holds:  # it may have taken another track than the one just freed
            if end == stop.arrival:
                yield _Block(end, "track", self._name(other))

    def _link(self, index: int, at: int) -> tuple[int, int]:
        """Return the link after a visit, and which of its tracks the train takes."""
        route = self._case.routes[index]
        link = route.visits[at].station - (route.direction < 0)
        return link, route.direction if link in self._case.line.double else 0

    def _name(self, index: int) -> str:
        return self._case.routes[index].train.id


def _ending(holds: list[_Hold], after: int, until: int) -> list[_Hold]:
    return holds[bisect_right(holds, (after, inf)) : bisect_right(holds, (until, inf))]


def _closed(closures: Iterable[Closure], clears: int, moves: int) -> Iterator[_Block]:
    """Yield the closures that a train could not clear in time, or whose end let it move."""
    return (_Block(c.until, "closure") for c in closures if c.start < clears or c.until == moves)
