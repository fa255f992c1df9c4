"""The best paths for an extra train."""

import time
from collections.abc import Iterable, Mapping
from contextlib import suppress

from attrs import evolve

from linectl import methods
from linectl.desk.runner import Runner
from linectl.model import Case, InputError, Plan, Status, values
from linectl.model.errors import quoted
from linectl.processes import available_cores
from linectl.recovery.pathing.extra_train import Span, draft, window_of
from linectl.recovery.pathing.gaps import OutOfTimeError
from linectl.recovery.pathing.obstacles import in_the_way, reason_for
from linectl.recovery.pathing.profiles import Timing
from linectl.recovery.pathing.request import Request
from linectl.recovery.results import Paths
from linectl.recovery.timetable import require_valid
from linectl.schedule.problem import Settings
from linectl.solve import solve

MAX_PATHS = 100
_BASE = 0.5  # the share of the time limit in which to plan the other trains
_TOO_LATE = "None was found in time. A narrower window is quicker to search."


def find_paths(
    case: Case,
    origin: str,
    destination: str,
    *,
    leave: Span | None = None,
    arrive: Span | None = None,
    like: str | None = None,
    speed: float | None = None,
    stops: Mapping[str, int] | None = None,
    length: float | None = None,
    id: str = "extra",
    allowance: int = 0,
    count: int = 3,
    earliest: bool = False,
    plan: Plan | None = None,
    time_limit: float = 15,
    threads: int | None = None,
) -> Paths:
    """Return the quickest paths for one more train, or with `earliest` those that arrive first.

    `leave` and `arrive` are windows, as (from, until). The running times are those of the train
    `like`, or come from a `speed` in km/h. `stops` gives the seconds that it stands at stations.

    The other trains keep their times in `plan`, which is solved for if it is not given. With an
    `allowance`, each may be held to arrive up to that many seconds later.
    """
    started = time.perf_counter()
    if not isinstance(case, Case):
        raise InputError(f"paths are for the case of a line, not {quoted(case)}")
    allowance = values.whole(allowance, "the allowance", 0)
    count = values.whole(count, "the number of paths", 1, MAX_PATHS)
    threads = values.whole(available_cores() if threads is None else threads, "threads", 1, 1024)
    deadline = started + values.number(time_limit, "the time limit")
    train = draft(case, id, (origin, destination), stops or {}, like, speed, length)
    runner = Runner(methods.resolve("auto"), Settings(deadline=deadline, threads=threads))
    if plan is None:
        base = solve(case, runner.method, _BASE * time_limit, threads)
    else:
        require_valid(case, plan)
        base = plan
    window = window_of(case, base, leave, arrive)
    if base.cost is None:
        why = base.reason or "None was found in time."
        reason = f"The other trains have no plan. {why}"
        found = Paths(status=base.status, paths=(), case=case, base=base, reason=reason)
    else:
        request = Request(case, base, train, window, runner, base.bound if plan is None else None)
        found = Paths(status=Status.UNKNOWN, paths=(), case=case, base=base, reason=_TOO_LATE)
        found = evolve(found, allowance=allowance, earliest=earliest)
        with runner.interruptible(), suppress(OutOfTimeError):
            found = _best(request, allowance, count, earliest)
    interrupted = runner.interrupted or (plan is None and base.interrupted)
    return evolve(found, seconds=time.perf_counter() - started, interrupted=interrupted)


def _best(request: Request, allowance: int, count: int, earliest: bool) -> Paths:
    def rank(timing: Timing, cost: float = 0) -> tuple[float, ...]:
        if earliest:
            return timing.arrives, timing.journey, cost
        return timing.journey, cost, timing.leaves

    def best_few(timings: Iterable[Timing]) -> list[Timing]:
        """Of those that pass the same trains in the same places, only the best counts."""
        first: dict[tuple[int, ...], Timing] = {}
        for timing in sorted(timings, key=rank):
            first.setdefault(timing.order, timing)
        return list(first.values())[:count]

    runner, everyone = request.runner, [train.id for train in request.base.trains]
    wanted = best_few(request.timings(everyone))
    alone = request.timings(()) if allowance or not wanted else []
    exact, found = not runner.stopped, request.worked_out(wanted, 0)
    exact &= len(found) == len(wanted)
    if allowance and alone:
        room, more = request.room(allowance, runner), []
        least = min(each.journey for each in alone)
        with runner.interruptible(), runner.limited(0.8):
            for timing in room.timings(count, least, earliest):
                more.append(timing)  # one by one, so that Ctrl-C keeps them
        known = {timing[:2] for timing in wanted}
        wanted = [timing for timing in best_few(more) if timing[:2] not in known]
        moving = request.worked_out(wanted, allowance)
        exact &= room.exact and not runner.interrupted and len(moving) == len(wanted)
        found = sorted([*found, *moving], key=lambda pair: rank(pair[0], pair[1].cost))
        exact |= not earliest and bool(found) and found[0][0].journey <= least
    paths = [path for _, path in found[:count]]
    if all(path.moved for path in paths):  # show what moving nobody would give
        paths += [path for _, path in found if not path.moved][:1]
    result = Paths(
        status=Status.OPTIMAL if exact else Status.FEASIBLE,
        paths=tuple(paths),
        case=request.case,
        base=request.base,
        allowance=allowance,
        earliest=earliest,
    )
    if paths:
        return result
    if not exact:
        return evolve(result, status=Status.UNKNOWN, reason=_TOO_LATE)
    blamed = in_the_way(request, [], everyone) if alone else []
    reason = reason_for(request, blamed)
    return evolve(result, status=Status.INFEASIBLE, in_the_way=tuple(blamed), reason=reason)
