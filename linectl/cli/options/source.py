"""The options with which every command reads its case."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from linectl.cli.options.margins import MARGIN_OPTIONS
from linectl.formats.common.files import PathLike
from linectl.formats.common.imported import Imported
from linectl.formats.disturbance import Amend
from linectl.formats.margins import Margins
from linectl.formats.reading import read_amended, read_source
from linectl.model import Case, InputError
from linectl.model.errors import quoted

if TYPE_CHECKING:
    from linectl.formats.reading import AnyCase

_OPTIONS = (
    click.option(
        "--delay",
        "delays",
        multiple=True,
        metavar="TRAIN[@STATION]=TIME",
        help="A train is late, or leaves a station late: 5406=12m, 5406@Pergine=5m. Repeatable.",
    ),
    click.option(
        "--now",
        metavar="HH:MM",
        help="Plan from this time. Without reported positions, trains are placed by timetable.",
    ),
    *MARGIN_OPTIONS,
    click.option("--date", metavar="YYYY-MM-DD", help="Take the trains that run on this date."),
    click.option("--day", metavar="WEEKDAY", help="Take the trains that run on this weekday."),
    click.option("--route", multiple=True, help="Only this GTFS route or train class. Repeatable."),
    click.option("--between", nargs=2, metavar="A B", help="The line from one station to another."),
    click.option("--stations", metavar="FILE", help="A table of the stations' real tracks."),
    click.option("--double-track", is_flag=True, help="The whole line is double track."),
    click.option("--realtime", metavar="FILE", help="GTFS: a GTFS-Realtime file of trip updates."),
)
_NAMES = (
    *("delays", "now", "date", "day", "route", "between"),
    *("stations", "double_track", "realtime", *Margins._fields),
)


class Reading:
    """The reading options of one command line."""

    def __init__(self, **options: Any) -> None:
        self.options = {name: value for name, value in options.items() if value not in _UNSET}
        if "delays" in self.options:
            self.options["delays"] = _delays(self.options["delays"])

    def read(self, path: PathLike, amend: Amend | None = None) -> Case:
        """Return the case at `path`. `linectl.read(path, **reading.options)` is the same."""
        return self.read_source(path, amend).case

    def read_any(self, path: PathLike, amend: Amend | None = None) -> "AnyCase":
        """Return the case of a line, the control area or the DISPLIB problem at `path`."""
        found = read_amended(path, None, amend, **self.options)
        return found.case if isinstance(found, Imported) else found

    def read_source(self, path: PathLike, amend: Amend | None = None) -> Imported:
        """Return the case at `path`, with what else its source tells of it."""
        return read_source(path, amend, **self.options)


_UNSET = (None, (), False)


def reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the reading options to a command, which gets them as one argument, `reading`."""

    @functools.wraps(command)
    def gathered(*arguments: Any, **options: Any) -> Any:
        reading = Reading(**{name: options.pop(name) for name in _NAMES})
        return command(*arguments, reading=reading, **options)

    for option in reversed(_OPTIONS):
        option(gathered)
    return gathered


def _delays(flags: tuple[str, ...]) -> dict[str, str]:
    delays: dict[str, str] = {}
    for flag in flags:
        who, _, amount = flag.rpartition("=")
        if not who.strip() or not amount.strip():
            raise InputError(
                f"--delay {quoted(flag)}: write TRAIN=TIME or TRAIN@STATION=TIME, such as 5406=12m"
            )
        if who in delays:
            raise InputError(f"--delay is given twice for {quoted(who)}")
        delays[who] = amount
    return delays
