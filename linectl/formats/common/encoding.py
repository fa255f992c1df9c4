"""Which encoding a text file is in: what it marks, else UTF-8, else a guessed code page."""

import codecs
import re

from linectl.formats.common.notices import warn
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
# The accented letters of each language. A few names are too little for a statistical guess.
_ALPHABETS = {
    "cp1252": "äöüß àâæçéèêëîïôœùûüÿ àèéìòóù áéíñóúü àáâãçéêíóôõú æøåäöéü áðéíóúýþæö àçèéíïòóúü",
    "cp1250": "áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž ąćęłńóśźż áéíóöőúüű čćđšž ăâîşţ",
    "cp1254": "âçğıöşü",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž äöõüšž",
}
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


def _is_one_language(sample: bytes, page: str) -> bool:
    text = sample.decode(page, errors="replace")
    letters = {letter for letter in text.lower() if not letter.isascii()} - set("–—’“”°…\xa0")
    fits = any(letters <= set(alphabet) for alphabet in _ALPHABETS[page].split())
    return fits and not re.search(r"[^\x00-\x7f]{4}", text)


def code_page(data: bytes, start: int, name: str) -> str:
    """Guess the code page of text that stops being UTF-8 at `start`."""
    text = data.decode(errors="replace")
    invalid = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) - invalid > 2 * invalid:
        line = data.count(b"\n", 0, start) + 1
        raise InputError(f"line {line}: the file mixes UTF-8 with a code page. Save it as UTF-8")
    lines = data[data.rfind(b"\n", 0, start) + 1 :][:1_000_000].splitlines()
    sample = b"\n".join(line for line in lines if not line.isascii())[:20_000]
    if b"\0" in data[:4000]:
        raise InputError("it is not a text file")
    page = next((page for page in _ALPHABETS if _is_one_language(sample, page)), "")
    if not page and _NOT_WESTERN.search(sample.decode("cp1252", errors="replace")):
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=[*_CODE_PAGES, "mac_roman"]).best()
        page = best.encoding if best else page
    page = page or "cp1252"
    word = re.search(r"\w*[^\x00-\x7f]\w*", sample.decode(page, errors="replace"))
    warn(
        f"{name} is not UTF-8, and was read as code page {page}. "
        f"If {quoted(word[0] if word else '')} looks wrong, save it as UTF-8"
    )
    return page
