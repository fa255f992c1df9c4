"""linectl watch"""

import io
import sys
from typing import Any, BinaryIO

import click

from linectl.cli.options.loop import daily_timetables, loop_options
from linectl.cli.options.outputs import check_distinct
from linectl.cli.options.source import Reading, reading_options
from linectl.formats.common import files
from linectl.live.session import Session, repeated
from linectl.live.stream import answers


@click.command("watch")
@click.argument("source", metavar="[CASE]", required=False)
@click.option(
    "--state",
    metavar="FILE",
    help="Save the state here after each report. If the file exists, resume from it.",
)
@click.option("--daily", is_flag=True, help="Take in each next day's timetable in good time.")
@loop_options
@click.option("--brief", is_flag=True, help="Answer with the changes and the cost, but no times.")
@reading_options
def command(
    source: str | None,
    state: str | None,
    daily: bool,
    brief: bool,
    reading: Reading,
    **options: Any,
) -> None:
    """Read reports as JSON lines, and answer each with the new plan.

    A bad line gets an error line and changes nothing. The loop ends with its input. A report:

    \b
    {"type": "departed", "train": "101", "station": "A", "time": "08:02:10"}
    {"type": "late", "train": "102", "delay": "7m"}
    {"type": "closed", "link": ["A", "B"], "from": "08:30", "until": "09:00"}

    The other facts are arrived, cancelled, reinstated, reset, opened, failed, repaired, clock and
    timetable. The dispatcher's actions are pin, unpin, slow, added, short_turn, adopt and undo.
    With "preview": true, a report is priced but not taken.
    """
    if state is not None:
        files.check_writable(state)
        check_distinct({"CASE": source}, {"--state": state})
    case = None if source is None else reading.read(source)
    with Session.open(case, state, **options) as session:
        if daily:
            first = session.dispatcher.case
            session.daily = (source and daily_timetables(source, reading, first)) or repeated(first)
        for line in answers(session, _own_stdin(), brief):
            print(line, flush=True)


def _own_stdin() -> BinaryIO:
    """A thread may still be reading at the exit, when Python needs `sys.stdin` to itself."""
    try:
        return open(sys.stdin.fileno(), "rb", closefd=False)
    except io.UnsupportedOperation:
        return sys.stdin.buffer
