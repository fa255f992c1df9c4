"""What was in a train's way, at each move that it makes in a plan."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from math import inf
from typing import NamedTuple

from linectl.model import Case, Closure, Connection, Turnaround
from linectl.schedule.running import Rows, Signals


class Move(NamedTuple):
    """An arrival, a departure, or the passing of a signal after it. It could come at `ready`."""

    visit: int
    leaves: bool
    signal: int  # counted from 1; 0 in the station
    ready: int
    time: int


class Obstacle(NamedTuple):
    """Something that is in a train's way until `end`."""

    end: int
    cause: str
    visit: int
    other: str | None = None
    on_track: bool = False
    throughout: bool = True  # it was there from the moment that the train was ready


class _Hold(NamedTuple):
    end: int
    route: int
    track: str | None = None


class Obstacles:
    """The holds of every block and station, to look up what ended while a train stood."""

    def __init__(self, case: Case, rows: Rows, signals: Signals) -> None:
        self._case, self._rows, line, ties = case, rows, case.line, case.ties
        self._blocks: dict[tuple[int, int, int], list[_Hold]] = {}
        self._stations: list[list[_Hold]] = [[] for _ in case.stations]
        self._entries: list[list[_Hold]] = [[] for _ in case.stations]
        self._ties: dict[tuple[int, int], list[Obstacle]] = {}
        self._stock = {turn.outbound.route: turn.inbound.route for turn in ties.turns}
        turning = set(self._stock.values())
        for index, (route, stops) in enumerate(zip(case.routes, rows, strict=True)):
            for at, (visit, stop) in enumerate(zip(route.visits, stops, strict=True)):
                if at:
                    left = (*signals[index][at - 1], stop.arrival) if signals[index] else stop[1:2]
                    headways = line.block_headways(route.link(at - 1))
                    for block, (time, headway) in enumerate(zip(left, headways, strict=False)):
                        holds = self._blocks.setdefault(self._block(index, at - 1, block), [])
                        holds.append(_Hold(time + headway, index))
                    if gap := line.arrival_gaps[visit.station]:
                        self._entries[visit.station].append(_Hold(stop.arrival + gap, index))
                if stop.track is not None and not (index in turning and stop is stops[-1]):
                    end = stop.departure + line.station_headways[visit.station]
                    self._stations[visit.station].append(_Hold(end, index, stop.track))
        for holds in (*self._blocks.values(), *self._stations, *self._entries):
            holds.sort()
        for call, pin in ties.holds:
            self._ties.setdefault(call, []).append(Obstacle(pin.until, "hold", call.visit))
        for (awaited, at), leaving, time, source in ties.waits:
            cause = {Connection: "connection", Turnaround: "turnaround"}.get(type(source), "pin")
            tie = Obstacle(
                rows[awaited][at].arrival + time, cause, leaving.visit, self._name(awaited)
            )
            self._ties.setdefault(leaving, []).append(tie)
        for (awaited, at), leaving, _ in ties.follows:
            tie = Obstacle(
                rows[awaited][at].departure + 1, "pin", leaving.visit, self._name(awaited)
            )
            self._ties.setdefault(leaving, []).append(tie)

    def of(self, index: int, move: Move) -> Iterator[Obstacle]:
        """Yield what may have held up a move, the weightiest first."""
        return self._of_leaving(index, move) if move.leaves else self._of_arrival(index, move)

    def _of_leaving(self, index: int, move: Move) -> Iterator[Obstacle]:
        routes, ties, at = self._case.routes, self._case.ties, move.visit
        if not move.signal:
            yield from self._ties.get((index, at), ())
        if at + 1 == len(routes[index].visits):
            return
        block = self._block(index, at, move.signal)
        if not move.signal:
            run = self._rows[index][at + 1].arrival - self._rows[index][at].departure
            least = routes[index].visits[at].run + ties.extra(block[0], move.ready)
            yield from _closed(ties.closed_links.get(block[0], ()), move, min(run, least))
        for end, other, _ in _ending(self._blocks[block], move):
            if other != index:
                same = routes[other].direction == routes[index].direction
                yield Obstacle(end, "following" if same else "opposing", at, self._name(other))
        for order in () if move.signal else ties.slow_links.get(block[0], ()):
            if order.until == move.time:
                yield Obstacle(order.until, "slow_order", at)

    def _of_arrival(self, index: int, move: Move) -> Iterator[Obstacle]:
        case, at = self._case, move.visit
        stop, station = self._rows[index][at], case.routes[index].visits[at].station
        headway = case.line.station_headways[station]
        if at == 0 and index in self._stock:  # it has its stock's track, and wants no other
            inbound = self._stock[index]
            end = self._rows[inbound][-1].departure + headway
            yield Obstacle(end, "turnaround", at, self._name(inbound))
            return
        for (place, _), closures in case.ties.closed_tracks.items():
            if place == station:
                own = [closure for closure in closures if closure.track == stop.track]
                stay = stop.departure - stop.arrival + headway
                yield from (each._replace(on_track=True) for each in _closed(own, move, stay))
        holds = _ending(self._stations[station], move)
        for end, other, track in holds:
            if track == stop.track and other != index:
                yield Obstacle(end, "track", at, self._name(other))
        for end, other, _ in _ending(self._entries[station], move) if at else ():
            yield Obstacle(end, "arrival_gap", at, self._name(other))
        for end, other, _ in holds:  # it may have taken another track than the one just freed
            if end == stop.arrival:
                yield Obstacle(end, "track", at, self._name(other))

    def _block(self, index: int, at: int, passed: int) -> tuple[int, int, int]:
        """Return the link after a visit, the train's track, and the block past some signals."""
        route, line = self._case.routes[index], self._case.line
        link = route.link(at)
        block = passed if route.direction > 0 else line.blocks[link] - 1 - passed
        return link, route.direction * (link in line.double), block

    def _name(self, index: int) -> str:
        return self._case.routes[index].train.id


def _ending(holds: list[_Hold], move: Move) -> list[_Hold]:
    return holds[bisect_right(holds, (move.ready, inf)) : bisect_right(holds, (move.time, inf))]


def _closed(closures: Iterable[Closure], move: Move, stay: int) -> Iterator[Obstacle]:
    """Yield the closures that a train could not clear in time, or whose end let it move."""
    for closure in closures:
        throughout = closure.start < move.ready + stay
        if throughout or closure.until == move.time:
            yield Obstacle(closure.until, "closure", move.visit, throughout=throughout)
