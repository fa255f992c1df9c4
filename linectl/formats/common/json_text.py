"""Strict JSON: no repeated key, bounded nesting, and errors with a line and a column."""

import json
import re
from collections.abc import Collection
from itertools import accumulate
from typing import Any

from linectl.formats.common import encoding
from linectl.model import InputError
from linectl.model.errors import quoted, suggestion
from linectl.model.limits import MAX_NESTING

_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


class _Repeated(dict[str, Any]):
    """An object with a repeated key. `fields` refuses it, where its place is known."""

    key: str


def parse(data: bytes, name: str | None = None) -> Any:
    """Parse JSON in UTF-8, UTF-16 or UTF-32. A file with a `name` may be in a code page too."""
    try:
        text = encoding.decode(data, name) if name else data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: the text is not UTF-8. Save the file as UTF-8") from None
    if not text.strip():
        raise InputError("the file is empty")
    brackets = _STRING.sub("", text).encode().translate(None, _NOT_BRACKETS)
    if any(d > MAX_NESTING for d in accumulate(1 if b in b"[{" else -1 for b in brackets)):
        raise InputError(f"the JSON is nested more than {MAX_NESTING} levels deep")
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: broken JSON: {_cause(error)}") from None
    except ValueError:
        raise InputError("a number has too many digits") from None


def _cause(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos : error.pos + 200]
    if rest.startswith(("//", "/*", "#")):
        return "it cannot hold comments"
    if rest.startswith(("'", "“", "”", "„")):
        return 'text needs straight double quotation marks: "like this"'
    if rest.startswith(("]", "}")) and error.doc[: error.pos].rstrip().endswith(","):
        return f"no comma may stand before {rest[0]}"
    return error.msg.removesuffix(" at")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) == len(pairs):
        return found
    repeated = _Repeated()
    for key, value in pairs:
        if key in repeated:
            repeated.key = key
        repeated[key] = value
    return repeated


def mapping(value: object) -> dict[str, Any]:
    """Return a JSON object whose keys are free."""
    if isinstance(value, _Repeated):
        raise InputError(f"key {quoted(value.key)} is given twice")
    if not isinstance(value, dict):
        raise InputError(f"expected an object, not {quoted(value)}")
    return value


def fields(
    value: object, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """Return a JSON object that has every required key and no unknown one."""
    found = mapping(value)
    for key in found:
        if key not in optional and key not in required:
            known = [*required, *optional]
            hint = suggestion(key, known) or f" The keys are {', '.join(known)}."
            raise InputError(f"unknown key {quoted(key)}.{hint}")
    for key in required:
        if key not in found:
            raise InputError(f"key {quoted(key)} is missing")
    return found


def dumps(document: dict[str, Any]) -> str:
    """Write a document with a line for each innermost record, so that it reads and diffs well."""
    return _layout(document, "") + "\n"


def _layout(value: Any, indent: str) -> str:
    if not _holds_records(value):
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
    inner = indent + "  "
    if isinstance(value, dict):
        rows = [f"{inner}{_layout(key, '')}: {_layout(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
    return "[\n" + ",\n".join(inner + _layout(item, inner) for item in value) + f"\n{indent}]"


def _holds_records(value: Any) -> bool:
    if isinstance(value, dict):
        return any(map(_holds_records, value.values()))
    return isinstance(value, list) and any(
        isinstance(item, dict) or _holds_records(item) for item in value
    )
