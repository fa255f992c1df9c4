"""A study as one page of plots."""

from collections.abc import Sequence
from itertools import cycle

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from linectl.formats.common.files import PathLike
from linectl.studies.study.runs import Study
from linectl.studies.study.summary import Estimates, Summary
from linectl.views.graph.figures import save_figure
from linectl.views.terminal.study import by_label, worst_first
from linectl.views.text import printable

_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#555555")
_MOST_BARS = 30
_LONGEST_LABEL = 44


def write_plots(study: Study, path: PathLike, title: str, punctual: int) -> None:
    """Draw the spread of punctuality and cost, and the delay by section, station and train."""
    variants = [each for each in (study.base, *study.what_ifs) if each.totals]
    figure = Figure(figsize=(14, 12), layout="constrained")
    layout = "PPCC;SSTT;SSTT;AATT;AABB;AABB" if variants[1:] else "PPCC;SSTT;SSTT;AATT;AATT;AATT"
    axes = figure.subplot_mosaic(layout, height_ratios=(2, 1, 1, 1, 1, 1))
    _spread(axes["P"], variants, "punctuality", f"Trains that end within {punctual / 60:g} min")
    axes["P"].xaxis.set_major_formatter(lambda share, _: f"{100 * share:.4g}%")
    _spread(axes["C"], variants, "cost", "Cost")
    axes["C"].xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    _bars(axes["S"], [v.sections for v in variants], "waiting", "Waiting for each section")
    _bars(axes["A"], [v.stations for v in variants], "knock_on", "Knock-on delay by station")
    trains = [by_label(variant) for variant in variants]
    _bars(axes["T"], trains, "knock_on", "Knock-on delay by train, worst first", ranked=True)
    if variants[1:]:
        _changes(axes["B"], variants[1:])
        patches = [Patch(color=colour) for colour, _ in zip(cycle(_COLOURS), variants)]
        names = [_label(each.name) for each in variants]
        legend = figure.legend(patches, names, loc="outside lower center", ncols=4, frameon=False)
        for text in legend.get_texts():
            text.set_parse_math(False)
    count = len(study.base.rows)
    heading = f"{_label(title)}: {count:,} delay scenario{'s' * (count > 1)}"
    figure.suptitle(heading, fontsize=14, parse_math=False)
    for each in axes.values():
        each.spines[["top", "right"]].set_visible(False)
        each.set_axisbelow(True)
        each.locator_params(axis="x", nbins=5)
        each.grid(axis="x", color="#e4e4e4")
    save_figure(figure, path)


def _spread(axes: Axes, variants: Sequence[Summary], key: str, title: str) -> None:
    for colour, variant in zip(cycle(_COLOURS), variants):
        axes.ecdf([row[key] for row in variant.rows if row[key] is not None], color=colour)
    axes.set_title(title, loc="left")
    axes.set_ylabel("scenarios at or below")
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _bars(
    axes: Axes, variants: Sequence[Estimates], measure: str, title: str, ranked: bool = False
) -> None:
    """Draw places in line order or by rank. Of many, only the worst are drawn."""
    every = {name: places[name] for places in reversed(variants) for name in places}
    worst = worst_first(every, measure)[:_MOST_BARS]
    names = list(dict.fromkeys(name for places in variants for name in places))
    if ranked or len(names) > _MOST_BARS:
        names = worst if ranked else [name for name in names if name in worst]
    height = 0.8 / max(len(variants), 1)
    for index, (colour, places) in enumerate(zip(cycle(_COLOURS), variants)):
        found = [(row, places[name][measure]) for row, name in enumerate(names) if name in places]
        reach = [
            [0 if end is None else abs(end - figure.mean) / 60 for end in figure[1:]]
            for _, figure in found
        ]
        axes.barh(
            [row - 0.4 + (index + 0.5) * height for row, _ in found],
            [figure.mean / 60 for _, figure in found],
            height,
            xerr=list(zip(*reach, strict=True)) or None,
            color=colour,
            error_kw={"linewidth": 0.8},
        )
    _rows(axes, names, title)
    axes.set_xlim(left=0)
    axes.set_xlabel("minutes a scenario, with 95% confidence intervals")


def _changes(axes: Axes, what_ifs: Sequence[Summary]) -> None:
    for row, each in enumerate(what_ifs):
        if each.change:
            mean, low, high = each.change["cost"]
            colour = _COLOURS[(row + 1) % len(_COLOURS)]
            reach = None if low is None or high is None else [[mean - low], [high - mean]]
            axes.errorbar([mean], [row], xerr=reach, fmt="o", color=colour, capsize=4)
    axes.axvline(0, color="black", linewidth=0.8)
    _rows(axes, [each.name for each in what_ifs], "Change in cost on the same scenarios")
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.set_xlabel("mean, with its 95% confidence interval")


def _rows(axes: Axes, names: Sequence[str], title: str) -> None:
    axes.set_yticks(range(len(names)), list(map(_label, names)), fontsize=8, parse_math=False)
    axes.set_ylim(max(len(names), 1) - 0.4, -0.6)
    axes.set_title(title, loc="left")


def _label(name: str) -> str:
    text, half = printable(name), _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[1 - half :]}"
