"""What every reader is given beside its file, and what it returns."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from linectl.formats.common.files import PathLike
from linectl.model import Case


class Options(NamedTuple):
    """The options that pick a line and a day out of a GTFS feed."""

    date: str | dt.date | None
    routes: Sequence[str]
    between: Sequence[str]
    stations: PathLike | None
    double_track: bool
    realtime: PathLike | None


class Imported(NamedTuple):
    case: Case
    trains: Sequence[tuple[str, str]] = ()  # other names by which the source knows them, with ids
    stations: Sequence[tuple[str, str]] = ()
    now: int | None = None  # the time of the source's live reports
