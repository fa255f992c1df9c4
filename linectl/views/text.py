"""Users' text made safe to show."""

import unicodedata
from collections.abc import Iterable

_BIDI_CONTROLS = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(text: str) -> str:
    """Spell out control characters, so that a name cannot steer a terminal or break XML."""
    if text.isprintable():
        return text
    return "".join(
        ascii(c)[1:-1]
        if unicodedata.category(c) in ("Cc", "Cs", "Cn") or c in _BIDI_CONTROLS
        else c
        for c in text
    )


def amount(cost: float) -> str:
    """Write a cost with two decimals at most, unless that would make it nothing."""
    if 1e-6 <= abs(cost) < 0.005:
        return f"{cost:.6f}".rstrip("0")
    return f"{round(cost, 2) + 0.0:,.2f}".removesuffix(".00")


def amounts(costs: Iterable[float]) -> list[str]:
    """Write a column of costs, all with decimals if one has them."""
    texts = [amount(cost) for cost in costs]
    if any("." in text for text in texts):
        return [text if "." in text else f"{text}.00" for text in texts]
    return texts


def length(seconds: int) -> str:
    """Write a length of time to the second, such as 12 min 05 s."""
    minutes, rest = divmod(seconds, 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60:02} min {rest:02} s"
    return f"{minutes} min {rest:02} s" if minutes else f"{rest} s"


def short_length(seconds: int) -> str:
    """Write a length of time in a graph's shorthand, with primes for minutes and seconds."""
    minutes, rest = divmod(seconds, 60)
    if not minutes:
        return f"{rest}\u2033"
    text = f"{minutes // 60}h{minutes % 60:02}" if minutes >= 60 else str(minutes)
    return f"{text}\u2032{rest:02}\u2033" if rest else f"{text}\u2032"


def share(fraction: float) -> str:
    """Write a fraction as a percentage, and never round it to none or all."""
    if 0 < fraction < 0.001:
        return "under 0.1%"
    if 0.999 < fraction < 1:
        return "over 99.9%"
    return f"{100 * fraction:.1f}".removesuffix(".0") + "%"
