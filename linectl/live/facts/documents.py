"""A state's facts and decisions as the keys of a saved file, and checked when they are read."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from linectl.formats.common.json_text import fields, mapping
from linectl.formats.native import case_json
from linectl.formats.native.records import build_item, to_json
from linectl.live.facts.state import (
    Action,
    Decisions,
    Estimate,
    Failure,
    Mark,
    Place,
    Running,
    Shut,
    Slow,
    State,
    last_arrival,
)
from linectl.model import CancelPin, Case, InputError, Pin, Route, values
from linectl.model.errors import quoted, within
from linectl.recovery.results import ShortTurn

T = TypeVar("T")

OPTIONAL_KEYS = ("slow_orders", "pins", "turns", "day", "actions", "numbered")

_EVENTS = ("arrived", "departed")
_DELAYS = ("arrival_delay", "departure_delay")
_MARKS = ("assumed", "owed", "presumed")
_STOP_KEYS = (*_EVENTS, *_DELAYS, "track", "planned_track")


def to_document(state: State) -> dict[str, Any]:
    case, routes = state.timetable.case, state.timetable.routes
    standing = Decisions(state.closures, state.slow_orders, state.pins, state.turns)
    return {
        "now": state.now,
        "trains": [_train_keys(case, routes[name], known) for name, known in state.trains.items()],
        **{key: [] for key in Decisions._fields[:4]},
        **_decision_keys(case, standing),
        "reopened": [
            {**_place_keys(case, at), "time": time} for at, time in state.reopened.items()
        ],
        "day": state.day,
        "numbered": state.numbered,
        "actions": [
            {
                "number": number,
                "message": message,
                "made": _decision_keys(case, made),
                "lifted": _decision_keys(case, lifted),
            }
            for number, message, made, lifted in state.actions
        ],
    }


def _train_keys(case: Case, route: Route, running: Running) -> dict[str, Any]:
    stops: dict[int, dict[str, Any]] = {}
    for step, time in running.times.items():
        stops.setdefault(step // 2, {})[_EVENTS[step % 2]] = time
    for step, estimate in running.estimates.items():
        stops.setdefault(step // 2, {})[_DELAYS[step % 2]] = estimate._asdict()
    for key, tracks in ("track", running.tracks), ("planned_track", running.guesses):
        for visit, track in tracks.items():
            stops.setdefault(visit, {})[key] = track
    marks = {key: getattr(running, key) for key in _MARKS}
    ids = case.line.ids
    return {
        "id": route.train.id,
        "cancelled": running.cancelled,
        "decided": running.decided,
        **({"failure": running.failure._asdict()} if running.failure else {}),
        **{key: [mark._asdict() for mark in value] for key, value in marks.items() if value},
        "stops": [{"station": ids[route.visits[v].station], **stops[v]} for v in sorted(stops)],
    }


def _place_keys(case: Case, place: Place) -> dict[str, Any]:
    if place.track is None:
        return {"link": case.line.ids[place.station : place.station + 2]}
    return {"station": case.line.ids[place.station], "track": place.track}


def _decision_keys(case: Case, decisions: Decisions) -> dict[str, Any]:
    document = {
        "closures": [
            {**_place_keys(case, s.place), "from": s.start, "until": s.until, "told": s.told}
            | ({"joined": True} if s.joined else {})
            for s in decisions.closures
        ],
        "slow_orders": [
            {
                **_place_keys(case, Place(s.link)),
                "extra": s.extra,
                "from": s.start,
                "until": s.until,
            }
            for s in decisions.slow_orders
        ],
        "pins": to_json(decisions.pins),
        "turns": to_json(decisions.turns),
        "estimates": [{"train": n, "step": at, **e._asdict()} for n, at, e in decisions.estimates],
        "failures": [{"train": name, **failure._asdict()} for name, failure in decisions.failures],
        "cancelled": decisions.cancelled,
        "added": decisions.added,
    }
    return {key: value for key, value in document.items() if value}


def from_document(document: Mapping[str, Any], start: State) -> State:
    """Return the state that a file has. What it leaves out is as in `start`."""
    case, routes = start.timetable.case, start.timetable.routes
    listed = values.items(document["trains"], "trains")
    ids = [mapping(train).get("id") for train in listed]
    if ids not in (list(routes), [name for name in routes if not start.trains[name].cancelled]):
        raise InputError("its trains are not those of its case")
    trains = dict(start.trains)
    for item in listed:
        with within(f"train {quoted(item['id'])}"):
            trains[item["id"]] = _running(case, routes[item["id"]], item)
    given = {key: document[key] for key in Decisions._fields[:4] if key in document}
    standing = _decisions(start, given)
    return start._replace(
        now=values.as_optional_time(document["now"], "now"),
        trains=trains,
        reopened=dict(_each(document, "reopened", lambda item: _reopened(case, item))),
        day=values.whole(document.get("day", 0), "day", 0, 36_500),
        numbered=values.whole(document.get("numbered", 0), "numbered", 0),
        actions=_each(document, "actions", lambda item: _action(start, item)),
        **{key: getattr(standing, key) for key in given},
    )


def _each(document: Mapping[str, Any], key: str, read: Callable[[Any], T]) -> tuple[T, ...]:
    with within(key):
        return tuple(map(read, values.items(document.get(key, ()), "it")))


def _running(case: Case, route: Route, item: object) -> Running:
    times, estimates = dict[int, int](), dict[int, Estimate]()
    tracks: dict[str, dict[int, str]] = {"track": {}, "planned_track": {}}
    given = fields(item, ("id", "cancelled", "decided", "stops"), ("failure", *_MARKS))
    for stop in values.items(given["stops"], "stops"):
        fields(stop, ("station",), _STOP_KEYS)
        station = case.line.find(values.identifier(stop["station"], "station"))
        visit = route.offset(station)
        if visit is None or visit < 0:
            raise InputError(f"{quoted(stop['station'])} is not on its way")
        for step, (event, late) in enumerate(zip(_EVENTS, _DELAYS, strict=True), 2 * visit):
            if event in stop:
                times[step] = values.time_of(stop[event], event)
            if late in stop:
                estimates[step] = _estimate(stop[late])
        for key in tracks.keys() & stop.keys():
            case.line.track(station, values.identifier(stop[key], key))
            tracks[key][visit] = stop[key]
    if route.train.position and max(times, default=-1) < route.on_link:
        raise InputError("it is further back than its case has it")
    return Running(
        times,
        tracks["track"],
        tracks["planned_track"],
        estimates,
        values.as_flag(given["cancelled"], "cancelled"),
        values.as_optional_time(given["decided"], "decided"),
        _failure(given["failure"]) if "failure" in given else None,
        *(_each(given, key, lambda x: _mark(route, x)) for key in _MARKS),
    )


def _estimate(item: object, *keys: str) -> Estimate:
    given = fields(item, (*keys, *Estimate._fields))
    return Estimate(
        values.whole(given["delay"], "delay"), values.as_optional_time(given["told"], "told")
    )


def _failure(item: object, *keys: str) -> Failure:
    given = fields(item, (*keys, *Failure._fields))
    return Failure(
        values.time_of(given["start"], "start"), values.as_optional_time(given["until"], "until")
    )


def _mark(route: Route, item: object) -> Mark:
    given = fields(item, Mark._fields)
    step = values.whole(given["step"], "step", 0, last_arrival(route))
    return Mark(step, values.time_of(given["time"], "time"))


def _place(case: Case, item: Any, keys: tuple[str, ...], more: tuple[str, ...] = ()) -> Place:
    if "link" in mapping(item):
        return Place(
            case.line.link(values.pair(fields(item, ("link", *keys), more)["link"], "link"))
        )
    fields(item, ("station", "track", *keys))
    station = case.line.find(values.identifier(item["station"], "station"))
    case.line.track(station, values.identifier(item["track"], "track"))
    return Place(station, item["track"])


def _reopened(case: Case, item: Any) -> tuple[Place, int]:
    return _place(case, item, ("time",)), values.time_of(item["time"], "time")


def _period(item: Any) -> tuple[int, int | None]:
    start, until = (
        values.time_of(item["from"], "from"),
        values.as_optional_time(item["until"], "until"),
    )
    if until is not None and until <= start:
        raise InputError("until must be after from")
    return start, until


def _decisions(start: State, given: Any) -> Decisions:
    case, routes = start.timetable.case, start.timetable.routes

    def train(name: object) -> str:
        return values.one_of(name, "a train", routes)

    def shut(item: Any) -> Shut:
        place = _place(case, item, ("from", "until", "told"), ("joined",))
        told, joined = values.as_optional_time(item["told"], "told"), item.get("joined", False)
        return Shut(place, *_period(item), told, values.as_flag(joined, "joined"))

    def slow(item: Any) -> Slow:
        fields(item, ("link", "extra", "from", "until"))
        link = case.line.link(values.pair(item["link"], "link"))
        return Slow(link, values.as_seconds(item["extra"], "extra"), *_period(item))

    def pin(item: Any) -> Pin:
        if isinstance(found := case_json.pin_from(item), CancelPin):
            raise InputError("a cancellation is no pin here")
        return found

    def estimate(item: Any) -> tuple[str, int, Estimate]:
        found, name = _estimate(item, "train", "step"), train(item["train"])
        return name, values.whole(item["step"], "step", 0, last_arrival(routes[name])), found

    def failure(item: Any) -> tuple[str, Failure]:
        found = _failure(item, "train")
        return train(item["train"]), found

    fields(given, (), Decisions._fields)
    decisions = Decisions(
        _each(given, "closures", shut),
        _each(given, "slow_orders", slow),
        _each(given, "pins", pin),
        _each(given, "turns", lambda item: build_item(ShortTurn, item)),
        _each(given, "estimates", estimate),
        _each(given, "failures", failure),
        _each(given, "cancelled", train),
        _each(given, "added", train),
    )
    for name in decisions.trains():
        train(name)
    return decisions


def _action(start: State, item: object) -> Action:
    given = fields(item, Action._fields)
    made, lifted = (_decisions(start, given[key]) for key in ("made", "lifted"))
    number = values.whole(given["number"], "number", 1)
    return Action(number, values.text(given["message"], "message"), made, lifted)
