"""Files in which trains choose routes: control areas, DISPLIB problems, and their plans.

Their modules are loaded only when such a file turns up.
"""

from collections.abc import Mapping
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from linectl.formats import disturbance
from linectl.formats.common import cells, json_text
from linectl.model import InputError, Plan, values
from linectl.model.errors import quoted, within

if TYPE_CHECKING:
    from linectl.model.area.control_area import Area
    from linectl.model.displib import DisplibProblem

_NOUNS = {
    "Case": "the case of a line",
    "Area": "a control area",
    "DisplibProblem": "a DISPLIB problem",
}


def check_kind(found: object, kind: type | None) -> None:
    if kind is not None and getattr(kind, "__name__", None) not in _NOUNS:
        raise InputError(f"kind must be one of the classes {', '.join(_NOUNS)}, not {quoted(kind)}")
    if kind is not None and not isinstance(found, kind):
        raise InputError(f"it is {_NOUNS[type(found).__name__]}, not {_NOUNS[kind.__name__]}")


def problem_in(document: Any) -> "Area | DisplibProblem | None":
    """Return the area or DISPLIB problem that parsed JSON holds, if it is meant as one."""
    if not isinstance(document, dict):
        return None
    if str(document.get("format")).startswith("linectl-area/") or "circuits" in document:
        from linectl.formats.native.area_json import area_from

        return area_from(document)
    if "format" in document or "stations" in document:
        return None
    if "events" in document:
        raise InputError(
            "it is a DISPLIB solution. Give the problem first, and the solution second"
        )
    trains = document.get("trains")
    if "objective" in document or (
        isinstance(trains, list) and any(type(t) is list for t in trains)
    ):
        from linectl.formats.displib_json import problem_from

        return problem_from(document)
    return None


def plan_in(document: Any) -> Plan | None:
    """Return the area plan or DISPLIB solution that parsed JSON holds, if it is meant as one."""
    if not isinstance(document, dict):
        return None
    if str(document.get("format")).startswith("linectl-area-plan/") or "runs" in document:
        from linectl.formats.native.area_json import plan_from

        return plan_from(document)
    if "format" not in document and ("events" in document or "objective_value" in document):
        from linectl.formats.displib_json import solution_from

        return solution_from(document)
    return None


def text_of(item: object) -> str:
    """Return the file of an area, a DISPLIB problem or a plan of either."""
    from linectl.formats import displib_json
    from linectl.formats.native import area_json
    from linectl.model.area.control_area import Area
    from linectl.model.area.traffic import AreaPlan
    from linectl.model.displib import DisplibProblem, DisplibSolution

    if isinstance(item, DisplibProblem):
        return displib_json.problem_text(item)
    if isinstance(item, DisplibSolution):
        return displib_json.solution_text(item)
    if isinstance(item, Area):
        return json_text.dumps(area_json.area_document(item))
    if isinstance(item, AreaPlan):
        return json_text.dumps(area_json.plan_document(item))
    raise InputError(f"only a case or a plan can be written, not {quoted(item)}")


def delayed(problem: "Area | DisplibProblem", delays: disturbance.Delays) -> "Area":
    """Return an area in which some trains have these delays at their entry."""
    from linectl.model.area.control_area import Area

    if not isinstance(problem, Area):
        raise InputError("--delay does not apply to a DISPLIB problem")
    if not isinstance(delays, Mapping):
        raise InputError(f"delays must map trains to times, not {quoted(delays)}")
    trains, late = cells.Names(train.id for train in problem.trains), dict[str, int]()
    for key, amount in delays.items():
        with within(
            f"delay of {quoted('@'.join(map(str, key)) if isinstance(key, tuple) else key)}"
        ):
            if isinstance(key, tuple) or ("@" in str(key) and trains.get(str(key)) is None):
                raise InputError("in a control area a train is late at its entry; give no station")
            train = trains.find(str(key), "train", "in the case")
            values.no_repeats((*late, train), "train")
            if isinstance(amount, str | timedelta):
                late[train] = cells.duration(amount, "it", 60)
            else:
                late[train] = values.whole(amount, "its seconds")
    return problem.replace(
        trains=[t.replace(delay=late.get(t.id, t.delay)) for t in problem.trains]
    )
