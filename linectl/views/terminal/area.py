"""What `solve` and `check` print for a control area or a DISPLIB problem."""

from collections.abc import Iterator, Sequence

import click

from linectl.area.checker import secondary_delay, timing_points
from linectl.formats.common.notices import counted
from linectl.model import Plan, Status, clock
from linectl.model.area.control_area import Area
from linectl.model.area.traffic import AreaPlan
from linectl.model.area.ways import missed_stops
from linectl.model.displib import DisplibProblem
from linectl.schedule.checker.judge import Conflict
from linectl.views.briefing import outcome
from linectl.views.terminal.columns import table
from linectl.views.text import amount, length, printable

_COLOURS = {Status.OPTIMAL: "green", Status.FEASIBLE: "yellow"}


def title(problem: Area | DisplibProblem) -> str:
    trains = counted(len(problem.trains), "train")
    if isinstance(problem, Area):
        size = counted(len(problem.circuits), "track circuit")
        return printable(f"{problem.name or 'Control area'}: {size}, {trains}")
    return f"DISPLIB problem: {trains}, {counted(sum(map(len, problem.trains)), 'operation')}"


def plan_lines(problem: Area | DisplibProblem, plan: Plan) -> list[str]:
    lines = [title(problem), _verdict(outcome(plan), _COLOURS.get(plan.status, "red"))]
    if isinstance(problem, Area) and isinstance(plan, AreaPlan) and plan.runs:
        lines += _secondary(plan)
        headings = "train", "route", "enters", "leaves", ">late", ">secondary", ">cost"
        lines += ["", *table(headings, list(_runs(problem, plan)))]
    return lines


def check_lines(
    problem: Area | DisplibProblem, plan: Plan | None, faults: Sequence[Conflict], most: int | None
) -> list[str]:
    if plan is None:
        verdict = (
            f"{counted(len(faults), 'conflict') if faults else 'No conflicts'} if nobody acts."
        )
    elif faults:
        verdict = f"The plan is not valid: {counted(len(faults), 'fault')}."
    else:
        verdict = f"The plan is valid: it keeps every rule, and costs {amount(plan.cost or 0)}."
    lines = [title(problem), _verdict(verdict, "red" if faults else "green")]
    lines += [f"  {printable(fault.message)}" for fault in faults[:most]]
    if most is not None and len(faults) > most:
        lines.append(f"  and {len(faults) - most:,} more; a pipe (| less) or a file gets every row")
    return lines


def _verdict(text: str, colour: str) -> str:
    return click.style(printable(text), fg=colour, bold=True)


def _secondary(plan: AreaPlan) -> Iterator[str]:
    """Yield the secondary delay that the plan's objective minimises, with what is proved of it."""
    for name, seconds, bound in (
        ("Total", plan.total_knock_on, plan.total_knock_on_bound),
        ("Largest", plan.max_knock_on, plan.max_knock_on_bound),
    ):
        if seconds is not None:
            claim = ", the least possible" if seconds == bound else ""
            claim = claim or (f"; no plan has under {length(bound)}" if bound else "")
            yield f"{name} secondary delay: {length(seconds)}{claim}."


def _runs(area: Area, plan: AreaPlan) -> Iterator[tuple[str, ...]]:
    for train, run in zip(area.trains, plan.runs, strict=True):
        delays = [max(time - due, 0) for time, due in timing_points(area, train, run)]
        secondary = secondary_delay(area, train, run)
        route = run.route + ("" if run.route == train.routes[0] else f" (not {train.routes[0]})")
        if missed := missed_stops(train, area.ways[train.id][run.route]):
            route += f", misses {', '.join(missed)}"
        yield (
            train.id,
            route,
            clock(run.passages[0].enter),
            clock(run.passages[-1].leave),
            "-" if not delays else length(delays[-1]) if delays[-1] else "on time",
            length(secondary) if secondary else "-",
            amount(train.weight * sum(delays)),
        )
