"""Refuse a small workbook that would fill the memory: the reader lays each sheet out in full."""

import re
from collections import Counter

from linectl.formats.common.bundle import Bundle
from linectl.model import InputError
from linectl.model.errors import quoted
from linectl.model.limits import MAX_FILE_BYTES

MAX_CELLS = 20_000_000  # in the rectangles that the sheets' filled cells span

_XLSX_CELL = re.compile(rb"<(?:\w+:)?c\s(?:[^<>]*?\s)?r=[\"']([A-Za-z]+)(\d+)[\"'][^<>]*(?<!/)>")
_XLSX_SHARED = re.compile(rb"t=[\"']s[\"'][^<>]*>\s*<(?:\w+:)?v>\s*(\d{1,9})")
_XLSX_STRING = re.compile(rb"<(?:\w+:)?si[\s/>]")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)([\s/][^<>]*|)>")
_ODS_REPEAT = re.compile(rb"number-(?:rows|columns)-repeated=[\"'](\d{1,18})")
_ODS_SPACES = re.compile(rb"text:c=[\"'](\d{1,18})")


def check(bundle: Bundle) -> None:
    limit = f"the limit of {MAX_FILE_BYTES // 1_000_000} MB"
    if sum(bundle.sizes.values()) > MAX_FILE_BYTES:
        raise InputError(f"it unpacks to over {limit}")
    spanned, text, uses, lengths = 0, 0, Counter[bytes](), list[int]()
    for name in bundle.sizes:
        part = bundle.read(name) if name.lower().endswith(".xml") else b""
        if b"<!ENTITY" in part:
            raise InputError(f"refused as a possible XML bomb: {quoted(name)} declares entities")
        if name == "content.xml":
            spanned, text = _ods_size(part)
        elif name.lower().endswith("sharedstrings.xml"):
            lengths = [len(string) for string in _XLSX_STRING.split(part)[1:]]
        else:
            spanned += _xlsx_span(part)
            uses.update(_XLSX_SHARED.findall(part))
    text += sum(count * lengths[int(at)] for at, count in uses.items() if int(at) < len(lengths))
    if spanned > MAX_CELLS:
        raise InputError(
            f"its filled cells span {spanned:,} cells; the limit is {MAX_CELLS:,}. "
            "Delete stray cells far below or beside the tables"
        )
    if text > MAX_FILE_BYTES:
        raise InputError(f"refused as an XML bomb: its repeated text grows to over {limit}")


def _xlsx_span(part: bytes) -> int:
    rows, letters = 0, set()
    for match in _XLSX_CELL.finditer(part):
        rows = max(rows, int(match[2][:18]))
        letters.add(match[1][:9].upper())
    widths = (sum((c - 64) * 26**i for i, c in enumerate(reversed(name))) for name in letters)
    return rows * max(widths, default=0)


def _ods_size(part: bytes) -> tuple[int, int]:
    """Return the cells spanned, and roughly the bytes of text in them."""
    total = height = width = row = rows = column = text = copies = start = 0
    for match in _ODS_TAG.finditer(part + b"<table:table>"):
        if copies:
            body = part[start : match.start()]
            text += copies * (len(body) + sum(map(int, _ODS_SPACES.findall(body))))
        repeat = _ODS_REPEAT.search(match[2])
        count, copies, start = int(repeat[1]) if repeat else 1, 0, match.start()
        if match[1] == b"table":
            total, height, width, row = total + height * width, 0, 0, 0
        elif match[1] == b"table-row":
            row, rows, column = row + count, count, 0
        else:
            column += count
            if b"value" in match[2] or not match[2].endswith(b"/"):
                height, width, copies = row, max(width, column), rows * count
    return total, text
