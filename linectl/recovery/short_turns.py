"""Recover from a blockade: choose which trains to hold, to turn short and to cancel."""

import time
from collections.abc import Callable, Iterable
from math import inf

from attrs import evolve

from linectl import methods
from linectl.model import Case, InputError, Plan, Progress, Status, values
from linectl.model.errors import quoted
from linectl.recovery import losses, stock
from linectl.recovery.results import Recovery, Turned
from linectl.recovery.service import Part, Service
from linectl.recovery.turning.blockades import blockades, caught
from linectl.recovery.turning.options import LOOPS, Options
from linectl.recovery.turning.search import Found, TurnSearch, Watch, Whole
from linectl.solve import solve

_HOLDING = 0.15  # the share of the time limit in which to plan simply holding
_AFTERWARDS = 0.02  # and the share kept for making the result


def recover(
    case: Case,
    turn_time: int,
    *,
    lost_call: int = losses.LOST_CALL,
    at: Iterable[str] | None = None,
    method: str = "auto",
    time_limit: float = 15,
    threads: int | None = None,
    seed: int = 0,
    solver: str = "cbc",
    separation: str | None = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> Recovery:
    """Return the service of least cost around the case's closures, beside simply holding.

    A train may end short of a closure, and its stock runs an opposing train from there at least
    `turn_time` seconds later. `at` names the stations where it may. A lost call is as bad as one
    `lost_call` seconds late. The other arguments are `solve`'s. Ctrl-C returns the best so far.
    """
    started = time.perf_counter()
    if not isinstance(case, Case):
        raise InputError(f"short turns are for the case of a line, not {quoted(case)}")
    turn_time = values.whole(turn_time, "the time to turn", 0)
    lost_call = values.whole(lost_call, "the lateness of a lost call", 1)
    time_limit = values.number(time_limit, "the time limit")
    stations = None if at is None else [case.line.find(s) for s in values.items(at, "at")]
    method = methods.resolve(values.one_of(method, "method", ("auto", *methods.EXACT)))
    if not blockades(case):
        raise InputError("short turns need a closure: of a link, or of every track of a station")

    def solved(part: Case, seconds: float, watch: Watch, warm_start: Plan | None = None) -> Plan:
        return solve(
            part,
            method,
            seconds,
            threads,
            seed=seed,
            solver=solver,
            separation=separation,
            warm_start=warm_start,
            on_progress=watch,
        )

    def report(cost: float | None, bound: float | None) -> None:
        if on_progress:
            on_progress(Progress(time.perf_counter() - started, cost, bound))

    running = case.replace(trains=[train.replace(cancel_cost=None) for train in case.trains])
    holding = solved(running, _HOLDING * time_limit, lambda now: report(now.cost, None))
    service, trains = Service(case), caught(case, holding)
    options = Options(service, trains, losses.call_prices(case, lost_call), turn_time)
    deadline = started + (1 - _AFTERWARDS) * time_limit
    search = TurnSearch(service, trains, options.every(stations), solved, deadline)
    search.interrupted = holding.interrupted
    if holding.cost is not None:
        unproved = holding.replace(status=Status.FEASIBLE, bound=None, proof=None, case=case)
        search.best = Found(holding.cost, Whole(case), holding if running == case else unproved)
    search.run(report)
    return evolve(
        _result(service, holding, search, _covered(case, len(trains), stations)),
        seconds=time.perf_counter() - started,
        interrupted=search.interrupted,
    )


def _covered(case: Case, count: int, stations: list[int] | None) -> str:
    where = f"one of the last {LOOPS} loops before the closure"
    if stations is not None:
        names = [case.stations[at].name or case.line.ids[at] for at in stations]
        where = " or ".join(names) or "no station"
    if count < 2:
        return f"the closure catches {'one train, to hold or cancel' if count else 'no train'}"
    return (
        f"each of the {count} trains that the closure catches is held, cancelled, or turned into "
        f"another of them at {where}"
    )


def _result(service: Service, holding: Plan, search: TurnSearch, options: str) -> Recovery:
    case, best, bound = service.case, search.best, search.bound
    if best is None:
        status = Status.INFEASIBLE if bound == inf else Status.UNKNOWN
        # Holding is one of the options, so this is true of the case as it stands too.
        plan = holding.replace(status=status, case=case, bound=None)
        return Recovery(
            status=status,
            cost=None,
            bound=None if bound == inf else bound,
            lost_cost=0,
            options=options,
            case=case,
            plan=plan,
            original=case,
            holding=holding,
        )
    _, (changed, turns, cancelled, loss), plan = best
    if not (turns or cancelled or plan.cancelled) and holding.status != Status.OPTIMAL:
        holding = plan
    parts = service.parts(turns)
    left: dict[str, list[Part]] = parts | {name: [] for name in (*cancelled, *plan.cancelled)}
    turned = []
    for turn in turns:
        ids = parts[turn.inbound][0].train.id, parts[turn.outbound or ""][-1].train.id
        ends, starts = plan.train(ids[0]).stops[-1], plan.train(ids[1]).stops[0]
        turned.append(Turned(*ids, turn.station, ends.arrival, starts.departure, ends.track))
    return Recovery(
        status=Status.OPTIMAL if bound >= best.cost else Status.FEASIBLE,
        cost=best.cost,
        bound=min(bound, best.cost),
        lost_cost=loss,
        options=options,
        case=changed,
        plan=plan.replace(interrupted=False),
        original=case,
        holding=holding,
        turns=turns,
        cancelled=cancelled,
        turned=tuple(sorted(turned, key=lambda each: each.arrives)),
        lost=losses.lost_calls(case, left),
        buses=losses.buses(case, left, changed, plan),
        parts={part.train.id: name for name, each in parts.items() for part in each},
        stock=stock.displaced(case, changed.without(plan.cancelled)),
    )
