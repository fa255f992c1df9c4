"""Local workers, each a fresh interpreter that one thread feeds.

multiprocessing would run the caller's script again in each worker, or fork its threads; and its
pools do not survive the death of one worker.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from linectl.studies.worker import Lost, receive, send

_ATTEMPTS = 3
_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; import linectl.studies.worker as w; w.serve()"


def in_processes(
    function: Callable[[Any, Any], Any], shared: object, tasks: Sequence[Any], count: int
) -> Generator[tuple[Any, Any], None, None]:
    setup, waiting = pickle.dumps((function, shared)), deque(tasks)
    finished: SimpleQueue[tuple[Any, Any, BaseException | None]] = SimpleQueue()
    workers = [_Worker(setup, waiting, finished) for _ in range(count)]
    try:
        for worker in workers:
            worker.start()
        for _ in tasks:
            task, result, error = finished.get()
            if error is not None:
                raise error
            yield task, result
    finally:
        waiting.clear()
        for worker in workers:
            worker.stop()
        for worker in workers:
            if worker.is_alive():
                worker.join()


class _Worker(threading.Thread):
    """Takes tasks until none is left, and replaces its process whenever that dies."""

    def __init__(self, setup: bytes, waiting: deque[Any], finished: SimpleQueue[Any]) -> None:
        super().__init__(daemon=True)
        self._setup, self._waiting, self._finished = setup, waiting, finished
        self._process: subprocess.Popen[bytes] | None = None
        self._lock, self._stopped = threading.Lock(), False

    def run(self) -> None:
        try:
            while True:
                try:
                    task = self._waiting.popleft()
                except IndexError:
                    return
                self._finished.put((task, *self._run(pickle.dumps(task))))
        except Exception as error:
            self._finished.put((None, None, error))
        finally:
            self._bury()

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            self._kill()

    def _run(self, task: bytes) -> tuple[Any, BaseException | None]:
        for _ in range(_ATTEMPTS):
            ready = self._process is not None
            try:
                if not ready:
                    self._launch()
                    self._ask(self._setup)
                    ready = True
                answer: tuple[Any, BaseException | None] = pickle.loads(self._ask(task))
                return answer
            except (EOFError, OSError):
                code = self._bury()
        ending = f"signal {-code}" if code < 0 else f"exit code {code}"
        if not ready:
            raise RuntimeError(f"no worker process starts ({ending}); one worker needs none")
        return Lost(f"its worker died {_ATTEMPTS} times, the last with {ending}"), None

    def _launch(self) -> None:
        with self._lock:
            if self._stopped:
                raise RuntimeError("the run has ended")
            options = [f"-W{option}" for option in sys.warnoptions]
            self._process = subprocess.Popen(
                [sys.executable, *options, "-c", _PROGRAM, *map(os.path.abspath, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                # Ctrl-C at the terminal reaches only the parent, which then stops its workers.
                process_group=None if sys.platform == "win32" else 0,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )

    def _ask(self, message: bytes) -> bytes:
        process = self._process
        assert process is not None
        assert process.stdin is not None
        assert process.stdout is not None
        send(process.stdin, message)
        return receive(process.stdout)

    def _kill(self) -> None:
        if self._process is not None:
            with suppress(OSError):
                if sys.platform == "win32":
                    self._process.kill()
                else:
                    os.killpg(self._process.pid, signal.SIGKILL)

    def _bury(self) -> int:
        """End the process and whatever it started, and return its exit code."""
        with self._lock:
            self._kill()
            process, self._process = self._process, None
        if process is None:
            return 1
        with suppress(OSError), process:  # closes the pipes, and waits
            pass
        return process.wait()
