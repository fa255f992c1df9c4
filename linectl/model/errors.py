"""The one error and the one warning that bad input raises, and help with wording them."""

import json
import re
from collections.abc import Iterable
from types import TracebackType

_PLAIN = re.compile(r"[\w .:/-]*", re.ASCII)


class InputError(ValueError):
    """A case, file or option is wrong. The message names the place and the cause."""


class InputWarning(UserWarning):
    """Input was read, but something in it was dropped, guessed or inferred."""


class within:
    """Put `place` before the message of any InputError raised inside the `with` block."""

    def __init__(self, place: object) -> None:
        self._place = place

    def __enter__(self) -> None:
        return None

    def __exit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if isinstance(error, InputError):
            raise InputError(f"{self._place}: {error}") from None


def quoted(value: object) -> str:
    """Show a user's value in a message: short, and with control characters escaped."""
    if type(value) is str and len(value) < 79 and _PLAIN.fullmatch(value):  # most ids: be quick
        return f'"{value}"'
    if isinstance(value, dict):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge number"
    plain = value is None or isinstance(value, str | int | float)
    text = json.dumps(value, ensure_ascii=False) if plain else repr(value)
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:200])
    return text if len(text) <= 80 else text[:77] + "..."


def suggestion(word: object, known: Iterable[str]) -> str:
    """Return ' Did you mean "x"?' for the nearest known word, or nothing."""
    import difflib

    by_fold = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(str(word)[:200].strip().casefold(), by_fold, n=1)
    return f" Did you mean {quoted(by_fold[near[0]])}?" if near else ""
