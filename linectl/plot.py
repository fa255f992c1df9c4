"""The public face of the train graph."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from linectl.model import Case, InputError, Plan
from linectl.model.errors import quoted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from linectl.model.area.control_area import Area


def plot(
    case: "Case | Area | Plan",
    plan: Plan | None = None,
    *,
    ax: "Axes | None" = None,
    window: Sequence[int | str] | None = None,
) -> "Axes":
    """Draw the train graph of a plan; without one, of what happens if nobody acts.

    A plan from `solve` knows its case, so `plot(plan)` will do. `ax` defaults to a new pyplot
    figure of a fitting size, and `window`, two times, to all that runs. On the axes that are
    returned, x is seconds from midnight, and y is km or running minutes from the first station.

    For a control area it draws the blocking-time diagram, and y counts track circuits.
    """
    from matplotlib.axes import Axes

    from linectl.model.area.control_area import Area
    from linectl.views.briefing import Briefing
    from linectl.views.graph import picture
    from linectl.views.graph.scene import Scene
    from linectl.views.options import time_window

    if not isinstance(plan, Plan | None):
        hint = ". Give axes as ax=" if isinstance(plan, Axes) else ""
        raise InputError(f"plan must be a Plan, not {quoted(plan)}{hint}")
    if isinstance(case, Plan) and plan is None:
        if case.case is None:
            raise InputError("this plan does not know its line's case: call plot(case, plan)")
        return plot(case.case, case, ax=ax, window=window)
    if not isinstance(case, Case | Area):
        raise InputError(f"plot needs the Case of a line, its Plan or an Area, not {quoted(case)}")
    if not isinstance(ax, Axes | None):
        raise InputError(f"ax must be matplotlib Axes, not {quoted(ax)}")
    if isinstance(case, Area):
        from linectl.views.graph.blocking import plot_diagram

        return plot_diagram(case, plan, ax, time_window(window))
    briefing = Briefing(case, plan)
    scene = Scene(briefing, time_window(window))
    if ax is None:
        from matplotlib import pyplot

        ax = picture.fitted_axes(pyplot.figure(), scene)
    picture.draw(ax, briefing, scene)
    return ax
