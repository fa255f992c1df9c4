"""The linectl-plan/1 format."""

import math
from typing import Any

from linectl.formats.json_text import fields, mapping
from linectl.model import InputError, Plan, PlannedStop, PlannedTrain, Status, values
from linectl.model.errors import quoted, within

FORMAT = "linectl-plan/1"

_NOTES = ("proof", "reason")
_MAX_TIME = 2**62


def to_document(plan: Plan) -> dict[str, Any]:
    document: dict[str, Any] = {
        "format": FORMAT,
        "status": plan.status.value,
        "cost": plan.cost,
        "bound": plan.bound,
        "method": plan.method,
        "seconds": round(plan.seconds, 6),
    }
    document |= {key: getattr(plan, key) for key in _NOTES if getattr(plan, key) is not None}
    if plan.statistics:
        document["statistics"] = dict(plan.statistics)
    document["trains"] = [
        {"id": train.id, "stops": [stop._asdict() for stop in train.stops]} for train in plan.trains
    ]
    return document


def from_document(document: object) -> Plan:
    """Build a plan from parsed JSON. Other tools' plans may leave out all but cost and trains."""
    stated = mapping(document).get("format", FORMAT)
    if stated != FORMAT:
        raise InputError(f'a plan needs "format": "{FORMAT}", but its format is {quoted(stated)}')
    optional = ("$schema", "format", "status", "bound", "method", "seconds", "trains", "statistics")
    given = fields(document, ("cost",), (*optional, *_NOTES))
    status = given.get("status", Status.FEASIBLE)
    if status not in list(Status):
        raise InputError(f"status must be one of {', '.join(Status)}, not {quoted(status)}")
    with within("statistics"):
        counts = mapping(given.get("statistics", {}))
        statistics = {key: values.whole(n, key, 0, _MAX_TIME) for key, n in counts.items()}
    trains = values.items(given.get("trains", ()), "trains")
    return Plan(
        status=Status(status),
        cost=_amount(given, "cost"),
        bound=_amount(given, "bound"),
        method=values.text(given.get("method", ""), "method"),
        seconds=_amount(given, "seconds") or 0.0,
        trains=tuple(_train(number, train) for number, train in enumerate(trains, 1)),
        statistics=statistics,
        **{key: values.text(given[key], key) for key in _NOTES if given.get(key) is not None},
    )


def _amount(given: dict[str, Any], key: str) -> float | None:
    most = math.nextafter(math.inf, 0)
    return None if given.get(key) is None else values.number(given[key], key, -most, most)


def _train(number: int, item: object) -> PlannedTrain:
    with within(f"train {number}"):
        given = fields(item, ("id", "stops"))
        name = values.identifier(given["id"], "id")
    with within(f"train {quoted(name)}"):
        stops = values.items(given["stops"], "stops")
        return PlannedTrain(name, tuple(_stop(n, stop) for n, stop in enumerate(stops, 1)))


def _stop(number: int, item: object) -> PlannedStop:
    with within(f"stop {number}"):
        given = fields(item, ("station", "arrival", "departure"), ("track",))
        track = given.get("track")
        return PlannedStop(
            values.identifier(given["station"], "station"),
            values.whole(given["arrival"], "arrival", -_MAX_TIME, _MAX_TIME),
            values.whole(given["departure"], "departure", -_MAX_TIME, _MAX_TIME),
            None if track is None else values.identifier(track, "track"),
        )
