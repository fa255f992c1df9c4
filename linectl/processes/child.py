"""The program that `isolation` runs in a child process, and the messages between the two.

It is run as a script and imports only the standard library, so nothing of the caller's is loaded.
"""

import contextlib
import importlib
import os
import pickle
import queue
import sys
import threading
import time
import traceback
from typing import IO, Any

READY = b"linectl child ready\n"  # whatever comes before this line is start-up noise


def send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


def _serve(parent: int) -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # solvers print from native code
    with contextlib.suppress(ImportError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a crash leaves no core file
    replies.write(b"\n" + READY)
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    threading.Thread(target=_watch, args=(parent,), daemon=True).start()
    lock = threading.Lock()  # a solver may call back from several threads

    def reply(kind: str, content: object) -> None:
        with lock:
            send(replies, (kind, content))

    while True:
        sys.path[:], target, arguments = requests.get()
        module, _, name = target.partition(":")
        try:
            function = getattr(importlib.import_module(module), name)
            reply("result", function(lambda news: reply("news", news), *pickle.loads(arguments)))
        except Exception as error:
            error.add_note(f"In a child process:\n{traceback.format_exc()}")
            reply("error", _portable(error))


def _portable(error: Exception) -> Exception:
    """Return an error that the parent can read without importing a solver."""
    if type(error).__module__.partition(".")[0] in ("builtins", "linectl"):
        return error
    return RuntimeError("".join(traceback.format_exception(error)))


def _listen(requests: queue.SimpleQueue[Any]) -> None:
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _watch(parent: int) -> None:
    """End with the parent, even if a fork of it still holds the pipe open."""
    while os.name != "posix" or os.getppid() == parent:
        time.sleep(0.2)
    os._exit(0)


if __name__ == "__main__":
    _serve(os.getppid())
