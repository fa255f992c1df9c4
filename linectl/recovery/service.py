"""A case with some of its trains cut short, turned or cancelled, as an ordinary case."""

from collections.abc import Collection, Iterable, Sequence

from linectl.model import CancelPin, Case, InputError, Route, Train, Turnaround, values
from linectl.model.case import with_routes
from linectl.model.errors import quoted, within
from linectl.model.route import route_of
from linectl.recovery.parts import Part, Parts, Restrictions, along, cut, last_index
from linectl.recovery.results import ShortTurn
from linectl.recovery.stock import handed_over


def turn_short(case: Case, turns: Iterable[ShortTurn], cancel: Iterable[str] = ()) -> Case:
    """Return the case with these short turns made and these trains cancelled.

    A train loses the rest of its run from where it ends, and the start of it up to where another
    train's stock takes over. If it keeps both ends, the later part is a train of its own, "ID/2".
    """
    if not isinstance(case, Case):
        raise InputError(f"short turns are for the case of a line, not {quoted(case)}")
    names = [values.identifier(name, "a train") for name in values.items(cancel, "cancel")]
    return Service(case).changed(values.records(turns, "turns", ShortTurn), names)


class Service:
    """Makes changed cases from one case."""

    def __init__(self, case: Case) -> None:
        self.case, ties = case, case.ties
        self.routes = {route.train.id: route for route in case.routes}
        self.binding = {tie[-1] for tie in (*ties.holds, *ties.waits, *ties.follows)}
        self._taken = {word for t in case.trains for word in (t.id, t.name, *t.aliases)}
        self._made: dict[tuple[object, ...], Part] = {}
        self._spelled = {id(route.train): route for route in case.routes}  # and the parts' too

    def changed(self, turns: Sequence[ShortTurn], cancel: Iterable[str]) -> Case:
        """Return the whole changed service. Raise InputError if a train is left without stock."""
        parts = self.parts(turns)
        trains, cancelled = self._trains(parts), list(dict.fromkeys(cancel))
        for name in cancelled:
            if name in parts:
                raise InputError(f"train {quoted(name)} is both turned and cancelled")
            if self._route(name).history or self.routes[name].on_link:
                raise InputError(f"train {quoted(name)} is on its way; end it at a station")
        parts |= {name: [] for name in cancelled}
        kept = Restrictions(self.case, parts)
        for pin in kept.lost_pins:
            if pin in self.binding:
                raise InputError(f"the changed service cannot keep {pin}. Lift it first")
        spares = handed_over(self.case, parts)
        return self.case.replace(
            trains=trains,
            connections=kept.connections,
            turnarounds=[*kept.turnarounds, *_turnarounds(turns, parts), *spares],
            pins=[*kept.pins, *map(CancelPin, cancelled)],
        )

    def relaxed(self, turns: Sequence[ShortTurn], whole: Collection[str]) -> Case:
        """Return only the parts that these turns make, and the trains in `whole`."""
        parts = self.parts(turns, complete=False)
        parts |= {t.id: [] for t in self.case.trains if t.id not in whole and t.id not in parts}
        kept, routes = Restrictions(self.case, parts), map(self._route_of, self._trains(parts))
        turnarounds = [*kept.turnarounds, *_turnarounds(turns, parts)]
        return with_routes(self.case, routes, kept.connections, turnarounds, kept.pins)

    def parts(self, turns: Sequence[ShortTurn], complete: bool = True) -> dict[str, list[Part]]:
        """Return what is left of each train that the turns name, in running order."""
        ends, starts = dict[str, tuple[int, int]](), dict[str, tuple[int, float | None]]()
        for turn in turns:
            with within(f"the short turn of {quoted(turn.inbound)} at {quoted(turn.station)}"):
                inbound = self._route(turn.inbound)
                ends[turn.inbound] = self._index(inbound, turn.station, ends, "ends"), turn.time
                if turn.outbound is not None:
                    outbound = self._route(turn.outbound)
                    if outbound.direction == inbound.direction:
                        raise InputError(f"{quoted(turn.outbound)} does not run the other way")
                    at = self._index(outbound, turn.station, starts, "starts")
                    starts[turn.outbound] = at, inbound.train.length
        parts = {}
        for name in dict.fromkeys([*ends, *starts]):
            route, last = self.routes[name], last_index(self.routes[name])
            (end, time), (start, length) = ends.get(name, (last, 0)), starts.get(name, (0, None))
            if end <= start:
                later = self._part(route, start, last, 0, length, second=True)
                parts[name] = [self._part(route, 0, end, time, None), later]
            elif start and complete and (route.history or route.on_link):
                raise InputError(
                    f"train {quoted(name)} is on its way, so it must end somewhere before another "
                    "train's stock takes over its run. Give it a short turn too"
                )
            else:
                parts[name] = [self._part(route, start, end, time, length)]
        return parts

    def _part(
        self,
        route: Route,
        first: int,
        last: int,
        turn_time: int,
        length: float | None,
        second: bool = False,
    ) -> Part:
        """Return a stretch of a train, with the `length` of the stock that takes it over."""
        key = route.train.id, first, last, turn_time, length, second
        if key not in self._made:
            train = cut(self.case, route, first, last, turn_time)
            train = train.replace(length=length or train.length)
            if second:
                name = train.name and self._unused(train.name)
                train = train.replace(id=self._unused(train.id), name=name, aliases=())
            self._made[key] = Part(train, first, last)
        return self._made[key]

    def _trains(self, parts: Parts) -> list[Train]:
        trains = []
        for train in self.case.trains:
            trains += [part.train for part in parts[train.id]] if train.id in parts else [train]
        return trains

    def _route_of(self, train: Train) -> Route:
        if id(train) not in self._spelled:
            case = self.case
            defaults = case.min_dwell, case.now, case.stop_loss
            self._spelled[id(train)] = route_of(train, case.line, case.curves, *defaults)
        return self._spelled[id(train)]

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

    def _index(self, route: Route, station: str, done: Collection[str], verb: str) -> int:
        at, name = along(route, self.case.line.find(station)), quoted(route.train.id)
        if route.train.id in done:
            raise InputError(f"train {name} {verb} twice")
        if not 0 < at < last_index(route):
            raise InputError(f"it is not between the two ends of train {name}")
        if at < len(route.history) + route.on_link:
            raise InputError(f"train {name} has already left it")
        return at


def _turnarounds(turns: Sequence[ShortTurn], parts: Parts) -> list[Turnaround]:
    return [
        Turnaround(parts[turn.inbound][0].train.id, parts[turn.outbound][-1].train.id, turn.time)
        for turn in turns
        if turn.outbound is not None
    ]
