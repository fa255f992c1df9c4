"""Settle the times, the stations' tracks and the blocks, once the double track is known."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations
from types import MappingProxyType
from typing import NamedTuple

from linectl.formats.inference.track import loops
from linectl.formats.inference.track.blocks import Blocks
from linectl.formats.inference.track.meets import Encounters, Meet, Option
from linectl.formats.inference.track.reading import Reading
from linectl.formats.inference.track.runs import Run, Runs

_ROUNDS = 8  # of parting the trains that are too close, and reading the times again
_MOST_SORTED_OUT = 8  # trains in a station; of more, no other order is looked for


class Stay(NamedTuple):
    """A train in a station, from one event to another."""

    comes: int
    leaves: int
    run: Run

    @property
    def booked(self) -> tuple[int, ...]:
        """The tracks that it must keep to, if any."""
        return self.run.route.visits[(self.comes - self.run.first) // 2].tracks or ()


class Stated(NamedTuple):
    """What is known before the fit."""

    tracks: Sequence[int | None]  # by station
    least: Sequence[int]  # tracks that each has for other reasons than a meet
    blocks: Sequence[int | None]  # by link


class Hints(NamedTuple):
    """What earlier fits have shown."""

    first: Sequence[Meet] = ()  # the meets to place before the others
    loops: frozenset[int] = frozenset()
    room: Mapping[int, int] = MappingProxyType({})  # by station: the tracks that it will need


class Fit:
    def __init__(self, runs: Runs, encounters: Encounters, stated: Stated, hints: Hints) -> None:
        self.hints, first = hints, hints.first
        self.runs, self.encounters, self._stated = runs, encounters, stated
        self._reading = Reading(runs)
        self._open = {at for at, count in enumerate(stated.tracks) if count is None}
        self.tracks = [count or least for count, least in zip(*stated[:2], strict=True)]
        self.loops = {*hints.loops, *(at for at, count in enumerate(self.tracks) if count > 1)}
        self.loops |= loops.fewest(encounters.meets, self.loops, self._open)
        self.passings: list[tuple[Meet, Option]] = []
        self.failed: list[Meet] = []
        self.awkward: list[Meet] = []  # they fitted no planned loop
        self.crowded: dict[int, list[Stay]] = {}  # by station: those that needed its last track
        self.stays = self._stays()
        for turn in runs.case.ties.turns:
            inbound, outbound = runs.runs[turn.inbound.route], runs.runs[turn.outbound.route]
            headway = runs.case.line.station_headways[inbound.end]
            self._reading.add([(inbound.last, outbound.first, headway)])
            self._reading.add([(inbound.last - 1, outbound.first + 1, turn.source.time)])
        rank = {id(meet): at for at, meet in reversed(list(enumerate(first)))}
        followings = list(encounters.followings)
        for meet in sorted(
            encounters.meets, key=lambda m: (rank.get(id(m), len(first)), len(m[2]))
        ):
            if option := self._pass(meet):
                followings += meet.followings(option.station)
        self._blocks = Blocks(runs, encounters, self._reading, stated.blocks)
        self._blocks.space(followings)
        self.times = self._seat()
        self.blocks, self.closest = self._blocks.counts(self.times)

    def size(self) -> tuple[int, int, int]:
        """Return what a fit is judged by: the meets left over, the further tracks, the signals."""
        further = sum(self.tracks) - len(self.tracks)
        return len(self.failed), further, sum(self.blocks) - len(self.blocks)

    def likelier_loops(self) -> set[int]:
        """Return the best places of the meets whose move to another loop may have cost track."""
        return {
            meet.options[0].station
            for meet, option in self.passings
            if option.strain > meet.options[0].strain and meet.options[0].station in self._open
            if option.station in self.crowded or (not meet.opposing and self.closest)
        } - self.loops

    def doubted(self, run: Run) -> set[int]:
        """Return a run's visits whose open arrival a remaining conflict may rest on."""
        if not self.failed:
            return set()
        links = (
            self.encounters.overlap(m)[1] for m in self.failed if run is m.one or run is m.other
        )
        visits = ((run.on_link(link)[1] - run.first) // 2 for link in links)
        return {at for at in visits if self.runs.is_lone(run.route.visits[at])}

    def _pass(self, meet: Meet) -> Option | None:
        """Let two trains pass at a planned loop, else at a new one."""
        ready = [o for o in meet.options if not o.needs_loop or o.station in self.loops]
        new = [o for o in meet.options if o not in ready and o.station in self._open]
        option = next((o for o in (*ready, *new) if self._reading.add(o.arcs)), None)
        if option not in ready and (ready or new):
            self.awkward.append(meet)
        if option is None:
            self.failed.append(meet)
            return None
        if option.needs_loop:
            self.loops.add(option.station)
        self.passings.append((meet, option))
        return option

    def _stays(self) -> list[list[Stay]]:
        """Return each station's stays. Stock that turns has one, from one train to the next."""
        runs, turns = self.runs.runs, self.runs.case.ties.turns
        onward = {runs[t.inbound.route].last: runs[t.outbound.route].first + 1 for t in turns}
        taken_over = set(onward.values())
        stays: list[list[Stay]] = [[] for _ in self.tracks]
        for run in runs:
            for visit, leaves in zip(
                run.route.visits, range(run.first + 1, run.last + 1, 2), strict=True
            ):
                if leaves not in taken_over:
                    stays[visit.station].append(Stay(leaves - 1, onward.get(leaves, leaves), run))
        return stays

    def _seat(self) -> list[int]:
        """Return times at which each station holds its trains, with more tracks where it must."""
        for at in self.loops & self._open:
            self.tracks[at] = max(self.tracks[at], self.hints.room.get(at, 2))
        for rounds_left in reversed(range(_ROUNDS)):
            times = self._reading.times()
            moved = rounds_left > 0 and self._blocks.tighten(
                times, strictly=2 * rounds_left < _ROUNDS
            )
            for station, stays in enumerate(self.stays):
                for present in self._crowds(station, stays, times):
                    if rounds_left and self._part(station, present, times):
                        moved = True
                    elif station in self._open and len(present) > self.tracks[station]:
                        self.tracks[station], self.crowded[station] = len(present), present
            if not moved:
                break
        for station in self._open:  # a planned loop may have gone unused
            most = max(map(len, self.together(station, self.stays[station], times)), default=1)
            self.tracks[station] = max(most, self._stated.least[station])
        return times

    def together(self, station: int, stays: list[Stay], times: list[int]) -> Iterator[list[Stay]]:
        """Yield the trains in a station after each arrival."""
        headway, present = self.runs.case.line.station_headways[station], list[Stay]()
        for stay in sorted(stays, key=lambda stay: times[stay.comes]):
            present = [s for s in present if times[s.leaves] + headway > times[stay.comes]] + [stay]
            yield present

    def _crowds(self, station: int, stays: list[Stay], times: list[int]) -> Iterator[list[Stay]]:
        """Yield the trains that are too many for a station, or are booked on one of its tracks."""
        for present in self.together(station, stays, times):
            if len(present) > self.tracks[station]:
                yield present
            elif len(present) > 1 and len(booked := present[-1].booked) == 1:
                yield from ([s, present[-1]] for s in present[:-1] if s.booked == booked)

    def _part(self, station: int, present: list[Stay], times: list[int]) -> bool:
        """Make one of these trains leave before another comes, by the least shift that can be."""
        if len(present) > _MOST_SORTED_OUT:
            return False
        headway = self.runs.case.line.station_headways[station]
        arcs = [(one.leaves, other.comes, headway) for one, other in permutations(present, 2)]
        arcs.sort(key=lambda arc: times[arc[0]] - times[arc[1]])
        return any(self._reading.add([arc]) for arc in arcs)
