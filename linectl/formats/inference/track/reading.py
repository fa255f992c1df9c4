"""One reading of the uncertain times, narrowed by each order of events that is decided."""

from collections import deque
from collections.abc import Iterable
from itertools import pairwise

from linectl.formats.inference.track.runs import Arc, Run, Runs


class Reading:
    """A simple temporal network. Every time between an event's bounds belongs to some solution."""

    def __init__(self, runs: Runs) -> None:
        self._runs = runs
        self._low, self._high = list(runs.possible.low), list(runs.possible.high)
        self._later: list[list[tuple[int, int]]] = [[] for _ in runs.given]
        self._earlier: list[list[tuple[int, int]]] = [[] for _ in runs.given]
        self._owner = [
            at for at, run in enumerate(runs.runs) for _ in range(run.first, run.last + 1)
        ]
        self._arcs: dict[int, list[Arc]] = {}  # by each of the two runs
        for run in runs.runs:
            for event in range(run.first, run.last):
                self._later[event].append((event + 1, runs.possible.gap[event]))
                self._earlier[event + 1].append((event, runs.possible.gap[event]))

    def add(self, arcs: Iterable[Arc]) -> bool:
        """Make all of these arcs hold. If no times allow that, change nothing and return False."""
        trail: list[tuple[int, int]] = []
        added: list[Arc] = []
        for before, after, gap in arcs:
            if self._high[before] + gap <= self._low[after]:
                continue
            if not self._raise(after, self._low[before] + gap, trail, before):
                for event, low in reversed(trail):
                    self._low[event] = low
                for one, other, _ in added:
                    self._later[one].pop()
                    self._earlier[other].pop()
                return False
            self._later[before].append((after, gap))
            self._earlier[after].append((before, gap))
            added.append((before, after, gap))
        for before, after, gap in added:
            self._lower(before, self._high[after] - gap)
            for event in before, after:
                self._arcs.setdefault(self._owner[event], []).append((before, after, gap))
        return True

    def _raise(self, event: int, time: int, trail: list[tuple[int, int]], cause: int = -1) -> bool:
        """Raise lower bounds from one event on. Coming back round to the `cause` is a cycle."""
        low, high, pending = self._low, self._high, deque([(event, time)])
        while pending:
            event, time = pending.popleft()
            if time > low[event]:
                if time > high[event] or event == cause:
                    return False
                trail.append((event, low[event]))
                low[event] = time
                pending.extend((other, time + gap) for other, gap in self._later[event])
        return True

    def _lower(self, event: int, time: int) -> list[int]:
        high, pending, changed = self._high, deque([(event, time)]), []
        while pending:
            event, time = pending.popleft()
            if time < high[event]:
                high[event] = time
                changed.append(event)
                pending.extend((other, time - gap) for other, gap in self._earlier[event])
        return changed

    def times(self) -> list[int]:
        """Return times that keep every arc, and leave the given ones only as far as they must."""
        bounds = list(self._low), list(self._high)
        runs, times, fixed = self._runs.runs, list(self._runs.given), set[int]()
        moved, narrowed = set(self._arcs), set(self._arcs)  # runs: their times, and their bounds
        while moved or narrowed:
            if moved:
                moved = self._keep_arcs(moved, times, fixed, narrowed)
            else:
                run = runs[number := narrowed.pop()]
                events = range(run.first, run.last + 1)
                worst = max(events, key=lambda event: self._excess(event, times[event]))
                if self._excess(worst, times[worst]) > 0:
                    narrowed |= self._fix(worst, times[worst], fixed)
                    moved = {number}
            for number in moved:
                self._spread(runs[number], times, fixed)
        self._low, self._high = bounds
        return times

    def _keep_arcs(
        self, runs: set[int], times: list[int], fixed: set[int], narrowed: set[int]
    ) -> set[int]:
        """Mend the worst broken arc of each of these runs. Return the runs to look at again."""
        broken = {
            (times[before] + gap - times[after], before, after)
            for run in runs
            for before, after, gap in self._arcs.get(run, ())
            if times[before] + gap > times[after]
        }
        moved: set[int] = set()
        for short, before, after in sorted(broken, reverse=True):
            if moved.isdisjoint(owners := (self._owner[before], self._owner[after])):
                share = self._share(before, after, short)
                narrowed |= self._fix(before, times[before] - share, fixed)
                narrowed |= self._fix(after, times[after], fixed)
                moved.update(owners)
        return moved

    def _excess(self, event: int, time: int) -> int:
        return max(self._low[event] - time, time - self._high[event])

    def _share(self, before: int, after: int, short: int) -> int:
        """Return how much of a shift falls on the earlier event: the less certain takes more."""
        runs = self._runs
        own = runs.given[before] - runs.likely.low[before]
        other = runs.likely.high[after] - runs.given[after]
        return short if own + other <= 0 else round(short * own / (own + other))

    def _fix(self, event: int, time: int, fixed: set[int]) -> set[int]:
        """Fix an event as near to a time as it may be. Return the runs whose bounds moved."""
        time, trail = min(max(time, self._low[event]), self._high[event]), list[tuple[int, int]]()
        self._raise(event, time, trail)
        fixed.add(event)
        changed = (event, *self._lower(event, time), *(other for other, _ in trail))
        return {self._owner[other] for other in changed}

    def _spread(self, run: Run, times: list[int], fixed: set[int]) -> None:
        """Share the running time between a run's settled events out as its first estimates do."""
        given, anchored, dwell = self._runs.given, self._runs.anchored, self._runs.possible.gap
        settled = [e for e in range(run.first, run.last + 1) if anchored[e] or e in fixed]
        for event in settled:
            times[event] = self._low[event] if event in fixed else given[event]
        for start, end in pairwise(settled):
            if end == start + 1:
                continue
            links = range(start | 1, end, 2)
            stands = sum(dwell[start + start % 2 : end : 2])
            spare = max(times[end] - times[start] - stands, 0)
            whole = sum(given[event + 1] - given[event] for event in links)
            done, stood = 0, 0
            for event in range(start, end - 1):
                if event % 2:
                    done += given[event + 1] - given[event]
                else:
                    stood += dwell[event]
                times[event + 1] = times[start] + stood + spare * done // (whole or 1)
        if run.last not in fixed and run.route.visits[-1].release is None:
            times[run.last] = times[run.last - 1] + dwell[run.last - 1]
        if run.first not in fixed and run.route.train.stops[0].estimated:
            times[run.first] = times[run.first + 1] - dwell[run.first]
