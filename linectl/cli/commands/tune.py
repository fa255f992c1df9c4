"""linectl tune"""

import sys
from typing import Any

import click

from linectl.cli.exits import Exit
from linectl.cli.options.milp import solver_option
from linectl.cli.options.outputs import print_lines
from linectl.studies.tune.results import Trial
from linectl.studies.tune.runs import tune
from linectl.views.terminal.tuning import progress_line, tuning_lines


@click.command("tune")
@click.argument("sources", metavar="CASE...", nargs=-1, required=True)
@click.option(
    "--test",
    multiple=True,
    metavar="CASE",
    help="A case or a folder to report on, and not to train on. Repeatable. Default: a third of "
    "the cases.",
)
@click.option("--trials", type=int, default=100, metavar="N", help="Training solves. Default: 100.")
@click.option(
    "--time-limit", type=float, default=15, metavar="SECONDS", help="For each solve. Default: 15."
)
@solver_option
@click.option("--seed", type=int, default=0, metavar="N", help="Seeds the split, SMAC and solver.")
def command(sources: tuple[str, ...], test: tuple[str, ...], **options: Any) -> None:
    """Choose recife-milp's --boosts for your areas or DISPLIB problems.

    Trains with SMAC on some cases, and reports on the others. The last line is the flag to use.
    Ctrl-C gives the best so far. Needs: pip install "linectl[tune]"
    """
    tuning = tune(sources, test or None, on_trial=_show_progress, **options)
    print_lines(tuning_lines(tuning))
    raise SystemExit(Exit.INTERRUPTED if tuning.interrupted else Exit.OK)


def _show_progress(trial: Trial) -> None:
    if sys.stderr.isatty():
        click.echo(progress_line(trial), err=True)
