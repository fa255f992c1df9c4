"""The linectl-area/1 and linectl-area-plan/1 formats. Their keys are the model's fields."""

from typing import Any

import attrs

from linectl.formats.common.json_text import fields, mapping
from linectl.formats.native import plan_json
from linectl.formats.native.records import body, build_each, build_item, to_json
from linectl.model import Connection, InputError, Turnaround, values
from linectl.model.area.control_area import Area
from linectl.model.area.layout import AreaRoute, Block, Circuit, TrainType
from linectl.model.area.traffic import AreaPlan, AreaStop, AreaTrain, Passage, Run

FORMAT = "linectl-area/1"
PLAN_FORMAT = "linectl-area-plan/1"

_MAX_TIME = 2**62
_TOTALS = ("total_knock_on", "total_knock_on_bound")


def area_from(document: object) -> Area:
    def each(noun: str, kind: type, **parts: Any) -> Any:
        return build_each(noun, lambda item: build_item(kind, item, **parts))

    return build_item(
        Area,
        body(document, FORMAT),
        circuits=each("circuit", Circuit),
        blocks=each("block", Block),
        types=each("type", TrainType, run=_times, clear=_times),
        routes=each("route", AreaRoute, run=_times, clear=_times),
        trains=each("train", AreaTrain, stops=each("stop", AreaStop)),
        connections=each("connection", Connection),
        turnarounds=each("turnaround", Turnaround),
    )


def area_document(area: Area) -> dict[str, Any]:
    return {"format": FORMAT, **to_json(area)}


def plan_from(document: object) -> AreaPlan:
    given = body(document, PLAN_FORMAT)
    runs = build_each("run", _run)(given.pop("runs", ()))
    totals: dict[str, Any] = {
        key: values.whole(value, key, 0, _MAX_TIME)
        for key in _TOTALS
        if (value := given.pop(key, None)) is not None
    }
    if "trains" in given or "alternatives" in given:
        raise InputError('the plan of an area lists "runs", and neither trains nor alternatives')
    head = attrs.asdict(plan_json.from_document(given), recurse=False)
    return AreaPlan(**head | totals, runs=tuple(runs))


def plan_document(plan: AreaPlan) -> dict[str, Any]:
    document = plan_json.to_document(plan) | {"format": PLAN_FORMAT}
    del document["trains"]
    document |= {key: getattr(plan, key) for key in _TOTALS if getattr(plan, key) is not None}
    document["runs"] = [
        {"id": run.id, "route": run.route, "passages": [p._asdict() for p in run.passages]}
        for run in plan.runs
    ]
    return document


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
