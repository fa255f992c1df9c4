"""Best cost, bound and gap over time: the paper's Figures 8 and 9."""

from math import ceil, nan

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import StrMethodFormatter

from linectl.formats.common.files import PathLike
from linectl.studies.compare.results import Comparison, Run
from linectl.views.graph.figures import fonts_for, save_figure
from linectl.views.text import printable

_COLOURS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
_MOST_CASES = 30
_LONGEST_TITLE = 36


def write_plot(comparison: Comparison, path: PathLike) -> None:
    """Draw two panels for each case; of very many cases, for those that took longest."""
    cases = {name: runs for name, runs in comparison.by_case().items() if _seconds(runs)}
    slowest = set(sorted(cases, key=lambda name: -_seconds(cases[name]))[:_MOST_CASES])
    methods = dict.fromkeys(run.method for run in comparison)
    colours = {method: _COLOURS[index % len(_COLOURS)] for index, method in enumerate(methods)}
    rows = max(ceil(len(slowest) / (3 if len(slowest) <= 9 else 5)), 1)
    columns = max(ceil(len(slowest) / rows), 1)
    figure = Figure(figsize=(max(4.2 * columns, 7), 4.2 * rows + 0.6), layout="constrained")
    grid = figure.add_gridspec(2 * rows, columns, height_ratios=[2, 1] * rows)
    for index, name in enumerate(name for name in cases if name in slowest):
        row, column = divmod(index, columns)
        above = figure.add_subplot(grid[2 * row, column])
        below = figure.add_subplot(grid[2 * row + 1, column], sharex=above)
        for run in cases[name]:
            _draw(run, above, below, colours[run.method])
        _label(name, above, below)
    if len(cases) > len(slowest):
        figure.suptitle(f"The {len(slowest)} slowest of {len(cases):,} cases")
    keys = [Line2D([], [], color=colour, label=method) for method, colour in colours.items()]
    keys.append(Line2D([], [], color="black", label="best plan"))
    keys.append(Line2D([], [], color="black", linestyle="--", label="bound"))
    figure.legend(handles=keys, loc="outside lower center", ncols=5, frameon=False)
    save_figure(figure, path)


def _seconds(runs: list[Run]) -> float:
    return sum(run.seconds or 0 for run in runs)


def _draw(run: Run, above: Axes, below: Axes, colour: str) -> None:
    seconds = [point.seconds for point in run.progress]
    costs = [nan if point.cost is None else point.cost for point in run.progress]
    bounds = [nan if point.bound is None else point.bound for point in run.progress]
    gaps = [100 * max(c - b, 0) / c if c else 0 * b for c, b in zip(costs, bounds, strict=True)]
    for axes, series, style in (above, costs, "-"), (above, bounds, "--"), (below, gaps, "-"):
        axes.step(seconds, series, where="post", color=colour, linestyle=style, linewidth=1.4)
    for axes, series in (above, costs), (below, gaps):
        axes.plot(seconds[-1:], series[-1:], "o", color=colour, markersize=4, clip_on=False)


def _label(name: str, above: Axes, below: Axes) -> None:
    title = printable(name if len(name) <= _LONGEST_TITLE else f"{name[: _LONGEST_TITLE - 1]}…")
    above.set_title(title, parse_math=False, fontfamily=fonts_for(title))
    above.set_ylabel("cost")
    above.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    low, high = above.get_ylim()
    if low < 0:
        above.set_ylim(0, high if high > -2 * low else 1)
    above.tick_params(labelbottom=False)
    below.set(xlabel="seconds", ylabel="gap, %")
    below.set_xlim(left=0)
    below.set_ylim(0, max(below.get_ylim()[1], 1))
    below.locator_params(axis="x", nbins=5)
    for axes in above, below:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
