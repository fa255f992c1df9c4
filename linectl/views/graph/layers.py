"""What is drawn on a train graph. Nothing in it is told by colour alone."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from linectl.model import clock
from linectl.views.graph.axes import BAND, GRID, INK, MUTED, shortened, size_in_points
from linectl.views.graph.labels import Array, Placer, Spot, text_width
from linectl.views.graph.scene import LATE, Box, Point, Scene
from linectl.views.text import printable, short_length

# After Okabe and Ito's palette, which stays distinct under each kind of colour blindness.
BLUE, VERMILION, YELLOW, PURPLE = "#0072b2", "#c94f00", "#f5c400", "#9c2a73"
AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}
_MOST_LABELS = 600


def lettering(colour: str, size: float) -> dict[str, Any]:
    return {"color": colour, "size": size, **AS_TYPED}


class Painter:
    """Draws each layer, and gathers the legend of those that are in view."""

    def __init__(self, axes: Axes, scene: Scene) -> None:
        self._axes, self._scene = axes, scene
        self._placer = Placer(*size_in_points(axes))
        self._traces = [trace for trace in scene.traces if self._in_view(trace.points)]
        self.legend: list[Artist] = []

    def trains(self, noun: str) -> None:
        scene = self._scene
        self._lines("timetable", (t.timetable for t in scene.traces), "#b9c0c8", 0.8, 2, 0.15)
        for late, colour, width in (False, BLUE, 1.3), (True, VERMILION, 2.0):
            lines = (trace.points for trace in self._traces if trace.late == late)
            name = f"{noun}, {LATE // 60} min late or more" if late else noun
            self._lines(name, lines, colour, width, 4 + late / 10, 3)
        turns = ([(box.start, box.top), (box.end, box.top)] for box in scene.turns)
        self._lines("turnaround", turns, INK, 1.3, 4, 1, (0, (1, 1.2)))

    def events(self) -> None:
        scene = self._scene
        bars = ([(box.start, box.top), (box.end, box.top)] for _, box in scene.waits)
        self._lines("wait", bars, YELLOW, 7, 3, 2)
        for name, kind, moved, marker in (
            ("meet", "meet", False, "o"),
            ("meet, not as timetabled", "meet", True, "o"),
            ("overtake", "overtake", False, "D"),
            ("overtake, not as timetabled", "overtake", True, "D"),
        ):
            boxes = [
                box
                for each, box in scene.encounters
                if each.kind == kind and (each.timetabled != each.station) == moved
            ]
            self._marks(name, boxes, marker, 4.6, INK, INK if moved else "white", 6)
        if scene.now is not None and self._in_view([(scene.now, 0)]):
            self._axes.axvline(scene.now, color=INK, linewidth=0.9, linestyle=(0, (5, 2)), zorder=5)
            ends = (scene.now, 0), (scene.now, len(scene.names) - 1)
            self._placer.avoid(self._on_paper(ends), 3)
            self._axes.annotate(
                f"now {clock(scene.now)}",
                (scene.now, 1),
                (-2, 3),
                ("data", "axes fraction"),
                "offset points",
                weight="bold",
                **lettering(INK, 8),
            )

    def obstacles(self) -> None:
        scene = self._scene
        closed = [each.box for each in scene.closures]
        self._areas("closed", closed, facecolor="#dfe3e8", edgecolor=MUTED, hatch="////")
        avoided, conflicts = ([box for _, box in each] for each in (scene.avoided, scene.conflicts))
        self._areas(None, avoided, facecolor=PURPLE, alpha=0.13)
        self._marks("conflict avoided", avoided, "x", 4.5, PURPLE, PURPLE, 3.5)
        self._areas(None, conflicts, facecolor=PURPLE, alpha=0.3)
        self._marks("conflict", conflicts, "X", 9, "white", PURPLE, 7)
        if scene.double:
            self.legend.append(Patch(label="double track", facecolor=BAND, edgecolor=GRID))

    def labels(self) -> None:
        traces = sorted(self._traces, key=lambda trace: not trace.late)
        for trace in traces[:_MOST_LABELS]:
            text = shortened(trace.label)
            spot = self._placer.along(self._on_paper(trace.points), text_width(text, 7.5), 7.5)
            colour, weight = (VERMILION, "bold") if trace.late else (BLUE, "normal")
            self._write(text, spot, weight=weight, **lettering(colour, 7.2))
        notes = [(f"track {each.track}", each.box) for each in self._scene.closures if each.track]
        waits = sorted(self._scene.waits, key=lambda each: -each[0].seconds)
        notes += [(short_length(wait.seconds), box) for wait, box in waits]
        in_view = [(text, box) for text, box in notes if self._in_view(_corners(box))]
        for text, box in in_view[:_MOST_LABELS]:
            start, end = self._on_paper(_corners(box)[:2])
            spot = self._placer.beside(start, end, text_width(text, 6.5), 6.5)
            self._write(shortened(printable(text)), spot, **lettering(INK, 6.5))

    def _write(self, text: str, spot: Spot | None, **options: Any) -> None:
        if spot is None:
            return
        axes, scale = self._axes, self._axes.figure.dpi / 72
        ends = np.array([spot.centre, spot.centre + spot.along]) * scale + axes.bbox.min
        (x, y), (next_x, next_y) = axes.transData.inverted().transform(ends)
        axes.text(
            x,
            y,
            text,
            rotation=math.degrees(math.atan2(next_y - y, next_x - x)),
            transform_rotates_text=True,
            rotation_mode="anchor",
            ha="center",
            va="center_baseline",
            bbox={"boxstyle": "square,pad=0.02", "color": "white", "alpha": 0.7, "linewidth": 0},
            clip_on=True,
            zorder=3.8,
            **options,
        )

    def _lines(
        self,
        name: str,
        lines: Iterable[Sequence[Point]],
        colour: str,
        width: float,
        layer: float,
        avoid: float,
        dashes: Any = "solid",
    ) -> None:
        shown = [line for line in lines if self._in_view(line)]
        if not shown:
            return
        look = {"color": colour, "linewidth": width, "linestyle": dashes, "label": name}
        collection = LineCollection(
            [self._on_axes(line) for line in shown], zorder=layer, joinstyle="round", **look
        )
        self._axes.add_collection(collection, autolim=False)
        self.legend.append(Line2D([], [], solid_capstyle="butt", **look))
        for line in shown:
            self._placer.avoid(self._on_paper(line), avoid)

    def _marks(
        self, name: str, boxes: list[Box], marker: str, size: float, edge: str, face: str, at: float
    ) -> None:
        middles = [((b.start + b.end) / 2, (b.top + b.bottom) / 2) for b in boxes]
        if middles := [middle for middle in middles if self._in_view([middle])]:
            look: dict[str, Any] = {"ms": size, "mec": edge, "mfc": face, "mew": 0.9, "zorder": at}
            self.legend += self._axes.plot(
                *self._on_axes(middles).T, marker, label=name, scalex=False, scaley=False, **look
            )
            for centre in self._on_paper(middles):
                self._placer.avoid_mark(centre, size + 2, 3)

    def _areas(self, name: str | None, boxes: list[Box], **look: Any) -> None:
        """Shade boxes. One at a station gets a little height."""
        bottom, top = self._axes.get_ylim()
        half = 3.5 * (bottom - top) / size_in_points(self._axes)[1]
        grown = np.array([(0, -half), (0, -half), (0, half), (0, half)])
        shapes = [
            self._on_axes(_corners(box)) + grown * (box.top == box.bottom)
            for box in boxes
            if self._in_view([(box.start, 0), (box.end, 0)])
        ]
        if shapes:
            areas = PolyCollection(shapes, linewidth=0, zorder=1, label=name, **look)
            self._axes.add_collection(areas, autolim=False)
            self.legend += [Patch(label=name, linewidth=0, **look)] if name else []

    def _in_view(self, points: Sequence[tuple[float, float]]) -> bool:
        start, end = self._scene.window
        return min(points)[0] <= end and max(points)[0] >= start

    def _on_axes(self, points: Sequence[tuple[float, float]]) -> Array:
        array, positions = np.array(points, float), self._scene.positions
        array[:, 1] = np.interp(array[:, 1], range(len(positions)), positions)
        return array

    def _on_paper(self, points: Sequence[tuple[float, float]]) -> Array:
        pixels = self._axes.transData.transform(self._on_axes(points)) - self._axes.bbox.min
        return np.asarray(pixels * 72 / self._axes.figure.dpi)


def _corners(box: Box) -> list[Point]:
    return [
        (box.start, box.top),
        (box.end, box.top),
        (box.end, box.bottom),
        (box.start, box.bottom),
    ]
