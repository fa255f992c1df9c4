"""The solvers and the ways to separate, and which of them go together."""

from linectl.model import InputError
from linectl.model.errors import quoted, suggestion

SOLVERS = {"cbc": "CBC", "highs": "HiGHS", "gurobi": "Gurobi"}
SEPARATIONS = ("lazy", "cuts", "rounds")


def checked_separation(solver: str, separation: str | None) -> str:
    """Return the separation to use with a solver, or refuse the pair."""
    _check_known("solver", solver, tuple(SOLVERS))
    if separation is None:
        return "rounds" if solver == "highs" else "cuts"
    _check_known("separation", separation, SEPARATIONS)
    if solver == "highs" and separation != "rounds":
        raise InputError(
            f"separation {separation} needs a callback, and python-mip has none for HiGHS. "
            "Use separation rounds, or solver cbc"
        )
    return separation


def _check_known(what: str, name: object, known: tuple[str, ...]) -> None:
    if name not in known:
        hint = suggestion(name, known)
        raise InputError(f"{what} must be one of {', '.join(known)}, not {quoted(name)}.{hint}")
