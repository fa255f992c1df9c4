"""Trains that one unit of stock runs one after the other."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from linectl.formats.common.reversals import LONGEST_TURN
from linectl.formats.inference.track.fit import Fit, Stay
from linectl.formats.inference.track.runs import Run
from linectl.formats.inference.traffic import Traffic
from linectl.model import Connection, Turnaround

_LONGEST_STAND = 1800  # seconds; after a longer one, stock is not evidence of a platform track
_RUNNING_ON = 30  # the least stand of a train that keeps its direction under a new number


class Workings:
    """A turnaround where the stock has a track to stand on; else it is shunted, and a connection.

    `tracks` holds each station's count, raised where it is `open` and a short stand needs it.
    """

    def __init__(
        self, workings: Iterable[Sequence[str]], traffic: Traffic, fit: Fit, open: set[int]
    ) -> None:
        self.turnarounds: list[Turnaround] = []
        self.connections: list[Connection] = []
        self.tracks = list(fit.tracks)
        self._fit, self._open = fit, open
        self._stays = [list(stays) for stays in fit.stays]
        self._ended = {turn.inbound for turn in fit.runs.case.turnarounds}
        self._begun = {turn.outbound for turn in fit.runs.case.turnarounds}
        self._linked = {(turn.inbound, turn.outbound) for turn in fit.runs.case.turnarounds}
        runs = {run.route.train.id: run for run in fit.runs.runs}
        pairs = []
        for working in workings:
            for one, other in pairwise(train for train in working if train in traffic.parts):
                inbound, outbound = (
                    runs.get(traffic.parts[t][at]) for t, at in ((one, -1), (other, 0))
                )
                if (
                    inbound
                    and outbound
                    and inbound is not outbound
                    and inbound.end == outbound.start
                ):
                    ends, starts = traffic.ends[one][1], traffic.ends[other][0]
                    here = ends.station == starts.station == traffic.corridor.keys[inbound.end]
                    pairs.append((starts.departure - ends.arrival, here, inbound, outbound))
        for layover, here, inbound, outbound in sorted(pairs, key=lambda pair: pair[0]):
            self._link(inbound, outbound, layover, here)

    def _link(self, inbound: Run, outbound: Run, layover: int, here: bool) -> None:
        """Tie two trains, whose stock stands for the `layover`: `here`, or beyond the line."""
        fit, station = self._fit, inbound.end
        line, times = fit.runs.case.line, fit.times
        ids = inbound.route.train.id, outbound.route.train.id
        stand = fit.runs.given[outbound.first + 1] - fit.runs.given[inbound.last - 1]
        if min(stand, layover) < 0 or ids in self._linked:
            return
        self._linked.add(ids)
        turn = LONGEST_TURN if inbound.direction != outbound.direction else _RUNNING_ON
        time = max(stand - max(layover - turn, 0), 0)
        both = Stay(inbound.last - 1, outbound.first + 1, inbound)
        others = [s for s in self._stays[station] if s.comes not in (both.comes, outbound.first)]
        most = max(map(len, fit.together(station, [*others, both], times)))
        room = most <= self.tracks[station] or (station in self._open and stand <= _LONGEST_STAND)
        free = ids[0] not in self._ended and ids[1] not in self._begun
        in_turn = times[inbound.last] + line.station_headways[station] <= times[outbound.first]
        tracks = inbound.route.visits[-1].tracks, outbound.route.visits[0].tracks
        if here and room and free and in_turn and self._may_keep_track(tracks, both, others):
            self.turnarounds.append(Turnaround(*ids, time))
            self._stays[station], self.tracks[station] = (
                [*others, both],
                max(most, self.tracks[station]),
            )
            self._ended.add(ids[0])
            self._begun.add(ids[1])
        else:
            self.connections.append(Connection(*ids, line.ids[station], time))

    def _may_keep_track(
        self, tracks: tuple[tuple[int, ...] | None, ...], both: Stay, others: list[Stay]
    ) -> bool:
        """Whether two trains share a booked track, and no third is booked on it between them."""
        booked = [set(own) for own in tracks if own]
        if not booked:
            return True
        shared, times = set.intersection(*booked), self._fit.times
        for stay in others:
            if times[stay.comes] <= times[both.leaves] and times[both.comes] <= times[stay.leaves]:
                shared -= set(stay.booked)
        return bool(shared)
