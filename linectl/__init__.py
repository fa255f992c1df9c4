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
    Link,
    LinkClosure,
    MeetPin,
    OrderPin,
    Piece,
    Plan,
    PlannedStop,
    PlannedTrain,
    Position,
    Progress,
    SlowOrder,
    Station,
    Status,
    Stop,
    Track,
    TrackClosure,
    Train,
    Turnaround,
)
from linectl.plot import plot
from linectl.schedule.checker.judge import Conflict
from linectl.solve import solve

if TYPE_CHECKING:
    from linectl.decomposition.formulation.circulation import station_circulation
    from linectl.live.codes import Refusal
    from linectl.live.dispatcher import Dispatcher, Update
    from linectl.live.replay.day import Replay, replay
    from linectl.model.area.control_area import Area
    from linectl.model.area.traffic import AreaPlan
    from linectl.model.displib import DisplibProblem, DisplibSolution
    from linectl.recovery.paths import find_paths
    from linectl.recovery.results import Paths, Recovery, ShortTurn
    from linectl.recovery.service import turn_short
    from linectl.recovery.short_turns import recover
    from linectl.recovery.timetable import as_timetable
    from linectl.studies.compare.results import Comparison, Disagreement
    from linectl.studies.compare.runs import compare
    from linectl.studies.study.runs import Study, study
    from linectl.studies.tune.results import Tuning
    from linectl.studies.tune.runs import tune

# Names that are imported when they are first used, so that `import linectl` stays quick.
_LAZY = {
    "Area": "model.area.control_area",
    "AreaPlan": "model.area.traffic",
    "DisplibProblem": "model.displib",
    "DisplibSolution": "model.displib",
    "Dispatcher": "live.dispatcher",
    "Update": "live.dispatcher",
    "station_circulation": "decomposition.formulation.circulation",
    "compare": "studies.compare.runs",
    "Comparison": "studies.compare.results",
    "Disagreement": "studies.compare.results",
    "Replay": "live.replay.day",
    "replay": "live.replay.day",
    "Study": "studies.study.runs",
    "study": "studies.study.runs",
    "recover": "recovery.short_turns",
    "turn_short": "recovery.service",
    "find_paths": "recovery.paths",
    "as_timetable": "recovery.timetable",
    "Recovery": "recovery.results",
    "ShortTurn": "recovery.results",
    "Paths": "recovery.results",
    "tune": "studies.tune.runs",
    "Tuning": "studies.tune.results",
    "Refusal": "live.codes",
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
    "Link",
    "LinkClosure",
    "MeetPin",
    "OrderPin",
    "Paths",
    "Piece",
    "Plan",
    "PlannedStop",
    "PlannedTrain",
    "Position",
    "Progress",
    "Recovery",
    "Refusal",
    "Replay",
    "ShortTurn",
    "SlowOrder",
    "Station",
    "Status",
    "Stop",
    "Study",
    "Track",
    "TrackClosure",
    "Train",
    "Tuning",
    "Turnaround",
    "Update",
    "as_timetable",
    "check",
    "compare",
    "find_paths",
    "plot",
    "read",
    "read_plan",
    "recover",
    "replay",
    "solve",
    "station_circulation",
    "study",
    "tune",
    "turn_short",
    "write",
]


def __dir__() -> list[str]:
    return sorted({*globals(), *_LAZY})


if not TYPE_CHECKING:  # a type checker would take any name as valid

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'linectl' has no attribute {name!r}")
        return getattr(_import_module(f"linectl.{_LAZY[name]}"), name)
