"""A case's restrictions checked against its routes, and stated on their visits.

One that lies wholly in the past, or names a cancelled train, binds nothing and is left out.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from linectl.model.errors import InputError, quoted, suggestion, within
from linectl.model.line import Line
from linectl.model.restrictions import (
    CancelPin,
    Closure,
    Connection,
    HoldPin,
    LinkClosure,
    MeetPin,
    OrderPin,
    Pin,
    SlowOrder,
    TrackClosure,
    Turnaround,
    described,
    trains_of,
)
from linectl.model.route import Route


class Call(NamedTuple):
    """One visit of one running train: `case.routes[route].visits[visit]`."""

    route: int
    visit: int


class Wait(NamedTuple):
    """`leaving` departs at least `time` seconds after `arriving` arrives."""

    arriving: Call
    leaving: Call
    time: int
    source: Connection | Turnaround | MeetPin | OrderPin


class Turn(NamedTuple):
    """Two visits that are one stay of the same stock on one track."""

    inbound: Call
    outbound: Call
    tracks: tuple[int, ...] | None  # those that both trains may use
    source: Turnaround


class Follow(NamedTuple):
    """`second` departs after `first`, onto a link whose signals then keep them in that order."""

    first: Call
    second: Call
    source: OrderPin


class Ties:
    """The restrictions that still bind, and the routes of the trains that are not cancelled."""

    def __init__(
        self,
        line: Line,
        routes: Mapping[str, Route],
        closures: Sequence[Closure],
        connections: Sequence[Connection],
        turnarounds: Sequence[Turnaround],
        pins: Sequence[Pin],
        slow_orders: Sequence[SlowOrder],
    ) -> None:
        self._line, self._all = line, routes
        cancelled = {pin.train for pin in pins if isinstance(pin, CancelPin)}
        self.routes = tuple(route for name, route in routes.items() if name not in cancelled)
        self._running = {route.train.id: index for index, route in enumerate(self.routes)}
        self.waits: list[Wait] = []
        self.turns: list[Turn] = []
        self.follows: list[Follow] = []
        self.slow_links: dict[int, list[SlowOrder]] = {}
        self.holds: list[tuple[Call, HoldPin]] = []
        self.closed_links: dict[int, list[LinkClosure]] = {}
        self.closed_tracks: dict[tuple[int, int], list[TrackClosure]] = {}  # by station, track
        self._turned: set[tuple[str, str]] = set()
        for number, closure in enumerate(closures, 1):
            with within(f"closure {number}"):
                self._close(closure)
        for number, connection in enumerate(connections, 1):
            with within(f"connection {number}"):
                self._connect(connection)
        for number, turnaround in enumerate(turnarounds, 1):
            with within(f"turnaround {number}"):
                self._turn(turnaround)
        for pin in pins:
            with within(pin):
                self._pin(pin)
        for number, order in enumerate(slow_orders, 1):
            with within(f"slow order {number}"):
                self.slow_links.setdefault(line.link(order.link), []).append(order)
        self.cancellable = self._cancellable(pins)

    def described(self, restriction: object) -> str:
        """Return a restriction in words, with its trains as people call them."""
        labels = {name: self.route(name).train.label for name in trains_of(restriction)}
        return described(restriction, labels if len(set(labels.values())) == len(labels) else {})

    def extra(self, link: int, departure: int) -> int:
        """Return what slow orders add to the run of a train that enters a link at this time."""
        orders = self.slow_links.get(link, ())
        return max((o.extra for o in orders if o.start <= departure < o.until), default=0)

    def _cancellable(self, pins: Sequence[Pin]) -> dict[int, float]:
        """Return the cost of each route that a plan may cancel, with all that its stock works."""
        pinned = {name for pin in pins for name in trains_of(pin)}
        costs = {
            index: train.cancel_cost
            for index, train in enumerate(route.train for route in self.routes)
            if train.cancel_cost is not None and not train.position and train.id not in pinned
        }
        stock = {turn.outbound.route: turn.inbound.route for turn in self.turns} if costs else {}
        for index in [outbound for outbound in stock if outbound not in costs]:
            while (index := stock.get(index, -1)) in costs:
                del costs[index]
        return costs

    def route(self, train: str) -> Route:
        if train not in self._all:
            raise InputError(f"there is no train {quoted(train)}.{suggestion(train, self._all)}")
        return self._all[train]

    def _call(self, train: str, station: int) -> Call:
        """Return the train's visit: negative if it is past, with route -1 if cancelled."""
        offset = self.route(train).offset(station)
        if offset is None:
            name = quoted(self._line.ids[station])
            raise InputError(f"train {quoted(train)} does not run through {name}")
        return Call(self._running.get(train, -1), offset)

    def _has_left(self, call: Call) -> bool:
        return call.visit < 0 or (call.visit == 0 and self.routes[call.route].on_link)

    def _close(self, closure: Closure) -> None:
        if isinstance(closure, LinkClosure):
            self.closed_links.setdefault(self._line.link(closure.link), []).append(closure)
        elif isinstance(closure, TrackClosure):
            station = self._line.find(closure.station)
            track = self._line.track(station, closure.track)
            self.closed_tracks.setdefault((station, track), []).append(closure)
        else:
            raise InputError("it must be a LinkClosure or a TrackClosure")

    def _connect(self, connection: Connection) -> None:
        station = self._line.find(connection.station)
        feeder = self._call(connection.feeder, station)
        onward = self._call(connection.onward, station)
        if min(*feeder, *onward) >= 0:
            self.waits.append(Wait(feeder, onward, connection.time, connection))

    def _turn(self, turnaround: Turnaround) -> None:
        inbound, outbound = self.route(turnaround.inbound), self.route(turnaround.outbound)
        last, first = inbound.visits[-1], (outbound.history or outbound.visits)[0]
        if last.station != first.station:
            ends, starts = (quoted(self._line.ids[visit.station]) for visit in (last, first))
            raise InputError(
                f"train {quoted(turnaround.inbound)} ends at {ends}, "
                f"but {quoted(turnaround.outbound)} starts at {starts}"
            )
        for side in ("from", turnaround.inbound), ("to", turnaround.outbound):
            if side in self._turned:
                raise InputError(f"two turnarounds go {side[0]} train {quoted(side[1])}")
            self._turned.add(side)
        before = self._call(turnaround.inbound, last.station)
        after = self._call(turnaround.outbound, last.station)
        if min(before.route, after.route) < 0:
            return
        if outbound.train.position is not None:
            raise InputError(
                f"train {quoted(turnaround.outbound)} has a position, so its stock has turned. "
                f"Take {quoted(turnaround.inbound)} and the turnaround out of the case"
            )
        tracks = last.tracks or first.tracks
        if last.tracks and first.tracks:
            tracks = tuple(track for track in last.tracks if track in first.tracks)
            if not tracks:
                raise InputError("the two trains may use no track in common")
        self.turns.append(Turn(before, after, tracks, turnaround))
        self.waits.append(Wait(before, after, turnaround.time, turnaround))

    def _pin(self, pin: Pin) -> None:
        if isinstance(pin, CancelPin):
            self.route(pin.train)
        elif isinstance(pin, HoldPin):
            call = self._call(pin.train, self._line.find(pin.station))
            if call.route >= 0:
                if self._has_left(call):
                    raise InputError(f"train {quoted(pin.train)} has already left")
                self.holds.append((call, pin))
        elif isinstance(pin, MeetPin):
            self._meet(pin)
        elif isinstance(pin, OrderPin):
            self._order(pin)
        else:
            raise InputError("it must be a MeetPin, an OrderPin, a HoldPin or a CancelPin")

    def _meet(self, pin: MeetPin) -> None:
        station = self._line.find(pin.station)
        one, other = (self._call(train, station) for train in pin.trains)
        if min(one.route, other.route) < 0:
            return
        if not self._has_left(one) and not self._has_left(other):
            self.waits += [Wait(one, other, 0, pin), Wait(other, one, 0, pin)]
            return
        for call, gone in (one, pin.trains[1]), (other, pin.trains[0]):
            if call.visit > 0 or self.routes[call.route].train.position is None:
                raise InputError(f"train {quoted(gone)} has already left")

    def _order(self, pin: OrderPin) -> None:
        link = self._line.link(pin.link)
        first, second = (
            sorted((self._call(train, link), self._call(train, link + 1))) for train in pin.trains
        )
        directions = {self.route(train).direction for train in pin.trains}
        if link in self._line.double and len(directions) == 2:
            raise InputError("the link has a track for each of them, so they have no order")
        if min(first[0].route, second[0].route) < 0 or first[0].visit < 0:
            return
        if second[0].visit < 0:
            raise InputError(f"train {quoted(pin.trains[1])} has already passed the link")
        if self._line.blocks[link] > 1 and len(directions) == 1:
            self.follows.append(Follow(first[0], second[0], pin))
        else:
            self.waits.append(Wait(first[1], second[0], self._line.link_headways[link], pin))
