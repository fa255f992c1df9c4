"""Reports as they are written, checked against the timetable and stated on its routes."""

import datetime as dt
from collections.abc import Mapping
from numbers import Integral
from typing import Any, NamedTuple

from linectl.formats.common import cells
from linectl.formats.common.json_text import fields, mapping
from linectl.live.calendar import DAY, HOUR
from linectl.live.codes import Refusal, refusal
from linectl.live.facts.service import service_of
from linectl.live.facts.state import Place, State
from linectl.live.intake.times import Times, Typed
from linectl.model import InputError, values
from linectl.model.errors import quoted, suggestion

_PLACE = ("link", "station", "track")
_PIN = ("meet", "order", "hold", "station", "link", "until", "time")
_ANY = ("type", "id", "data")
KEYS = {  # by type: the required keys, and the optional ones
    "arrived": (("train", "station", "time"), ("track", "correction")),
    "departed": (("train", "station", "time"), ("track", "correction")),
    "late": (("train", "delay"), ("station", "time")),
    "cancelled": (("train",), ("time",)),
    "reinstated": (("train",), ("time",)),
    "reset": (("train",), ()),
    "closed": ((), (*_PLACE, "from", "until", "time")),
    "opened": ((), (*_PLACE, "from", "time")),
    "clock": (("time",), ("correction",)),
    "pin": ((), _PIN),
    "unpin": ((), _PIN),
    "slow": (("link", "extra"), ("from", "until", "time")),
    "failed": (("train",), ("until", "time")),
    "repaired": (("train",), ("time",)),
    "added": (("train",), ("like", "departure", "time")),
    "short_turn": (("train", "station"), ("onto", "turn", "time")),
    "adopt": ((), ("actions", "alternative", "plan", "recovery", "time")),
    "undo": ((), ("action", "time")),
    "timetable": ((), ("date", "day", "case", "time")),
}
MOVES = ("arrived", "departed")


class Report(NamedTuple):
    """One report. Which fields are set depends on its `type`; `given` has the other keys."""

    type: str
    given: Mapping[str, Any]
    time: int | None = None
    train: str = ""
    visit: int | None = None  # negative at a station that the case has it past
    track: str | None = None
    places: tuple[Place, ...] = ()
    start: int | None = None
    until: int | None = None
    correction: bool = False


def keys_of(item: object) -> dict[str, Any]:
    """Return a report's keys, once they are those of its type. A null counts as left out."""
    other = isinstance(item, Mapping) and not isinstance(item, dict)
    given = mapping(dict(item) if other else item)  # type: ignore[call-overload]
    kind = given.get("type")
    if not isinstance(kind, str) or kind not in KEYS:
        found = f", not {quoted(kind)}.{suggestion(kind, KEYS)}" if "type" in given else ""
        raise InputError(f"a report needs a type, one of {', '.join(KEYS)}{found}")
    required, optional = KEYS[kind]
    fields(given, required, (*_ANY, *optional))
    return {key: value for key, value in given.items() if value is not None or key in required}


class Reader:
    """Reads reports in the light of one state."""

    def __init__(self, state: State) -> None:
        self._state, self._timetable = state, state.timetable
        self._line = state.timetable.case.line
        self.times = Times(state.timetable, state.now)

    def read(self, item: object) -> Report:
        given, times = keys_of(item), self.times
        time, start, until = (
            times.typed(given[key], key) if key in given else None
            for key in ("time", "from", "until")
        )
        correction = values.as_flag(given.get("correction", False), "correction")
        report = Report(given["type"], given, correction=correction)
        if report.type in MOVES:
            assert time is not None
            return self._move(report, time)
        if time is not None:
            report = report._replace(time=times.latest(time) if correction else times.nearest(time))
        if report.type in ("closed", "opened", "slow"):
            first, last = times.period(start, until, report.time)
            return report._replace(places=self._places(given), start=first, until=last)
        report = report._replace(until=until and times.ahead(until, report.time))
        if "train" not in given or report.type == "added":
            return report
        station = self.station(given["station"]) if "station" in given else None
        train = self.train(given["train"], station, report.time)
        visit = self._part_start(given["train"]) if station is None else self.visit(train, station)
        return report._replace(train=train, visit=visit)

    def train(self, value: object, station: int | None = None, time: int | None = None) -> str:
        """Return the train that a name means: of several, the one that runs nearest in time."""
        near = self._state.now if time is None else time
        near = self._timetable.span[0] if near is None else near

        def distance(name: str) -> float:
            known = [*self._timetable.times[name], *self._state.trains[name].times.values()]
            return max(min(known) - near, near - max(known), 0)

        return _nearest(value, {name: distance(name) for name in self._runs(value, station)})

    def station(self, value: object) -> int:
        typed = name_of(value, "station")
        try:
            return self._line.index[self._timetable.stations.find(typed, "station", "on the line")]
        except InputError as error:
            raise refusal(error, code="unknown_station") from None

    def links(self, value: object) -> range:
        ends = sorted(map(self.station, values.items(value, "link")))
        if len(ends) != 2 or ends[0] == ends[1]:
            raise InputError("link must hold two different stations")
        return range(*ends)

    def visit(self, train: str, station: int) -> int:
        visit = self._timetable.routes[train].offset(station)
        if visit is None:
            names = quoted(self._timetable.train_words(train)), quoted(self._line.ids[station])
            raise Refusal("off_route", "train {} does not run through {}".format(*names))
        return visit

    def _move(self, report: Report, typed: Typed) -> Report:
        given, found = report.given, {}
        station = self.station(given["station"])
        for name in self._runs(given["train"], station):
            visit = self.visit(name, station)
            due = self._timetable.times[name][max(2 * visit + (report.type == "departed"), 0)]
            time = self.times.nearest(typed, due)
            near = self._timetable.span[0] if self._state.now is None else self._state.now
            found[name] = self.times.distance(time, due, near), visit, time
        train = _nearest(given["train"], {name: each[0] for name, each in found.items()})
        named = "track" in given and self._line.tracks[station] is not None
        track = self._track(station, given["track"]) if named else None
        return report._replace(
            train=train, visit=found[train][1], time=found[train][2], track=track
        )

    def _runs(self, value: object, station: int | None) -> list[str]:
        typed, routes = name_of(value, "train"), self._timetable.routes
        runs = self._timetable.called(typed) or [whole for whole, _ in self._parts(typed)]
        if not runs:
            names = cells.Names(route.train.label for route in routes.values())
            message = f"train {quoted(typed)} is not in the case.{names.hint(typed)}"
            raise Refusal("unknown_train", message)
        there = [run for run in runs if station is None or routes[run].offset(station) is not None]
        return there or runs[:1]

    def _parts(self, typed: str) -> list[tuple[str, int]]:
        """Return the train and the first visit of each later part of a train with this name."""
        if not self._state.turns:
            return []
        service = service_of(self._state)
        return [
            (part.train, part.first // 2)
            for route, part in zip(service.case.routes, service.parts, strict=True)
            if part.first
            and cells.fold(typed) in map(cells.fold, (route.train.id, route.train.label))
        ]

    def _part_start(self, value: object) -> int | None:
        return next((visit for _, visit in self._parts(name_of(value, "train"))), None)

    def _places(self, given: Mapping[str, Any]) -> tuple[Place, ...]:
        keys = {key for key in _PLACE if key in given}
        if keys == {"station", "track"}:
            station = self.station(given["station"])
            return (Place(station, self._track(station, given["track"])),)
        if keys != {"link"}:
            raise InputError("give either a link, or a station and a track")
        return tuple(map(Place, self.links(given["link"])))

    def _track(self, station: int, value: object) -> str:
        typed = name_of(value, "track")
        try:
            track = cells.Names(self._line.tracks[station] or ()).get(typed) or typed
            self._line.track(station, track)
        except InputError as error:
            raise refusal(error, code="unknown_track") from None
        return track


def _nearest(typed: object, distances: Mapping[str, float]) -> str:
    best, *others = sorted(distances, key=distances.__getitem__)
    close = others and distances[others[0]] - distances[best] < HOUR // 2
    if close and distances[best] < DAY // 4:  # between two days' runs, either is as good
        ids = f"{quoted(best)} or {quoted(others[0])}"
        raise Refusal("unknown_train", f"{quoted(typed)} may mean {ids}. Give its id")
    return best


def name_of(value: object, key: str) -> str:
    """Take train 5406 as "5406"."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        return str(values.whole(value, key, 0, 10**30))
    return values.identifier(value, key)


def duration(value: object, key: str, least: int = 0) -> int:
    if isinstance(value, str) and value.strip().lstrip("+-").isdigit():
        raise InputError(f'{key} {quoted(value)} needs a unit, as in "12m"; or give a number')
    if isinstance(value, str | dt.timedelta):
        value = cells.duration(value, key, 60)
    return values.whole(value, key, least, 7 * DAY)
