"""linectl watch"""

import os
import sys
from typing import Any

import click

from linectl.cli.options.outputs import check_distinct
from linectl.cli.options.source import Reading, reading_options
from linectl.formats.common import files
from linectl.live.dispatcher import Dispatcher
from linectl.live.stream import answers
from linectl.methods import LINE
from linectl.model import InputError


@click.command("watch")
@click.argument("source", metavar="[CASE]", required=False)
@click.option(
    "--state",
    metavar="FILE",
    help="Save the state here after each report. If the file exists, resume from it.",
)
@click.option(
    "--min-saving",
    type=float,
    metavar="COST",
    help="Keep announced meets unless changing them saves more than this. Default: 0.",
)
@click.option("--method", type=click.Choice(LINE), help="Default: auto.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="For each re-plan. Default: 5.")
@click.option("--threads", type=int, metavar="N", help="Default: 1.")
@click.option("--brief", is_flag=True, help="Answer with the changes and the cost, but no times.")
@reading_options
def command(
    source: str | None, state: str | None, brief: bool, reading: Reading, **options: Any
) -> None:
    """Read reports as JSON lines, and answer each with the new plan.

    A bad line gets an error line and changes nothing. The loop ends with its input. A report:

    \b
    {"type": "departed", "train": "101", "station": "A", "time": "08:02:10"}
    {"type": "late", "train": "102", "delay": "7m"}
    {"type": "closed", "link": ["A", "B"], "from": "08:30", "until": "09:00"}

    The other types are arrived, cancelled, reinstated, reset, opened and clock.
    """
    options = {name: value for name, value in options.items() if value is not None}
    if state is not None:
        files.check_writable(state)
        check_distinct({"CASE": source}, {"--state": state})
    case = None if source is None else reading.read(source)
    if state is not None and os.path.isfile(state) and os.path.getsize(state):
        dispatcher = Dispatcher.load(state, **options)
        if case is not None and case.replace(name=dispatcher.case.name) != dispatcher.case:
            raise InputError(
                f"{state}: it is the state of another case. Leave CASE out to resume it, "
                "or choose another file"
            )
    elif case is not None:
        dispatcher = Dispatcher(case, **options)
    else:
        raise InputError("give a CASE, or with --state a saved state to resume")
    for line in answers(dispatcher, sys.stdin.buffer, state, brief):
        print(line, flush=True)
