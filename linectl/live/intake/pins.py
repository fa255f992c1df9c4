"""Reports that set and lift pins."""

from linectl.live.codes import Refusal, refusal
from linectl.live.facts.service import service_of
from linectl.live.facts.state import State
from linectl.live.facts.timetable import link_words, station_words
from linectl.live.intake.reading import Reader, Report
from linectl.model import HoldPin, InputError, MeetPin, OrderPin, Pin, values
from linectl.model.restrictions import trains_of

_KINDS: dict[str, tuple[type[Pin], tuple[str, ...]]] = {
    "meet": (MeetPin, ("station",)),
    "order": (OrderPin, ("link",)),
    "hold": (HoldPin, ("station", "until")),
}


class PinReport:
    """The pins that a `pin` or an `unpin` report names."""

    def __init__(self, state: State, report: Report) -> None:
        given, reader = report.given, Reader(state)
        keys = [key for key in _KINDS if key in given]
        if len(keys) != 1:
            raise InputError(f"give one of the keys {', '.join(_KINDS)}")
        key, (self._kind, needed) = keys[0], _KINDS[keys[0]]
        for other in "station", "link", "until":
            if other in given and other not in needed:
                raise InputError(f'a pin with "{key}" takes no "{other}"')
            if other in needed and other not in given and report.type == "pin":
                raise InputError(f'key "{other}" is missing')
        named = [given[key]] if key == "hold" else values.items(given[key], key)
        self._state, self._until, self._ids = state, report.until, state.timetable.case.line.ids
        self._station = reader.station(given["station"]) if "station" in given else None
        self._links = reader.links(given["link"]) if "link" in given else range(0)
        self._trains = tuple(reader.train(name, self._station, report.time) for name in named)
        if key != "hold":
            values.pair(self._trains, key)
        ends = [self._station] if self._station is not None else []
        ends += [self._links.start, self._links.stop] if self._links else []
        self._visits = [[reader.visit(train, at) for at in ends] for train in self._trains]

    def pinned(self) -> State:
        """A new pin takes the place of one that settled the same thing another way."""
        state, made = self._state, self._pins()
        if all(pin in state.pins for pin in made):
            return state
        self._check_in_time()
        kept = [pin for pin in state.pins if not self._names(pin, self._kind is MeetPin)]
        state = state._replace(pins=(*kept, *made))
        if unkept := [pin for pin in service_of(state).unkept if pin in made]:
            try:
                state.timetable.case.replace(pins=unkept)
            except InputError as error:
                raise refusal(error, code="impossible") from None
            raise Refusal("impossible", f"a short turn rules out {unkept[0]}")
        return state

    def unpinned(self) -> State:
        kept = tuple(pin for pin in self._state.pins if not self._names(pin))
        return self._state._replace(pins=kept)

    def _pins(self) -> list[Pin]:
        if self._kind is OrderPin:
            return [OrderPin(self._trains, self._ids[link : link + 2]) for link in self._links]
        station = self._ids[self._station or 0]
        if self._kind is MeetPin:
            return [MeetPin(self._trains, station)]
        return [HoldPin(self._trains[0], station, self._until or 0)]

    def _names(self, pin: Pin, anywhere: bool = False) -> bool:
        if not isinstance(pin, self._kind) or set(trains_of(pin)) != set(self._trains):
            return False
        if isinstance(pin, OrderPin):
            return not self._links or self._state.timetable.case.line.link(pin.link) in self._links
        assert isinstance(pin, MeetPin | HoldPin)
        return anywhere or self._station is None or pin.station == self._ids[self._station]

    def _check_in_time(self) -> None:
        state, case = self._state, self._state.timetable.case
        waiting = slice(1, 2) if self._kind is OrderPin else slice(None)
        for train in self._trains:
            if state.trains[train].cancelled:
                raise Refusal(
                    "impossible", f"train {state.timetable.train_words(train)} is cancelled"
                )
        for train, visits in zip(self._trains[waiting], self._visits[waiting], strict=True):
            if state.trains[train].step > 2 * min(visits) or min(visits) < 0:
                route = state.timetable.routes[train]
                station = route.visits[0].station + min(visits) * route.direction
                name = route.train.label
                raise Refusal("too_late", f"train {name} has left {station_words(case, station)}")


def pin_words(state: State, pin: Pin) -> str:
    case = state.timetable.case
    names = [state.timetable.train_words(train) for train in trains_of(pin)]
    if isinstance(pin, OrderPin):
        return f"{names[0]} goes before {names[1]} on {link_words(case, case.line.link(pin.link))}"
    assert isinstance(pin, MeetPin | HoldPin)
    station = station_words(case, case.line.index[pin.station])
    if isinstance(pin, MeetPin):
        return f"{names[0]} and {names[1]} meet at {station}"
    return f"{names[0]} is held at {station} until {state.timetable.calendar.clock(pin.until)}"
