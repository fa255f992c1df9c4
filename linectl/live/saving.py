"""The linectl-dispatcher/1 format: a dispatcher's whole state in one JSON file."""

import json
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from linectl.formats.common import files, json_text
from linectl.formats.common.files import PathLike
from linectl.formats.common.json_text import fields, mapping
from linectl.formats.native import case_json, plan_json
from linectl.live.facts import documents
from linectl.live.facts.service import service_of
from linectl.live.facts.state import State, initial
from linectl.live.picture.reporting import checked_reporting
from linectl.live.planner import Options
from linectl.live.situation import Setup, Situation
from linectl.methods import LINE
from linectl.model import Case, InputError, Plan, values
from linectl.model.errors import quoted, within
from linectl.schedule.account.encounters import Encounter

FORMAT = "linectl-dispatcher/1"

_KEYS = ("format", "options", "now", "trains", "closures", "reopened", "meets", "plan", "case")


class Saved(NamedTuple):
    setup: Setup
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
    """Writes one dispatcher's situations. The text of a case is made only once."""

    def __init__(self) -> None:
        self._texts: dict[str, tuple[Case, str]] = {}

    def write(self, path: PathLike, situation: Situation) -> None:
        setup, state, plan = situation.setup, situation.heard, situation.announced
        document = {
            "format": FORMAT,
            "options": setup.options._asdict(),
            **({} if setup.reporting == "all" else {"reporting": setup.reporting}),
            **documents.to_document(state),
            "meets": [
                {"kind": meet.kind, "trains": meet[1:3], "station": meet.station}
                for meet in situation.meets
            ],
            "plan": plan and plan_json.to_document(plan),
        }
        cases = {"case": setup.case}
        if state.timetable.case.trains != setup.case.trains:
            cases["timetable"] = state.timetable.case
        rest = "".join(f', "{key}": {self._text(key, case)}' for key, case in cases.items())
        with files.replacing(path) as scratch, scratch.open("w", encoding="ascii") as file:
            file.write(f"{json.dumps(document)[:-1]}{rest}}}\n")
            file.flush()
            if scratch.is_file():
                os.fsync(file.fileno())

    def _text(self, key: str, case: Case) -> str:
        known = self._texts.get(key)
        if known is None or known[0] is not case:
            known = self._texts[key] = case, json.dumps(case_json.to_document(case))
        return known[1]


def read(path: PathLike) -> Saved:
    """Read and check a state file. The caller adds the file's name to an error."""
    document = mapping(json_text.parse(files.read_bytes(path)))
    if document.get("format") != FORMAT:
        stated = quoted(document.get("format"))
        raise InputError(f'a saved state needs "format": "{FORMAT}", but its format is {stated}')
    fields(document, _KEYS, ("reporting", "timetable", *documents.OPTIONAL_KEYS))
    with within("case"):
        case = case_json.from_document(document["case"])
    with within("options"):
        options = checked_options(Options(**fields(document["options"], Options._fields)))
    with within("plan"):
        plan = None if document["plan"] is None else plan_json.from_document(document["plan"])
        for train in plan.trains if plan else ():
            for stop in train.stops:
                case.line.find(stop.station)
    state = initial(case)
    if "timetable" in document:
        with within("timetable"):
            later = initial(case_json.from_document(document["timetable"]))
            if later.timetable.case.stations != case.stations:
                raise InputError("its stations are not those of the case")
        state = state._replace(timetable=later.timetable, trains=later.trains)
    state = documents.from_document(document, state)
    with within("turns"):
        directions = {route.train.id: route.direction for route in service_of(state).case.routes}
    with within("meets"):
        meets = [_meet(case, directions, item) for item in values.items(document["meets"], "it")]
    setup = Setup(case, options, checked_reporting(case, document.get("reporting", "all")))
    return Saved(setup, state, plan, meets)


def _meet(case: Case, directions: Mapping[str, int], item: Any) -> Encounter:
    given = fields(item, ("kind", "trains", "station"))
    trains, station = values.pair(given["trains"], "trains"), given["station"]
    case.line.find(values.identifier(station, "station"))
    kind = values.one_of(given["kind"], "kind", ("meet", "overtake"))
    ways = [directions[name] for name in trains if name in directions]
    if len(ways) == 2 and kind != ("overtake" if ways[0] == ways[1] else "meet"):
        raise InputError(f"{' and '.join(trains)} can have no {quoted(kind)}")
    return Encounter(kind, *trains, station, 0, 0)
