"""Exact real-time train dispatching. The names here are the whole public interface."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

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

if TYPE_CHECKING:
    from linectl.live.dispatcher import Dispatcher, Update
    from linectl.milp.circulation import station_circulation
    from linectl.model.area import Area
    from linectl.model.displib import DisplibProblem, DisplibSolution
    from linectl.model.service import AreaPlan
    from linectl.studies.compare import compare
    from linectl.studies.compare_results import Comparison, Disagreement
    from linectl.studies.replay import Replay, replay
    from linectl.studies.study import Study, study

# Names that are imported when they are first used, so that `import linectl` stays quick.
_LAZY = {
    "Area": "model.area",
    "AreaPlan": "model.service",
    "DisplibProblem": "model.displib",
    "DisplibSolution": "model.displib",
    "Dispatcher": "live.dispatcher",
    "Update": "live.dispatcher",
    "station_circulation": "milp.circulation",
    "compare": "studies.compare",
    "Comparison": "studies.compare_results",
    "Disagreement": "studies.compare_results",
    "Replay": "studies.replay",
    "replay": "studies.replay",
    "Study": "studies.study",
    "study": "studies.study",
}

__version__ = "0.1.0"

__all__ = [
    "Area",
    "AreaPlan",
    "CancelPin",
    "Case",
    "Comparison",
    "Conflict",
    "Connection",
    "Disagreement",
    "Dispatcher",
    "DisplibProblem",
    "DisplibSolution",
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
    "Replay",
    "Station",
    "Status",
    "Stop",
    "Study",
    "Track",
    "TrackClosure",
    "Train",
    "Turnaround",
    "Update",
    "check",
    "compare",
    "plot",
    "read",
    "read_plan",
    "replay",
    "solve",
    "station_circulation",
    "study",
    "write",
]


def __dir__() -> list[str]:
    return sorted({*globals(), *_LAZY})


if not TYPE_CHECKING:  # a type checker would take any name as valid

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'linectl' has no attribute {name!r}")
        return getattr(_import_module(f"linectl.{_LAZY[name]}"), name)
