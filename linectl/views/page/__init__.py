"""The report: one HTML file that needs nothing else."""

import base64
import hashlib
from importlib import resources
from typing import Any

import jinja2

from linectl.formats.common import files
from linectl.formats.common.files import PathLike
from linectl.model import clock
from linectl.views import text
from linectl.views.briefing import Briefing
from linectl.views.graph.scene import LATE, MOST_CONFLICTS, Point, Scene, usual_run
from linectl.views.options import Window
from linectl.views.page.marks import Mark, marks
from linectl.views.page.occupancy import Occupancy, occupancies
from linectl.views.page.rule_savings import savings
from linectl.views.terminal import desk

_SCRIPTS = ("view.js", "draw.js", "page.js")
_MOST_OVERLAID = 20  # alternatives that can be laid over the graph
_FEW_TRAINS = 20  # up to this many, the graph opens on all of them


def write_report(briefing: Briefing, path: PathLike, window: Window | None = None) -> None:
    plan, scene = briefing.plan, Scene(briefing, window)
    found, used = marks(briefing, scene), occupancies(briefing.account)
    cost = plan.cost if plan and briefing.planned and not briefing.faults else None
    script = "".join(map(_asset, _SCRIPTS))
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: text.printable(value) if type(value) is str else value,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {
        "clock": clock,
        "length": text.length,
        "amount": text.amount,
        "share": text.share,
    }
    page = environment.from_string(_asset("page.html")).render(
        briefing=briefing,
        plan=plan,
        scene=scene,
        desk=desk,
        marks=list(enumerate(found)),
        runs=sorted(enumerate(briefing.account.runs), key=lambda each: -each[1].delay),
        occupancies=used,
        savings=[] if cost is None else savings(briefing.case, cost),
        late=LATE // 60,
        most_conflicts=MOST_CONFLICTS,
        most_overlaid=_MOST_OVERLAID,
        data=_data(briefing, scene, found, used, window),
        style=_asset("style.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    files.write_text(path, page)


def _asset(name: str) -> str:
    return resources.files(__name__).joinpath(name).read_text(encoding="utf-8")


def _data(
    briefing: Briefing,
    scene: Scene,
    found: list[Mark],
    used: list[Occupancy],
    window: Window | None,
) -> dict[str, Any]:
    """Return what the scripts draw. Trains and stations refer to each other by index."""
    runs = briefing.account.runs
    number = {run.id: index for index, run in enumerate(runs)}
    stations = zip(scene.names, scene.positions, scene.tracks, used, strict=True)
    return {
        "now": scene.now,
        "span": scene.span,
        "window": window or _opening(scene, found),
        "double": scene.double,
        "stations": [
            {
                "name": name,
                "position": position,
                "tracks": tracks and len(tracks),
                "lanes": [lane.track and text.printable(lane.track) for lane in occupancy.lanes],
            }
            for name, position, tracks, occupancy in stations
        ],
        "trains": [
            {
                "id": text.printable(run.id),
                "label": trace.label,
                "late": trace.late,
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
            {**mark._asdict(), "trains": [number[train] for train in mark.trains]} for mark in found
        ],
        "alternatives": _alternatives(briefing, scene, number),
    }


def _alternatives(
    briefing: Briefing, scene: Scene, number: dict[str, int]
) -> list[dict[int, list[float]]]:
    """Return each alternative's lines, for the trains whose times differ from the plan's."""
    rows = briefing.account.rows
    return [
        {
            number[train.id]: _flat(scene.points(train.stops))
            for train in other.trains
            if [stop[:3] for stop in train.stops] != [stop[:3] for stop in rows[number[train.id]]]
        }
        for other in briefing.alternatives[:_MOST_OVERLAID]
    ]


def _opening(scene: Scene, found: list[Mark]) -> Window:
    """Return the times to show first: of a long day, a few runs' worth from the first trouble."""
    start, end = scene.span
    seconds = round(4 * usual_run(scene))
    if len(scene.traces) <= _FEW_TRAINS or not 60 < seconds < end - start:
        return scene.span
    trouble = (mark.box.start for mark in found if mark.kind in ("wait", "avoided", "conflict"))
    start = min(max(next(trouble, start) - seconds // 5, start), end - seconds)
    return start, start + seconds


def _flat(points: list[Point]) -> list[float]:
    return [value for time, place in points for value in (time, round(place, 2))]
