"""The frame of a train graph: clock times along it, and stations down its side."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import FuncFormatter, Locator

from linectl.model import clock
from linectl.views.graph.scene import Scene, tick_step
from linectl.views.graph.spacing import spread

INK, MUTED, RULE, GRID, BAND = "#1c2530", "#66717d", "#b4bcc5", "#e1e5ea", "#f0f3f6"
NAME_SIZE = 8.5
ROW = 11.5  # points that a station's name needs
_LONGEST_NAME = 60


def size_in_points(axes: Axes) -> tuple[float, float]:
    scale = 72 / axes.figure.dpi
    return axes.bbox.width * scale, axes.bbox.height * scale


def shortened(name: str, most: int = _LONGEST_NAME) -> str:
    return name if len(name) <= most else f"{name[: most - 1]}…"


class ClockLocator(Locator):
    """Ticks at round times, at least `apart` points from each other, however the axis is zoomed."""

    def __init__(self, axes: Axes, apart: float, within: "ClockLocator | None" = None) -> None:
        self._axes, self._apart, self._within = axes, apart, within

    def step(self) -> int:
        start, end = sorted(self._axes.get_xlim())
        apart = self._apart + 6 * max(len(clock(int(max(-start, end)))) - 8, 0)
        step = tick_step((end - start) * apart / max(size_in_points(self._axes)[0], apart))
        while self._within and step < self._within.step() and self._within.step() % step:
            step = tick_step(step + 1)
        return step

    def __call__(self) -> Sequence[float]:
        (start, end), step = sorted(self._axes.get_xlim()), self.step()
        return list(range(-(-int(start) // step) * step, int(end) + 1, step))


def draw_frame(axes: Axes, scene: Scene) -> None:
    """Set the limits, and draw the clock, the stations and the double track."""
    margin = scene.positions[-1] * 12 / max(size_in_points(axes)[1] - 24, 24)
    axes.set_xlim(*scene.window)
    axes.set_ylim(scene.positions[-1] + margin, -margin)
    for spine in axes.spines.values():
        spine.set_visible(False)
    major = ClockLocator(axes, 52)
    axes.xaxis.set_major_locator(major)
    axes.xaxis.set_minor_locator(ClockLocator(axes, 16, major))
    axes.xaxis.set_major_formatter(
        FuncFormatter(lambda time, _: clock(round(time))[: None if major.step() < 60 else -3])
    )
    axes.tick_params(which="both", length=0, labelcolor=INK, labelsize=NAME_SIZE)
    axes.tick_params(axis="y", pad=9)
    axes.set_axisbelow(True)
    axes.grid(False)
    axes.grid(axis="x", which="major", color="#d5dae0", linewidth=0.6)
    axes.grid(axis="x", which="minor", color=GRID, linewidth=0.4)
    for link in scene.double:
        axes.axhspan(*scene.positions[link : link + 2], color=BAND, linewidth=0, zorder=0)
    loops = [tracks is None or len(tracks) > 1 for tracks in scene.tracks]
    _rules(axes, [[(0, y), (1, y)] for y in scene.positions], loops)
    _names(axes, scene, loops, margin)


def _rules(axes: Axes, lines: list[list[tuple[float, float]]], loops: list[bool]) -> None:
    rules = LineCollection(
        lines,
        colors=RULE,
        linewidths=0.6,
        linestyles=["solid" if loop else (0, (1.5, 3)) for loop in loops],
        transform=axes.get_yaxis_transform(),
        clip_on=False,
        zorder=0.8,
    )
    axes.add_collection(rules, autolim=False)


def _names(axes: Axes, scene: Scene, loops: list[bool], margin: float) -> None:
    """Name the stations with their track counts. Close names move apart, on leader lines."""
    (width, height), last = size_in_points(axes), scene.positions[-1]
    room = max(int(height / ROW), 2)
    shown = list(range(len(loops)))
    if len(shown) > room:  # a small axis: the loops if they fit, else some of them
        inner = [station for station in shown[1:-1] if loops[station]] if room > 2 else []
        shown = [0, *inner[:: -(-len(inner) // max(room - 2, 1)) or 1], shown[-1]]
    wanted = [scene.positions[station] for station in shown]
    gap = ROW * (last + 2 * margin) / height
    moved = spread(wanted, gap, -margin / 2, last + margin / 2)
    limits = axes.get_ylim()
    labels = [f"{shortened(scene.names[at])} ({_count(scene.tracks[at])})" for at in shown]
    axes.set_yticks(moved, labels, parse_math=False, usetex=False)
    axes.set_ylim(limits)
    for station, label in zip(shown, axes.get_yticklabels(), strict=True):
        label.set_color(INK if loops[station] else MUTED)
    leaders = [[(-7 / width, to), (0, y)] for y, to in zip(wanted, moved, strict=True)]
    _rules(axes, leaders, [True] * len(leaders))


def _count(tracks: Sequence[str] | None) -> str:
    return "∞" if tracks is None else str(len(tracks))
