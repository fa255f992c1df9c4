"""The solvers and the ways to separate, and which of them go together."""

from linectl.model import InputError, values

SOLVERS = {"cbc": "CBC", "highs": "HiGHS", "gurobi": "Gurobi"}
SEPARATIONS = ("lazy", "cuts", "rounds")


def checked_separation(solver: str, separation: str | None, as_printed: bool = False) -> str:
    """Return the separation to use with a solver, or refuse the pair."""
    values.one_of(solver, "solver", SOLVERS)
    if separation is None:
        return "rounds" if solver == "highs" else "lazy" if as_printed else "cuts"
    values.one_of(separation, "separation", SEPARATIONS)
    if solver == "highs" and separation != "rounds":
        raise InputError(
            f"separation {separation} needs a callback, and python-mip has none for HiGHS. "
            "Use separation rounds, or solver cbc"
        )
    return separation
