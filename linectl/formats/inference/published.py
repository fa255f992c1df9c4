"""A timetable as its source gives it. None always means that the source does not say."""

import datetime as dt
from collections.abc import Collection, Container, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from attrs import field, frozen

from linectl.model import Track, Train, Turnaround


class PublishedStation(NamedTuple):
    id: str
    tracks: int | Sequence[Track] | Literal["unlimited"] | None = None
    km: float | None = None
    name: str | None = None
    headway: int | None = None
    arrival_gap: int | None = None
    aliases: Sequence[str] = ()  # other names that flags and a stations table may use
    point: tuple[float, float] | None = None  # latitude and longitude


class PublishedLink(NamedTuple):
    between: tuple[str, str]
    double: bool | None = None
    blocks: int | None = None
    headway: int | None = None


class Days(NamedTuple):
    """When a train runs: on these weekdays (Monday is 0), and on these dates."""

    weekdays: Collection[int] | None = None
    dates: Container[dt.date] | None = None


@frozen(kw_only=True)
class Timetable:
    """What a reader hands to `stage.build`.

    A train's stops are in running order, with times that count on past midnight. They may skip
    stations, have no time, reverse, and name stations that are not in `stations`, which lie off
    the line. Whatever else a train or a stop states is kept.
    """

    name: str | None
    stations: Sequence[PublishedStation]
    trains: Sequence[Train]
    links: Sequence[PublishedLink] = ()  # of a link that is not here, nothing is known
    days: Mapping[str, Days] = field(factory=dict)  # by train; one that is not here runs daily
    workings: Sequence[Sequence[str]] = ()  # the trains that one unit of stock runs, in order
    turnarounds: Sequence[Turnaround] = ()  # those that the user states, which always hold
    settings: Mapping[str, Any] = field(factory=dict)  # further keywords of Case

    branched: bool = False  # `stations` is in no order: `links` and the trains trace a network
    every_loop: bool = False  # no loop is missing from `stations`
    rounded: bool = False  # times are rounded, to the step that they all share
    lone_times: bool = False  # an arrival that is missing, or is the departure, may be earlier
    open_passes: bool = False  # on stated track too, a time that is not given may be fitted
    daily: bool = False  # it repeats, so the trains of the days before and after may be about too
    repeats: bool = False  # trains with the same times are duplicates, or portions of one train
