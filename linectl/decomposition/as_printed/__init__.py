"""Lamorgese and Mannino's two algorithms as they are printed, with none of our speed-ups.

Read it in the paper's order:

    meetings.py     section 3   where two trains can meet, and the arcs A that each meeting adds
    master.py       section 4   program (8) for the whole line, with cliques or with circulations
    separation.py   section 5   the rows that a solution breaks
    generation.py   section 5   delayed row generation

`supervisor.py` is not in the paper. It keeps a solver's crash or hang away from the caller.
"""

from linectl.schedule.problem import Outcome, Problem, Settings


def run(problem: Problem, settings: Settings, *, compact: bool) -> Outcome:
    """Solve a problem with station circulations if `compact`, or else with clique rows."""
    from linectl.decomposition.as_printed.supervisor import supervise

    return supervise(problem, settings, compact)
