"""The train graph as a picture."""

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from linectl.formats.common.files import PathLike
from linectl.views.briefing import Briefing
from linectl.views.graph.axes import (
    INK,
    MUTED,
    NAME_SIZE,
    ROW,
    draw_frame,
    shortened,
    size_in_points,
)
from linectl.views.graph.figures import fonts_for, save_figure
from linectl.views.graph.labels import text_width
from linectl.views.graph.layers import AS_TYPED, Painter, lettering
from linectl.views.graph.scene import Scene, usual_run
from linectl.views.options import Window
from linectl.views.text import printable


def write_graph(briefing: Briefing, path: PathLike, window: Window | None = None) -> None:
    scene = Scene(briefing, window)
    traces = *scene.traces, *scene.cancelled, *scene.paths
    texts = [briefing.title, *scene.names, *(trace.label for trace in traces)]
    with style.context("default"), style.context({"font.family": fonts_for("".join(texts))}):
        figure = Figure()
        draw(fitted_axes(figure, scene), briefing, scene)
        save_figure(figure, path)


def fitted_axes(figure: Figure, scene: Scene) -> Axes:
    """Size a figure so that its trains and stations have room, and return its axes."""
    start, end = scene.window
    shown = [t for t in scene.traces if t.points[0][0] <= end and t.points[-1][0] >= start]
    height = min(max(3 + len(shown) / 8, len(scene.names) * 1.9 * ROW / 72), 8.5)
    height = min(max(height, 3.6, len(scene.names) * 1.25 * ROW / 72), 90)
    slope = height * (end - start) / usual_run(scene) / 4  # at which a train falls four in one
    width = min(max(9.5, 1.4 * min(height, 9), min(slope, len(shown) * 0.6), len(shown) * 0.24), 90)
    left = max(text_width(shortened(name), NAME_SIZE) for name in scene.names) / 72 + 0.65
    left, right, top, bottom = max(left, 1), 0.35, 0.85, 1.15
    across, down = left + width + right, top + height + bottom
    figure.set_size_inches(across, down)
    return figure.add_axes((left / across, bottom / down, width / across, height / down))


def draw(axes: Axes, briefing: Briefing, scene: Scene) -> None:
    """Draw a scene with its title and legend."""
    draw_frame(axes, scene)
    painter = Painter(axes, scene)
    painter.trains("plan" if briefing.planned else "if nobody acts")
    painter.events()
    painter.obstacles()
    painter.signals()
    painter.labels()
    width, height = size_in_points(axes)
    title = shortened(printable(briefing.title), int(width / 8))
    axes.set_title(title, loc="left", pad=30, color=INK, size=12, weight="bold", **AS_TYPED)
    claim = shortened(printable(briefing.claim), int(width / 4.6))
    note = f"(tracks), by {'km' if scene.by_km else 'running time'}"
    axes.annotate(claim, (0, 1), (0, 17), "axes fraction", "offset points", **lettering(MUTED, 9))
    legend = axes.legend(
        handles=painter.legend,
        loc="upper left",
        bbox_to_anchor=(0, -20 / height),
        ncols=_columns([str(entry.get_label()) for entry in painter.legend], width),
        frameon=False,
        fontsize=8,
        labelcolor=INK,
        borderpad=0,
        columnspacing=1.6,
    )
    if briefing.no_margins:
        line = shortened(briefing.no_margins, int(width / 4.1))
        axes.annotate(
            line, (0, 0), (0, -5), legend, "offset points", va="top", **lettering(MUTED, 8)
        )
    axes.set_ylabel(f"stations {note}", color=MUTED, size=8)


def _columns(entries: list[str], width: float) -> int:
    """Return the most columns in which a legend fits."""
    widths = np.array([0.82 * text_width(entry, 8) + 36 for entry in entries])
    counts = range(len(entries), 1, -1)
    return next((n for n in counts if sum(map(max, np.array_split(widths, n))) <= width), 1)
