"""The files of a GTFS feed, read as streams so that a national feed fits in memory."""

import codecs
import csv
import io
import re
from collections.abc import Container, Iterator, Sequence
from itertools import chain
from operator import itemgetter

from linectl.formats.common import cells, encoding, sheets
from linectl.formats.common.bundle import Bundle
from linectl.model import InputError

_BLOCK = 1 << 20  # bytes read at once, and the longest line
_NOT_UTF8 = re.compile("[\udc80-\udcff]")


def is_feed(bundle: Bundle) -> bool:
    return any(bundle.find(name) for name in ("stop_times.txt", "trips.txt", "agency.txt"))


class Feed:
    def __init__(self, bundle: Bundle) -> None:
        self._bundle = bundle
        self._code_page: str | None = None

    def has(self, name: str) -> bool:
        return self._bundle.find(name) is not None

    def rows(
        self,
        name: str,
        required: Sequence[str],
        optional: Sequence[str] = (),
        only: Container[str] | None = None,
    ) -> Iterator[tuple[int, list[str]]]:
        """Yield each row's line number and its trimmed values, "" where a column is missing.

        With `only`, rows whose first required column holds none of its values are passed over,
        a whole run of them at a time and unparsed.
        """
        if not self.has(name):
            raise InputError(f"the feed has no {name}")
        try:
            yield from self._rows(name, required, optional, only)
        except csv.Error as error:
            raise InputError(f"{name}: broken CSV: {error}") from None
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    def _rows(
        self,
        name: str,
        required: Sequence[str],
        optional: Sequence[str],
        only: Container[str] | None,
    ) -> Iterator[tuple[int, list[str]]]:
        blocks = self._blocks(name)
        text = next(blocks, "")
        if not text.strip():
            return
        separator = sheets.separator_of(text, required)
        line, header, text = _header(text, separator, required)
        width = len(header)
        places = [header.index(key) if key in header else width for key in (*required, *optional)]
        pick, padding = itemgetter(*places, width), [""] * (width + 1)
        runs = _runs(separator, places[0])
        for block in chain([text], blocks):
            for first, part in _wanted(block, line, runs, only):
                reader = csv.reader(io.StringIO(part), delimiter=separator, skipinitialspace=True)
                for row in reader:
                    if len(row) > width and any(row[width:]):
                        raise InputError(
                            f"line {first + reader.line_num}: it has {len(row)} values, but there "
                            f"are {width} columns. A value with a comma needs quotation marks"
                        )
                    if any(values := [value.strip() for value in pick(row + padding)]):
                        yield first + reader.line_num, values[:-1]
            line += block.count("\n")

    def _blocks(self, name: str) -> Iterator[str]:
        """Yield a file's text in blocks of whole lines."""
        with self._bundle.open(self._bundle.find(name) or name) as file:
            data = file.read(_BLOCK)
            kind, rest = encoding.marked(data), ""
            errors = "surrogateescape" if kind == "utf-8" else "strict"
            decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(kind)(errors), True)
            while data:
                following = file.read(_BLOCK)
                try:
                    text = rest + decoder.decode(data, final=not following)
                except UnicodeError:
                    raise encoding.broken(kind) from None
                cut = text.rfind("\n") + 1 if following else len(text)
                text, rest, data = text[:cut], text[cut:], following
                if len(rest) > _BLOCK:
                    raise InputError(f"a line is over {_BLOCK:,} characters long")
                if not text.isascii() and _NOT_UTF8.search(text):
                    text = self._recoded(text.encode(errors="surrogateescape"), name)
                yield text if text.endswith("\n") else text.rstrip("\x1a") + "\n"

    def _recoded(self, data: bytes, name: str) -> str:
        try:
            return data.decode()
        except UnicodeDecodeError as error:
            self._code_page = self._code_page or encoding.code_page(data, error.start, name)
        return data.decode(self._code_page, errors="replace")


def _header(text: str, separator: str, required: Sequence[str]) -> tuple[int, list[str], str]:
    """Return the header's line number, its names, and the text after it."""
    lines = text.lstrip("\ufeff").split("\n", 10)
    missing = list(required)
    for number, line in enumerate(lines[:10], 1):
        names = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        header = [cells.fold(name).replace(" ", "_") for name in names]
        missing = min(missing, [key for key in required if key not in header], key=len)
        if not missing:
            return number, header, "\n".join(lines[number:])
    raise InputError(f"it has no column {missing[0]}")


def _runs(separator: str, column: int) -> re.Pattern[str]:
    """Match consecutive lines with the same value in one column, or else any one line."""
    mark = re.escape(separator)
    value = rf'(?: *"(?:[^"\n]|"")*+" *|[^{mark}\n]*+)'
    before, after = f"{value}{mark}" * column, rf"(?:{mark}[^\n]*+)?\n"
    return re.compile(rf"{before}({value}){after}(?:{before}\1{after})*+|[^\n]*+\n")


def _wanted(
    block: str, line: int, runs: re.Pattern[str], only: Container[str] | None
) -> Iterator[tuple[int, str]]:
    """Yield the parts of a block to parse, each with the number of lines before it."""
    if only is None:
        yield line, block
        return
    start = end = 0
    for run in runs.finditer(block):
        key = (run[1] or "").strip()
        if (key[1:-1].replace('""', '"').strip() if key.startswith('"') else key) in only:
            if run.start() > end:
                yield line, block[start:end]
                line, start = line + block.count("\n", start, run.start()), run.start()
            end = run.end()
    yield line, block[start:end]
