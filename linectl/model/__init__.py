"""Frozen, validated data. This package imports nothing else of linectl."""

from linectl.model.case import Case
from linectl.model.cost import Curve, Piece, curve_cost
from linectl.model.errors import InputError, InputWarning
from linectl.model.line import Link, Station, Track
from linectl.model.plan import Plan, PlannedStop, PlannedTrain, Progress, Status
from linectl.model.restrictions import (
    CancelPin,
    Closure,
    Connection,
    HoldPin,
    LinkClosure,
    MeetPin,
    OrderPin,
    Pin,
    SlowOrder,
    TrackClosure,
    Turnaround,
)
from linectl.model.route import Route, Visit
from linectl.model.train import Position, Stop, Train
from linectl.model.values import clock

__all__ = [
    "CancelPin",
    "Case",
    "Closure",
    "Connection",
    "Curve",
    "HoldPin",
    "InputError",
    "InputWarning",
    "Link",
    "LinkClosure",
    "MeetPin",
    "OrderPin",
    "Piece",
    "Pin",
    "Plan",
    "PlannedStop",
    "PlannedTrain",
    "Position",
    "Progress",
    "Route",
    "SlowOrder",
    "Station",
    "Status",
    "Stop",
    "Track",
    "TrackClosure",
    "Train",
    "Turnaround",
    "Visit",
    "clock",
    "curve_cost",
]
