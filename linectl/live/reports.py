"""Reports as they are written, checked against the case and stated on its routes."""

import datetime as dt
import re
from collections.abc import Mapping
from numbers import Integral
from typing import Any, NamedTuple

from linectl.formats.common import cells
from linectl.formats.common.json_text import fields, mapping
from linectl.live.state import Place
from linectl.model import Case, InputError, values
from linectl.model.errors import quoted, suggestion

_NEAR_MIDNIGHT = 3 * 3600
_TO_THE_SECOND = re.compile(r"(\d{1,4}:[0-5]\d):([0-5]\d)", re.ASCII)
_PLACE = ("link", "station", "track")
_KEYS = {  # by type: the required keys, and the optional ones
    "arrived": (("train", "station", "time"), ("track", "correction")),
    "departed": (("train", "station", "time"), ("track", "correction")),
    "late": (("train", "delay"), ("station", "time")),
    "cancelled": (("train",), ("time",)),
    "reinstated": (("train",), ("time",)),
    "reset": (("train",), ()),
    "closed": ((), (*_PLACE, "from", "until", "time")),
    "opened": ((), (*_PLACE, "from", "time")),
    "clock": (("time",), ("correction",)),
}


class Report(NamedTuple):
    """One report. Which fields are set depends on its `type`."""

    type: str
    time: int | None
    train: str = ""
    route: int | None = None  # None if the case itself cancels the train
    visit: int | None = None  # negative at a station that the case has it past
    track: str | None = None
    delay: int = 0
    places: tuple[Place, ...] = ()
    start: int | None = None
    until: int | None = None
    correction: bool = False


class Reader:
    """Reads the reports of one case."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._routes = {route.train.id: index for index, route in enumerate(case.routes)}
        self._trains = cells.Names(train.id for train in case.trains)
        named = [(station.name, station.id) for station in case.stations if station.name]
        self._stations = cells.Names(case.line.ids, named)

    def read(self, item: object, now: int | None) -> Report:
        given = mapping(dict(item) if _is_other_mapping(item) else item)  # type: ignore[call-overload]
        kind = given.get("type")
        if not isinstance(kind, str) or kind not in _KEYS:
            found = f", not {quoted(kind)}.{suggestion(kind, _KEYS)}" if "type" in given else ""
            raise InputError(f"a report needs a type, one of {', '.join(_KEYS)}{found}")
        required, optional = _KEYS[kind]
        fields(given, required, ("type", "id", *optional))
        given = {key: value for key, value in given.items() if value is not None or key in required}
        time, start, until = (
            _time(given[key], key, now) if key in given else None
            for key in ("time", "from", "until")
        )
        begins = next((each for each in (start, time, now) if each is not None), None)
        overnight = isinstance(given.get("until"), str) and begins is not None
        if overnight and 0 < (until or 0) + cells.DAY - (begins or 0) <= cells.DAY // 2:
            until = (until or 0) + cells.DAY  # from 22:00 until 05:00
        correction = given.get("correction", False)
        if not isinstance(correction, bool):
            raise InputError(f"correction must be true or false, not {quoted(correction)}")
        report = Report(kind, time, start=start, until=until, correction=correction)
        if kind in ("closed", "opened"):
            return report._replace(places=self._places(given))
        return self._of_train(report, given) if "train" in given else report

    def _of_train(self, report: Report, given: dict[str, Any]) -> Report:
        train = self._trains.find(_name(given["train"], "train"), "train", "in the case")
        report = report._replace(train=train, route=self._routes.get(train))
        if "delay" in given:
            report = report._replace(delay=_delay(given["delay"]))
        if "station" not in given or report.route is None:
            return report
        station, line = self._station(given["station"]), self._case.line
        visit = self._case.routes[report.route].offset(station)
        if visit is None:
            raise InputError(
                f"train {quoted(train)} does not run through {quoted(line.ids[station])}"
            )
        named = "track" in given and line.tracks[station] is not None
        track = self._track(station, given["track"]) if named else None
        return report._replace(visit=visit, track=track)

    def _places(self, given: dict[str, Any]) -> tuple[Place, ...]:
        keys = {key for key in _PLACE if key in given}
        if keys == {"station", "track"}:
            station = self._station(given["station"])
            return (Place(station, self._track(station, given["track"])),)
        if keys != {"link"}:
            raise InputError("give either a link, or a station and a track")
        ends = sorted(map(self._station, values.items(given["link"], "link")))
        if len(ends) != 2 or ends[0] == ends[1]:
            raise InputError("link must hold two different stations")
        return tuple(map(Place, range(*ends)))

    def _station(self, value: object) -> int:
        name = self._stations.find(_name(value, "station"), "station", "on the line")
        return self._case.line.index[name]

    def _track(self, station: int, value: object) -> str:
        line, typed = self._case.line, _name(value, "track")
        track = cells.Names(line.tracks[station] or ()).get(typed) or typed
        line.track(station, track)
        return track


def _is_other_mapping(item: object) -> bool:
    return isinstance(item, Mapping) and not isinstance(item, dict)


def _name(value: object, key: str) -> str:
    """Take train 5406 as "5406"."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        return str(values.whole(value, key, 0, 10**30))
    return values.identifier(value, key)


def _time(value: object, key: str, now: int | None) -> int:
    """Read 00:05 as 24:05 when the clock is near that."""
    if not isinstance(value, str | dt.time):
        return values.whole(value, key)
    time = _clock(value, key) if isinstance(value, str) else cells.time(value, key)
    if now is not None and 0 <= time < cells.DAY:
        later = time + max(round((now - time) / cells.DAY), 0) * cells.DAY
        if later - now <= _NEAR_MIDNIGHT:
            return later
    return time


def _clock(typed: str, key: str) -> int:
    """Add the seconds here: `time_of` remembers each text, and a feed has a new one each second."""
    if to_the_second := _TO_THE_SECOND.fullmatch(typed):
        return values.whole(values.time_of(to_the_second[1], key) + int(to_the_second[2]), key)
    return values.time_of(typed, key)


def _delay(value: object) -> int:
    if isinstance(value, str) and value.strip().lstrip("+-").isdigit():
        raise InputError(f'delay {quoted(value)} needs a unit, as in "12m"; or give a number')
    if isinstance(value, str | dt.timedelta):
        value = cells.duration(value, "delay", 60)
    return values.whole(value, "delay", -cells.DAY, 7 * cells.DAY)
