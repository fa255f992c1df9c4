"""The options with which a command shows a line: the terminal, a graph and a report."""

import functools
import os
import sys
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import click

from linectl.formats.common import files
from linectl.model import Case, InputError, Plan
from linectl.model.errors import within
from linectl.views.briefing import Briefing
from linectl.views.options import Window, graph_format, time_window
from linectl.views.overlay import Overlay
from linectl.views.terminal import plan as terminal

_ROWS_ON_A_TERMINAL = 20

_OPTIONS = (
    click.option("--graph", metavar="FILE", help="Draw the train graph as .svg, .png or .pdf."),
    click.option("--report", metavar="FILE", help="Write a report as one offline .html file."),
    click.option(
        "--window", nargs=2, metavar="FROM UNTIL", help="The times that the train graph spans."
    ),
)


class Showing(NamedTuple):
    """What one command line asks to see."""

    graph: str | None
    report: str | None
    window: Window | None

    def check_paths(
        self, read: Mapping[str, str | None], written: Mapping[str, str | None] | None = None
    ) -> None:
        """Refuse a path that cannot be written, or that another file of the command has."""
        if self.graph is not None:
            graph_format(self.graph)
            files.check_writable(self.graph)
        if self.report is not None:
            if not self.report.lower().endswith((".html", ".htm")):
                raise InputError(f"{self.report}: the name of a report must end in .html")
            files.check_writable(self.report)
        check_distinct(read, {**(written or {}), "--graph": self.graph, "--report": self.report})

    def solved(
        self,
        case: Case,
        plan: Plan,
        alternatives: int,
        output: str | None,
        overlay: Overlay | None = None,
    ) -> None:
        """Show the result of a solve, whose plan has gone to `output`."""
        briefing = Briefing(case, plan, solved=True, overlay=overlay)
        self._show(briefing, terminal.plan_lines(briefing, most_rows(), alternatives), output)

    def checked(self, case: Case, plan: Plan | None) -> bool:
        """Show a plan's faults or a case's conflicts, and return whether there are any."""
        briefing = Briefing(case, plan)
        self._show(briefing, terminal.check_lines(briefing, most_rows()))
        return bool(briefing.conflicts if plan is None else briefing.faults)

    def _show(self, briefing: Briefing, lines: list[str], output: str | None = None) -> None:
        try:
            print_lines(lines, is_stdout(output))
        finally:  # a closed pipe must not cost the files
            self.write(briefing)

    def write(self, briefing: Briefing) -> None:
        """Write the graph and the report, if they are asked for."""
        if self.graph is not None:
            from linectl.views.graph.picture import write_graph

            write_graph(briefing, self.graph, self.window)
        if self.report is not None:
            from linectl.views.page import write_report

            write_report(briefing, self.report, self.window)


def showing_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options to a command, which gets them as one argument, `showing`."""

    @functools.wraps(command)
    def gathered(
        *arguments: Any, graph: str | None, report: str | None, window: Any, **options: Any
    ) -> Any:
        if window and graph is None and report is None:
            raise InputError("--window needs --graph or --report")
        with within("--window"):
            showing = Showing(graph, report, time_window(window))
        return command(*arguments, showing=showing, **options)

    for option in reversed(_OPTIONS):
        option(gathered)
    return gathered


def check_distinct(read: Mapping[str, str | None], written: Mapping[str, str | None]) -> None:
    """Refuse to write over an input, or to write two things to one file."""
    seen = {os.path.realpath(path): name for name, path in read.items() if path is not None}
    for name, path in written.items():
        if path is not None and (os.path.isfile(path) or not os.path.exists(path)):
            other = seen.setdefault(os.path.realpath(path), name)
            if other != name:
                raise InputError(f"{path}: {name} would overwrite {other}; choose another file")


def most_rows() -> int | None:
    """Return how many rows a table may have. A pipe or a file gets them all."""
    return _ROWS_ON_A_TERMINAL if sys.stdout.isatty() else None


def dash_as_stdout(_context: object, _option: object, path: str | None) -> str | None:
    """A click callback for an output path."""
    return files.STDOUT if path == "-" else path


def is_stdout(path: str | None) -> bool:
    try:
        return path is not None and os.path.samestat(os.stat(path), os.fstat(sys.stdout.fileno()))
    except (OSError, ValueError):
        return False


def print_lines(lines: list[str], to_stderr: bool = False) -> None:
    plain = bool(os.environ.get("NO_COLOR")) or os.environ.get("TERM") == "dumb"
    click.echo("\n".join(lines), err=to_stderr, color=False if plain else None)
