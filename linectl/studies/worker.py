"""The program of a local worker: pickled tasks on standard input, results on standard output."""

import os
import pickle
import signal
import sys
import threading
import traceback
from queue import SimpleQueue
from typing import IO, Any, NamedTuple


class Lost(NamedTuple):
    """Stands for the result of a task whose worker died each time that it was tried."""

    reason: str


def send(stream: IO[bytes], message: bytes) -> None:
    stream.write(len(message).to_bytes(8, "big") + message)
    stream.flush()


def receive(stream: IO[bytes]) -> bytes:
    head = stream.read(8)
    size = int.from_bytes(head, "big")
    message = stream.read(size)
    if len(head) < 8 or len(message) < size:
        raise EOFError
    return message


def serve() -> None:
    """Take a function and its shared argument, then answer tasks until standard input closes."""
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints must not get among the results
    inbox: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(inbox,), daemon=True).start()
    function, shared = pickle.loads(inbox.get())
    try:
        send(results, b"")
        while True:
            send(results, _answer(function, shared, inbox.get()))
    except BrokenPipeError:
        _end()


def _answer(function: Any, shared: object, task: bytes) -> bytes:
    try:
        return pickle.dumps((function(shared, pickle.loads(task)), None))
    except Exception as error:
        trace = traceback.format_exc()
        error.add_note(f"In a worker process:\n{trace}")
        try:
            return pickle.dumps((None, pickle.loads(pickle.dumps(error))))
        except Exception:
            return pickle.dumps((None, RuntimeError(trace)))


def _listen(inbox: SimpleQueue[bytes]) -> None:
    """Read even during a task: the pipe closes however the parent ends, and so no worker stays."""
    try:
        while True:
            inbox.put(receive(sys.stdin.buffer))
    finally:
        _end()


def _end() -> None:
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(os.getpid(), signal.SIGKILL)  # with any solver process that it has started
    os._exit(0)
