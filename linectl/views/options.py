"""The checks of what a graph is asked for. They need no drawing library."""

from collections.abc import Sequence
from pathlib import Path

from linectl.formats.common import cells
from linectl.formats.common.files import PathLike
from linectl.model import InputError, clock, values

Window = tuple[int, int]  # from and until, in seconds


def graph_format(path: PathLike) -> str:
    """Return svg, png or pdf, as the path's suffix says."""
    form = Path(path).suffix.lower()[1:]
    if form not in ("svg", "png", "pdf"):
        raise InputError(f"{path}: the name of a graph must end in .svg, .png or .pdf")
    return form


def time_window(ends: Sequence[int | str] | None) -> Window | None:
    """Read two times, each as seconds or as a clock time."""
    if ends is None:
        return None
    given = values.items(ends, "the window")
    if len(given) != 2:
        raise InputError(f"a window is two times, not {len(given)}")
    start, until = (
        cells.time(end, key) if isinstance(end, str) else values.as_time(end, key)
        for end, key in zip(given, ("FROM", "UNTIL"), strict=True)
    )
    if until <= start:
        raise InputError(
            f"UNTIL ({clock(until)}) must be after FROM ({clock(start)}). "
            "After midnight, count on from 24:00"
        )
    return start, until
