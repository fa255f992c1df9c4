"""Where each two trains may pass each other, and in which order followers take each link."""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from linectl.formats.inference.track.runs import IMPOSSIBLE, Arc, Run, Runs

LEAST_SPACING = 20  # seconds between followers, and the least running time of an inferred block
_SLOWEST = 2  # times the quickest train's, that an estimated run is taken to be at most


class Option(NamedTuple):
    """One place at which two trains may pass. Options sort from the most plausible."""

    strain: int
    shift: int
    station: int
    needs_loop: bool
    arcs: tuple[Arc, ...]


class Following(NamedTuple):
    leader: Run
    follower: Run
    link: int


class Meet(NamedTuple):
    """Two trains that pass. `one` runs in line order against `other`, or is overtaken by it."""

    one: Run
    other: Run
    options: list[Option]
    links: range  # where it may be, in the running order of `one`

    @property
    def opposing(self) -> bool:
        return self.one.direction != self.other.direction

    def followings(self, station: int) -> Iterator[Following]:
        """Yield the order on each link, for an overtaking at a station."""
        for link in () if self.opposing else self.links:
            before = (link < station) == (self.one.direction > 0)
            yield Following(*(self[:2] if before else self[1::-1]), link)


class Encounters:
    """All pairs of trains that come near each other. `blocks` is None where a link's are open."""

    def __init__(self, runs: Runs, double: Collection[int], blocks: Sequence[int | None]) -> None:
        self._runs, self._double, self._blocks = runs, double, blocks
        self._line = line = runs.case.line
        self.meets: list[Meet] = []
        self.followings: list[Following] = []
        low, high = runs.possible.low, runs.possible.high
        margin = max(*line.link_headways, *line.station_headways)
        turns = {(turn.inbound.route, turn.outbound.route) for turn in runs.case.ties.turns}
        ordered = sorted(enumerate(runs.runs), key=lambda item: low[item[1].first])
        for at, (number, one) in enumerate(ordered):
            for later in range(at + 1, len(ordered)):
                other_number, other = ordered[later]
                if low[other.first] > high[one.last] + margin:
                    break
                first = max(min(one.start, one.end), min(other.start, other.end))
                last = min(max(one.start, one.end), max(other.start, other.end))
                if first >= last or (number, other_number) in turns:
                    continue
                if one.direction == other.direction:
                    self._follow(one, other, range(first, last)[:: one.direction])
                else:
                    up, down = (one, other) if one.direction > 0 else (other, one)
                    self._oppose(up, down, first, last)

    def spacing(
        self, following: Following, blocks: int | None, times: list[int]
    ) -> tuple[Arc, ...]:
        """Return what keeps a follower clear of its leader: with so many blocks, or with any."""
        leader, follower, link = following
        (enters, leaves), (joins, clears) = leader.on_link(link), follower.on_link(link)
        headway = self._line.link_headways[link]
        if blocks == 1:
            return ((leaves, joins, headway),)
        if blocks is None:
            return (enters, joins, headway + LEAST_SPACING), (
                leaves,
                clears,
                headway + LEAST_SPACING,
            )
        first, last = (self._run(event, link, times) for event in (enters, joins))
        return (
            (enters, joins, first // blocks + headway + 2),
            (leaves, clears, last // blocks + headway + 2),
        )

    def _run(self, enters: int, link: int, times: list[int]) -> int:
        """Return a train's time on a link. A first estimate may hold a wait that is elsewhere."""
        runs, seconds = self._runs, times[enters + 1] - times[enters]
        if times is runs.given and not (runs.anchored[enters] and runs.anchored[enters + 1]):
            return min(seconds, _SLOWEST * runs.quickest[link])
        return seconds

    def overlap(self, meet: Meet) -> tuple[int, int]:
        """Return the link on which the given times have two trains pass, after how surely."""
        given, found = self._runs.given, []
        for link in meet.links:
            (enters, leaves), (joins, clears) = meet.one.on_link(link), meet.other.on_link(link)
            if meet.opposing:
                found.append(
                    (min(given[leaves] - given[joins], given[clears] - given[enters]), link)
                )
            else:
                found.append(
                    (min(given[joins] - given[enters], given[leaves] - given[clears]), link)
                )
        return max(found)

    def _oppose(self, up: Run, down: Run, first: int, last: int) -> None:
        """Each stretch of double track is one place to cross, and so is each station elsewhere."""
        line, options, start = self._line, [], first
        for end in range(first, last + 1):
            if end in self._double and end < last:
                continue
            arcs: tuple[Arc, ...] = ()
            if start > first:
                arcs += ((up.arrival(start), down.departure(start), line.link_headways[start - 1]),)
            if end < last:
                arcs += ((down.arrival(end), up.departure(end), line.link_headways[end]),)
            strain, shift = self._runs.strain(arcs)
            if strain != IMPOSSIBLE:
                options.append(Option(strain, shift, start, start == end, arcs))
                if start == end and start in (first, last):  # one may be gone when the other comes
                    gone, comes = (down, up) if start == first else (up, down)
                    clear = gone.departure(end), comes.arrival(end), line.station_headways[end]
                    arcs = (*arcs, clear)
                    options.append(Option(*self._runs.strain(arcs), start, False, arcs))
                if not options[-1].needs_loop and self._runs.is_certain(arcs):
                    return
            start = end + 1
        options = sorted(option for option in options if option.strain != IMPOSSIBLE)
        self.meets.append(Meet(up, down, options, range(first, last)))

    def _follow(self, one: Run, other: Run, links: range) -> None:
        """Keep the order where it is certain, and look for an overtaking where it changes."""
        runs, firm, lead = self._runs, list[tuple[int, bool]](), 0
        low, high, given = runs.possible.low, runs.possible.high, runs.given
        own, theirs = one.on_link(links[0])[0], other.on_link(links[0])[0]
        for step in range(2 * len(links)):
            mine, yours = own + step, theirs + step
            lead += given[yours] - given[mine]
            published = step % 2 == 0 and runs.anchored[mine] and runs.anchored[yours]
            leads, trails = (
                low[a] + LEAST_SPACING <= high[b] for a, b in ((mine, yours), (yours, mine))
            )
            if leads != trails:
                firm.append((step, leads))
            elif (published or not leads) and given[mine] != given[yours]:
                firm.append((step, given[mine] < given[yours]))
        ahead, done = firm[0][1] if firm else lead >= 0, 0
        for (before, leads), (after, still) in pairwise(firm):
            if leads != still:
                pair = (one, other) if leads else (other, one)
                start, end = max((before + 1) // 2 - 1, 0), after // 2 + 1
                self._keep(*pair, links[done:start])
                stations = range((before + 2) // 2, after // 2 + 1)
                self._overtake(*pair, links, range(start, end), stations)
                ahead, done = still, end
        self._keep(*((one, other) if ahead else (other, one)), links[done:])

    def _keep(self, leader: Run, follower: Run, links: range) -> None:
        for link in links:
            following = Following(leader, follower, link)
            if not self._runs.is_certain(self.spacing(following, 1, self._runs.given)):
                self.followings.append(following)

    def _overtake(self, slow: Run, fast: Run, links: range, span: range, stations: range) -> None:
        """Add an overtaking within a `span` of the shared links, before one of some of them."""
        meet, given = Meet(slow, fast, [], links[span.start : span.stop]), self._runs.given
        for number in stations:
            station = links[number] + (slow.direction < 0)
            orders = meet.followings(station)
            arcs = tuple(
                arc for f in orders for arc in self.spacing(f, self._blocks[f.link], given)
            )
            strain, shift = self._runs.strain(arcs)
            if strain != IMPOSSIBLE:
                meet.options.append(Option(strain, shift, station, True, arcs))
        meet.options.sort()
        self.meets.append(meet)
