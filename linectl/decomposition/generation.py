"""The paper's section 5, delayed row generation. This is what the child process runs.

Each round solves the masters that have changed, repairs their solution into a plan, and separates
it. It ends when the masters' bounds add up to the cost of the best plan.
"""

import math
from collections.abc import Callable

from linectl.decomposition.formulation.orders import Orders
from linectl.decomposition.formulation.separation import Separator
from linectl.decomposition.formulation.timeline import Timeline
from linectl.decomposition.master_solver import Untangler
from linectl.decomposition.speedups.knots import Knots
from linectl.decomposition.supervision.incumbent import Findings
from linectl.decomposition.supervision.messages import Standing, Task
from linectl.milp import backend
from linectl.model import Status
from linectl.processes.isolation import Crash


def solve(tell: Callable[[object], None], task: Task) -> Status:
    """Return `OPTIMAL` or `INFEASIBLE`, or `UNKNOWN` if time ran out. Plans are sent as news."""
    findings, timeline = Findings(tell, task), Timeline(task.problem)
    orders, knots = Orders(timeline), Knots(timeline)
    separator = Separator(timeline, orders)

    def report() -> None:
        tell(Standing(knots.bound(), dict(findings.counts + knots.size())))

    untangler = Untangler(timeline, orders, task.setup, findings)
    knots.add(task.conflicts)
    while findings.seconds_left() > 0:
        findings.counts["rounds"] += 1
        if task.setup.separation == "lazy":
            for knot in knots.unsolved():
                untangler.explore(knot)
            knots.add(findings.take_conflicts())
        for knot in knots.unsolved():
            untangler.solve(knot, report)
            if knot.bound == math.inf:
                return Status.INFEASIBLE
            report()
        times = knots.times()
        findings.repair(times)
        if findings.cost <= knots.bound() * (1 + 1e-10):
            return Status.OPTIMAL
        findings.record(separator.conflicts(times))
        knots.add(findings.take_conflicts())
        if not knots.unsolved() and findings.seconds_left() > 0:
            raise Crash("the solver's solution breaks a row of its model")
    return Status.UNKNOWN


def load(_: object, solver: str, compact: bool) -> None:
    """Load what a solve needs, or say what is missing."""
    backend.new_model(solver)
    if compact:
        import networkx  # noqa: F401
