"""linectl study"""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from linectl.cli.exits import Exit
from linectl.cli.options.outputs import check_distinct, is_stdout, print_lines
from linectl.cli.options.scenarios import scenario_options
from linectl.cli.options.source import Reading, reading_options
from linectl.cli.options.workers import worker_options
from linectl.formats.common import cells, files
from linectl.methods import LINE
from linectl.model import InputError
from linectl.studies.journal import journal_path
from linectl.studies.study.runs import Study, study
from linectl.studies.study.summary import write_summaries
from linectl.studies.study.what_if import FORMS
from linectl.views.options import graph_format
from linectl.views.terminal.study import study_lines
from linectl.views.text import printable


@click.command("study")
@click.argument("source", metavar="CASE")
@click.option("--scenarios", type=int, default=1000, metavar="N", help="Default: 1000.")
@scenario_options
@click.option(
    "--what-if",
    multiple=True,
    metavar="CHANGE",
    help=f"Also run the scenarios with a change: {', '.join(FORMS.values())}, several joined by "
    "semicolons, or the path of another case. Repeatable.",
)
@click.option(
    "-o",
    "--output",
    metavar="RESULTS.csv",
    help="Write a row for each scenario as it finishes. Run again to resume.",
)
@click.option(
    "--summary", metavar="FILE.csv", help="Write every estimate. Default: RESULTS.summary.csv."
)
@click.option(
    "--plot", metavar="FILE", help="Draw plots as .png, .svg or .pdf. Default: RESULTS.plots.png."
)
@click.option("--no-plot", is_flag=True, help="Draw no plots.")
@click.option(
    "--punctual",
    default="5m",
    metavar="TIME",
    help="A train up to this late is punctual. Default: 5m.",
)
@click.option(
    "--closed-loop",
    is_flag=True,
    help="Reveal each delay only when it happens, as replay does, instead of all at the start.",
)
@click.option("--method", type=click.Choice(LINE), default="auto", help="Default: auto.")
@click.option(
    "--time-limit", type=float, default=15, metavar="SECONDS", help="For each solve. Default: 15."
)
@worker_options
@reading_options
def command(
    source: str,
    summary: str | None,
    plot: str | None,
    no_plot: bool,
    punctual: str,
    reading: Reading,
    **options: Any,
) -> None:
    """Test a timetable on many random delay scenarios.

    Reports punctuality, knock-on delay by train and station, and the bottleneck sections.

    Exit codes: 0 done, 2 bad input, 3 no scenario has a possible plan, 4 some have none yet.
    """
    output, within = options["output"], cells.duration(punctual, "--punctual", 60)
    if plot is not None and no_plot:
        raise InputError("give --plot or --no-plot, not both")
    if output is not None and (os.path.isfile(output) or not os.path.exists(output)):
        stem = output[: len(output) - len(Path(output).suffix)]
        summary = summary or f"{stem}.summary.csv"
        plot = plot or (None if no_plot else f"{stem}.plots.png")
    _check_paths(source, options["what_if"], output, summary, plot)
    case = reading.read(source)
    given = {name: value for name, value in options.items() if value is not None}
    with _counter(output) as on_progress:
        result = study(case, punctual=within, on_progress=on_progress, **given)
    lines = study_lines(result, within)
    if summary is not None:
        write_summaries([result.base, *result.what_ifs], summary)
    plot = plot if result.base.totals else None
    if plot is not None:
        from linectl.views.plots.study import write_plots

        write_plots(result, plot, case.name or Path(source).name, within)
    if written := [path for path in (output, summary, plot) if path is not None]:
        lines += ["", printable(f"Wrote {', '.join(written)}.")]
    print_lines(lines, is_stdout(output) or is_stdout(summary))
    raise SystemExit(_exit_code(result))


def _check_paths(
    source: str, what_ifs: list[str], output: str | None, summary: str | None, plot: str | None
) -> None:
    for path in filter(None, (output, summary)):
        if Path(path).suffix.lower() not in ("", ".csv", ".txt"):
            raise InputError(f"{path}: a study writes CSV, so the name must end in .csv")
    if plot is not None:
        graph_format(plot)
    journal = None if output is None else str(journal_path(output))
    written = {"-o": output, "--summary": summary, "--plot": plot}
    for path in filter(None, written.values()):
        files.check_writable(path)
    read = {"CASE": source, **{f"--what-if {text}": text for text in what_ifs}}
    check_distinct(read, {**written, "the journal": journal})


@contextmanager
def _counter(output: str | None) -> Iterator[Callable[[int, int], None]]:
    """Count on a terminal, and after Ctrl-C say how to go on."""
    live, shown = sys.stderr.isatty() and os.environ.get("TERM") != "dumb", time.monotonic()

    def count(done: int, total: int) -> None:
        nonlocal shown
        if live and time.monotonic() - shown > 0.2:
            shown = time.monotonic()
            click.echo(f"\r{done:,} of {total:,} solved\x1b[K", nl=False, err=True)

    try:
        yield count
    except KeyboardInterrupt:
        if output is not None:
            message = f"Interrupted. {output} holds the results so far; run again to resume."
            click.echo("\n" * live + printable(message), err=True)
        raise
    finally:
        if live:
            click.echo("\r\x1b[K", nl=False, err=True)


def _exit_code(result: Study) -> Exit:
    seen = {status for each in (result.base, *result.what_ifs) for status in each.statuses}
    if not seen.isdisjoint(("unknown", "lost")):
        return Exit.NO_PLAN
    return Exit.OK if result.base.totals else Exit.INFEASIBLE
