"""What every reader is given beside its file, and what it returns."""

import datetime as dt
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from linectl.formats.common.files import PathLike
from linectl.model import Case


class Options(NamedTuple):
    """The options that pick a line and a day out of a source, and state its track."""

    date: str | dt.date | None = None
    routes: Sequence[str] = ()
    between: Sequence[str] = ()
    stations: PathLike | None = None
    double_track: bool = False
    realtime: PathLike | None = None
    day: str | None = None


class Imported(NamedTuple):
    case: Case
    trains: Sequence[tuple[str, str]] = ()  # other names by which the source knows them, with ids
    stations: Sequence[tuple[str, str]] = ()
    now: int | None = None  # the time of the source's live reports
    evidence: Mapping[str, str] = MappingProxyType({})  # for each station's track, if inferred
