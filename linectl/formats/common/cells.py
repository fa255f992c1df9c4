"""Values as people type them and spreadsheets store them: times, durations, numbers, names."""

import datetime as dt
import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from linectl.model import InputError, values
from linectl.model.errors import quoted, suggestion

Cell = str | float | bool | dt.time | dt.timedelta | dt.date

DAY = 86_400
_EXCEL_EPOCH = dt.datetime(1899, 12, 31)

_CLOCK = re.compile(
    r"(-?)(\d{1,9}) ?[:.h] ?([0-5]\d)(?:[:.]([0-5]\d)(?:[.,]0+)?)? ?(?:([ap])\.? ?m?\.?|h|uhr)?"
)
_HOUR = re.compile(r"()(\d\d?)()() ?([ap])\.? ?m\.?")
_FRACTION = re.compile(r"[01](?:[.,](\d+))?", re.ASCII)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_NEXT_DAY = re.compile(r"(.*?) ?\(?\+ ?(\d)d?\)?")
_STAMP = re.compile(r"(\d{4}-\d\d-\d\d)[t ](.+)")
_ELAPSED = re.compile(r"(\d{1,3}) days?,? (.+)")  # as Python and pandas write a timedelta
_SPAN = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?")
_AMOUNT = re.compile(r"(\d{1,12}(?:[.,]\d+)?|[.,]\d+) ?([a-z]+\.?|['\"’′″]|) ?")  # noqa: RUF001
_UNITS = {
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes", "'", "’", "′"), 60),  # noqa: RUF001
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", '"', "″"), 1),
}
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?\d{1,3}([ '.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_YES = {"yes", "y", "true", "x", "double", "ja", "si", "oui"}
_NO = {"no", "n", "false", "single", "nein", "non"}
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))


def text(cell: Cell) -> str:
    """Return a cell as text. Train 5406 in a number cell is "5406", not "5406.0"."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


def whole_id(typed: str) -> str:
    """Return 5406 for the 5406.0 of an export that took an id for a number."""
    return typed[:-2] if typed.endswith(".0") and typed[:-2].isdecimal() else typed


@lru_cache(maxsize=1 << 16)
def fold(name: str) -> str:
    """Return what is left of a name without letter case and stray spaces."""
    plain = unicodedata.normalize("NFKC", name.translate(_INVISIBLE))
    return " ".join(plain.casefold().replace("’", "'").replace("−", "-").split())


class Names:
    """Finds an id however its letter case and spaces were typed, or by another name for it."""

    def __init__(self, ids: Iterable[str], aliases: Iterable[tuple[str, str]] = ()) -> None:
        self._ids = dict.fromkeys(ids)
        self._folded: dict[str, list[str]] = {}
        for name in self._ids:
            self._folded.setdefault(fold(name), []).append(name)
        self._aliases: dict[str, list[str]] = {}
        for alias, name in dict.fromkeys((fold(alias), name) for alias, name in aliases):
            self._aliases.setdefault(alias, []).append(name)

    def get(self, typed: str) -> str | None:
        if typed in self._ids:
            return typed
        found = self._folded.get(fold(typed)) or self._aliases.get(fold(typed), [])
        found = found or self._folded.get(whole_id(typed), [])
        if len(found) > 1:
            raise InputError(f"{quoted(typed)} may mean {' or '.join(map(quoted, found[:5]))}")
        return found[0] if found else None

    def find(self, typed: str, kind: str, where: str) -> str:
        found = self.get(typed)
        if found is None:
            raise InputError(f"{kind} {quoted(typed)} is not {where}.{self.hint(typed)}")
        return found

    def hint(self, typed: str) -> str:
        within = [name for name in self._ids if fold(typed) in fold(name)]
        if len(within) == 1:
            return f" Did you mean {quoted(within[0])}?"
        return suggestion(typed, self._ids)


def time(cell: Cell, key: str) -> int:
    """Return a clock time in seconds from midnight. A date before it is `day`'s to read."""
    if isinstance(cell, dt.timedelta):
        return values.whole(round(cell.total_seconds()), key)
    if isinstance(cell, dt.date):
        moment = _moment(cell)
        days = (moment - _EXCEL_EPOCH).days if moment.year == 1900 else 0  # 24:10 in a time cell
        return days * DAY + time(moment.time(), key)
    if isinstance(cell, dt.time):
        return cell.hour * 3600 + cell.minute * 60 + cell.second + round(cell.microsecond / 1e6)
    if isinstance(cell, float) and 0 <= cell < 48 and round(cell, 2) == cell:
        cell = f"{cell:.2f}"  # 8.30 typed into a spreadsheet
    seconds = _clock(text(cell))
    if seconds is None:
        raise InputError(f"{key} must be a clock time such as 08:05 or 08:05:30, not {shown(cell)}")
    return values.whole(seconds, key)


def day_fraction(cell: Cell, decimals: int = 0) -> int | None:
    """Return the seconds in a time cell that lost its format, if it has so many decimals."""
    match = _FRACTION.fullmatch(text(cell)[:60])
    if not match or len(match[1] or "") < decimals:
        return None
    return round(float(match[0].replace(",", ".")) * DAY)


def day(cell: Cell) -> dt.date | None:
    """Return the date in a cell that holds both a date and a time."""
    if isinstance(cell, dt.date):
        return _moment(cell).date() if cell.year > 1904 else None
    if isinstance(cell, str) and len(cell) > 12 and (stamp := _STAMP.fullmatch(fold(cell))):
        return date(stamp[1], "the date")
    return None


def _moment(cell: dt.date) -> dt.datetime:
    return cell if isinstance(cell, dt.datetime) else dt.datetime.combine(cell, dt.time())


@lru_cache(maxsize=1 << 17)
def _clock(typed: str) -> int | None:
    typed, days = fold(typed[:60]), 0
    if stamp := _STAMP.fullmatch(typed):
        typed = stamp[2]
    elif elapsed := _ELAPSED.fullmatch(typed):
        typed, days = elapsed[2], int(elapsed[1])
    elif later := _NEXT_DAY.fullmatch(typed):
        typed, days = later[1], int(later[2])
    if re.fullmatch(r"[012]\d[0-5]\d", typed):  # 0805, as in working timetables
        typed = f"{typed[:2]}:{typed[2:]}"
    match = _CLOCK.fullmatch(typed) or _HOUR.fullmatch(typed)
    if not match:
        return None
    sign, hours, minutes, seconds, half = match.groups()
    hour = int(hours)
    if half:
        if sign or not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * (half == "p")
    total = hour * 3600 + int(minutes or 0) * 60 + int(seconds or 0)
    return days * DAY + (-total if sign else total)


def duration(cell: Cell, key: str, unit: int) -> int:
    """Return a length of time in seconds. A bare number counts in `unit` seconds."""
    if isinstance(cell, dt.time | dt.timedelta | dt.date) and not day(cell):
        return time(cell, key)
    typed = fold(text(cell)[:60]).removeprefix("0 days ").removesuffix(" late")
    if typed == "on time":
        return 0
    sign, typed = -1 if typed.startswith("-") else 1, re.sub(r"^[+-] ?", "", typed)
    if span := _SPAN.fullmatch(typed):
        first, second = int(span[1]), int(span[2])
        if span[3] is None and (first or second):
            raise InputError(
                f"{key} {shown(cell)} may be hours and minutes or minutes and seconds. "
                f"Write {first:02}:{second:02}:00 or 00:{first:02}:{second:02}"
            )
        return values.whole(sign * (first * 3600 + second * 60 + int(span[3] or 0)), key)
    if (seconds := day_fraction(typed, 5)) and seconds < DAY // 10:
        return sign * seconds
    total, at, size = 0.0, 0, 0
    while amount := _AMOUNT.match(typed, at):
        size = _UNITS.get(amount[2].rstrip("."), 0) if amount[2] else size // 60 if at else unit
        if not size or (not amount[2] and amount.end() < len(typed)):
            break
        refuse_thousands(amount[1], key)
        total, at = total + float(amount[1].replace(",", ".")) * size, amount.end()
    if not typed or at < len(typed):
        raise InputError(
            f"{key} must be a length of time such as 7 min, 420s or 00:07:00, not {shown(cell)}"
        )
    return values.whole(sign * round(total), key)


def number(cell: Cell, key: str) -> float:
    """Return a number, written with a decimal point or a decimal comma."""
    typed = fold(text(cell)[:60])
    if not _NUMBER.fullmatch(typed):
        grouped = _GROUPED.fullmatch(typed)
        if not grouped:
            raise InputError(f"{key} must be a number, not {shown(cell)}")
        typed = typed.replace(grouped[1], "")
    value = float(typed.replace(",", "."))
    if not math.isfinite(value):
        raise InputError(f"{key} must be a finite number, not {shown(cell)}")
    return int(value) if value.is_integer() else value


def refuse_thousands(cell: Cell, key: str) -> None:
    """Refuse 1,200 and 1.200 where both a thousand and a little over one would make sense."""
    if isinstance(cell, str) and _THOUSANDS.fullmatch(cell):
        whole, part = re.split("[.,]", cell)
        raise InputError(
            f"{key} {shown(cell)} may hold a thousands separator or a decimal mark. "
            f"Write {whole}{part} or {whole}.{part}0"
        )


def truth(cell: Cell) -> bool | None:
    """Return what a yes or a no says, or None for anything else."""
    typed = fold(text(cell))
    return True if typed in _YES else False if typed in _NO else None


def date(value: object, key: str) -> dt.date:
    """Return a date given as YYYY-MM-DD or YYYYMMDD. Other orders are ambiguous."""
    if isinstance(value, dt.date):
        return _moment(value).date()
    try:
        return dt.date.fromisoformat(str(value).strip())
    except ValueError:
        raise InputError(f"{key} must be a date as YYYY-MM-DD, not {quoted(value)}") from None


def shown(cell: Cell) -> str:
    return quoted(text(cell))
