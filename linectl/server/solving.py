"""A solve with no state, in a child process, where a large case takes no time from the line."""

import json
import time
from collections.abc import Callable
from typing import Any

from linectl.formats.common import json_text
from linectl.formats.native import case_json, plan_json
from linectl.processes import isolation
from linectl.server.refusals import Refusal
from linectl.solve import solve

_GRACE_SECONDS = 30  # past the time limit, to start, read the case and check the plan


def solve_apart(body: bytes, method: str, time_limit: float, alternatives: int) -> bytes:
    """Return the linectl-plan/1 of a linectl-case/1, or raise InputError."""
    deadline = time.perf_counter() + time_limit + _GRACE_SECONDS
    try:
        plan: bytes = isolation.call(
            f"{__name__}:in_child", body, method, time_limit, alternatives, deadline=deadline
        )
    except isolation.Overrun:
        raise Refusal("solver_failed", "the solve overran its time limit, and was ended") from None
    except isolation.Crash as crash:
        raise Refusal("solver_failed", str(crash)) from None
    return plan


def in_child(
    _: Callable[[Any], None], body: bytes, method: str, time_limit: float, alternatives: int
) -> bytes:
    case = case_json.from_document(json_text.parse(body))
    plan = solve(case, method, time_limit, 1, alternatives=alternatives)
    return json.dumps(plan_json.to_document(plan), separators=(",", ":")).encode()
