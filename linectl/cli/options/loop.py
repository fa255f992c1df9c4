"""The options of a dispatcher, for the commands that run one."""

import datetime as dt
import warnings
from collections.abc import Callable
from typing import Any

import click

from linectl.cli.options.source import Reading
from linectl.live.session import Daily
from linectl.methods import LINE
from linectl.model import Case, InputError, InputWarning

_OPTIONS = (
    click.option(
        "--reporting",
        metavar="all|loops|none|STATION,...",
        help="The stations that report moves. Between them, trains run as planned. Default: all.",
    ),
    click.option(
        "--min-saving",
        type=float,
        metavar="COST",
        help="Keep announced meets unless changing them saves more than this. Default: 0.",
    ),
    click.option("--method", type=click.Choice(LINE), help="Default: auto."),
    click.option(
        "--time-limit", type=float, metavar="SECONDS", help="For each re-plan. Default: 5."
    ),
    click.option("--threads", type=int, metavar="N", help="Default: 1."),
)
_OF_ONE_DAY = ("delays", "now", "realtime", "date", "day")


def loop_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add a dispatcher's options to a command. Those that are not given are None."""
    for option in reversed(_OPTIONS):
        option(command)
    return command


def daily_timetables(source: str, reading: Reading, case: Case) -> Daily | None:
    """Return what reads a source again for each later day, if it was read for a date."""
    if "date" not in reading.options or case.date is None:
        return None
    first = dt.date.fromisoformat(case.date)
    options = {key: value for key, value in reading.options.items() if key not in _OF_ONE_DAY}

    def timetable(day: int) -> Case | None:
        date = (first + dt.timedelta(day)).isoformat()
        try:
            with warnings.catch_warnings(action="ignore"):
                return Reading(**options, date=date).read(source)
        except InputError as error:
            warnings.warn(f"no timetable for {date}: {error}", InputWarning, stacklevel=1)
            return None

    return timetable
