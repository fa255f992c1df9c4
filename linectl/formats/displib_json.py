"""DISPLIB's problem and solution files."""

import json
from collections.abc import Iterable
from typing import Any

from linectl.formats.common.json_text import fields
from linectl.model import InputError, Status, values
from linectl.model.displib import DelayCost, DisplibProblem, DisplibSolution, Event, Operation
from linectl.model.errors import quoted, within

_MAX_TIME = 2**62
_OPTIONAL = frozenset(Operation._fields)


def problem_from(document: object) -> DisplibProblem:
    given = fields(document, ("trains", "objective"))
    trains = []
    for train, listed in enumerate(values.items(given["trains"], "trains")):
        items, operations = values.items(listed, f"train {train}"), []
        try:
            for item in items:
                operations.append(_operation(item))
        except InputError as error:
            raise InputError(f"train {train}, operation {len(operations)}: {error}") from None
        trains.append(tuple(operations))
    objective = []
    for index, item in enumerate(values.items(given["objective"], "objective")):
        with within(f"objective component {index}"):
            objective.append(_component(item))
    return DisplibProblem(tuple(trains), tuple(objective))


def _operation(item: object) -> Operation:
    given, whole = fields(item, ("successors",), _OPTIONAL), values.whole
    resources = []
    for usage in _list(given.get("resources", []), "resources"):
        name = values.text(fields(usage, ("resource",), ("release_time",))["resource"], "resource")
        resources.append((name, whole(usage.get("release_time", 0), "release_time", 0)))
    successors = [whole(s, "a successor", 0) for s in _list(given["successors"], "successors")]
    latest = given.get("start_ub")
    return Operation(
        whole(given.get("min_duration", 0), "min_duration", 0),
        tuple(dict.fromkeys(successors)),
        tuple(resources),
        whole(given.get("start_lb", 0), "start_lb", 0),
        None if latest is None else whole(latest, "start_ub", 0),
    )


def _list(value: object, key: str) -> Iterable[Any]:
    return value if type(value) is list else values.items(value, key)


def _component(item: object) -> DelayCost:
    given = fields(item, ("type", "train", "operation"), DelayCost._fields)
    if given["type"] != "op_delay":
        raise InputError(f'type must be "op_delay", not {quoted(given["type"])}')
    return DelayCost(*(values.whole(given.get(key, 0), key, 0) for key in DelayCost._fields))


def solution_from(document: object) -> DisplibSolution:
    given = fields(document, ("objective_value", "events"), ("status",))
    events = []
    for index, item in enumerate(values.items(given["events"], "events")):
        with within(f"event {index}"):
            event = fields(item, Event._fields)
            events.append(Event(*(values.whole(event[k], k, 0, _MAX_TIME) for k in Event._fields)))
    if "status" in given:
        if given["status"] not in ("infeasible", "unknown") or events:
            raise InputError('status is "infeasible" or "unknown", and only if there are no events')
        return DisplibSolution(status=Status(given["status"]))
    cost = values.whole(given["objective_value"], "objective_value", 0, 2**126)
    return DisplibSolution(status=Status.FEASIBLE, cost=cost, events=tuple(events))


def problem_text(problem: DisplibProblem) -> str:
    trains = ",\n".join(_rows(map(_operation_record, train)) for train in problem.trains)
    objective = _rows({"type": "op_delay", **part._asdict()} for part in problem.objective)
    return f'{{"trains": [\n{trains}\n], "objective": {objective}}}\n'


def _operation_record(operation: Operation) -> dict[str, Any]:
    record: dict[str, Any] = {"start_lb": operation.start_lb} if operation.start_lb else {}
    if operation.start_ub is not None:
        record["start_ub"] = operation.start_ub
    record["min_duration"] = operation.min_duration
    if operation.resources:
        record["resources"] = [
            {"resource": name, "release_time": release} for name, release in operation.resources
        ]
    return record | {"successors": operation.successors}


def solution_text(solution: DisplibSolution) -> str:
    """DISPLIB has no file for 'no solution', so that one alone states a status."""
    if solution.cost is None:
        return f'{{"status": "{solution.status}", "objective_value": null, "events": []}}\n'
    events = _rows(event._asdict() for event in solution.events)
    return f'{{"objective_value": {int(solution.cost)}, "events": {events}}}\n'


def _rows(records: Iterable[dict[str, Any]]) -> str:
    return "[" + ",".join(f"\n  {json.dumps(r, ensure_ascii=False)}" for r in records) + "\n]"
