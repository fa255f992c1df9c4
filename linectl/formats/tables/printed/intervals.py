"""Columns such as "then hourly until", which stand for the trains between their neighbours."""

import re
from collections.abc import Iterator, Sequence

from linectl.formats.common import cells
from linectl.formats.common.cells import DAY

_MINUTES = re.compile(r"\b(?:every|alle|toutes les|ogni) (\d{1,3}) ?min")
_HOURS = re.compile(r"\b(?:every|alle|toutes les|ogni) (\d|two) (?:hours|stunden|heures|ore)")
_HALF_HOUR = re.compile(r"half[ -]hour|halbstündlich|demi-heure|mezz'ora")
_HOUR = re.compile(
    r"(?<!two.)\b(?:hourly|(?:each|every) hour|stündlich|jede stunde|toutes les heures|ogni ora)"
)

Pattern = Sequence[tuple[str, int]]  # a train's times, each with its station


def interval(words: str) -> int | None:
    """Return the seconds between the trains that a note speaks of, if it does."""
    words = cells.fold(words[:300])
    if found := _MINUTES.search(words):
        return 60 * int(found[1]) or None
    if found := _HOURS.search(words):
        return 3600 * int(found[1].replace("two", "2")) or None
    return 1800 if _HALF_HOUR.search(words) else 3600 if _HOUR.search(words) else None


def repeats(before: Sequence[Pattern], after: Pattern, step: int) -> Iterator[tuple[int, int]]:
    """Yield each train that is left unprinted: which of those `before` it repeats, how much later.

    The trains of the last interval repeat until the one `after`, which must be one of the series.
    """
    last = _start(before[-1])
    ago = {at: (last - _start(own)) % DAY for at, own in enumerate(before)}
    ago = {at: seconds for at, seconds in ago.items() if seconds < step}
    if any(_is_repeat(before[at], after, step) for at in ago):
        until = (_start(after) - last) % DAY
        later = ((n - ago[at], at, n) for at in ago for n in range(step, until + ago[at], step))
        yield from ((at, seconds) for _, at, seconds in sorted(later))


def _start(pattern: Pattern) -> int:
    top, bottom = pattern[0][1], pattern[-1][1]
    return top if (bottom - top) % DAY < DAY // 2 else bottom


def _is_repeat(one: Pattern, other: Pattern, step: int) -> bool:
    """Whether a train starts where another does, a number of intervals later."""
    ends = [(own[0][0], own[-1][0]) for own in (one, other)]
    return ends[0] == ends[1] and (_start(other) - _start(one)) % DAY % step == 0
