"""Which use has which track, kept free of overlaps while times change."""

from bisect import bisect_left, insort
from collections.abc import Iterator, Sequence

from linectl.schedule.problem import Arc, Problem

Hold = tuple[int, int, int]  # from, until, use


class Occupancy:
    """The uses that have a track. One whose times change must be removed and seated again."""

    def __init__(self, problem: Problem, times: Sequence[int]) -> None:
        self.tracks = [0] * len(problem.uses)
        self._uses, self._capacity, self._times = problem.uses, problem.capacity, times
        self._holds: dict[int, Hold] = {}
        self._rows: list[dict[int, list[Hold]]] = [{} for _ in problem.capacity]  # by track

    def seat(self, use: int) -> list[int]:
        """Give a use a track, or return a minimal crowd of uses that cannot all have one."""
        start, end, _ = hold = self._hold(use)
        rows = self._rows[self._uses.resource[use]]
        for track in self._allowed(use):
            row = rows.get(track, ())
            before = bisect_left(row, (end,))
            if not before or row[before - 1][1] <= start:
                self._put(hold, track)
                return []
        return self._make_room(hold)

    def remove(self, use: int) -> None:
        if hold := self._holds.pop(use, None):
            row = self._rows[self._uses.resource[use]][self.tracks[use]]
            del row[bisect_left(row, hold)]

    def overlap(self, one: int, other: int) -> bool:
        (start, end, _), (other_start, other_end, _) = self._hold(one), self._hold(other)
        return start < other_end and other_start < end

    def _hold(self, use: int) -> Hold:
        uses, times = self._uses, self._times
        return times[uses.start[use]], times[uses.end[use]] + uses.release[use], use

    def _allowed(self, use: int) -> Sequence[int]:
        return self._uses.tracks.get(use) or range(self._capacity[self._uses.resource[use]])

    def _put(self, hold: Hold, track: int) -> None:
        use = hold[2]
        self._holds[use], self.tracks[use] = hold, track
        insort(self._rows[self._uses.resource[use]].setdefault(track, []), hold)

    def _rivals(self, hold: Hold) -> Iterator[Hold]:
        start, end, use = hold
        for row in self._rows[self._uses.resource[use]].values():
            index = bisect_left(row, (end,))
            while index and row[index - 1][1] > start:
                index -= 1
                yield row[index]

    def _make_room(self, hold: Hold) -> list[int]:
        """Move others to new tracks if that helps: all that are linked to it by overlaps."""
        capacity = self._capacity[self._uses.resource[hold[2]]]
        crowd = sorted([hold, *self._rivals(hold)])
        if capacity == 1:
            return [hold[2], next(other[2] for other in crowd if other != hold)]
        for index, (start, _, _) in enumerate(crowd):
            present = [other for other in crowd[: index + 1] if other[1] > start]
            if len(present) > capacity:
                listed = any(other[2] in self._uses.tracks for other in present)
                return self._minimal(present) if listed else [other[2] for other in present]
        if self._colouring(crowd) is None:
            return self._minimal(crowd)
        linked = set(crowd)
        for member in crowd:
            found = set(self._rivals(member)) - linked
            linked |= found
            crowd += found
        crowd.sort()
        tracks = self._colouring(crowd)
        if tracks is None:
            return self._minimal(crowd)
        for member in crowd:
            self.remove(member[2])
        for member, track in zip(crowd, tracks, strict=True):
            self._put(member, track)
        return []

    def _minimal(self, crowd: list[Hold]) -> list[int]:
        for member in list(crowd):
            rest = [other for other in crowd if other != member]
            if self._colouring(rest) is None:
                crowd = rest
        return [member[2] for member in crowd]

    def _colouring(self, holds: list[Hold]) -> list[int] | None:
        """Return a track for each of these sorted holds, by depth-first search, or None."""
        allowed = [self._allowed(hold[2]) for hold in holds]
        users: dict[int, set[int]] = {}
        for index, tracks in enumerate(allowed):
            for track in tracks:
                users.setdefault(track, set()).add(index)
        last = {track: max(indices) for track, indices in users.items()}
        kinds: dict[frozenset[int], int] = {}  # tracks with the same users are interchangeable
        kind = {track: kinds.setdefault(frozenset(users[track]), track) for track in users}
        seen: set[tuple[int, tuple[tuple[int, int], ...]]] = set()
        pending: list[tuple[list[int], dict[int, int]]] = [([], {})]  # tracks given; busy until
        while pending:
            given, busy = pending.pop()
            index = len(given)
            if index == len(holds):
                return given
            start, end, _ = holds[index]
            busy = {t: until for t, until in busy.items() if until > start and last[t] >= index}
            state = index, tuple(sorted((kind[track], until) for track, until in busy.items()))
            if state not in seen:
                seen.add(state)
                free = {kind[track]: track for track in allowed[index] if track not in busy}
                for track in sorted(free.values(), key=lambda track: -len(users[track])):
                    pending.append(([*given, track], {**busy, track: end}))
        return None


class Spacings:
    """The events of the problem's spacings that have been given their place in time."""

    def __init__(self, problem: Problem, times: Sequence[int]) -> None:
        self._times = times
        self._seated: dict[int, int] = {}
        self._of: dict[int, tuple[int, list[tuple[int, int]]]] = {}  # its gap; times and events
        for gap, events in problem.spacings:
            self._of |= dict.fromkeys(events, (gap, []))

    def seat(self, event: int) -> list[Arc]:
        """Give an event its place, or return the two ways past a rival: first come, first."""
        if event not in self._of:
            return []
        (gap, row), entry = self._of[event], (self._times[event], event)
        at = bisect_left(row, entry)
        for rival in row[max(at - 1, 0) : at + 1]:
            if abs(rival[0] - entry[0]) < gap:
                (_, first), (_, second) = sorted((rival, entry))
                return [Arc(first, second, gap), Arc(second, first, gap)]
        row.insert(at, entry)
        self._seated[event] = entry[0]
        return []

    def remove(self, event: int) -> None:
        if event in self._seated:
            row = self._of[event][1]
            del row[bisect_left(row, (self._seated.pop(event), event))]
