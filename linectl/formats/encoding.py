"""Which encoding a text file is in: what it marks, else UTF-8, else a guessed code page."""

import codecs
import re

from linectl.formats.notices import warn
from linectl.model import InputError
from linectl.model.errors import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 932, 936, 949, 950, 850)]
# Western text: accents come singly or in pairs, with no capital or symbol inside a word.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[a-z][À-ÞŠŒŽŸ]|\w[¡-¬®-³¹¼-¿ƒ†‡ˆ‰˜‚„]\w|\ufffd")  # noqa: RUF001


def marked(head: bytes) -> str:
    """Return the Unicode encoding that the first bytes of a file point to."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    sample = head[:400]
    if sample.count(0) * 4 > len(sample):
        if sample[1:4] == b"\0\0\0" or sample[:3] == b"\0\0\0":
            return "utf-32-le" if sample[0] else "utf-32-be"
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    return "utf-8"


def decode(data: bytes, name: str) -> str:
    """Return a file's text. A guessed code page is announced, with the file's `name`."""
    encoding = marked(data)
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise broken(encoding) from None
        return data.decode(code_page(data, error.start, name), errors="replace")


def broken(encoding: str) -> InputError:
    kind = encoding[:6].rstrip("-").upper()
    return InputError(f"it starts as {kind} text, but is broken or cut short. Save it as UTF-8")


def code_page(data: bytes, start: int, name: str) -> str:
    """Guess the code page of text that stops being UTF-8 at `start`."""
    if not data[:start].isascii() and re.search(rb"[\xc3-\xc5][\x80-\xbf]", data[:start]):
        line = data.count(b"\n", 0, start) + 1
        raise InputError(f"line {line}: the file mixes UTF-8 with a code page. Save it as UTF-8")
    lines = data[data.rfind(b"\n", 0, start) + 1 :][:1_000_000].splitlines()
    sample = b"\n".join(line for line in lines if not line.isascii())[:20_000]
    if b"\0" in data[:4000]:
        raise InputError("it is not a text file")
    page = "cp1252"
    if _NOT_WESTERN.search(sample.decode(page, errors="replace")):
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=[*_CODE_PAGES, "mac_roman"]).best()
        page = best.encoding if best else page
    word = re.search(r"\w*[^\x00-\x7f]\w*", sample.decode(page, errors="replace"))
    warn(
        f"{name} is not UTF-8, and was read as code page {page}. "
        f"If {quoted(word[0] if word else '')} looks wrong, save it as UTF-8"
    )
    return page
