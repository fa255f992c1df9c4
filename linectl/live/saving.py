"""The linectl-dispatcher/1 format: a dispatcher's whole state in one JSON file."""

import json
import os
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from linectl.formats.common import files, json_text
from linectl.formats.common.files import PathLike
from linectl.formats.common.json_text import fields, mapping
from linectl.formats.native import case_json, plan_json
from linectl.live.planner import Options
from linectl.live.state import Estimate, Place, Running, Shut, State
from linectl.methods import LINE
from linectl.model import Case, InputError, Plan, Route, values
from linectl.model.errors import quoted, within
from linectl.schedule.account.encounters import Encounter

FORMAT = "linectl-dispatcher/1"

_KEYS = ("format", "options", "now", "trains", "closures", "reopened", "meets", "plan", "case")
_EVENTS = ("arrived", "departed")
_DELAYS = ("arrival_delay", "departure_delay")
_STOP_KEYS = (*_EVENTS, *_DELAYS, "track", "planned_track")


class Saved(NamedTuple):
    case: Case
    options: Options
    state: State
    plan: Plan | None
    meets: list[Encounter]


def checked_options(options: Options) -> Options:
    method, time_limit, threads, min_saving = options
    if not isinstance(method, str) or method not in LINE:
        raise InputError(f"method must be one of {', '.join(LINE)}, not {quoted(method)}")
    return Options(
        method,
        values.number(time_limit, "the time limit"),
        values.whole(threads, "threads", 1, 1024),
        values.as_optional_number(min_saving, "the least saving"),
    )


class Writer:
    """Writes the states of one case, whose own text is made only once."""

    def __init__(self, case: Case) -> None:
        self._case = case

    @cached_property
    def _case_text(self) -> str:
        return json.dumps(case_json.to_document(self._case))

    def write(
        self,
        path: PathLike,
        options: Options,
        state: State,
        plan: Plan | None,
        meets: Sequence[Encounter],
    ) -> None:
        document = {
            "format": FORMAT,
            "options": options._asdict(),
            "now": state.now,
            "trains": list(map(self._train, self._case.routes, state.trains)),
            "closures": [
                {**self._place(s.place), "from": s.start, "until": s.until, "told": s.told}
                for s in state.closures
            ],
            "reopened": [{**self._place(at), "time": time} for at, time in state.reopened.items()],
            "meets": [
                {"kind": meet.kind, "trains": meet[1:3], "station": meet.station} for meet in meets
            ],
            "plan": plan and plan_json.to_document(plan),
        }
        text = f'{json.dumps(document)[:-1]}, "case": {self._case_text}}}\n'
        with files.replacing(path) as scratch, scratch.open("w", encoding="ascii") as file:
            file.write(text)
            file.flush()
            if scratch.is_file():
                os.fsync(file.fileno())

    def _train(self, route: Route, running: Running) -> dict[str, Any]:
        stops: dict[int, dict[str, Any]] = {}
        for step, time in running.times.items():
            stops.setdefault(step // 2, {})[_EVENTS[step % 2]] = time
        for step, estimate in running.estimates.items():
            stops.setdefault(step // 2, {})[_DELAYS[step % 2]] = estimate._asdict()
        for key, tracks in ("track", running.tracks), ("planned_track", running.guesses):
            for visit, track in tracks.items():
                stops.setdefault(visit, {})[key] = track
        ids = self._case.line.ids
        return {
            "id": route.train.id,
            "cancelled": running.cancelled,
            "decided": running.decided,
            "stops": [{"station": ids[route.visits[v].station], **stops[v]} for v in sorted(stops)],
        }

    def _place(self, place: Place) -> dict[str, Any]:
        ids = self._case.line.ids
        if place.track is None:
            return {"link": ids[place.station : place.station + 2]}
        return {"station": ids[place.station], "track": place.track}


def read(path: PathLike) -> Saved:
    """Read and check a state file. The caller adds the file's name to an error."""
    document = mapping(json_text.parse(files.read_bytes(path)))
    if document.get("format") != FORMAT:
        stated = quoted(document.get("format"))
        raise InputError(f'a saved state needs "format": "{FORMAT}", but its format is {stated}')
    fields(document, _KEYS)
    with within("case"):
        case = case_json.from_document(document["case"])
    with within("options"):
        options = checked_options(Options(**fields(document["options"], Options._fields)))
    with within("plan"):
        plan = None if document["plan"] is None else plan_json.from_document(document["plan"])
    trains = values.items(document["trains"], "trains")
    if [mapping(train).get("id") for train in trains] != [r.train.id for r in case.routes]:
        raise InputError("its trains are not those of its case")
    now = values.as_optional_time(document["now"], "now")
    running = tuple(_running(case, *each) for each in zip(case.routes, trains, strict=True))
    with within("closures"):
        closures = tuple(_shut(case, item) for item in values.items(document["closures"], "it"))
    with within("reopened"):
        reopened = {
            _place(case, item, ("time",)): values.time_of(item["time"], "time")
            for item in values.items(document["reopened"], "it")
        }
    with within("meets"):
        meets = [_meet(case, item) for item in values.items(document["meets"], "it")]
    return Saved(case, options, State(now, running, closures, reopened), plan, meets)


def _running(case: Case, route: Route, item: object) -> Running:
    times, estimates = dict[int, int](), dict[int, Estimate]()
    tracks: dict[str, dict[int, str]] = {"track": {}, "planned_track": {}}
    with within(f"train {quoted(route.train.id)}"):
        given = fields(item, ("id", "cancelled", "decided", "stops"))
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
                    estimate = fields(stop[late], Estimate._fields)
                    told = values.as_optional_time(estimate["told"], "told")
                    estimates[step] = Estimate(values.whole(estimate["delay"], "delay"), told)
            for key in tracks.keys() & stop.keys():
                case.line.track(station, values.identifier(stop[key], key))
                tracks[key][visit] = stop[key]
        if [times[step] for step in sorted(times)] != sorted(times.values()):
            raise InputError("its times run backwards")
        if route.train.position and max(times, default=-1) < route.on_link:
            raise InputError("it is further back than its case has it")
        if not isinstance(given["cancelled"], bool):
            raise InputError(f"cancelled must be true or false, not {quoted(given['cancelled'])}")
        decided = values.as_optional_time(given["decided"], "decided")
    reported, guesses = tracks.values()
    return Running(times, reported, guesses, estimates, given["cancelled"], decided)


def _place(case: Case, item: Any, keys: tuple[str, ...]) -> Place:
    if "link" in mapping(item):
        return Place(case.line.link(values.pair(fields(item, ("link", *keys))["link"], "link")))
    fields(item, ("station", "track", *keys))
    station = case.line.find(values.identifier(item["station"], "station"))
    case.line.track(station, values.identifier(item["track"], "track"))
    return Place(station, item["track"])


def _shut(case: Case, item: Any) -> Shut:
    place = _place(case, item, ("from", "until", "told"))
    until, told = (values.as_optional_time(item[key], key) for key in ("until", "told"))
    return Shut(place, values.time_of(item["from"], "from"), until, told)


def _meet(case: Case, item: object) -> Encounter:
    given = fields(item, ("kind", "trains", "station"))
    trains, station = values.pair(given["trains"], "trains"), given["station"]
    case.line.find(values.identifier(station, "station"))
    directions = {route.direction for route in case.routes if route.train.id in trains}
    if given["kind"] != ("meet" if len(directions) == 2 else "overtake"):
        raise InputError(f"{' and '.join(trains)} can have no {quoted(given['kind'])}")
    return Encounter(given["kind"], *trains, station, 0, 0)
