"""Run several methods on several cases, as the paper's section 6 does."""

import importlib
from collections.abc import Callable, Iterable
from contextlib import closing
from typing import Any, NamedTuple

from linectl import methods as known
from linectl.formats.common.files import PathLike
from linectl.methods import LINE
from linectl.milp.loading import preload
from linectl.milp.options import checked_separation
from linectl.model import Case, InputError, Plan, Progress, values
from linectl.model.errors import quoted, suggestion
from linectl.processes.pool import Lost, run_all, uninterrupted
from linectl.solve import solve
from linectl.studies.compare.cases import Entry, Sources, entries
from linectl.studies.compare.results import COLUMNS, ERROR, Comparison, Run, check_agreement
from linectl.studies.journal import Journal, Key, Record

_MILPS = ("compact", "noncompact")
_FOR_AREAS = ("auto", "recife-milp")
_ROWS = ("initial_rows", "line_rows", "clique_rows", "colouring_rows")
_MOST_POINTS = 200  # of one run's progress


class _Task(NamedTuple):
    key: Key
    entry: Entry
    method: str


def compare(
    cases: Sources,
    methods: str | Iterable[str] | None = None,
    time_limit: float = 15,
    *,
    solver: str = "cbc",
    separation: str | None = None,
    as_printed: bool = False,
    seed: int = 0,
    output: PathLike | None = None,
    restart: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    on_run: Callable[[Run, int, int], object] | None = None,
    **reading: Any,
) -> Comparison:
    """Solve every case by every method, each on one thread and within `time_limit` seconds.

    `cases` holds cases, their paths and folders of them, or maps names to cases and paths. Other
    keywords go to `read`. `methods` defaults to compact and noncompact, and `as_printed` applies
    to those two. `output` is a CSV file that grows as runs end; a later call resumes from it,
    unless `restart`. `workers` and `scheduler` are as for `study`. `on_run` gets each new run, how
    many have ended, and how many there are.

    A case that cannot be read or solved gets the status "error", and the others go on. Raises
    Disagreement, once everything is run and written, if a plan beats another method's proof.
    """
    options: dict[str, Any] = {
        "time_limit": values.number(time_limit, "the time limit"),
        "solver": solver,
        "separation": checked_separation(solver, separation, as_printed),
        "seed": values.whole(seed, "the seed", 0, 2**32 - 1),
    }
    found = entries(cases, reading)
    names = _method_names(methods, found)
    if values.as_flag(as_printed, "as_printed"):
        if set(names).isdisjoint(_MILPS):
            raise InputError(f"as printed is for methods {' and '.join(_MILPS)}")
        options["as_printed"] = True  # only then, so that a journal without the key resumes
    if scheduler is None and not set(names).isdisjoint(_MILPS):
        _warm_up("noncompact", options)  # a missing solver is refused once, and at once
    tasks = [
        _Task((row, column, mark), entry, method)
        for row, (entry, mark) in enumerate((entry, entry.fingerprint()) for entry in found)
        for column, method in enumerate(names)
    ]
    run = {"cases": [entry.name for entry in found], "methods": names, **options}
    with Journal(output, run, COLUMNS, restart) as journal:
        kept = journal.records  # what was found for a case that has since changed is dropped
        journal.records = records = {t.key: kept[t.key] for t in tasks if t.key in kept}
        waiting = [task for task in tasks if task.key not in records]
        with closing(run_all(_record, options, waiting, workers, scheduler)) as results:
            for task, result in results:
                record = _failed(task, result.reason) if isinstance(result, Lost) else result
                if record["status"] == ERROR:
                    records[task.key] = record  # in the table only, so that it is tried again
                else:
                    journal.add(task.key, record)
                if on_run:
                    on_run(_run(record), len(records), len(tasks))
    comparison = Comparison(tuple(_run(records[task.key]) for task in tasks))
    check_agreement(comparison)
    return comparison


def _method_names(methods: str | Iterable[str] | None, found: list[Entry]) -> list[str]:
    lines = [isinstance(entry.case, Case) for entry in found if entry.case is not None]
    if methods is None:
        return list(_MILPS if any(lines) else _FOR_AREAS)
    given = methods.split(",") if isinstance(methods, str) else values.items(methods, "methods")
    names = [values.text(name, "a method").strip() for name in given]
    usable = dict.fromkeys(name for line in lines for name in (LINE if line else known.AREA))
    if not names:
        raise InputError("there are no methods to compare")
    for name in names:
        if name not in usable:
            raise InputError(
                f"a method for these cases must be one of {', '.join(usable)}, "
                f"not {quoted(name)}.{suggestion(name, usable)}"
            )
        if names.count(name) > 1:
            raise InputError(f"method {name} is given twice")
        if name == "search":
            known.resolve(name)
    return names


def _warm_up(method: str, options: dict[str, Any]) -> None:
    """Load before the clock starts, so that a method's first run is timed like its others."""
    importlib.import_module("linectl.desk.impasse")
    if method in _MILPS:
        package = "linectl.decomposition" + ".as_printed" * options.get("as_printed", False)
        preload(f"{package}.generation", options["solver"], method == "compact")


def _record(options: dict[str, Any], task: _Task) -> Record:
    """Make one run. This is what a worker does."""
    case, progress = task.entry.case, list[Progress]()
    if case is None:
        return _failed(task, str(task.entry.error))
    if task.method not in _MILPS:
        options = options | {"as_printed": False}
    try:
        _warm_up(task.method, options)
        plan = solve(case, task.method, threads=1, on_progress=progress.append, **options)
    except InputError as error:
        return _failed(task, str(error))
    except Exception as error:
        return _failed(task, f"{type(error).__name__}: {error}")
    uninterrupted(plan)
    every = len(progress) // _MOST_POINTS + 1
    return {
        "case": task.entry.name,
        "method": task.method,
        "status": str(plan.status),
        "cost": plan.cost,
        "bound": plan.bound,
        "gap": plan.gap,
        "seconds": round(plan.seconds, 6),
        **task.entry.train_counts(),
        **(_model_size(plan) if plan.method in _MILPS else {}),
        "proof": plan.proof,
        "progress": [*progress[::every], (plan.seconds, plan.cost, plan.bound)],
    }


def _model_size(plan: Plan) -> dict[str, int]:
    counts = plan.statistics
    size = {name: counts.get(name, 0) for name in (*_ROWS, "columns", "binaries", "rounds")}
    others = ("choice_rows", "mixing_rows", "nogood_rows")
    return size | {"other_rows": sum(counts.get(name, 0) for name in others)}


def _failed(task: _Task, error: str) -> Record:
    record = {"case": task.entry.name, "method": task.method, "status": ERROR, "error": error}
    return record | task.entry.train_counts()


def _run(record: Record) -> Run:
    progress = tuple(Progress(*point) for point in record.get("progress", ()))
    return Run(**{name: record[name] for name in COLUMNS if name in record}, progress=progress)
