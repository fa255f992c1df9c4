"""linectl compare"""

import sys
from pathlib import Path
from typing import Any

import click

from linectl.cli.exits import Exit
from linectl.cli.options.milp import milp_options
from linectl.cli.options.outputs import check_distinct, is_stdout, print_lines
from linectl.cli.options.source import Reading, reading_options
from linectl.cli.options.workers import worker_options
from linectl.formats.common import files
from linectl.model import InputError
from linectl.studies.compare.results import Disagreement, Run
from linectl.studies.compare.runs import compare
from linectl.studies.journal import journal_path
from linectl.views.options import graph_format
from linectl.views.terminal.comparison import comparison_lines, error_lines, progress_line
from linectl.views.text import printable


@click.command("compare")
@click.argument("sources", metavar="CASE...", nargs=-1, required=True)
@click.option(
    "--methods",
    metavar="NAME,...",
    help="Any methods of solve. Default: compact,noncompact.",
)
@click.option(
    "-o",
    "--output",
    metavar="RESULTS.csv",
    help="Write a row for each case and method as it finishes. Run again to resume.",
)
@click.option("--plot", metavar="FILE", help="Draw cost and bound over time: .png, .svg or .pdf.")
@click.option(
    "--time-limit", type=float, default=15, metavar="SECONDS", help="For each run. Default: 15."
)
@milp_options
@click.option("--seed", type=int, default=0, metavar="N", help="Seeds the methods' random choices.")
@worker_options
@reading_options
def command(sources: tuple[str, ...], plot: str | None, reading: Reading, **options: Any) -> None:
    """Compare methods on cases, or on folders of cases.

    Gives the paper's Table 1: trains, rows at first and added, and time; and each status, cost
    and gap. Every run has one thread. For timings to publish, use --workers 1.

    Exit codes: 0 done, 1 two proofs disagree, 2 bad input, or some run could not be made.
    """
    output = options["output"]
    _check_paths(sources, output, plot)
    faults: list[str] = []
    try:
        comparison = compare(sources, on_run=_show_progress, **options, **reading.options)
    except Disagreement as error:
        comparison, faults = error.comparison, f"Error: {error}".split("\n")
    except KeyboardInterrupt:
        if output is not None:
            print_lines([printable(f"Interrupted. Run again to resume from {output}.")], True)
        raise
    print_lines(comparison_lines(comparison), is_stdout(output))
    if errors := [*error_lines(comparison), *map(printable, faults)]:
        print_lines(errors, to_stderr=True)
    if plot is not None:
        from linectl.views.plots.comparison import write_plot

        write_plot(comparison, plot)
    raise SystemExit(Exit.CONFLICTS if faults else Exit.BAD_INPUT if errors else Exit.OK)


def _check_paths(sources: tuple[str, ...], output: str | None, plot: str | None) -> None:
    if output is not None and Path(output).suffix.lower() not in ("", ".csv", ".txt"):
        raise InputError(f"{output}: a comparison is written as CSV, so the name must end in .csv")
    if plot is not None:
        graph_format(plot)
    for path in filter(None, (output, plot)):
        files.check_writable(path)
    journal = None if output is None else str(journal_path(output))
    read = {f"the case {source}": source for source in sources}
    check_distinct(read, {"-o": output, "--plot": plot, "the journal": journal})


def _show_progress(run: Run, done: int, total: int) -> None:
    if sys.stderr.isatty():
        click.echo(progress_line(run, done, total), err=True)
