"""A case with some of its trains cut short, turned or cancelled, as an ordinary case."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from linectl.model import (
    CancelPin,
    Case,
    Connection,
    HoldPin,
    InputError,
    MeetPin,
    OrderPin,
    Pin,
    Route,
    Train,
    Turnaround,
    values,
)
from linectl.model.errors import quoted, within
from linectl.recovery.results import ShortTurn
from linectl.recovery.stock import handed_over
from linectl.schedule.disturbance.delays import spelled_out, timetabled


class Part(NamedTuple):
    """What a train runs of its way, from index `first` to `last`. History counts."""

    train: Train
    first: int
    last: int


def turn_short(case: Case, turns: Iterable[ShortTurn], cancel: Iterable[str] = ()) -> Case:
    """Return the case with these short turns made and these trains cancelled.

    A train loses the rest of its run from where it ends, and the start of it up to where another
    train's stock takes over. If it keeps both ends, the later part is a train of its own, "ID/2".
    """
    turns = values.records(turns, "turns", ShortTurn)
    return Service(case).changed(turns, values.items(cancel, "cancel"))


def along(route: Route, station: int) -> int:
    """Return a station's index on a train's whole way. Off that way it is out of range."""
    return (station - route.visits[0].station) * route.direction + len(route.history)


class Service:
    """Makes changed cases from one case."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.routes = {route.train.id: route for route in case.routes}
        self._taken = {word for t in case.trains for word in (t.id, t.name, *t.aliases)}
        self._made: dict[tuple[object, ...], Part] = {}
        self.binding = {tie[-1] for tie in (*case.ties.holds, *case.ties.waits, *case.ties.follows)}

    def changed(self, turns: Sequence[ShortTurn], cancel: Iterable[str]) -> Case:
        """Return the whole changed service. Raise InputError if a train is left without stock."""
        case, parts = self.case, self.parts(turns)
        cancelled = list(dict.fromkeys(self._route(name).train.id for name in cancel))
        for name in cancelled:
            if name in parts:
                raise InputError(f"train {quoted(name)} is both turned and cancelled")
            if self.routes[name].history or self.routes[name].on_link:
                raise InputError(f"train {quoted(name)} is on its way; end it at a station")
        parts |= {name: [] for name in cancelled}
        trains = [t for old in case.trains for t in _trains(parts.get(old.id) or None, old)]
        ties = self._ties(parts, turns)
        ties["pins"] += [CancelPin(name) for name in cancelled]
        for turn in handed_over(
            case, self._ends(parts, first=True), self._ends(parts, first=False)
        ):
            arriving = parts[turn.inbound][-1].train.id if turn.inbound in parts else turn.inbound
            ties["turnarounds"].append(turn.replace(inbound=arriving))
        return case.replace(trains=trains, **ties)

    def relaxed(self, turns: Sequence[ShortTurn], whole: Collection[str]) -> Case:
        """Return only the parts that these turns make, and the trains in `whole`."""
        parts = self.parts(turns, strict=False)
        parts |= {t.id: [] for t in self.case.trains if t.id not in whole and t.id not in parts}
        trains = [t for old in self.case.trains for t in _trains(parts.get(old.id), old)]
        return self.case.replace(trains=trains, **self._ties(parts, turns, strict=False))

    def parts(self, turns: Sequence[ShortTurn], strict: bool = True) -> dict[str, list[Part]]:
        """Return what is left of each train that the turns name, in running order."""
        ends, starts = dict[str, tuple[int, int]](), dict[str, tuple[int, float | None]]()
        for turn in turns:
            with within(f"the short turn of {quoted(turn.inbound)} at {quoted(turn.station)}"):
                inbound = self._route(turn.inbound)
                ends[turn.inbound] = self._cut(inbound, turn.station, ends, 1), turn.time
                if turn.outbound is not None:
                    outbound = self._route(turn.outbound)
                    if outbound.direction == inbound.direction:
                        raise InputError(f"{quoted(turn.outbound)} does not run the other way")
                    at = self._cut(outbound, turn.station, starts, 0)
                    starts[turn.outbound] = at, inbound.train.length
        parts = {}
        for name in dict.fromkeys([*ends, *starts]):
            route = self.routes[name]
            end, time = ends.get(name, (None, 0))
            start, length = starts.get(name, (None, None))
            if start is None or (end is not None and end <= start):
                parts[name] = [self.part(route, 0, end, time)]
                if start is not None:
                    parts[name].append(self.part(route, start, None, 0, length, second=True))
            elif strict and (route.history or route.on_link):
                raise InputError(
                    f"train {quoted(name)} is on its way, so it must end somewhere before another "
                    "train's stock takes over its run. Give it a short turn too"
                )
            else:
                parts[name] = [self.part(route, start, end, time, length)]
        return parts

    def part(
        self,
        route: Route,
        first: int,
        last: int | None,
        turn_time: int = 0,
        length: float | None = None,
        second: bool = False,
    ) -> Part:
        """Return a stretch of a train. One that starts late has stock of this `length`."""
        key = route.train.id, first, last, turn_time, length, second
        if key in self._made:
            return self._made[key]
        train, times = route.train.replace(cancel_cost=None), timetabled(route)
        visits, stops = (*route.history, *route.visits), spelled_out(self.case, route)
        if last is not None:
            stop = stops[last]
            if stop.arrival is None:
                stop = stop.replace(arrival=min(times[last]), cost="none")
            dwell = min(max(visits[last].dwell, 1), turn_time)  # any dwell asks for a platform
            end = stop.replace(departure=None, not_before=None, run=None, dwell=dwell, passes=False)
            stops[last:] = [end]
        if first:
            stop = stops[first].replace(arrival=None, dwell=None, not_after=None, passes=False)
            if stop.departure is None:
                stop = stop.replace(not_before=times[first][1])
            stops[: first + 1] = [stop]
            train = train.replace(position=None, delay=0, length=length or train.length)
        if second:
            name = train.name and self._unused(train.name)
            train = train.replace(id=self._unused(train.id), name=name, aliases=())
        self._made[key] = Part(train.replace(stops=stops), first, first + len(stops) - 1)
        return self._made[key]

    def _unused(self, name: str) -> str:
        number = 2
        while f"{name}/{number}" in self._taken:
            number += 1
        return f"{name}/{number}"

    def _route(self, name: str) -> Route:
        if name not in self.routes:
            found = self.case.find_train(name)
            problem = "is cancelled" if found == name else f"must be given by its id, {found}"
            raise InputError(f"train {quoted(name)} {problem}")
        return self.routes[name]

    def _cut(self, route: Route, station: str, done: Collection[str], ending: int) -> int:
        at, name = along(route, self.case.line.find(station)), quoted(route.train.id)
        if route.train.id in done:
            raise InputError(f"train {name} {'ends' if ending else 'starts'} twice")
        if not 0 < at < len(route.history) + len(route.visits) - 1:
            raise InputError(f"it is not between the two ends of train {name}")
        if at < len(route.history) + route.on_link:
            raise InputError(f"train {name} has already left it")
        return at

    def _ends(self, parts: Mapping[str, list[Part]], first: bool) -> set[str]:
        """Return the trains that no longer leave their first station, or reach their last."""
        ends = {name: self.routes[name].visits[-1].station for name in parts}
        return {
            name
            for name, left in parts.items()
            if not left
            or (left[0].first if first else left[-1].last < along(self.routes[name], ends[name]))
        }

    def _ties(
        self, parts: Mapping[str, list[Part]], turns: Sequence[ShortTurn], strict: bool = True
    ) -> dict[str, list[Connection | Turnaround | Pin]]:
        """Return the restrictions, each on the part that it concerns. The others are dropped."""
        case, index = self.case, self.case.line.index

        def find(name: str, stations: Iterable[str], arrives: int = 0, leaves: int = 0) -> str:
            """Return the id of the part that is at these stations, or ""."""
            if name not in parts:
                return name
            for part in parts[name]:
                places = [along(self.routes[name], index[station]) for station in stations]
                least = part.first + arrives * bool(part.first)
                most = part.last - leaves * (part.train.stops[-1].station != last[name])
                if least <= min(places) and max(places) <= most:
                    return part.train.id
            return ""

        last = {train.id: train.stops[-1].station for train in case.trains}
        made: dict[str, list[Connection | Turnaround | Pin]] = {
            key: [] for key in ("connections", "turnarounds", "pins")
        }
        for each in case.connections:
            feeder = find(each.feeder, [each.station], arrives=1)
            onward = find(each.onward, [each.station], leaves=1)
            if feeder and onward:
                made["connections"].append(each.replace(feeder=feeder, onward=onward))
        for old in case.turnarounds:
            station = [last[old.inbound]]
            inbound, outbound = find(old.inbound, station), find(old.outbound, station)
            if inbound and outbound:
                made["turnarounds"].append(old.replace(inbound=inbound, outbound=outbound))
        for turn in turns:
            if turn.outbound is not None:
                ids = parts[turn.inbound][0].train.id, parts[turn.outbound][-1].train.id
                made["turnarounds"].append(Turnaround(*ids, turn.time))
        for pin in case.pins:
            names = [find(name, stations) for name, stations in pinned(pin)]
            if isinstance(pin, CancelPin):
                made["pins"] += [] if pin.train in parts else [pin]
            elif all(names):
                change = {"train": names[0]} if isinstance(pin, HoldPin) else {"trains": names}
                made["pins"].append(pin.replace(**change))
            elif strict and pin in self.binding:
                raise InputError(f"the changed service cannot keep {pin}. Lift it first")
        return made


def pinned(pin: Pin) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Yield each train that a pin needs, with the stations at which it does."""
    if isinstance(pin, HoldPin):
        yield pin.train, (pin.station,)
    elif isinstance(pin, MeetPin | OrderPin):
        for name in pin.trains:
            yield name, pin.link if isinstance(pin, OrderPin) else (pin.station,)


def _trains(parts: list[Part] | None, whole: Train) -> list[Train]:
    return [whole] if parts is None else [part.train for part in parts]
