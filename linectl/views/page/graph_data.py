"""What the scripts draw, in the report and on the live desk."""

from collections.abc import Iterable, Sequence
from typing import Any

from linectl.model import PlannedTrain
from linectl.views.briefing import Briefing
from linectl.views.graph.scene import Point, Scene
from linectl.views.options import Window
from linectl.views.page.marks import Mark
from linectl.views.page.occupancy import Occupancy
from linectl.views.text import printable

Line = dict[str, Any]


def graph_data(
    briefing: Briefing,
    scene: Scene,
    marks: Sequence[Mark],
    used: Sequence[Occupancy],
    window: Window,
) -> dict[str, Any]:
    """Trains and stations refer to each other by index. Ids are for requests, and never shown."""
    runs = briefing.account.runs
    number = {run.id: index for index, run in enumerate(runs)}
    ids = briefing.case.line.ids
    stations = zip(ids, scene.names, scene.positions, scene.tracks, used, strict=True)
    return {
        "now": scene.now,
        "span": scene.span,
        "window": window,
        "double": scene.double,
        "signals": scene.signals,
        "stations": [
            {
                "id": id,
                "name": name,
                "position": position,
                "tracks": tracks and len(tracks),
                "lanes": [lane.track and printable(lane.track) for lane in occupancy.lanes],
            }
            for id, name, position, tracks, occupancy in stations
        ],
        "trains": [
            {
                "id": run.id,
                "name": printable(briefing.labels[run.id]),
                "label": trace.label,
                "late": trace.late,
                "added": trace.added,
                "placed": run.route.train.position is not None,
                "left": run.route.on_link,  # its first call
                "final": run.final and [run.delay, run.own, run.knock_on],
                "points": _flat(trace.points),
                "timetable": _flat(trace.timetable),
                "calls": [
                    [
                        visit.station,
                        used[visit.station].lane_of.get(index),
                        call.arrival,
                        call.departure,
                        call.scheduled_arrival,
                        call.delay,
                    ]
                    for visit, call in zip(run.route.visits, run.calls, strict=True)
                ],
            }
            for index, (run, trace) in enumerate(zip(runs, scene.traces, strict=True))
        ],
        "marks": [
            {**mark._asdict(), "trains": [number[each] for each in mark.trains if each in number]}
            for mark in marks
        ],
        "lines": [
            *(line("cancelled", trace.label, trace.points) for trace in scene.cancelled),
            *(line("path", trace.label, trace.points) for trace in scene.paths),
        ],
    }


def line(kind: str, label: str, points: Iterable[Point]) -> Line:
    """Return a line that is not the plan's."""
    return {"kind": kind, "label": printable(label), "points": _flat(points)}


def differing(old: Iterable[PlannedTrain], new: Iterable[PlannedTrain]) -> list[PlannedTrain]:
    """Return the trains of `new` whose times are not those of `old`."""
    before = {train.id: {stop[:3] for stop in train.stops} for train in old}
    return [t for t in new if not {stop[:3] for stop in t.stops} <= before.get(t.id, set())]


def _flat(points: Iterable[Point]) -> list[float]:
    return [value for time, place in points for value in (time, round(place, 3))]
