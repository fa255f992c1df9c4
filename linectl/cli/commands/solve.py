"""linectl solve"""

from typing import Any, NoReturn

import click

from linectl import formats, methods
from linectl.cli.exits import Exit, exit_for
from linectl.cli.options.milp import milp_options
from linectl.cli.options.outputs import (
    Showing,
    dash_as_stdout,
    is_stdout,
    most_rows,
    print_lines,
    showing_options,
)
from linectl.cli.options.overruling import Overruling, overruling_options
from linectl.cli.options.recovery import Turning, check_case_output, turning_options
from linectl.cli.options.source import Reading, reading_options
from linectl.desk.objectives import OBJECTIVES
from linectl.model import Case, InputError, Plan, Status
from linectl.solve import solve
from linectl.views.briefing import Briefing
from linectl.views.terminal.progress import live_progress


@click.command("solve")
@click.argument("source", metavar="CASE")
@click.option(
    "-o",
    "--output",
    metavar="PLAN",
    callback=dash_as_stdout,
    help="Write the plan as .json, .csv or .xlsx, or as JSON to standard output with -.",
)
@showing_options
@click.option(
    "--method",
    type=click.Choice(list(methods.METHODS)),
    default="auto",
    help="Default: auto. fcfs, timetable-order and priority are rules of thumb; those from "
    "recife-milp on are for control areas and DISPLIB.",
)
@click.option("--time-limit", type=float, default=15, metavar="SECONDS", help="Default: 15.")
@click.option("--threads", type=int, metavar="N", help="Default: the cores available.")
@click.option("--seed", type=int, default=0, metavar="N", help="Seeds the method's random choices.")
@milp_options
@click.option("--warm-start", metavar="PLAN", help="An earlier plan, whose orders are tried first.")
@click.option(
    "--objective",
    type=click.Choice([*OBJECTIVES, "total-knock-on"]),
    default="cost",
    help="Minimise the total cost (default), or first the largest knock-on delay or, in a control "
    "area, their total.",
)
@click.option(
    "--alternatives",
    type=int,
    default=0,
    metavar="N",
    help="Also find the N next best plans that differ in a meet or an overtake.",
)
@click.option(
    "--boosts",
    metavar="NAME,...",
    help="recife-milp: its boosting methods, or all or none. Default: the paper's best.",
)
@click.option(
    "--psi", type=int, metavar="N", help="roma, roma-2, roma-ari: the reroutings tried at a time."
)
@overruling_options
@turning_options
@click.option(
    "--write-case",
    metavar="FILE",
    help="Write the case that the plan is for, with the flags' changes and any short turns.",
)
@click.option(
    "--price/--no-price",
    default=True,
    help="Say what pins and closures cost (default). A fifth of the time limit is kept for it.",
)
@reading_options
def command(
    source: str,
    output: str | None,
    write_case: str | None,
    warm_start: str | None,
    turning: Turning | None,
    showing: Showing,
    reading: Reading,
    overruling: Overruling,
    **options: Any,
) -> None:
    """Find the conflict-free plan of least delay cost.

    Exit codes: 0 a plan, 2 bad input, 3 no plan exists, 4 no plan was found in time.
    Ctrl-C gives the best plan so far.
    """
    if output is not None:
        formats.check_output(Plan, output)
    if write_case is not None:
        check_case_output("--write-case", write_case, None, source, reading, {})
    showing.check_paths({"CASE": source}, {"-o": output, "--write-case": write_case})
    case = overruling.read_any(reading, source)
    if not isinstance(case, Case):
        from linectl.cli import areas

        if turning or write_case is not None:
            raise InputError(f"{'--short-turn' if turning else '--write-case'} is only for a line")
        areas.refuse_line_options(case, showing, overruling, output)
    elif turning:
        options["warm_start"] = warm_start
        _recover(case, turning, output, write_case, showing, options)
    earlier = None if warm_start is None else formats.read_plan(warm_start)
    with live_progress(options["time_limit"]) as on_progress:
        plan = solve(case, warm_start=earlier, on_progress=on_progress, **options)
    if write_case is not None:
        formats.write(case, write_case)
    if output is not None:
        formats.write(plan, output)
    if isinstance(case, Case):
        showing.solved(case, plan, options["alternatives"], output)
    else:
        areas.show_plan(case, plan, showing, output)
    _exit(plan.status, plan.interrupted)


def _recover(
    case: Case,
    turning: Turning,
    output: str | None,
    write_case: str | None,
    showing: Showing,
    options: dict[str, Any],
) -> NoReturn:
    from linectl.recovery.short_turns import recover
    from linectl.views.terminal.recovery import recovery_lines, recovery_overlay

    del options["price"]  # holding is shown beside it instead
    for name in "objective", "alternatives", "warm_start", "boosts", "psi", "as_printed":
        if options.pop(name) not in (None, 0, "cost"):
            flag = name.replace("_", "-")
            raise InputError(
                f"--{flag} does not go with --short-turn. Write the changed service with "
                "--write-case, and solve that"
            )
    with live_progress(options["time_limit"]) as on_progress:
        found = recover(case, on_progress=on_progress, **turning.arguments(case), **options)
    if write_case is not None:
        formats.write(found.case, write_case)
    if output is not None:
        formats.write(found, output)
    try:
        print_lines(recovery_lines(found, most_rows()), is_stdout(output))
    finally:  # a closed pipe must not cost the files
        showing.write(
            Briefing(found.case, found.plan, solved=True, overlay=recovery_overlay(found))
        )
    _exit(found.status, found.interrupted)


def _exit(status: Status, interrupted: bool) -> NoReturn:
    cut_short = interrupted and status == Status.UNKNOWN
    raise SystemExit(Exit.INTERRUPTED if cut_short else exit_for(status))
