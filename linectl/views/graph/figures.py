"""Saving a matplotlib figure: whole or not at all, and with its text kept as text."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from math import sqrt
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure

from linectl.formats.common import files
from linectl.formats.common.files import PathLike
from linectl.formats.common.notices import warn
from linectl.views.options import graph_format

_MOST_PIXELS = 30e6
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


def save_figure(figure: Figure, path: PathLike) -> None:
    """Write the .svg, .png or .pdf that the path names. Equal figures give equal files."""
    form, (width, height) = graph_format(path), figure.get_size_inches()
    dpi = min(150, sqrt(_MOST_PIXELS / (width * height)))
    style: Any = {"svg.fonttype": "none", "svg.hashsalt": "linectl", "pdf.fonttype": 42}
    with (
        matplotlib.rc_context(style),
        files.replacing(path) as scratch,
        _missing_glyphs() as missing,
    ):
        figure.savefig(scratch, format=form, dpi=dpi, metadata=_UNDATED[form], facecolor="white")
    if missing and form != "svg":
        warn(f"{path}: no installed font has all the letters of its names")


def fonts_for(text: str) -> list[str]:
    """Return the usual font family, then installed ones for the letters that it lacks."""
    families, wanted = ["sans-serif"], {ord(c) for c in text if not c.isascii()}
    usual = font_manager.findfont(font_manager.FontProperties(family=families))
    wanted -= font_manager.get_font(usual).get_charmap().keys()
    for entry in sorted(font_manager.fontManager.ttflist, key=lambda entry: entry.name):
        if wanted and (entry.style, entry.weight) == ("normal", 400) and "Resort" not in entry.name:
            with suppress(OSError, RuntimeError):  # a font that is gone or damaged
                if found := wanted & font_manager.get_font(entry.fname).get_charmap().keys():
                    families.append(entry.name)
                    wanted -= found
    return families


@contextmanager
def _missing_glyphs() -> Iterator[list[str]]:
    """Gather matplotlib's warning for each letter that its font lacks, and let others through."""
    missing: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield missing
    for each in caught:
        if "missing from" in str(each.message) or "does not support" in str(each.message):
            missing.append(str(each.message))
        else:
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
