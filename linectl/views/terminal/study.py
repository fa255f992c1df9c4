"""A study as lines of text."""

from collections.abc import Callable, Iterator, Mapping

import click

from linectl.studies.study.estimates import Estimate
from linectl.studies.study.runs import Study
from linectl.studies.study.summary import Estimates, Summary
from linectl.views.terminal.columns import table
from linectl.views.text import length, printable

_ROWS = 8
_STATUSES = {
    "optimal": "proved optimal",
    "feasible": "with a plan not proved optimal",
    "infeasible": "with no possible plan",
    "unknown": "with no plan found",
    "lost": "lost with their workers",
}
Style = Callable[[Estimate], str]


def study_lines(study: Study, punctual: int) -> list[str]:
    """Return what `study` prints. `punctual` is the lateness up to which a train is on time."""
    base = study.base
    lines = [click.style(_outcomes(base), bold=True)]
    if study.resumed:
        lines.append(f"{study.resumed:,} of the results were there from an earlier run.")
    if base.totals:
        lines.append("Means for one scenario, with 95% confidence intervals in brackets.")
        rows = [(label, style(base.totals[key])) for key, label, style in _totals(base, punctual)]
        lines += ["", *table(("whole line", ">mean"), rows), *_places(base)]
    for summary in study.what_ifs:
        title = printable(f"What if {summary.name}: {_outcomes(summary)}")
        lines += ["", click.style(title, bold=True), *_what_if(base, summary, punctual)]
    return lines


def _outcomes(summary: Summary) -> str:
    counts, total = summary.statuses, sum(summary.statuses.values())
    parts = [f"{counts[key]:,} {words}" for key, words in _STATUSES.items() if key in counts]
    planned = counts.get("optimal", 0) + counts.get("feasible", 0)
    caveat = " Those without a plan are in no figure." if 0 < planned < total else ""
    return f"{total:,} scenario{'s' * (total > 1)}: {', '.join(parts)}.{caveat}"


def _totals(
    summary: Summary, punctual: int, signed: bool = False
) -> Iterator[tuple[str, str, Style]]:
    sign = "+" * signed
    within = f"within {length(punctual).removesuffix(' 00 s')}"
    percent = _style(100, f"{sign}z.1f", " points" if signed else "%")
    minutes = _style(1 / 60, f"{sign}z,.1f", " min")
    yield "cost", "cost", _style(1, f"{sign}z,.1f")
    yield "punctuality", f"trains that end {within}", percent
    yield "arrival_punctuality", f"arrivals {within}", percent
    yield "delay", "delay at the trains' ends", minutes
    yield "knock_on", "of which knock-on", minutes
    yield "max_knock_on", "largest knock-on delay", minutes
    if "cancelled" in summary.totals:
        yield "cancelled", "trains cancelled", _style(1, f"{sign}z,.2f")


def _style(scale: float, form: str, unit: str = "") -> Style:
    def styled(estimate: Estimate) -> str:
        mean, low, high = (None if at is None else format(at * scale, form) for at in estimate)
        return f"{mean}{unit}" if low is None else f"{mean}{unit} ({low} to {high})"

    return styled


def _places(summary: Summary) -> Iterator[str]:
    minutes, percent = _style(1 / 60, ",.1f"), _style(100, ".1f", "%")
    knock_on, waiting = ("knock_on", "knock-on, min", minutes), ("waiting", "waiting, min", minutes)
    own = ("delay", "delay, min", minutes), ("punctuality", "punctual", percent)
    yield from _ranking("bottleneck section", summary.sections, waiting)
    yield from _ranking("station", summary.stations, knock_on, waiting)
    yield from _ranking("train", by_label(summary), knock_on, *own)
    if "cancelled" in summary.totals:
        yield from _ranking("train", by_label(summary), ("cancelled", "cancelled in", percent))


def by_label(summary: Summary) -> Estimates:
    """Return the trains' figures by their names."""
    return {summary.labels.get(train, train): each for train, each in summary.trains.items()}


def _ranking(noun: str, places: Estimates, *columns: tuple[str, str, Style]) -> Iterator[str]:
    """Yield a table of the places that are worst by the first column."""
    ranked = worst_first(places, columns[0][0])
    rows = [
        (name, *(style(places[name][key]) for key, _, style in columns)) for name in ranked[:_ROWS]
    ]
    if rows:
        yield ""
        yield from table((noun, *(f">{heading}" for _, heading, _ in columns)), rows)
    if ranked[_ROWS:]:
        yield f"  and {len(ranked) - _ROWS} more"


def worst_first(places: Estimates, measure: str) -> list[str]:
    touched = (name for name, figures in places.items() if figures[measure].mean)
    return sorted(touched, key=lambda name: -places[name][measure].mean)


def _what_if(base: Summary, summary: Summary, punctual: int) -> list[str]:
    if not summary.change:
        return []
    changes = {key: style for key, _, style in _totals(base, punctual, signed=True)}
    rows = [
        (
            label,
            *(style(_bare(each.totals, key)) for each in (base, summary)),
            changes[key](summary.change[key]),
        )
        for key, label, style in _totals(base, punctual)
    ]
    headings = ("whole line", ">as it is", ">changed", ">difference on the same scenarios")
    return [*table(headings, rows), _verdict(summary.change["cost"], base.totals["cost"].mean)]


def _bare(totals: Mapping[str, Estimate], key: str) -> Estimate:
    return Estimate(totals[key].mean, None, None)


def _verdict(change: Estimate, cost: float) -> str:
    if change.low is None or change.high is None:
        return "One scenario is too few to judge by."
    if change.low <= 0 <= change.high:
        same = change.low == change.high
        return f"It makes no {'' if same else 'clear '}difference to the cost."
    by = f" by {abs(change.mean) / cost:.1%}" if cost else ""
    return f"It {'raises' if change.mean > 0 else 'lowers'} the cost{by}."
