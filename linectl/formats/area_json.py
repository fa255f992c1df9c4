"""The linectl-area/1 and linectl-area-plan/1 formats. Their keys are the model's fields."""

from collections.abc import Mapping
from typing import Any

import attrs

from linectl.formats import plan_json
from linectl.formats.case_json import build_each, build_item
from linectl.formats.json_text import fields, mapping
from linectl.model import Connection, InputError, Turnaround, clock, values
from linectl.model.area import Area
from linectl.model.errors import quoted
from linectl.model.layout import AreaRoute, Block, Circuit, TrainType
from linectl.model.service import AreaPlan, AreaStop, AreaTrain, Passage, Run

FORMAT = "linectl-area/1"
PLAN_FORMAT = "linectl-area-plan/1"

_CLOCK_TIMES = {"entry", "exit", "arrival", "departure"}
_MAX_TIME = 2**62


def area_from(document: object) -> Area:
    def each(noun: str, kind: type, **parts: Any) -> Any:
        return build_each(noun, lambda item: build_item(kind, item, **parts))

    return build_item(
        Area,
        _body(document, FORMAT),
        circuits=each("circuit", Circuit),
        blocks=each("block", Block),
        types=each("type", TrainType, run=_times, clear=_times),
        routes=each("route", AreaRoute, run=_times, clear=_times),
        trains=each("train", AreaTrain, stops=each("stop", AreaStop)),
        connections=each("connection", Connection),
        turnarounds=each("turnaround", Turnaround),
    )


def area_document(area: Area) -> dict[str, Any]:
    return {"format": FORMAT, **_plain(area)}


def plan_from(document: object) -> AreaPlan:
    given = _body(document, PLAN_FORMAT)
    runs = build_each("run", _run)(given.pop("runs", ()))
    if "trains" in given or "alternatives" in given:
        raise InputError('the plan of an area lists "runs", and neither trains nor alternatives')
    return AreaPlan(**attrs.asdict(plan_json.from_document(given), recurse=False), runs=tuple(runs))


def plan_document(plan: AreaPlan) -> dict[str, Any]:
    document = plan_json.to_document(plan) | {"format": PLAN_FORMAT}
    del document["trains"]
    document["runs"] = [
        {"id": run.id, "route": run.route, "passages": [p._asdict() for p in run.passages]}
        for run in plan.runs
    ]
    return document


def _body(document: object, wanted: str) -> dict[str, Any]:
    given = dict(mapping(document))
    given.pop("$schema", None)
    if (stated := given.pop("format", None)) != wanted:
        found = "it has no format key" if stated is None else f"its format is {quoted(stated)}"
        raise InputError(f'it needs "format": "{wanted}", but {found}')
    return given


def _times(value: object) -> object:
    """Refuse a circuit or a type that is given twice."""
    if isinstance(value, dict):
        return {name: _times(times) for name, times in mapping(value).items()}
    return value


def _run(item: object) -> Run:
    given = fields(item, ("id", "route", "passages"))
    name, route = (values.identifier(given[key], key) for key in ("id", "route"))
    return Run(name, route, tuple(build_each("passage", _passage)(given["passages"])))


def _passage(item: object) -> Passage:
    given = fields(item, Passage._fields)
    enter, leave = (values.whole(given[k], k, -_MAX_TIME, _MAX_TIME) for k in ("enter", "leave"))
    return Passage(values.identifier(given["circuit"], "circuit"), enter, leave)


def _plain(value: Any) -> Any:
    if isinstance(value, values.Record):
        document = {}
        for field in attrs.fields(type(value)):  # type: ignore[arg-type]
            item = getattr(value, field.name)
            if item not in (field.default, {}):
                timed = field.name in _CLOCK_TIMES and item >= 0
                document[values.key_of(field)] = clock(item) if timed else _plain(item)
        return document
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple) else value
