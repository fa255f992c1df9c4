"""The linectl-plan/1 format."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from linectl.formats.common.json_text import fields, mapping
from linectl.formats.native.records import to_json
from linectl.model import InputError, Plan, PlannedStop, PlannedTrain, Status, values
from linectl.model.errors import quoted, within
from linectl.model.plan import Impasse, Price

FORMAT = "linectl-plan/1"

_MAX_TIME = 2**62
_MAX_AMOUNT = math.nextafter(math.inf, 0)

Reader = Callable[[Any, str], Any]  # checks a value, and names its key in an error


def to_document(plan: Plan) -> dict[str, Any]:
    document: dict[str, Any] = {
        "format": FORMAT,
        "status": plan.status.value,
        "cost": plan.cost,
        "bound": plan.bound,
        "method": plan.method,
        "seconds": round(plan.seconds, 6),
    }
    blank = Plan(status=plan.status)
    for key in _EXTRAS:
        if getattr(plan, key) != getattr(blank, key):
            document[key] = to_json(getattr(plan, key))
    document["trains"] = [{"id": train.id, "stops": _rows(train)} for train in plan.trains]
    if plan.alternatives:
        document["alternatives"] = [to_document(other) for other in plan.alternatives]
    return document


def _rows(train: PlannedTrain) -> list[dict[str, Any]]:
    rows = [stop._asdict() for stop in train.stops]
    for row, signals in zip(rows, train.signals, strict=False):
        if signals:
            row["signals"] = list(signals)
    return rows


def from_document(document: object) -> Plan:
    """Build a plan from parsed JSON. Other tools' plans may leave out all but cost and trains."""
    stated = mapping(document).get("format", FORMAT)
    if stated != FORMAT:
        raise InputError(f'a plan needs "format": "{FORMAT}", but its format is {quoted(stated)}')
    readers: dict[str, Reader] = {
        "status": _status,
        "cost": _amount,
        "bound": _amount,
        "method": values.text,
        "seconds": _amount,
        "trains": _trains,
        "alternatives": _each("alternative", from_document),
        **_EXTRAS,
    }
    given = fields(document, ("cost",), ("$schema", "format", *readers))
    return Plan(**{"status": Status.FEASIBLE, **_read(given, readers)})


def _read(given: dict[str, Any], readers: Mapping[str, Reader]) -> dict[str, Any]:
    """Check the values that are given. A null is as good as no key, where that may be so."""
    return {
        key: read(given[key], key)
        for key, read in readers.items()
        if key in given and (given[key] is not None or key in _NEVER_NULL)
    }


def _each(noun: str, build: Callable[[Any], Any]) -> Reader:
    def read(items: object, key: str) -> tuple[Any, ...]:
        built = []
        for number, item in enumerate(values.items(items, key), 1):
            with within(f"{noun} {number}"):
                built.append(build(item))
        return tuple(built)

    return read


def _status(value: object, key: str) -> Status:
    if value not in list(Status):
        raise InputError(f"{key} must be one of {', '.join(Status)}, not {quoted(value)}")
    return Status(str(value))


def _amount(value: object, key: str) -> float:
    return values.number(value, key, -_MAX_AMOUNT, _MAX_AMOUNT)


def _count(value: object, key: str) -> int:
    return values.whole(value, key, 0, _MAX_TIME)


def _texts(value: object, key: str) -> tuple[str, ...]:
    return tuple(values.text(item, f"each entry of {key}") for item in values.items(value, key))


def _statistics(value: object, key: str) -> dict[str, int]:
    with within(key):
        return {name: _count(count, name) for name, count in mapping(value).items()}


def _impasse(value: object, key: str) -> Impasse:
    readers: dict[str, Reader] = {
        "trains": _texts,
        "restrictions": _texts,
        "minimal": values.as_flag,
    }
    with within(key):
        return Impasse(**_read(fields(value, ("trains",), readers), readers))


def _price(value: object) -> Price:
    readers: dict[str, Reader] = {
        "of": values.text,
        "free_status": _status,
        "free_cost": _amount,
        "free_max_knock_on": _count,
        "least": _amount,
        "most": _amount,
    }
    return Price(**_read(fields(value, ("of", "free_status"), readers), readers))


_NEVER_NULL = ("status", "trains", "of", "free_status")
_EXTRAS: dict[str, Reader] = {  # written only where they say something
    "proof": values.text,
    "reason": values.text,
    "impasse": _impasse,
    "interrupted": values.as_flag,
    "objective": values.text,
    "max_knock_on": _count,
    "max_knock_on_bound": _count,
    "prices": _each("price", _price),
    "differences": _texts,
    "alternatives_exhausted": values.as_flag,
    "statistics": _statistics,
    "cancelled": _texts,
}


def _trains(value: object, key: str) -> tuple[PlannedTrain, ...]:
    return tuple(_train(number, train) for number, train in enumerate(values.items(value, key), 1))


def _train(number: int, item: object) -> PlannedTrain:
    with within(f"train {number}"):
        given = fields(item, ("id", "stops"))
        name = values.identifier(given["id"], "id")
    with within(f"train {quoted(name)}"):
        stops = values.items(given["stops"], "stops")
        rows = [_stop(n, stop) for n, stop in enumerate(stops, 1)]
    signals = tuple(times for _, times in rows)
    return PlannedTrain(name, tuple(s for s, _ in rows), signals=signals if any(signals) else ())


def _stop(number: int, item: object) -> tuple[PlannedStop, tuple[int, ...]]:
    with within(f"stop {number}"):
        given = fields(item, ("station", "arrival", "departure"), ("track", "signals"))
        track = given.get("track")
        listed = () if given.get("signals") is None else values.items(given["signals"], "signals")
        signals = tuple(values.whole(t, "each of signals", -_MAX_TIME, _MAX_TIME) for t in listed)
        stop = PlannedStop(
            values.identifier(given["station"], "station"),
            values.whole(given["arrival"], "arrival", -_MAX_TIME, _MAX_TIME),
            values.whole(given["departure"], "departure", -_MAX_TIME, _MAX_TIME),
            None if track is None else values.identifier(track, "track"),
        )
    return stop, signals
