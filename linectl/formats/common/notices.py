"""How importers tell what they dropped, guessed or inferred."""

import warnings
from collections.abc import Iterable

from linectl.model import InputWarning


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def listed(names: Iterable[str], most: int = 8) -> str:
    """Join names for a message, cutting a long list short."""
    every = list(names)
    more = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(every[:most]) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
