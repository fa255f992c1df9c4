"""A comparison as the paper's Table 1, for a terminal."""

from collections.abc import Callable

from linectl.studies.compare.results import ERROR, Comparison, Run
from linectl.views.terminal.columns import table
from linectl.views.text import amount, printable, share


def _count(name: str) -> Callable[[Run], str]:
    return lambda run: "" if (count := getattr(run, name)) is None else f"{count:,}"


_CELLS: dict[str, Callable[[Run], str]] = {
    "case": lambda run: run.case,
    ">trains": _count("trains"),
    ">late": _count("late_trains"),
    "method": lambda run: run.method,
    ">initial rows": _count("initial_rows"),
    ">+line": _count("line_rows"),
    ">+clique": _count("clique_rows"),
    ">+colouring": _count("colouring_rows"),
    ">+other": _count("other_rows"),
    ">columns": _count("columns"),
    "status": lambda run: run.status,
    ">cost": lambda run: "" if run.cost is None else amount(run.cost),
    ">gap": lambda run: "" if run.gap is None else share(run.gap),
    ">seconds": lambda run: "" if run.seconds is None else f"{run.seconds:.3f}",
}


def comparison_lines(comparison: Comparison) -> list[str]:
    """Return a row for each run, then the averages. A column with nothing to show is left out."""
    shown = {name: cell for name, cell in _CELLS.items() if any(map(cell, comparison))}
    lines = table(list(shown), [[cell(run) for cell in shown.values()] for run in comparison])
    if any(run.initial_rows is not None for run in comparison):
        lines.append("  The columns marked + are rows added, by kind.")
    return [*lines, *_average_lines(comparison)]


def error_lines(comparison: Comparison) -> list[str]:
    """Return each failure once."""
    failures: dict[tuple[str, str], list[str]] = {}
    for run in comparison:
        if run.status == ERROR:
            failures.setdefault((run.case, str(run.error)), []).append(run.method)
    return [
        printable(f"Error: {case} ({', '.join(methods)}): {error}")
        for (case, error), methods in failures.items()
    ]


def progress_line(run: Run, done: int, total: int) -> str:
    took = "" if run.seconds is None else f" in {run.seconds:.2f} s"
    return printable(f"[{done}/{total}] {run.case}, {run.method}: {run.status}{took}")


def _average_lines(comparison: Comparison) -> list[str]:
    averages = comparison.averages()
    if not averages:
        return []
    fastest = min(average.seconds for average in averages.values())
    rows = [
        [
            method,
            f"{average.proved} of {average.cases}",
            f"{average.seconds:.3f}",
            f"{average.seconds / fastest:,.1f}" if fastest else "",
        ]
        for method, average in averages.items()
    ]
    lines = ["", *table(["method", ">proved", ">average seconds", ">times the fastest"], rows)]
    if any(average.proved < average.cases for average in averages.values()):
        lines.append("  A run without a proof counts with the time that it took.")
    return lines
