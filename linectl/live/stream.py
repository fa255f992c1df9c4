"""A session behind JSON lines: one line of reports in, one linectl-update/1 line out."""

import io
import json
import queue
import threading
import time
from collections.abc import Iterator
from typing import Any, BinaryIO

from linectl.formats.common import encoding, json_text
from linectl.live.session import Session
from linectl.live.updates import FORMAT as FORMAT
from linectl.model import InputError

_LONGEST_LINE = 4_000_000  # characters
_MOST_WAITING = 200  # lines that are read ahead, and planned together
_HARD = (
    1.0  # seconds. After an answer that took this long, or half the time limit, lines have waited
)

Line = tuple[int, str | None]


def answers(session: Session, source: BinaryIO, brief: bool = False) -> Iterator[str]:
    """Yield the first plan, then an answer to each line that is not blank.

    The lines that came during a hard re-plan are planned together. `brief` leaves out the trains.
    """
    yield _text(0, session.ready(brief))
    hard = min(_HARD, session.dispatcher.situation.setup.options.time_limit / 2)
    waiting, seconds = _read_ahead(source), session.dispatcher.plan.seconds
    while True:
        batch = [waiting.get()]
        while seconds >= hard and not waiting.empty() and len(batch) < _MOST_WAITING:
            batch.append(waiting.get())
        lines = [line for line in batch if isinstance(line, tuple)]
        started = time.perf_counter()
        documents = session.answer([_item(text) for _, text in lines], brief)
        if any(each["result"] == "applied" for each in documents):
            seconds = time.perf_counter() - started
        yield from map(_text, (number for number, _ in lines), documents)
        if isinstance(batch[-1], OSError):
            raise InputError(f"cannot read the reports: {batch[-1].strerror or batch[-1]}")
        if batch[-1] is None:
            return


def _read_ahead(source: BinaryIO) -> "queue.Queue[Line | OSError | None]":
    """Return a queue that a thread fills with numbered lines, and then with None or an error."""
    waiting: queue.Queue[Line | OSError | None] = queue.Queue(_MOST_WAITING)

    def read() -> None:
        end = None
        try:
            for number, line in enumerate(_lines(source), 1):
                if line is None or line.strip():
                    waiting.put((number, line))
        except OSError as error:
            end = error
        finally:
            waiting.put(end)

    threading.Thread(target=read, daemon=True).start()
    return waiting


def _lines(source: BinaryIO) -> Iterator[str | None]:
    """Yield each line as soon as it is whole; None for one that is too long to keep."""
    head = source.peek(4)[:400] if isinstance(source, io.BufferedReader) else b""
    marked = encoding.marked(head) if head.count(0) < len(head) * 0.8 else "utf-8"
    errors = "surrogateescape" if marked.startswith("utf-8") else "replace"
    text = io.TextIOWrapper(source, marked, errors, newline="\n")
    try:
        while line := text.readline(_LONGEST_LINE):
            whole = len(line) < _LONGEST_LINE or line.endswith("\n")
            while not whole and line and not line.endswith("\n"):
                line = text.readline(_LONGEST_LINE)
            yield line.lstrip("\ufeff") if whole else None
    finally:
        text.detach()


def parsed(line: str | None) -> Any:
    """Return a line's JSON, or raise InputError. None is a line that was too long to keep."""
    if line is None:
        raise InputError(f"the line is longer than {_LONGEST_LINE:,} characters")
    try:
        data = line.strip().encode()
    except UnicodeEncodeError:
        raise InputError("the line is not UTF-8") from None
    if b"\0" in data:
        raise InputError("the line is not text")
    try:
        return json_text.parse(data)
    except InputError as error:
        raise InputError(str(error).removeprefix("line 1, ")) from None


def _item(line: str | None) -> object:
    try:
        return parsed(line)
    except InputError as error:
        return error


def _text(number: int, document: dict[str, Any]) -> str:
    return json.dumps({"format": FORMAT, "line": number, **document}, separators=(",", ":"))
