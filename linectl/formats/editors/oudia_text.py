"""The syntax of OuDia's files: lines of Key=Value, in nodes from "Name." to a lone full stop."""

import re
from collections.abc import Iterator
from contextlib import suppress

from linectl.formats.common import encoding
from linectl.model import InputError
from linectl.model.errors import quoted

MAX_LINES = 2_000_000
MAX_DEPTH = 20

_JAPANESE = re.compile("[\u3041-\u30ff\u4e00-\u9fff]{2}")
_OPENING = re.compile(r"\w+\.")


class Node:
    def __init__(self, kind: str, line: int) -> None:
        self.kind, self.line = kind, line
        self.values: dict[str, str] = {}
        self.lines: dict[str, int] = {}  # by key
        self.children: list[Node] = []

    def all(self, kind: str) -> Iterator["Node"]:
        return (child for child in self.children if child.kind == kind)

    def get(self, key: str) -> str:
        """Return a value without its escapes.

        OuDia also escapes the second byte of a character such as 十, which leaves a lone backslash.
        """
        escapes = {"n": " ", "\\": "\\"}
        return re.sub(
            r"\\([n\\]?)", lambda m: escapes.get(m[1], ""), self.values.get(key, "")
        ).strip()

    def place(self, key: str = "") -> str:
        return f"line {self.lines.get(key, self.line)}"

    def index(self, key: str, count: int) -> int | None:
        """Return a value that picks one of `count` things, or None if it picks none."""
        text = self.get(key)
        if text in ("", "-1"):
            return None
        if not re.fullmatch("[0-9]{1,9}", text) or int(text) >= count:
            raise InputError(
                f"{self.place(key)}: {key} must be a number below {count}, not {quoted(text)}"
            )
        return int(text)


def parse(data: bytes, name: str) -> Node:
    """Return the node that stands for the whole file."""
    text = _decoded(data, name).rstrip("\x1a")
    if max(text.count("\n"), text.count("\r")) > MAX_LINES:
        raise InputError(f"it has more than {MAX_LINES:,} lines")
    path = [Node("", 1)]
    for number, line in enumerate(re.split(r"\r*\n|\r", text), 1):
        key, is_value, value = line.strip().partition("=")
        if is_value:
            path[-1].values[key], path[-1].lines[key] = value, number
        elif key == "." and path[1:]:
            path.pop()
        elif _OPENING.fullmatch(key) and len(path) <= MAX_DEPTH:
            if key[:-1] == path[-1].kind:
                raise InputError(f'line {number}: no "." ends the {key[:-1]} of {path[-1].place()}')
            path[-1].children.append(node := Node(key[:-1], number))
            path.append(node)
        elif key:
            raise InputError(f"line {number}: {quoted(key)} has no place in an OuDia file")
    if path[1:]:
        raise InputError(
            f'{path[-1].place()}: no "." ends this {path[-1].kind}. Is the file cut short?'
        )
    return path[0]


def _decoded(data: bytes, name: str) -> str:
    """OuDia writes Shift JIS, and OuDiaSecond UTF-8. A text editor may have saved either anew."""
    if encoding.marked(data) == "utf-8":
        with suppress(UnicodeError):
            return data.decode()
        for page in "euc_jp", "cp932":
            with suppress(UnicodeError):
                if _JAPANESE.search(text := data.decode(page)):
                    return text
    return encoding.decode(data, name)
