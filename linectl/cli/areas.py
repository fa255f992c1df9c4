"""What `solve` and `check` do with a control area or a DISPLIB problem."""

from linectl import formats
from linectl.check import check
from linectl.cli.options.outputs import Showing, is_stdout, most_rows, print_lines
from linectl.cli.options.overruling import Overruling
from linectl.model import InputError, Plan
from linectl.model.area.control_area import Area
from linectl.model.displib import DisplibProblem
from linectl.views.terminal import area as area_text


def refuse_line_options(
    problem: Area | DisplibProblem,
    showing: Showing,
    overruling: Overruling,
    output: str | None = None,
) -> None:
    if output is not None:
        formats.check_output(type(problem), output)
    if overruling:
        raise InputError("pins, closures and turnarounds can be given as flags only for a line")
    if showing.report is not None:
        raise InputError("--report is for lines. For a control area, --graph draws blocking times")
    if showing.graph is not None and not isinstance(problem, Area):
        raise InputError("--graph cannot draw a DISPLIB problem, which has no geography")


def show_plan(
    problem: Area | DisplibProblem, plan: Plan, showing: Showing, output: str | None
) -> None:
    try:
        print_lines(area_text.plan_lines(problem, plan), is_stdout(output))
    finally:  # a closed pipe must not cost the picture
        _draw(problem, plan, showing)


def show_check(problem: Area | DisplibProblem, plan: Plan | None, showing: Showing) -> bool:
    """Show a plan's faults or the coming conflicts, and return whether there are any."""
    faults = check(problem, plan)
    try:
        print_lines(area_text.check_lines(problem, plan, faults, most_rows()))
    finally:
        _draw(problem, plan, showing)
    return bool(faults)


def _draw(problem: Area | DisplibProblem, plan: Plan | None, showing: Showing) -> None:
    if showing.graph is not None and isinstance(problem, Area):
        from linectl.views.graph.blocking import write_diagram

        write_diagram(problem, plan, showing.graph, showing.window)
