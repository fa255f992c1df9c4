"""python-mip, set up so that its answers can be relied on. Import it only inside `isolation.call`.

A model is built, solved once and thrown away: CBC keeps state from one solve to the next.
"""

import math
import os
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import mip

from linectl.milp.options import SOLVERS
from linectl.model import InputError
from linectl.processes.isolation import Crash

Model = Any  # python-mip has no type information
Linear = Any  # a variable, an expression or a number
Row = Any
Separator = Callable[[Sequence[float]], Sequence[Row]]  # from a node's values by column

_MOST_SOLUTIONS = 4
_DESTRUCTORS = {
    "cbc": ("cbclib", ("Cbc_deleteModel", "Osi_deleteSolver")),
    "highs": ("highslib", ("Highs_destroy",)),
}
_REMEDIES = {
    "cbc": "Reinstall the packages mip and cbcbox, or use solver highs",
    "highs": "Install the package highsbox, or use solver cbc",
    "gurobi": "Install Gurobi with a licence and set GUROBI_HOME, or use solver cbc or highs",
}


class Result(NamedTuple):
    """What a solver says. The objective is minimised."""

    finished: bool  # it searched the whole tree: without solutions, none is under the cutoff
    bound: float  # -inf if it has none
    solutions: list[list[float]]  # values by column, the best first


def new_model(solver: str) -> Model:
    """Return an empty, silent model, or say how to get the solver."""
    if solver == "highs":
        _prefer_highsbox()
    try:
        model = mip.Model(solver_name=solver.upper())
    except Exception:  # python-mip raises anything from NameError to OSError here
        raise InputError(f"{SOLVERS[solver]} cannot be loaded. {_REMEDIES[solver]}") from None
    _find_destructors(model)
    model.verbose = 0
    model.max_mip_gap, model.max_mip_gap_abs = 0, 1e-6
    return model


def optimize(
    model: Model,
    seconds: float,
    *,
    cutoff: float | None = None,
    nodes: int | None = None,
    seed: int = 0,
    plain: bool = False,
    on_fractional: Separator | None = None,
    on_integer: Separator | None = None,
) -> Result:
    """Minimise, over the solutions that cost less than `cutoff`.

    `plain` asks CBC for branch and bound alone, with next to no cuts of its own.
    `on_fractional` is the cut callback and `on_integer` the lazy one; each returns the rows to add.
    With `on_integer`, nothing that CBC says is to be believed, and it may crash or hang.
    """
    model.seed = seed % 2**31
    if cutoff is not None:
        model.cutoff = cutoff + 1e-5 * abs(cutoff)  # CBC reads only six digits of it
    errors: list[BaseException] = []
    if on_fractional:
        model.cuts_generator = _Callback(model.num_cols, on_fractional, errors)
    if on_integer:
        model.lazy_constrs_generator = _Callback(model.num_cols, on_integer, errors)
    if model.solver_name == "CBC":
        _set_up_cbc(model, plain)
    else:
        model.threads = 1
    started = time.perf_counter()
    status = model.optimize(
        max_seconds=min(max(seconds, 0.01), 1e8), max_nodes=nodes or mip.INT_MAX
    )
    if errors:
        raise errors[0]
    result = _result(model, status, math.inf if cutoff is None else cutoff)
    if result.finished and time.perf_counter() - started >= seconds:
        return Result(False, -math.inf, result.solutions)  # an LP cut short can pass for infeasible
    return result


def violated(row: Row, values: Sequence[float]) -> bool:
    """Whether a node's values break a row by more than the solver's noise."""
    excess: float = row.const + sum(rate * values[column.idx] for column, rate in row.expr.items())
    return {"<": excess, ">": -excess, "=": abs(excess)}[row.sense] > 1e-4


def _result(model: Model, status: Any, cutoff: float) -> Result:
    states = mip.OptimizationStatus
    if status in (states.INFEASIBLE, states.INT_INFEASIBLE, states.CUTOFF):
        return Result(True, cutoff, [])
    if status in (states.ERROR, states.UNBOUNDED):
        raise Crash(f"the solver ended with status {status.name}")
    solutions = []
    if status in (states.OPTIMAL, states.FEASIBLE) and model.num_solutions:
        solutions = [[column.x for column in model.vars]]
        for index in range(1, min(model.num_solutions, _MOST_SOLUTIONS)):
            solutions.append([column.xi(index) for column in model.vars])
    if status == states.OPTIMAL:
        return Result(True, min(model.objective_value, cutoff), solutions)
    bound = model.objective_bound if model.num_int else None
    if bound is None or not bound < min(cutoff, 1e30):  # stopped before it had one
        bound = -math.inf
    return Result(False, bound, solutions)


def _set_up_cbc(model: Model, plain: bool) -> None:
    from mip.cbc import cbc_set_parameter

    model.preprocess = 0  # it would renumber the columns that a callback sees
    model.integer_tol = 1e-9  # it drops a node that is nearly integer but fails once rounded
    model.opt_tol = 1e-9  # times a window's width, this is how far a bound can be off
    cbc_set_parameter(model.solver, "timeMode", "elapsed")
    for name in ("heur", "cuts", "lift") if plain else ("heur",):  # "cuts" leaves out "lift"
        cbc_set_parameter(model.solver, name, "off")
    if plain:  # CBC calls a cut callback only once unless a generator like this one runs too
        cbc_set_parameter(model.solver, "probing", "root")


def _find_destructors(model: Model) -> None:
    """Look up the native functions that free a model now, and not when one is collected.

    cffi takes a lock for a first look-up. The collector can run while cffi holds that same lock,
    and the process would then wait for itself for ever.
    """
    module = sys.modules[type(model.solver).__module__]
    library, names = _DESTRUCTORS.get(model.solver_name.lower(), ("", ()))
    for name in names:
        getattr(getattr(module, library, None), name, None)


def _prefer_highsbox() -> None:
    """python-mip would take highspy's library first, which lacks functions that it needs."""
    try:
        import highsbox  # type: ignore[import-untyped]
    except ImportError:
        return
    for name in "lib/libhighs.so", "lib/libhighs.dylib", "bin/highs.dll":
        if (library := Path(highsbox.highs_dist_dir(), name)).exists():
            os.environ.setdefault("PMIP_HIGHS_LIBRARY", str(library))


class _Callback(mip.ConstrsGenerator):  # type: ignore[misc]
    """Hands a node's values to a separator. Errors are kept, as native code would swallow them."""

    def __init__(self, columns: int, separator: Separator, errors: list[BaseException]) -> None:
        self._columns, self._separator, self._errors = columns, separator, errors

    def generate_constrs(self, model: Model, depth: int = 0, npass: int = 0) -> None:
        if self._errors or model.num_cols != self._columns:
            return
        try:
            for row in self._separator(_Values(model)):
                columns = [model.vars[column.idx] for column in row.expr]
                model += mip.LinExpr(columns, list(row.expr.values()), row.const, row.sense)
        except Exception as error:
            self._errors.append(error)


class _Values(Sequence[float]):
    """A node's values by column, fetched only when they are asked for."""

    def __init__(self, node: Model) -> None:
        self._node = node

    def __len__(self) -> int:
        return int(self._node.num_cols)

    def __getitem__(self, column: Any) -> Any:
        return self._node.vars[column].x
