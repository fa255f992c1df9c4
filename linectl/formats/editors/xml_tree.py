"""XML as a tree whose elements know their lines, with no entities and a bounded size."""

import re
from collections.abc import Iterator
from contextlib import suppress
from xml.parsers import expat

from linectl.formats.common import cells, encoding
from linectl.model import InputError
from linectl.model.errors import quoted, within

MAX_ELEMENTS = 2_000_000
MAX_DEPTH = 100

_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"'](?![uU][tT][fF])([\w-]+)")


class Element:
    """An element without its namespace and its text. `with element:` adds its line to an error."""

    __slots__ = ("attributes", "children", "line", "tag")

    def __init__(self, tag: str, attributes: dict[str, str], line: int) -> None:
        self.tag, self.attributes, self.line = tag.rpartition(":")[2], attributes, line
        self.children: list[Element] = []

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if error is not None:
            within(self.place).__exit__(kind, error, None)

    @property
    def place(self) -> str:
        return f"line {self.line}"

    def all(self, path: str) -> Iterator["Element"]:
        """Yield the elements at a path of tags, such as "trains/train"."""
        tag, _, rest = path.partition("/")
        for child in self.children:
            if child.tag == tag:
                yield from child.all(rest) if rest else (child,)

    def first(self, path: str) -> "Element | None":
        return next(self.all(path), None)

    def get(self, *keys: str) -> str:
        """Return the first of these attributes that is not empty, or else nothing."""
        return next(filter(None, (self.attributes.get(key, "").strip() for key in keys)), "")

    def need(self, key: str) -> str:
        if not self.get(key):
            raise InputError(f"{self.place}: <{self.tag}> has no {key}")
        return self.get(key)

    def number(self, key: str) -> float | None:
        with self:
            return cells.number(self.get(key), key) if self.get(key) else None

    def look_up(self, key: str, known: "dict[str, Element]") -> "Element":
        """Return the element that an attribute refers to."""
        if self.need(key) not in known:
            raise InputError(f"{self.place}: {key} {quoted(self.get(key))} is not in the file")
        return known[self.get(key)]


def by_id(elements: Iterator[Element], key: str = "id") -> dict[str, Element]:
    found: dict[str, Element] = {}
    for element in elements:
        first = found.setdefault(element.need(key), element)
        if first is not element:
            shown = quoted(element.get(key))
            raise InputError(f"{element.place}: {key} {shown} is given twice; see {first.place}")
    return found


def parse(data: bytes, name: str) -> Element:
    """Return the root of a file in any encoding, even one that it does not declare."""
    text = _decoded(data, name)
    if text.count("<") - text.count("</") > MAX_ELEMENTS:
        raise InputError(f"it has more than {MAX_ELEMENTS:,} XML tags")
    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))
    parser, path = expat.ParserCreate(), [Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag, attributes, parser.CurrentLineNumber + skipped)
        if len(path) > MAX_DEPTH:
            raise InputError(f"{element.place}: the XML is nested over {MAX_DEPTH} levels deep")
        path[-1].children.append(element)
        path.append(element)

    def refuse(*_: object) -> None:
        raise InputError("refused as a possible XML bomb: it declares entities or attributes")

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: path.pop()
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        place = f"line {error.lineno + skipped}, column {error.offset + 1}"
        cause = expat.ErrorString(error.code)
        if path[1:] and cause in ("no element found", "unclosed token"):
            cause = f"it is cut short inside <{path[-1].tag}>"
        raise InputError(f"{place}: broken XML: {cause}") from None
    return path[0].children[0]


def _decoded(data: bytes, name: str) -> str:
    if declared := _DECLARED.match(data):
        for page in "utf-8", declared[1].decode():  # an editor may have saved it anew
            with suppress(LookupError, UnicodeError):
                text = data.decode(page)
                text.encode()  # no lone surrogate
                return text
    return encoding.decode(data, name)
