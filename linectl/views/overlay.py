"""What a recovery or an extra path adds to the views of a plan."""

from collections.abc import Sequence
from typing import NamedTuple

from linectl.model import PlannedTrain


class Bus(NamedTuple):
    """A gap in the service that a bus must bridge. Stations are ids, and times seconds."""

    origin: str
    destination: str
    departure: int
    arrival: int


class Overlay(NamedTuple):
    """Trains and stations appear by id."""

    lost: Sequence[PlannedTrain] = ()  # the timetable of each part of a run that is not made
    lost_calls: Sequence[tuple[str, str, int]] = ()  # train, station, time
    turned: Sequence[str] = ()  # trains that end short
    cancelled: Sequence[tuple[str, float]] = ()  # each train that a recovery cancels, and its price
    buses: Sequence[Bus] = ()
    added: Sequence[str] = ()  # trains of the case that are not in the timetable
    paths: Sequence[PlannedTrain] = ()  # other paths on offer
    claim: str = ""  # the outcome in a few words for the graph's heading, without the time taken
    summary: Sequence[str] = ()  # sentences, for the report
    # For the report too: title, headings (">" before one that is set to the right), and rows.
    tables: Sequence[tuple[str, Sequence[str], Sequence[Sequence[str]]]] = ()
