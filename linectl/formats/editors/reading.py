"""Recognise a timetable editor's file by its content, and hand it to its reader."""

import re
from pathlib import PurePath

from linectl.formats.common import encoding, json_text
from linectl.formats.common.imported import Imported, Options
from linectl.model import InputError

KNOWN = ("OuDia", "OuDiaSecond", "pyETRC", "qETRC", "jTrainGraph", "FPLedit", "railML 2")

_HEAD = 20_000
_ROOT = re.compile(r"(?:\s|<\?.*?\?>|<!--.*?-->|<![^>]*>|\]>)*+<(?:[\w.-]+:)?([\w.-]+)", re.DOTALL)
# A key that only pyETRC has, as it lies in UTF-8, and in either order of UTF-16 and UTF-32.
_ETRC_KEYS = [gap.join(bytes([c]) for c in b'"zhanming"') for gap in (b"", b"\0", b"\0\0\0")]


def from_bytes(data: bytes, file_name: str, options: Options) -> Imported | None:
    """Return the case in an editor's file, or None if it is no such file."""
    head = data[:_HEAD].decode(encoding.marked(data), errors="replace").lstrip("\ufeff \t\r\n")
    root = match[1].lower() if (match := _ROOT.match(head)) else None
    name = PurePath(file_name).stem
    if head.startswith("FileType=OuDia"):
        from linectl.formats.editors import oudia

        return oudia.read(data, file_name, name, _checked(options))
    if root == "jtraingraph_timetable":
        from linectl.formats.editors import jtraingraph, xml_tree

        return jtraingraph.read(xml_tree.parse(data, file_name), name, _checked(options))
    if root == "railml":
        from linectl.formats.editors import railml, xml_tree

        return railml.read(xml_tree.parse(data, file_name), name, _checked(options))
    if head.startswith("{") and any(
        key in data for key in _ETRC_KEYS[: 3 if b"\0" in data[:8] else 1]
    ):
        from linectl.formats.editors import etrc

        document = json_text.parse(data, file_name)
        if "format" not in document:
            return etrc.read(document, name, _checked(options))
    return None


def _checked(options: Options) -> Options:
    if options.realtime is not None:
        raise InputError("--realtime applies only to a GTFS feed, which this is not")
    return options
