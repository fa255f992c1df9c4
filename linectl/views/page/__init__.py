"""The report: one HTML file that needs nothing else. The live desk shares its graph."""

import base64
import hashlib
from typing import Any

from linectl.formats.common import files
from linectl.formats.common.files import PathLike
from linectl.views.briefing import Briefing
from linectl.views.graph.scene import MOST_CONFLICTS, Scene, usual_run
from linectl.views.options import Window
from linectl.views.page import templates
from linectl.views.page.graph_data import differing, graph_data, line
from linectl.views.page.marks import Mark, marks
from linectl.views.page.occupancy import occupancies
from linectl.views.page.orders import next_orders
from linectl.views.page.rule_savings import savings
from linectl.views.terminal import desk
from linectl.views.works import Works, works

_MOST_OVERLAID = 20  # alternatives that can be laid over the graph
_FEW_TRAINS = 20  # up to this many, the graph opens on all of them


def write_report(briefing: Briefing, path: PathLike, window: Window | None = None) -> None:
    plan, scene = briefing.plan, Scene(briefing, window)
    found, used = marks(briefing, scene), occupancies(briefing.account)
    cost = plan.cost if plan and briefing.planned and not briefing.faults else None
    script = templates.graph_script() + templates.asset("report.js")
    data = graph_data(briefing, scene, found, used, window or _opening(scene, found))
    kinds = {mark.kind for mark in found} | {each["kind"] for each in data["lines"]}
    added = any(trace.added for trace in scene.traces)
    others = {"signal": scene.signals, "double": scene.double, "added": added}
    page = templates.render(
        templates.asset("report.html"),
        briefing=briefing,
        plan=plan,
        scene=scene,
        desk=desk,
        kinds=kinds | {kind for kind, shown in others.items() if shown},
        marks=list(enumerate(found)),
        works=_works(briefing, found),
        stations=[] if cost is None else next_orders(briefing),
        number={run.id: index for index, run in enumerate(briefing.account.runs)},
        runs=sorted(enumerate(briefing.account.runs), key=lambda each: -each[1].delay),
        occupancies=used,
        savings=[] if cost is None else savings(briefing.case, cost),
        most_conflicts=MOST_CONFLICTS,
        most_overlaid=_MOST_OVERLAID,
        data=data | {"alternatives": _alternatives(briefing, scene)},
        style=templates.asset("style.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    files.write_text(path, page)


def _works(briefing: Briefing, found: list[Mark]) -> list[tuple[Works, int]]:
    """Return each closure and slow order with a mark of it to jump to."""
    names = [briefing.account.names[station] for station in briefing.case.line.ids]
    by_time: dict[tuple[bool, int, int], list[int]] = {}
    for index, mark in enumerate(found):
        if mark.kind in ("closed", "slow"):
            by_time.setdefault((mark.kind == "slow", *mark.box[:2]), []).append(index)
    return [
        (each, max(alike, key=lambda at: each.where.startswith(names[int(found[at].box.top)])))
        for each in works(briefing.case, briefing.account.names)
        for alike in [by_time[each.what.startswith("slow"), each.start, each.until]]
    ]


def _alternatives(briefing: Briefing, scene: Scene) -> list[dict[str, Any]]:
    """Return each alternative's lines, for the trains whose times differ from the plan's."""
    own = briefing.plan.trains if briefing.plan else ()
    return [
        {
            "caption": f"alternative {number}",
            "lines": [
                line(
                    "alternative",
                    f"{briefing.labels[train.id]}, alt. {number}",
                    scene.points(train.stops, (), train.signals),
                )
                | {"id": train.id}
                for train in differing(own, other.trains)
            ],
        }
        for number, other in enumerate(briefing.alternatives[:_MOST_OVERLAID], 1)
    ]


def _opening(scene: Scene, found: list[Mark]) -> Window:
    """Return the times to show first: of a long day, a few runs' worth from the first trouble."""
    start, end = scene.span
    seconds = round(4 * usual_run(scene))
    if len(scene.traces) <= _FEW_TRAINS or not 60 < seconds < end - start:
        return scene.span
    extra = [trace.points[0][0] for trace in scene.traces if trace.added]
    kinds = "wait", "avoided", "conflict", "closed", "lost-call"
    trouble = extra or [mark.box.start for mark in found if mark.kind in kinds] or [start]
    start = min(max(trouble[0] - seconds // 5, start), end - seconds)
    return start, start + seconds
