"""Which trains stand on which track of each station."""

from heapq import heappop, heappush
from typing import NamedTuple

from linectl.schedule.account.runs import Account

_MOST_SPARE = 30  # rows beyond a station's tracks; in a jam, the rest share the last


class Lane(NamedTuple):
    """One row of an opened station: a track or, where none is planned, a free row."""

    track: str | None
    stays: list[tuple[int, int]]  # from and until

    def outline(self, span: tuple[int, int]) -> str:
        """Return the stays as an SVG path, 1000 wide over `span`. Even a pass gets some width."""
        scale, bars = 1000 / (span[1] - span[0]), list[list[int]]()
        for start, end in self.stays:
            left = int((start - span[0]) * scale)
            right = max(int((end - span[0]) * scale), left + 6)
            if bars and left <= bars[-1][1]:
                bars[-1][1] = max(bars[-1][1], right)
            else:
                bars.append([left, right])
        return "".join(f"M{left} 0H{right}V1H{left}z" for left, right in bars)


class Occupancy(NamedTuple):
    """The use of one station."""

    lanes: list[Lane]
    lane_of: dict[int, int]  # by run
    peak: int  # the most trains in it at once


class _Stay(NamedTuple):
    start: int
    end: int
    runs: tuple[int, ...]  # two over a turnaround
    track: str | None


def occupancies(account: Account) -> list[Occupancy]:
    """Return each station's use. Stock that turns is one stay."""
    case = account.case
    stays: list[list[_Stay]] = [[] for _ in case.stations]
    becomes = {turn.inbound.route: turn.outbound.route for turn in case.ties.turns}
    turned = set(becomes.values())
    for index, (route, stops) in enumerate(zip(case.routes, account.rows, strict=True)):
        skip = int(route.on_link or index in turned)
        for visit, stop in zip(route.visits[skip:], stops[skip:], strict=True):
            stay = _Stay(stop.arrival, stop.departure, (index,), stop.track)
            if visit is route.visits[-1] and index in becomes:
                leaves = max(account.rows[becomes[index]][0].departure, stop.departure)
                stay = stay._replace(end=leaves, runs=(index, becomes[index]))
            stays[visit.station].append(stay)
    return [_occupancy(account, station, here) for station, here in enumerate(stays)]


def _occupancy(account: Account, station: int, stays: list[_Stay]) -> Occupancy:
    case, named = account.case, account.plan is not None
    tracks, headway = case.line.tracks[station] or (), case.line.station_headways[station]

    def is_free(at: int, start: int, end: int) -> bool:
        closures = case.ties.closed_tracks.get((station, at), ())
        closed = any(start < each.until and each.start < end + headway for each in closures)
        return not closed and free_from.get(at, start) <= start

    lanes = [Lane(track if named else None, []) for track in tracks] or [Lane(None, [])]
    free_from: dict[int, int] = {}
    lane_of: dict[int, int] = {}
    ends: list[int] = []
    peak = 0
    for start, end, runs, track in sorted(stays, key=lambda stay: stay.start):
        if track is not None and track in tracks:
            at = tracks.index(track)
        else:
            spare = (at for at, lane in enumerate(lanes) if lane.track is None)
            at = next((at for at in spare if is_free(at, start, end)), len(lanes))
            at = min(at, len(tracks) + _MOST_SPARE - 1)
            lanes += [Lane(None, [])] * (at == len(lanes))
        lanes[at].stays.append((start, end))
        free_from[at] = end + headway
        lane_of |= dict.fromkeys(runs, at)
        while ends and ends[0] <= start:
            heappop(ends)
        heappush(ends, end + headway)
        peak = max(peak, len(ends))
    return Occupancy(lanes, lane_of, peak)
