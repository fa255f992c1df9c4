"""linectl solve"""

from typing import Any

import click

from linectl import formats, methods
from linectl.cli.exits import Exit, exit_for
from linectl.cli.options.milp import milp_options
from linectl.cli.options.outputs import Showing, dash_as_stdout, showing_options
from linectl.cli.options.overruling import Overruling, overruling_options
from linectl.cli.options.source import Reading, reading_options
from linectl.desk.objectives import OBJECTIVES
from linectl.model import Case, Plan, Status
from linectl.solve import solve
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
    help="Default: auto. The last four are for control areas and DISPLIB; the three before them "
    "are rules of thumb.",
)
@click.option("--time-limit", type=float, default=15, metavar="SECONDS", help="Default: 15.")
@click.option("--threads", type=int, metavar="N", help="Default: the cores available.")
@click.option("--seed", type=int, default=0, metavar="N", help="Seeds the method's random choices.")
@milp_options
@click.option("--warm-start", metavar="PLAN", help="An earlier plan, whose orders are tried first.")
@click.option(
    "--objective",
    type=click.Choice(list(OBJECTIVES)),
    default="cost",
    help="Minimise the total cost (default), or the largest knock-on delay and then that.",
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
@click.option("--psi", type=int, metavar="N", help="roma: the reroutings tried at a time.")
@overruling_options
@click.option(
    "--price/--no-price",
    default=True,
    help="Say what pins and closures cost (default). A fifth of the time limit is kept for it.",
)
@reading_options
def command(
    source: str,
    output: str | None,
    warm_start: str | None,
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
    showing.check_paths({"CASE": source}, {"-o": output})
    case = reading.read_any(source)
    if isinstance(case, Case):
        case = overruling.apply(case)
    else:
        from linectl.cli import areas

        areas.refuse_line_options(case, showing, overruling, output)
    earlier = None if warm_start is None else formats.read_plan(warm_start)
    with live_progress(options["time_limit"]) as on_progress:
        plan = solve(case, warm_start=earlier, on_progress=on_progress, **options)
    if output is not None:
        formats.write(plan, output)
    if isinstance(case, Case):
        showing.solved(case, plan, options["alternatives"], output)
    else:
        areas.show_plan(case, plan, showing, output)
    cut_short = plan.interrupted and plan.status == Status.UNKNOWN
    raise SystemExit(Exit.INTERRUPTED if cut_short else exit_for(plan.status))
