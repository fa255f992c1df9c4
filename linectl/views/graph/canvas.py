"""Lines, marks, shading and text, put on a train graph's axes by time and place."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from linectl.views.graph.axes import size_in_points
from linectl.views.graph.labels import Array, Placer, Spot
from linectl.views.graph.scene import Scene
from linectl.views.graph.shapes import Box, Point


class Canvas:
    """Draws what is in view, and gathers its legend. `placer` learns where it is."""

    def __init__(self, axes: Axes, scene: Scene) -> None:
        self.axes, self._scene = axes, scene
        self.placer = Placer(*size_in_points(axes))
        self.legend: list[Artist] = []

    def write(self, text: str, spot: Spot | None, **options: Any) -> None:
        if spot is None:
            return
        axes, scale = self.axes, self.axes.figure.dpi / 72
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

    def lines(
        self,
        name: str,
        lines: Iterable[Sequence[Point]],
        colour: str,
        width: float,
        layer: float,
        avoid: float,
        dashes: Any = "solid",
    ) -> None:
        shown = [line for line in lines if self.in_view(line)]
        if not shown:
            return
        look = {"color": colour, "linewidth": width, "linestyle": dashes, "label": name}
        collection = LineCollection(
            [self._on_axes(line) for line in shown], zorder=layer, joinstyle="round", **look
        )
        self.axes.add_collection(collection, autolim=False)
        self.legend.append(Line2D([], [], solid_capstyle="butt", **look))
        for line in shown:
            self.placer.avoid(self.on_paper(line), avoid)

    def marks(
        self, name: str, boxes: list[Box], marker: str, size: float, edge: str, face: str, at: float
    ) -> None:
        middles = [((b.start + b.end) / 2, (b.top + b.bottom) / 2) for b in boxes]
        if middles := [middle for middle in middles if self.in_view([middle])]:
            look: dict[str, Any] = {"ms": size, "mec": edge, "mfc": face, "mew": 0.9, "zorder": at}
            self.legend += self.axes.plot(
                *self._on_axes(middles).T, marker, label=name, scalex=False, scaley=False, **look
            )
            for centre in self.on_paper(middles):
                self.placer.avoid_mark(centre, size + 2, 3)

    def areas(self, name: str | None, boxes: list[Box], **look: Any) -> None:
        """Shade boxes. One at a station gets a little height."""
        bottom, top = self.axes.get_ylim()
        half = 3.5 * (bottom - top) / size_in_points(self.axes)[1]
        grown = np.array([(0, -half), (0, -half), (0, half), (0, half)])
        shapes = [
            self._on_axes(corners(box)) + grown * (box.top == box.bottom)
            for box in boxes
            if self.in_view([(box.start, 0), (box.end, 0)])
        ]
        if shapes:
            areas = PolyCollection(shapes, linewidth=0, zorder=1, label=name, **look)
            self.axes.add_collection(areas, autolim=False)
            self.legend += [Patch(label=name, linewidth=0, **look)] if name else []

    def in_view(self, points: Sequence[tuple[float, float]]) -> bool:
        start, end = self._scene.window
        return min(points)[0] <= end and max(points)[0] >= start

    def _on_axes(self, points: Sequence[tuple[float, float]]) -> Array:
        array, positions = np.array(points, float), self._scene.positions
        array[:, 1] = np.interp(array[:, 1], range(len(positions)), positions)
        return array

    def on_paper(self, points: Sequence[tuple[float, float]]) -> Array:
        pixels = self.axes.transData.transform(self._on_axes(points)) - self.axes.bbox.min
        return np.asarray(pixels * 72 / self.axes.figure.dpi)


def corners(box: Box) -> list[Point]:
    return [
        (box.start, box.top),
        (box.end, box.top),
        (box.end, box.bottom),
        (box.start, box.bottom),
    ]
