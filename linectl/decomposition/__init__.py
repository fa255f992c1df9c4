"""The paper's decomposition, in python-mip. docs/milp.md leads from its equations to this code."""

from linectl.schedule.problem import Outcome, Problem, Settings


def run(problem: Problem, settings: Settings, *, compact: bool) -> Outcome:
    """Solve a problem with station circulations if `compact`, or else with clique rows."""
    from linectl.decomposition.supervision.supervisor import Supervisor

    return Supervisor(problem, settings, compact).run()
