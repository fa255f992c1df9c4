"""Run one function over many tasks: in this process, in local ones, or on a Dask cluster."""

from collections.abc import Callable, Generator, Sequence
from typing import TypeVar

from linectl.model import InputError, Plan, values
from linectl.processes import available_cores
from linectl.processes.local import Lost, in_processes

__all__ = ["Lost", "run_all", "uninterrupted"]

MAX_WORKERS = 1024

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")


def run_all(
    function: Callable[[Shared, Task], Result],
    shared: Shared,
    tasks: Sequence[Task],
    workers: int | None = None,
    scheduler: str | None = None,
) -> Generator[tuple[Task, Result | Lost], None, None]:
    """Yield each task once with `function(shared, task)`, in the order in which they finish.

    `workers` defaults to the cores available; 1 is this process. `scheduler` is a Dask address.
    `function` must be importable, and the rest picklable. `shared` travels once to each worker.
    The task of a worker that dies is run again, and is `Lost` only if that keeps happening. An
    exception in a task is raised here. Closing the generator stops the workers.
    """
    if scheduler is not None:
        if workers is not None:
            raise InputError("give workers or a scheduler, not both: a cluster has its own workers")
        from linectl.processes.cluster import on_cluster

        return on_cluster(function, shared, tasks, values.identifier(scheduler, "scheduler"))
    count = available_cores() if workers is None else workers
    if values.whole(count, "workers", 1, MAX_WORKERS) == 1:
        return ((task, function(shared, task)) for task in tasks)
    return in_processes(function, shared, tasks, min(int(count), len(tasks)))


def uninterrupted(plan: Plan) -> Plan:
    """Pass Ctrl-C on, so that a solve which it cut short is never kept as a task's result."""
    if plan.interrupted:
        raise KeyboardInterrupt
    return plan
