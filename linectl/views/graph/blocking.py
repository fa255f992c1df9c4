"""The blocking-time diagram of a control area: a row for each track circuit, along the clock."""

from itertools import cycle, pairwise
from typing import Any

from matplotlib import colormaps, style
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter

from linectl.area.checker import blocking_times, judge_runs, misfits
from linectl.formats.common.files import PathLike
from linectl.model import InputError, Plan, clock
from linectl.model.area.control_area import Area
from linectl.model.area.traffic import AreaPlan, Run
from linectl.solving.routed_check import forecast
from linectl.views.graph.axes import BAND, GRID, INK, MUTED, NAME_SIZE, ClockLocator, shortened
from linectl.views.graph.figures import fonts_for, save_figure
from linectl.views.graph.labels import text_width
from linectl.views.graph.layers import AS_TYPED, lettering
from linectl.views.options import Window
from linectl.views.text import amount, printable

_RED = "#d1242f"  # for conflicts alone
_COLOURS = [colormaps["tab10"](index) for index in (0, 1, 2, 4, 5, 9, 8, 6, 7)]


def write_diagram(area: Area, plan: Plan | None, path: PathLike, window: Window | None) -> None:
    diagram = Diagram(area, plan, window)
    text = "".join([area.name or "", *diagram.names, *(train.id for train in area.trains)])
    with style.context("default"), style.context({"font.family": fonts_for(text)}):
        figure = Figure()
        diagram.draw(diagram.fitted_axes(figure))
        save_figure(figure, path)


def plot_diagram(area: Area, plan: Plan | None, axes: Axes | None, window: Window | None) -> Axes:
    diagram = Diagram(area, plan, window)
    if axes is None:
        from matplotlib import pyplot

        axes = diagram.fitted_axes(pyplot.figure())
    diagram.draw(axes)
    return axes


class Diagram:
    """A plan's blocking times; without one, those if nobody acts. The checker works them out."""

    def __init__(self, area: Area, plan: Plan | None, window: Window | None) -> None:
        if not isinstance(plan, AreaPlan | None):
            raise InputError("the plan is not that of a control area")
        self._area, self._planned = area, plan is not None and plan.cost is not None
        self._runs = plan.runs if plan and self._planned else forecast(area)
        if faults := misfits(area, self._runs):
            raise InputError(f"the plan cannot be drawn: {faults[0]}")
        self._blockings = list(blocking_times(area, self._runs))
        self._faults, self._cost = judge_runs(area, self._runs)
        order = [circuit.id for circuit in area.circuits]
        self._row = {circuit: row for row, circuit in enumerate(order)}
        platforms = {circuit.id: circuit.platform for circuit in area.circuits}
        self.names = [
            shortened(printable(f"{platforms[name]} {name}" if platforms[name] else name))
            for name in order
        ]
        start = min((blocking.start for blocking in self._blockings), default=0)
        end = max((blocking.end for blocking in self._blockings), default=start)
        margin = 30 + (end - start) // 40
        self._window = window or (start - margin, end + margin)

    def fitted_axes(self, figure: Figure) -> Axes:
        width = min(max(9.5, 0.7 * len(self._runs)), 60)
        height = min(max(2.5, 0.24 * len(self.names)), 90)
        left = max((text_width(name, NAME_SIZE) for name in self.names), default=0) / 72 + 0.4
        across, down = left + width + 0.35, height + 1.6
        figure.set_size_inches(across, down)
        return figure.add_axes((left / across, 0.75 / down, width / across, height / down))

    def draw(self, axes: Axes) -> None:
        self._frame(axes)
        by_entry = sorted(self._runs, key=lambda run: run.passages[0].enter)
        for run, colour in zip(by_entry, cycle(_COLOURS)):
            for standing, alpha in (False, 0.35), (True, 0.15):
                own = [b for b in self._blockings if (b.train, b.standing) == (run.id, standing)]
                bars = [self._bar(each.circuit, each.start, each.end) for each in own]
                axes.add_collection(PolyCollection(bars, facecolors=colour, alpha=alpha, lw=0))
            self._head(axes, run, colour)
        clashes = [
            self._bar(fault.stations[0], fault.start or 0, fault.end or 0)
            for fault in self._faults
            if fault.kind == "circuit"
        ]
        axes.add_collection(PolyCollection(clashes, color=_RED, alpha=0.8, gid="conflicts"))
        legend = [
            Line2D([], [], color=MUTED, label="head of the train"),
            Patch(color=MUTED, alpha=0.35, lw=0, label="blocking time"),
        ]
        if any(blocking.standing for blocking in self._blockings):
            legend.append(Patch(color=MUTED, alpha=0.15, lw=0, label="standing stock"))
        if clashes:
            legend.append(Patch(color=_RED, alpha=0.8, label="conflict"))
        below = -20 / (axes.bbox.height * 72 / axes.figure.dpi)
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (0, below), "borderpad": 0}
        axes.legend(handles=legend, ncols=4, frameon=False, fontsize=8, labelcolor=INK, **place)

    def _bar(self, circuit: str, start: int, end: int) -> list[tuple[float, float]]:
        top, bottom = self._row[circuit] - 0.44, self._row[circuit] + 0.44
        return [(start, top), (end, top), (end, bottom), (start, bottom)]

    def _head(self, axes: Axes, run: Run, colour: tuple[float, ...]) -> None:
        """Draw a slope across each row, and a dotted line over the rows that a route skips."""
        rows, slopes = [self._row[passage.circuit] for passage in run.passages], []
        for index, (row, (_, enter, leave)) in enumerate(zip(rows, run.passages, strict=True)):
            half = 0.5 if rows[min(index + 1, len(rows) - 1)] >= rows[max(index - 1, 0)] else -0.5
            slopes.append([(enter, row - half), (leave, row + half)])
        jumps = [[one[1], other[0]] for one, other in pairwise(slopes)]
        axes.add_collection(LineCollection(slopes, colors=[colour], lw=1.3, capstyle="round"))
        axes.add_collection(LineCollection(jumps, colors=[colour], lw=0.8, linestyles=":"))
        for row, (_, enter, _) in zip(rows, run.passages, strict=True):
            if self._window[0] <= enter <= self._window[1]:
                look = {"ha": "right", "va": "center", **lettering(INK, 8)}
                label = shortened(printable(run.id), 20)
                axes.annotate(label, (enter, row), (-3, 0), "data", "offset points", **look)
                return

    def _frame(self, axes: Axes) -> None:
        area = self._area
        axes.set_xlim(*self._window)
        axes.set_ylim(len(self.names) - 0.4, -0.6)
        axes.set_yticks(range(len(self.names)), self.names, **AS_TYPED)
        ticks = ClockLocator(axes, 52)
        axes.xaxis.set_major_locator(ticks)
        axes.xaxis.set_major_formatter(
            FuncFormatter(lambda time, _: clock(round(time))[: None if ticks.step() < 60 else -3])
        )
        axes.tick_params(length=0, labelcolor=INK, labelsize=NAME_SIZE)
        axes.grid(axis="x", color=GRID, lw=0.6)
        axes.set_axisbelow(True)
        axes.spines[:].set_visible(False)
        for name, row in self._row.items():
            if name in area.out_of_service:
                axes.axhspan(row - 0.44, row + 0.44, fill=False, hatch="////", color=GRID, zorder=0)
                axes.text(
                    0.5,
                    row,
                    "out of service",
                    transform=axes.get_yaxis_transform(),
                    ha="center",
                    va="center",
                    **lettering(MUTED, 8),
                )
            elif row % 2:
                axes.axhspan(row - 0.5, row + 0.5, color=BAND, lw=0, zorder=0)
        title = shortened(printable(area.name or "Control area"), 80)
        axes.set_title(title, loc="left", pad=26, color=INK, size=12, weight="bold", **AS_TYPED)
        claim = f"Blocking times with {area.route_release} release, "
        claim += f"at cost {amount(self._cost)}" if self._planned else "if nobody acts"
        if self._planned and self._faults:
            claim += ". The plan is not valid"
        axes.annotate(
            claim, (0, 1), (0, 11), "axes fraction", "offset points", **lettering(MUTED, 9)
        )
