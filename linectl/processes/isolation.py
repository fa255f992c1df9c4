"""Call a function in a child process, where a solver's crash, hang or log cannot reach the caller.

The child is a fresh interpreter, not a fork and not `multiprocessing`. So the caller may have
loaded a rival solver, lack a `__main__` guard, or be a thread or a daemonic worker. A child is kept
for a moment after a call, for the next call into the same module, and never outlives its parent.
"""

import atexit
import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from time import perf_counter
from typing import Any

from linectl.processes import child

_IDLE_SECONDS = 3.0


class Overrun(Exception):
    """The deadline passed, and the child was ended."""


class Crash(Exception):
    """The child died, or its solver failed."""


def call(
    target: str,
    *arguments: object,
    deadline: float | Callable[[], float],
    on_news: Callable[[Any], object] | None = None,
) -> Any:
    """Return `function(tell, *arguments)` for the target "module:function", or raise its error.

    Whatever the function passes to `tell` is handed to `on_news`, in the caller's thread. The
    deadline is on `time.perf_counter`'s clock; a callable one is read again after each piece of
    news. Any exception, Ctrl-C included, ends the child at once.
    """
    idle = _IDLE.setdefault((os.getpid(), target.partition(":")[0]), [])
    worker = _rested(idle) or Child()
    result = worker.call(target, arguments, deadline, on_news)
    worker.timer = timer = threading.Timer(_IDLE_SECONDS, _retire, (worker, idle))
    timer.daemon = True
    idle.append(worker)
    timer.start()
    return result


def _rested(idle: list["Child"]) -> "Child | None":
    with contextlib.suppress(IndexError):
        while not (worker := idle.pop()).alive:
            worker.close()
        if worker.timer:
            worker.timer.cancel()
        return worker
    return None


def _retire(worker: "Child", idle: list["Child"]) -> None:
    """Close a child, unless it has been taken again."""
    with contextlib.suppress(ValueError):
        idle.remove(worker)
        worker.close()


def _import_path() -> list[str]:
    paths = [os.path.abspath(path) for path in sys.path if isinstance(path, str)]
    home = str(Path(__file__).parents[2])
    return paths if home in paths else [home, *paths]


class Child:
    """One child process. Unless `quiet`, its warnings reach this one's standard error."""

    def __init__(self, quiet: bool = True) -> None:
        self.timer: threading.Timer | None = None  # ends it once it has been idle
        self._greeted = False
        self._courier: threading.Thread | None = None
        try:
            self._process = subprocess.Popen(
                [sys.executable, *(f"-W{o}" for o in sys.warnoptions), "-P", child.__file__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL if quiet else None,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                # In a group of its own, so that Ctrl-C at a terminal reaches only the parent.
                process_group=None if sys.platform == "win32" else 0,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise Crash(f"the solver's process did not start: {error}") from None

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(
        self,
        target: str,
        arguments: Sequence[object],
        deadline: float | Callable[[], float],
        on_news: Callable[[Any], object] | None = None,
    ) -> Any:
        """As the module's `call`, in this child."""
        inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        try:
            request = _import_path(), target, pickle.dumps(arguments)
            self._courier = threading.Thread(target=self._carry, args=(request, inbox), daemon=True)
            self._courier.start()
            while (left := (deadline() if callable(deadline) else deadline) - perf_counter()) > 0:
                try:
                    kind, content = inbox.get(timeout=min(left, 0.1))  # short, so Ctrl-C is seen
                except queue.Empty:
                    continue
                if kind == "result":
                    return content
                if kind == "error":
                    raise content
                if kind == "ended":
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        self._process.wait(1)  # for its own status, and not that of the kill
                    raise Crash(f"the solver's process ended with status {self.close()}")
                if on_news:
                    on_news(content)
            raise Overrun
        except BaseException:
            self.close()
            raise

    def close(self) -> int:
        self._process.kill()
        status = self._process.wait()
        if self._courier and self._courier.is_alive():
            self._courier.join(1)
        for pipe in self._process.stdin, self._process.stdout:
            with contextlib.suppress(OSError):
                assert pipe is not None
                pipe.close()
        return status

    def _carry(self, request: object, inbox: queue.SimpleQueue[tuple[str, Any]]) -> None:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests is not None
        assert replies is not None
        try:
            child.send(requests, request)
            self._greeted = self._greeted or child.READY in replies
            kind = "news"
            while kind == "news":
                kind, content = pickle.load(replies)
                inbox.put((kind, content))
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            inbox.put(("ended", None))
        except Exception as error:
            inbox.put(("error", error))


_IDLE: dict[tuple[int, str], list[Child]] = {}  # by process too: a fork must not share a child


@atexit.register
def _retire_all() -> None:
    for (process, _), workers in list(_IDLE.items()):
        for worker in list(workers) if process == os.getpid() else ():
            _retire(worker, workers)
