"""linectl check"""

import click

from linectl import formats
from linectl.cli.exits import Exit
from linectl.cli.options.outputs import Showing, showing_options
from linectl.cli.options.overruling import Overruling, overruling_options
from linectl.cli.options.source import Reading, reading_options
from linectl.model import Case


@click.command("check")
@click.argument("source", metavar="CASE")
@click.argument("plan_path", metavar="[PLAN]", required=False)
@showing_options
@overruling_options
@reading_options
def command(
    source: str, plan_path: str | None, showing: Showing, overruling: Overruling, reading: Reading
) -> None:
    """List the conflicts if nobody acts, or judge a plan.

    Give a plan the same delays, margins, pins and closures as the solve that made it.
    Exit codes: 0 nothing to report, 1 conflicts or a plan that is not valid, 2 bad input.
    """
    showing.check_paths({"CASE": source, "PLAN": plan_path})
    case = overruling.read_any(reading, source)
    plan = None if plan_path is None else formats.read_plan(plan_path)
    if isinstance(case, Case):
        found = showing.checked(case, plan)
    else:
        from linectl.cli import areas

        areas.refuse_line_options(case, showing, overruling)
        found = areas.show_check(case, plan, showing)
    raise SystemExit(Exit.CONFLICTS if found else Exit.OK)
