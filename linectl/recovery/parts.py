"""A stretch of a train's run as a train of its own, and the restrictions that go with it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from linectl.model import (
    CancelPin,
    Case,
    Connection,
    HoldPin,
    MeetPin,
    OrderPin,
    Pin,
    Route,
    Train,
    Turnaround,
)
from linectl.schedule.disturbance.delays import spelled_out, timetabled


class Part(NamedTuple):
    """What a train runs of its way, from index `first` to `last`. History counts."""

    train: Train
    first: int
    last: int


Parts = Mapping[str, Sequence[Part]]  # of each changed train, in running order


def along(route: Route, station: int) -> int:
    """Return a station's index on a train's whole way. Off that way it is out of range."""
    return (station - route.visits[0].station) * route.direction + len(route.history)


def last_index(route: Route) -> int:
    return len(route.history) + len(route.visits) - 1


def cut(case: Case, route: Route, first: int, last: int, turn_time: int) -> Train:
    """Return a stretch of a train, which must run. Its lateness costs what it did there.

    Where it now ends it is always due, at the cost of its old end if that stop had none.
    """
    train, times = route.train.replace(cancel_cost=None), timetabled(route)
    stops = spelled_out(case, route)
    if last < last_index(route):
        stop = stops[last]
        if stop.arrival is None or not case.curves[stop.cost or train.cost]:
            cost = "none" if stops[-1].arrival is None else stops[-1].cost
            due = min(times[last]) if stop.arrival is None else stop.arrival
            stop = stop.replace(arrival=due, cost=cost)
        least = (*route.history, *route.visits)[last].dwell
        dwell = min(max(least, 1), turn_time)  # any dwell asks for a platform
        end = stop.replace(departure=None, not_before=None, run=None, dwell=dwell, passes=False)
        stops[last:] = [end]
    if first:
        stop = stops[first].replace(arrival=None, dwell=None, not_after=None, passes=False)
        if stop.departure is None:
            stop = stop.replace(not_before=times[first][1])
        stops[: first + 1] = [stop]
        train = train.replace(position=None, delay=0)
    return train.replace(stops=stops)


def pinned(pin: Pin) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Yield each train that a pin needs, with the stations at which it does."""
    if isinstance(pin, HoldPin):
        yield pin.train, (pin.station,)
    elif isinstance(pin, MeetPin | OrderPin):
        for name in pin.trains:
            yield name, pin.link if isinstance(pin, OrderPin) else (pin.station,)


class Restrictions:
    """A case's restrictions, each on the part that it concerns. The others are dropped."""

    def __init__(self, case: Case, parts: Parts) -> None:
        self._case, self._parts = case, parts
        self.connections: list[Connection] = []
        self.turnarounds: list[Turnaround] = []
        self.pins: list[Pin] = []
        self.lost_pins: list[Pin] = []
        for each in case.connections:
            feeder = self._part_at(each.feeder, [each.station], arrives=True)
            onward = self._part_at(each.onward, [each.station], leaves=True)
            if feeder and onward:
                self.connections.append(each.replace(feeder=feeder, onward=onward))
        for turn in case.turnarounds:
            station = [case.ties.route(turn.inbound).train.stops[-1].station]
            inbound, outbound = (self._part_at(n, station) for n in (turn.inbound, turn.outbound))
            if inbound and outbound:
                self.turnarounds.append(turn.replace(inbound=inbound, outbound=outbound))
        for pin in case.pins:
            names = [self._part_at(name, stations) for name, stations in pinned(pin)]
            if not all(names):
                self.lost_pins.append(pin)
            elif isinstance(pin, HoldPin):
                self.pins.append(pin.replace(train=names[0]))
            elif not isinstance(pin, CancelPin):
                self.pins.append(pin.replace(trains=names))
            elif pin.train not in parts:
                self.pins.append(pin)

    def _part_at(
        self, name: str, stations: Iterable[str], arrives: bool = False, leaves: bool = False
    ) -> str | None:
        """Return the id of the part of a train that is at these stations."""
        if name not in self._parts:
            return name
        route = self._case.ties.route(name)
        places = [along(route, self._case.line.index[station]) for station in stations]
        for train, first, last in self._parts[name]:
            least = first + (arrives and first > 0)
            most = last - (leaves and last < last_index(route))
            if least <= min(places) and max(places) <= most:
                return train.id
        return None
