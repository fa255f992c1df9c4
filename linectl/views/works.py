"""A case's closures and slow orders as a dispatcher lists them: one entry for a whole stretch."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from linectl.model import Case
from linectl.views.text import length


class Works(NamedTuple):
    start: int
    until: int
    where: str
    what: str


def works(case: Case, names: Mapping[str, str]) -> list[Works]:
    """Return the entries by time. `names` has what to call each station, by id."""
    line, ties = case.line, case.ties
    called = [names[station] for station in line.ids]
    links: dict[tuple[int, int, int | None], set[int]] = {}  # by period, and a slow order's extra
    for link, closures in ties.closed_links.items():
        for closure in closures:
            links.setdefault((closure.start, closure.until, None), set()).add(link)
    for link, orders in ties.slow_links.items():
        for order in orders:
            links.setdefault((order.start, order.until, order.extra), set()).add(link)
    tracks: dict[tuple[int, int, int], dict[str, None]] = {}  # by station and period
    for (station, _), shut in ties.closed_tracks.items():
        for each in shut:
            tracks.setdefault((station, each.start, each.until), {})[each.track] = None
    found = []
    for (start, until, extra), alike in links.items():
        for first, last in _stretches(alike):
            what = "closed" if extra is None else f"slow order, {length(extra)} longer"
            what += " on each link" * (extra is not None and last > first + 1)
            found.append(Works(start, until, f"{called[first]}–{called[last]}", what))
    for (station, start, until), closed in tracks.items():
        whole = len(closed) == len(line.tracks[station] or ())
        inside = any(
            key[0] <= start and key[1:] == (until, None) and {station - 1, station} <= alike
            for key, alike in links.items()
        )
        if not (whole and inside):  # else its stretch says it
            what = (
                "closed" if whole else f"track{'s' * (len(closed) > 1)} {', '.join(closed)} closed"
            )
            found.append(Works(start, until, called[station], what))
    return sorted(found, key=lambda each: each[:2])


def _stretches(links: set[int]) -> Iterator[tuple[int, int]]:
    """Yield the stations at the ends of each run of links."""
    for _, group in groupby(enumerate(sorted(links)), key=lambda each: each[1] - each[0]):
        run = [link for _, link in group]
        yield run[0], run[-1] + 1
