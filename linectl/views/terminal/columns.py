"""Plain tables for a terminal or a pipe: one row a line, never wrapped or cut."""

import unicodedata
from collections.abc import Sequence

import click

from linectl.views.text import printable

_WIDEST = 48  # one longer cell pushes its own row aside, and no other


def table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """Return a table's lines. A heading that starts with ">" sets its column to the right."""
    right = [heading.startswith(">") for heading in headings]
    cells = [[heading.removeprefix(">") for heading in headings]]
    cells += [[printable(cell) for cell in row] for row in rows]
    sizes = [[width(cell) for cell in row] for row in cells]
    widths = [
        max(size for size in column if size <= _WIDEST) for column in zip(*sizes, strict=True)
    ]
    lines = []
    for row, row_sizes in zip(cells, sizes, strict=True):
        parts = []
        for cell, size, wanted, flush in zip(row, row_sizes, widths, right, strict=True):
            gap = " " * (wanted - size)
            parts.append(gap + cell if flush else cell + gap)
        lines.append("  " + "  ".join(parts).rstrip())
    return [click.style(lines[0], dim=True), *lines[1:]]


def width(text: str) -> int:
    """Return how many columns of a terminal the text takes."""
    if text.isascii():
        return len(text)
    return sum(
        2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
        if unicodedata.category(c) not in ("Mn", "Me", "Cf")
    )
