"""The options with which `solve` turns trains short, and with which a changed case is written."""

import functools
import os
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import click

from linectl import formats
from linectl.cli.options.outputs import check_distinct
from linectl.cli.options.source import Reading
from linectl.formats.margins import find_station, margin
from linectl.model import Case, InputError
from linectl.model.errors import within

_OPTIONS = (
    click.option(
        "--short-turn",
        metavar="TIME",
        help="Recover from a closure: a train may end short of it, and its stock takes over an "
        "opposing train at least TIME (8m) later. Trains may be cancelled too.",
    ),
    click.option(
        "--lost-call",
        metavar="TIME",
        help="With --short-turn: a lost call is as bad as one this late. Default: 20m.",
    ),
    click.option(
        "--turn-at",
        multiple=True,
        metavar="STATION",
        help="With --short-turn: trains may turn only here. Repeatable. Default: at the last "
        "three loops on each side.",
    ),
)


def typed_length(typed: str, key: str) -> int:
    """Read a length of time. A bare number is minutes, unless it looks more like seconds."""
    return margin(typed, key, bare_below=60)


class Turning(NamedTuple):
    """What one command line says about short turns, in seconds."""

    time: int
    lost_call: int | None
    stations: tuple[str, ...]

    def arguments(self, case: Case) -> dict[str, Any]:
        """Return the arguments of `recover`."""
        with within("--turn-at"):
            stations = [find_station(case, typed) for typed in self.stations]
        price = {} if self.lost_call is None else {"lost_call": self.lost_call}
        return {"turn_time": self.time, "at": stations or None, **price}


def turning_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options to a command, which gets them as `turning`: None without --short-turn."""

    @functools.wraps(command)
    def gathered(
        short_turn: str | None, lost_call: str | None, turn_at: tuple[str, ...], **options: Any
    ) -> Any:
        turning = None
        if short_turn is not None:
            price = None if lost_call is None else typed_length(lost_call, "--lost-call")
            if price == 0:
                raise InputError("--lost-call must be above 0, or no train would be worth running")
            turning = Turning(typed_length(short_turn, "--short-turn"), price, turn_at)
        elif lost_call is not None or turn_at:
            raise InputError(f"{'--turn-at' if turn_at else '--lost-call'} needs --short-turn")
        return command(turning=turning, **options)

    for option in reversed(_OPTIONS):
        option(gathered)
    return gathered


def check_case_output(
    flag: str,
    path: str,
    form: str | None,
    source: str,
    reading: Reading,
    read: Mapping[str, str | None],
) -> str:
    """Refuse to write a case where it cannot go, or over what is read. Return its format."""
    form = form or formats.check_output(Case, path)
    if os.path.exists(path) and os.path.exists(source) and os.path.samefile(source, path):
        raise InputError(f"{path}: it is the source itself. Write to another place")
    inside = os.path.dirname(os.path.realpath(path)) == os.path.realpath(source)
    if form == "stations" and inside and os.path.exists(path):
        raise InputError(f"{path}: it is a table of the source. Write to another place")
    given = {f"--{key}": reading.options.get(key) for key in ("stations", "realtime")}
    written = os.path.join(path, "stations.csv") if form == "csv" else path
    check_distinct({**given, **read}, {flag: written})
    return form
