"""Workers of a Dask cluster."""

import importlib.util
import operator
import pickle
import time
import warnings
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

import linectl
from linectl.model import InputError
from linectl.model.errors import quoted
from linectl.processes.local import Lost

_CONNECT_SECONDS = 10
_PATIENCE_SECONDS = 5  # without a result, before asking whether the cluster has workers
_TASKS_A_THREAD = 8  # handed over ahead, so that no worker waits for the next


def on_cluster(
    function: Callable[[Any, Any], Any], shared: object, tasks: Sequence[Any], address: str
) -> Generator[tuple[Any, Any], None, None]:
    if importlib.util.find_spec("distributed") is None:
        raise InputError('a scheduler needs Dask. Install it with: pip install "linectl[dask]"')
    job = _Job(pickle.dumps((function, shared)), linectl.__version__)
    return _results(pickle.dumps(job), tasks, address)


def _results(
    setup: bytes, tasks: Sequence[Any], address: str
) -> Generator[tuple[Any, Any], None, None]:
    if not tasks:
        return
    from distributed import Client

    where = f"the Dask scheduler at {quoted(address)}"
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach {where}: {error}") from None
    try:
        yield from _Run(client, where).results(setup, tasks)
    except (CancelledError, ConnectionError) as error:
        raise InputError(f"lost {where}. Run again to resume. ({error})") from None
    finally:
        client.close()  # type: ignore[no-untyped-call]


class _Run:
    def __init__(self, client: Any, where: str) -> None:
        self._client, self._where = client, where
        self._finished: SimpleQueue[Any] = SimpleQueue()
        self._warned = False

    def results(self, setup: bytes, tasks: Sequence[Any]) -> Generator[tuple[Any, Any], None, None]:
        from distributed import KilledWorker

        job = self._job(setup)
        waiting, running = iter(tasks), dict[str, Any]()
        window, counted = 0, -float("inf")
        while True:
            if time.monotonic() - counted > _PATIENCE_SECONDS:  # a cluster may grow
                window, counted = _TASKS_A_THREAD * max(self._threads(), 1), time.monotonic()
            for task in islice(waiting, max(window - len(running), 0)):
                running[self._submit(operator.call, job, pickle.dumps(task)).key] = task
            if not running:
                return
            future = self._next()
            try:
                result = future.result()
            except KilledWorker as error:
                result = Lost(f"its worker died {error.allowed_failures + 1} times")
            except OSError as error:
                if future.status == "error":  # the task's own
                    raise
                raise ConnectionError(error) from None
            yield running.pop(future.key), result

    def _job(self, setup: bytes) -> Any:
        """Load the job as a task: scattered data would die with its worker.

        Tasks name only the standard library. A worker that cannot unpickle one shuts down.
        """
        job = self._submit(pickle.loads, setup)
        if (error := self._next().exception()) is not None:
            version = linectl.__version__
            raise InputError(f"the workers of {self._where} need linectl {version}: {error}")
        return job

    def _submit(self, *call: Any) -> Any:
        if self._client.status != "running":
            raise ConnectionError("the connection has closed")
        future = self._client.submit(*call, pure=False)
        future.add_done_callback(self._finished.put)
        return future

    def _next(self) -> Any:
        while True:
            try:
                return self._finished.get(timeout=_PATIENCE_SECONDS)
            except Empty:
                if not self._threads() and not self._warned:
                    self._warned = True
                    message = f"{self._where} has no workers; waiting for one"
                    warnings.warn(message, RuntimeWarning, stacklevel=1)

    def _threads(self) -> int:
        if self._client.status != "running":
            raise ConnectionError("the connection has closed")
        try:
            return sum(self._client.nthreads().values())
        except OSError as error:
            raise ConnectionError(error) from None


class _Job:
    """The function with its shared argument. It always travels as the bytes that it came in."""

    def __init__(self, setup: bytes, version: str) -> None:
        if linectl.__version__ != version:
            raise InputError(f"one has {linectl.__version__}")
        self._setup = setup
        self._function, self._shared = pickle.loads(setup)

    def __call__(self, task: bytes) -> Any:
        return self._function(self._shared, pickle.loads(task))

    def __reduce__(self) -> tuple[type, tuple[bytes, str]]:
        return _Job, (self._setup, linectl.__version__)
