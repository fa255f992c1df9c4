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
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from linectl.milp import child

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
    worker = _Worker.for_module(target.partition(":")[0])
    try:
        inbox = worker.ask((_import_path(), target, pickle.dumps(arguments)))
        while True:
            left = (deadline() if callable(deadline) else deadline) - time.perf_counter()
            if left <= 0:
                raise Overrun
            try:
                kind, content = inbox.get(timeout=min(left, 0.1))  # short, so Ctrl-C is seen
            except queue.Empty:
                continue
            if kind == "result":
                break
            if kind == "error":
                raise content
            if kind == "ended":
                raise Crash(f"the solver's process ended with status {worker.close()}")
            if on_news:
                on_news(content)
    except BaseException:
        worker.close()
        raise
    worker.rest()
    return content


def _import_path() -> list[str]:
    paths = [os.path.abspath(path) for path in sys.path if isinstance(path, str)]
    home = str(Path(__file__).parents[2])
    return paths if home in paths else [home, *paths]


class _Worker:
    """One child process. It belongs to whoever took it off the idle list."""

    def __init__(self, idle: list["_Worker"]) -> None:
        self._idle, self._greeted = idle, False
        self._timer: threading.Timer | None = None
        self._courier: threading.Thread | None = None
        self._process = subprocess.Popen(
            [sys.executable, "-P", child.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            # In a group of its own, so that Ctrl-C at a terminal reaches only the parent.
            process_group=None if sys.platform == "win32" else 0,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    @classmethod
    def for_module(cls, module: str) -> "_Worker":
        idle = _IDLE.setdefault((os.getpid(), module), [])
        with contextlib.suppress(IndexError):
            while (worker := idle.pop())._process.poll() is not None:
                worker.close()
            if worker._timer:
                worker._timer.cancel()
            return worker
        try:
            return cls(idle)
        except OSError as error:
            raise Crash(f"the solver's process did not start: {error}") from None

    def ask(self, request: object) -> queue.SimpleQueue[tuple[str, Any]]:
        """Send a request, and return the queue on which the replies arrive."""
        inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._courier = threading.Thread(target=self._carry, args=(request, inbox), daemon=True)
        self._courier.start()
        return inbox

    def rest(self) -> None:
        self._timer = timer = threading.Timer(_IDLE_SECONDS, self.retire)
        timer.daemon = True
        self._idle.append(self)
        timer.start()

    def retire(self) -> None:
        """Close the worker, unless it has been taken again."""
        with contextlib.suppress(ValueError):
            self._idle.remove(self)
            self.close()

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


_IDLE: dict[tuple[int, str], list[_Worker]] = {}  # by process too: a fork must not share a child


@atexit.register
def retire_all() -> None:
    for (process, _), workers in list(_IDLE.items()):
        for worker in list(workers) if process == os.getpid() else ():
            worker.retire()
