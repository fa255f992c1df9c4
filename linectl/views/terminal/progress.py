"""One line on a terminal that shows how a running solve stands."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from linectl.model import Progress
from linectl.views.text import amount, share

_TICK = 0.25  # seconds between two drawings; a quicker solve shows nothing


def progress_line(latest: Progress | None, seconds: float, limit: float) -> str:
    parts = ["no plan yet"]
    if latest is not None:
        _, cost, bound = latest
        if cost is not None:
            parts = [f"cost {amount(cost)}"]
        if bound is not None:
            parts.append(f"bound {amount(bound)}")
        if cost and bound is not None:
            parts.append(f"gap {share(max(cost - bound, 0) / cost)}")
    return f"{seconds:.1f} of {limit:g} s: {', '.join(parts)}. Ctrl-C stops here"


@contextmanager
def live_progress(
    limit: float, stream: TextIO | None = None
) -> Iterator[Callable[[Progress], object] | None]:
    """Yield what to pass as `on_progress`: None unless the stream is a terminal."""
    out = stream or sys.stderr
    if not out.isatty() or os.environ.get("TERM") == "dumb":
        yield None
        return
    started, done = time.perf_counter(), threading.Event()
    latest: Progress | None = None

    def note(progress: Progress) -> None:
        nonlocal latest
        latest = progress

    def draw() -> None:
        end = ""
        with suppress(OSError):  # the terminal may be gone
            while not done.wait(_TICK):
                line = progress_line(latest, time.perf_counter() - started, limit)
                columns = os.get_terminal_size(out.fileno()).columns or 80
                print(f"\r{line[: columns - 1]}\x1b[K", end="", file=out, flush=True)
                end = "\r\x1b[K"
            print(end=end, file=out, flush=True)

    painter = threading.Thread(target=draw, daemon=True)
    painter.start()
    try:
        yield note
    finally:
        done.set()
        painter.join()
