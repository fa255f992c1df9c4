"""Local workers: a child process each, fed by a thread. One that dies is replaced."""

import math
import pickle
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import Any, NamedTuple

from linectl.processes.isolation import Child, Crash, Overrun

_ATTEMPTS = 3

_loaded: dict[str, Callable[[Any], Any]] = {}  # in a child: the function, with its shared argument


class Lost(NamedTuple):
    """Stands for the result of a task whose worker died each time that it was tried."""

    reason: str


def in_processes(
    function: Callable[[Any, Any], Any], shared: object, tasks: Sequence[Any], count: int
) -> Generator[tuple[Any, Any], None, None]:
    setup, waiting = pickle.dumps(partial(function, shared)), deque(tasks)
    finished: SimpleQueue[tuple[Any, Any] | Exception] = SimpleQueue()
    workers = [_Worker(setup, waiting, finished) for _ in range(count)]
    try:
        for worker in workers:
            worker.start()
        for _ in tasks:
            if isinstance(result := finished.get(), Exception):
                raise result
            yield result
    finally:
        waiting.clear()
        for worker in workers:
            worker.deadline = 0
        for worker in filter(threading.Thread.is_alive, workers):
            worker.join()


class _Worker(threading.Thread):
    def __init__(self, setup: bytes, waiting: deque[Any], finished: SimpleQueue[Any]) -> None:
        super().__init__(daemon=True)
        self.deadline = math.inf
        self._setup, self._waiting, self._finished = setup, waiting, finished
        self._child: Child | None = None

    def run(self) -> None:
        try:
            with suppress(Overrun):
                for task in iter(self._next, self):
                    self._finished.put((task, self._result(task)))
        except Exception as error:
            self._finished.put(error)
        finally:
            if self._child:
                self._child.close()

    def _next(self) -> Any:
        try:
            return self._waiting.popleft()
        except IndexError:
            return self

    def _result(self, task: Any) -> Any:
        for _ in range(_ATTEMPTS):
            ready = self._child is not None
            try:
                if self._child is None:
                    self._child = Child(quiet=False)
                    self._child.call(f"{__name__}:_load", [self._setup], lambda: self.deadline)
                    ready = True
                return self._child.call(f"{__name__}:_run", [task], lambda: self.deadline)
            except Crash:
                code, self._child = self._child.close() if self._child else 1, None
        ending = f"signal {-code}" if code < 0 else f"exit code {code}"
        if not ready:
            raise RuntimeError(f"no worker process starts ({ending}); one worker needs none")
        return Lost(f"its worker died {_ATTEMPTS} times, the last with {ending}")


def _load(_: object, setup: bytes) -> None:
    _loaded["function"] = pickle.loads(setup)


def _run(_: object, task: object) -> Any:
    return _loaded["function"](task)
