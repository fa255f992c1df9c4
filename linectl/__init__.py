"""Exact real-time train dispatching. The names here are the whole public interface."""

from linectl.check import check
from linectl.formats import read, read_plan, write
from linectl.model import (
    CancelPin,
    Case,
    Connection,
    HoldPin,
    InputError,
    InputWarning,
    LinkClosure,
    MeetPin,
    OrderPin,
    Piece,
    Plan,
    PlannedStop,
    PlannedTrain,
    Position,
    Progress,
    Station,
    Status,
    Stop,
    Track,
    TrackClosure,
    Train,
    Turnaround,
)
from linectl.plot import plot
from linectl.schedule.checker import Conflict
from linectl.solve import solve

__version__ = "0.1.0"

__all__ = [
    "CancelPin",
    "Case",
    "Conflict",
    "Connection",
    "HoldPin",
    "InputError",
    "InputWarning",
    "LinkClosure",
    "MeetPin",
    "OrderPin",
    "Piece",
    "Plan",
    "PlannedStop",
    "PlannedTrain",
    "Position",
    "Progress",
    "Station",
    "Status",
    "Stop",
    "Track",
    "TrackClosure",
    "Train",
    "Turnaround",
    "check",
    "plot",
    "read",
    "read_plan",
    "solve",
    "write",
]
