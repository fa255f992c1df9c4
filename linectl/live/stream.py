"""A dispatcher behind JSON lines: one line of reports in, one linectl-update/1 line out."""

import io
import json
from collections.abc import Iterator
from typing import Any, BinaryIO

import attrs

from linectl.formats.common import encoding, json_text
from linectl.formats.common.files import PathLike
from linectl.formats.native import plan_json
from linectl.live.dispatcher import Dispatcher, Update
from linectl.model import InputError

FORMAT = "linectl-update/1"

_LONGEST_LINE = 4_000_000  # characters


def answers(
    dispatcher: Dispatcher, source: BinaryIO, state: PathLike | None = None, brief: bool = False
) -> Iterator[str]:
    """Yield the first plan, then an answer to each line that is not blank.

    With `state`, a report is saved there before it is answered. `brief` leaves out the trains.
    """
    if state is not None:
        dispatcher.save(state)
    first = Update(plan=dispatcher.plan, now=dispatcher.now, applied=False)
    yield _text({"line": 0, "result": "ready", **_update(first, brief)})
    for number, line in enumerate(_lines(source), 1):
        if line is not None and not line.strip():
            continue
        head: dict[str, Any] = {"line": number}
        try:
            data = _parsed(line)
            if isinstance(data, dict) and type(data.get("id")) in (str, int):
                head["id"] = data["id"]
            update = dispatcher.report(*(data if isinstance(data, list) else [data]))
        except InputError as error:
            yield _text({**head, "result": "error", "error": str(error)})
            continue
        if update.applied and state is not None:
            dispatcher.save(state)
        result = "applied" if update.applied else "ignored"
        yield _text({**head, "result": result, **_update(update, brief)})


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


def _parsed(line: str | None) -> Any:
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


def _update(update: Update, brief: bool) -> dict[str, Any]:
    plan = plan_json.to_document(update.plan.replace(trains=()) if brief else update.plan)
    if brief:
        del plan["trains"]
    changes = [attrs.asdict(c, filter=lambda _, value: value is not None) for c in update.changes]
    return {"now": update.now, "changes": changes, "notes": update.notes, "plan": plan}


def _text(document: dict[str, Any]) -> str:
    return json.dumps({"format": FORMAT, **document}, separators=(",", ":"))
