"""Fit estimated passing times around the other trains, so that an estimate makes no conflict.

A feed says when an express leaves one stop and reaches the next, but not how it spends the time
between. If some plausible way of spending it keeps the timetable's meets, that one is taken.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise

from linectl.formats.gtfs.trips import Call

QUICKEST = 0.75  # no link is run in less than this share of its first estimate

_Period = tuple[int, int]


def fit(
    pieces: Sequence[list[Call]],
    tracks: Mapping[str, float],
    double: Collection[frozenset[str]],
) -> None:
    """Move the pieces' estimated calls, in place. `double` holds the links that are double."""
    ordered = sorted(pieces, key=lambda piece: piece[0].arrival)
    starts = [piece[0].arrival for piece in ordered]
    longest = max(piece[-1].departure - piece[0].arrival for piece in ordered)
    for piece in ordered:
        known = [at for at, call in enumerate(piece) if call.timed or at in (0, len(piece) - 1)]
        if len(known) == len(piece):
            continue
        since, until = piece[0].arrival, piece[-1].departure
        near = ordered[bisect_left(starts, since - longest) : bisect_right(starts, until)]
        others = [other for other in near if other is not piece and other[-1].departure >= since]
        traffic = _Traffic(others, tracks, double)
        for start, end in pairwise(known):
            if end > start + 1:
                piece[start : end + 1] = _fitted(piece[start : end + 1], traffic)


class _Traffic:
    """When other trains hold each link and stand in each station."""

    def __init__(
        self,
        pieces: Sequence[list[Call]],
        tracks: Mapping[str, float],
        double: Collection[frozenset[str]],
    ) -> None:
        self._tracks = tracks
        self._runs: dict[tuple[str, str], list[_Period]] = {}
        self._stays: dict[str, list[_Period]] = {}
        for piece in pieces:
            for call in piece:
                self._stays.setdefault(call.station, []).append((call.arrival, call.departure))
            for one, other in pairwise(piece):
                ends = one.station, other.station
                for way in [ends] if frozenset(ends) in double else [ends, ends[::-1]]:
                    self._runs.setdefault(way, []).append((one.departure, other.arrival))

    def in_the_way(self, leg: list[Call]) -> Iterator[tuple[int, _Period]]:
        """Yield each link of a leg that another train holds at the same time, and that time."""
        for at, (one, other) in enumerate(pairwise(leg)):
            for enters, leaves in self._runs.get((one.station, other.station), ()):
                if enters < other.arrival and one.departure < leaves:
                    yield at, (enters, leaves)

    def conflicts(self, leg: list[Call]) -> int:
        count = sum(1 for _ in self.in_the_way(leg))
        for call in leg[1:-1]:
            stays = self._stays.get(call.station, ())
            present = sum(comes <= call.departure and call.arrival <= goes for comes, goes in stays)
            count += present >= self._tracks[call.station]
        return count


def _fitted(leg: list[Call], traffic: _Traffic) -> list[Call]:
    """Fix one passing time after another, each time the least move that ends most conflicts."""
    estimates = [after.arrival - before.departure for before, after in pairwise(leg)]
    fixed = {0, len(leg) - 1}
    while count := traffic.conflicts(leg):
        trials = []
        for link, (enters, leaves) in traffic.in_the_way(leg):
            ahead, behind = enters - leg[link + 1].arrival, leaves - leg[link].departure
            for at, shift in (link + 1, ahead), (link, behind):
                if at not in fixed and (moved := _moved(leg, estimates, fixed, at, shift)):
                    trials.append((traffic.conflicts(moved), abs(shift), at, moved))
        best = min(trials, key=lambda trial: trial[:3], default=None)
        if best is None or best[0] >= count:
            break
        _, _, at, leg = best
        fixed.add(at)
    return leg


def _moved(
    leg: list[Call], estimates: list[int], fixed: set[int], at: int, shift: int
) -> list[Call] | None:
    """Shift one call, and its neighbours in proportion. Return None if that is too quick a run."""
    start, end = max(k for k in fixed if k < at), min(k for k in fixed if k > at)
    moved = list(leg)
    for k in range(start + 1, end):
        part, whole = (
            (estimates[start:k], estimates[start:at])
            if k <= at
            else (estimates[k:end], estimates[at:end])
        )
        by = round(shift * sum(part) / sum(whole)) if sum(whole) else shift
        moved[k] = leg[k]._replace(arrival=leg[k].arrival + by, departure=leg[k].departure + by)
    runs = (after.arrival - before.departure for before, after in pairwise(moved))
    plausible = all(run >= QUICKEST * first for run, first in zip(runs, estimates, strict=True))
    return moved if plausible else None
