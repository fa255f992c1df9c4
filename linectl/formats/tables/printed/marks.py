"""One cell of a printed timetable: its times, and the marks and words printed around them."""

import datetime as dt
import re
from functools import lru_cache
from typing import NamedTuple

from linectl.formats.common import cells
from linectl.formats.common.cells import Cell
from linectl.formats.tables.columns import heading
from linectl.model import InputError

_EVENTS = {
    **dict.fromkeys(("a", "arr", "arrive", "arrives", "arrival", "an", "ank", "着"), "arrival"),
    **dict.fromkeys(("d", "dep", "depart", "departs", "departure", "ab", "p", "発"), "departure"),
    **dict.fromkeys(("part", "avg", "dép", "lv", "leave", "leaves"), "departure"),
    **dict.fromkeys(("dw", "dwell", "stand", "halt", "sosta", "aufenthalt"), "dwell"),
    "ar": "arrival",
    "pass": "pass",
}
_LABEL = re.compile(r"(.*?)[\s,(]+(\w+)\.?\)?")
_NO_TIME = re.compile(r"[\W_]*|pass|n/?a|レ", re.IGNORECASE)
_REQUEST = re.compile(r"\(?(?:x|r|rq|f|req\.?|request(?: stop)?|on request)\)?", re.IGNORECASE)
_TWO_TIMES = re.compile(r"(\S*\d[^\s\d/–-]{0,2}(?: ?[apAP][mM])?)\s*[/\n–-]\s*(\D?\d.*)")
_HALF = re.compile(r"(?<=[\d ])([ap])\.? ?m\b\.?|(?<=\d) ?([ap])\.?$", re.IGNORECASE)
_NUMBER = re.compile(r"\D*\d+[a-gi-z/ –-]?\d*\D*|0\.\d\d?|\d{3,4}\.0")
_MARKED = re.compile(
    r"\D{0,4}?(\d\d?)([:.,; ]{0,2}|[a-z])([0-5]\d)(?:[:.]([0-5]\d))? ?(½)?"
    r"(?:\D{0,12}| ?[(\[]\d\d?[)\]])"
)


class Time(NamedTuple):
    cell: Cell  # as cells.time reads it, without its marks
    seconds: int
    certain: bool  # it says am or pm, or can only be on the 24-hour clock


class Reading(NamedTuple):
    """What a cell holds. One with no times is a request stop, or else a note."""

    times: tuple[Time, ...] = ()
    marked: bool = False  # something beside the times was passed over
    passes: bool = False
    request: bool = False


def event(cell: Cell) -> str | None:
    """Return arrival, departure, pass or dwell for a cell that says so."""
    if not isinstance(cell, str) or not cell:
        return None
    return _event(cell)


@lru_cache(maxsize=1 << 12)
def _event(text: str) -> str | None:
    keys = ("arrival", "departure", "dwell")
    if text[0].isdigit():
        return None
    key = heading(text, keys)[0]
    return key if key in keys else _EVENTS.get(key)


def without_event(text: str) -> tuple[str, str | None]:
    """Split a label such as "Pergine arr." or "101 (dep)"."""
    parts = _LABEL.fullmatch(text[:200])
    found = parts and event(parts[2])
    return (parts[1], found) if parts and found and found != "dwell" else (text, None)


def is_blank(cell: Cell) -> bool:
    """Whether a cell says no more than that the train does not call."""
    return isinstance(cell, str) and bool(_NO_TIME.fullmatch(cell))


def is_clock(cell: Cell) -> bool:
    """Whether a cell can only be a time. 1205 and 1a23 may be trains, and 0.25 is a number."""
    return is_time(cell) and not _NUMBER.fullmatch(cells.text(cell))


def is_time(cell: Cell) -> bool:
    reading = None if is_blank(cell) else read(cell)
    return bool(reading and reading.times)


@lru_cache(maxsize=1 << 16, typed=True)
def read(cell: Cell, bare: bool = False) -> Reading | None:
    """Read a cell that is not blank, or return None if it is a time gone wrong.

    In a `bare` table, whose times are numbers such as 835, 5 is five past midnight.
    """
    text = cells.text(cell)
    if re.fullmatch(r"\d{3,4}\.0", text):  # 835, as a column of decimals is exported
        cell = text = text[:-2]
    if bare and re.fullmatch("[0-5]?[0-9]", text):
        return Reading((Time(f"00:{text:0>2}", 60 * int(text), True),))
    if plain := _plain(cell):
        return Reading((plain,))
    if not isinstance(cell, str) or text.startswith(("#", "=")):  # an error, or a formula
        return None
    if not any(map(str.isdecimal, text)):
        return Reading(request=bool(_REQUEST.fullmatch(text)))
    if len(text) > 60:
        return None
    if passing := re.fullmatch(r"(\d\d?)/([0-5]\d½?)", text):  # as in working timetables
        time = _marked(f"{passing[1]}:{passing[2]}")
        return time and Reading((time,), passes=True)
    if both := _TWO_TIMES.fullmatch(text):
        return _pair(both[1], both[2])
    time = _marked(text)
    return time and Reading((time,), marked=True)


def _pair(one: str, other: str) -> Reading | None:
    first = _plain(one) or _marked(one)
    if first and re.fullmatch("[0-5][0-9]", other):  # 07:06/09
        seconds = first.seconds + (60 * int(other) - first.seconds) % 3600
        return Reading((first, Time(dt.timedelta(seconds=seconds), seconds, first.certain)))
    second = _plain(other) or _marked(other)
    return first and second and Reading((first, second), not (_plain(one) and _plain(other)))


def _plain(cell: Cell) -> Time | None:
    if bare := re.fullmatch(r"(\d)([0-5]\d)|(\d\d?)([0-5]\d ?[ap]m?)", cells.text(cell)):
        cell = ":".join(filter(None, bare.groups()))  # 835 is 0835 in a number cell
    seconds = cells.day_fraction(cell, 5)
    try:
        seconds = cells.time(cell, "") if seconds is None else seconds
        dated = cells.day(cell) is not None
    except InputError:
        return None
    said = isinstance(cell, str) and _HALF.search(cell) is not None
    return Time(cell, seconds, dated or said or not 3600 <= seconds < 13 * 3600)


def _marked(text: str) -> Time | None:
    half = _HALF.search(text)
    match = _MARKED.fullmatch(_HALF.sub("", text))
    if not match or int(match[1]) > 47:
        return None
    seconds = match[4] or ("30" if match[5] else "00")
    plain = f"{match[1]}:{match[3]}:{seconds}"
    return (half and _plain(plain + (half[1] or half[2]))) or _plain(plain)
