"""Recover from a blockade: choose which trains to hold, to turn short and to cancel."""

import time
from collections.abc import Callable, Iterable
from math import inf

from attrs import evolve

from linectl import methods
from linectl.desk.runner import Runner
from linectl.model import Case, InputError, Plan, Progress, Status, values
from linectl.model.errors import quoted
from linectl.processes import available_cores
from linectl.recovery import losses, stock
from linectl.recovery.parts import Part
from linectl.recovery.results import Recovery, Turned
from linectl.recovery.service import Service
from linectl.recovery.turning.assignment import Assignment
from linectl.recovery.turning.blockades import blockades, caught
from linectl.recovery.turning.options import LOOPS, Options
from linectl.recovery.turning.pricing import Found, Pricing, solved
from linectl.recovery.turning.search import TurnSearch
from linectl.schedule.problem import Settings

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

    settings = Settings(
        deadline=started + (1 - _AFTERWARDS) * time_limit,
        threads=values.whole(available_cores() if threads is None else threads, "threads", 1, 1024),
        seed=seed,
        solver=solver,
        separation=separation,
    )
    runner = Runner(method, settings)

    def report(cost: float | None, bound: float | None) -> None:
        if on_progress:
            on_progress(Progress(time.perf_counter() - started, cost, bound))

    def watch(progress: Progress) -> None:
        report(progress.cost, None)

    running = case
    if case.ties.cancellable:
        running = case.replace(trains=[train.replace(cancel_cost=None) for train in case.trains])
    holding = plain = solved(running, runner, _HOLDING * time_limit, on_progress=watch)
    if running is not case:
        seconds = 0 if runner.interrupted else _HOLDING / 2 * time_limit
        plain = solved(case, runner, seconds, warm_start=holding)
        if holding.cost is not None and (plain.cost is None or holding.cost < plain.cost):
            plain = holding.replace(status=Status.FEASIBLE, bound=None, proof=None, case=case)
    held = None if plain.cost is None else Found(plain.cost, case, plain)
    service, trains = Service(case), caught(case, holding)
    prices = losses.call_prices(case, lost_call)
    options = Options(service, trains, prices, turn_time)
    assignment = Assignment(options.every(stations), len(trains))
    search = TurnSearch(assignment, Pricing(service, trains, runner), runner, held)
    search.run(report)
    return evolve(
        _result(service, holding, plain, search, prices, _covered(case, len(trains), stations)),
        seconds=time.perf_counter() - started,
        interrupted=runner.interrupted,
    )


def _covered(case: Case, count: int, stations: list[int] | None) -> str:
    where = f"one of the last {LOOPS} loops before the closure"
    if stations is not None:
        names = [case.stations[at].name or case.line.ids[at] for at in stations]
        where = " or ".join(names) or "no station"
    stocked = ", but not into a short run so late that it would only place the stock"
    if case.ties.turns:
        stocked = ", so that no other train is left without stock"
    if count < 2:
        return f"the closure catches {'one train, to hold or cancel' if count else 'no train'}"
    return (
        f"each of the {count} trains that the closure catches is held, cancelled, or turned into "
        f"another of them at {where}, first in, first out{stocked}"
    )


def _result(
    service: Service,
    holding: Plan,
    plain: Plan,
    search: TurnSearch,
    prices: dict[str, float],
    options: str,
) -> Recovery:
    """`plain` is what `solve` made of the case as it stands."""
    case, best, bound = service.case, search.best, search.bound
    if best is None:
        status = Status.INFEASIBLE if bound == inf else Status.UNKNOWN
        return Recovery(
            status=status,
            cost=None,
            bound=None if bound == inf else bound,
            lost_cost=0,
            options=options,
            case=case,
            plan=plain,
            original=case,
            holding=holding,
        )
    _, changed, plan, _, turns, cancelled, loss = best
    if not (turns or cancelled or plan.cancelled) and holding.status != Status.OPTIMAL:
        holding = plan
    parts = service.parts(turns)
    left: dict[str, list[Part]] = parts | {name: [] for name in (*cancelled, *plan.cancelled)}
    gaps, turned = tuple(losses.gaps(case, left, prices)), []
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
        plan=plan,
        original=case,
        holding=holding,
        turns=turns,
        cancelled=cancelled,
        turned=tuple(sorted(turned, key=lambda each: each.arrives)),
        lost=losses.lost_calls(case, left),
        gaps=gaps,
        buses=losses.buses(case, gaps, changed, plan),
        parts={part.train.id: name for name, each in parts.items() for part in each},
        stock=stock.displaced(case, changed.without(plan.cancelled)),
    )
