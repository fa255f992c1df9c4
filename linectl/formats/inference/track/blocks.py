"""Keep followers apart on each link, with more blocks only where no likely reading does without."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from linectl.formats.inference.track.meets import LEAST_SPACING, Encounters, Following
from linectl.formats.inference.track.reading import Reading
from linectl.formats.inference.track.runs import LIKELY, Runs

_MOST_PLANNED = 12  # blocks on a link; for closer followers, the final times decide


class Blocks:
    """`stated` holds each link's blocks, or None where they are open."""

    def __init__(
        self, runs: Runs, encounters: Encounters, reading: Reading, stated: Sequence[int | None]
    ) -> None:
        self._runs, self._reading, self._stated = runs, reading, stated
        self._spacing = encounters.spacing
        self._planned = [count or 1 for count in stated]
        self._followings: Sequence[Following] = ()

    def space(self, followings: Sequence[Following]) -> None:
        """Plan each link's blocks, and make the reading keep these orders."""
        self._followings, planned, given = followings, self._planned, self._runs.given
        for following in followings:
            if self._stated[link := following.link] is None:
                for count in range(planned[link], _MOST_PLANNED):
                    if self._runs.strain(self._spacing(following, count, given))[0] <= LIKELY:
                        planned[link] = count
                        break
        for following in followings:
            count = planned[following.link]
            more = [] if self._stated[following.link] else [*range(count + 1, _MOST_PLANNED), None]
            any(self._reading.add(self._spacing(following, n, given)) for n in (count, *more))

    def tighten(self, times: list[int], strictly: bool) -> bool:
        """Part the followers that these times bring too close. Return whether any could be.

        A block's length follows the running time, which the reading may have stretched.
        """
        moved = False
        for following in self._followings:
            count = self._planned[following.link]
            if not self._is_clear(following, count, times):
                tries = (1,) if strictly else (count, 1)
                moved |= any(self._reading.add(self._spacing(following, n, times)) for n in tries)
        return moved

    def counts(self, times: list[int]) -> tuple[list[int], dict[int, Following]]:
        """Return the fewest blocks for these times, and the pair that needs each link's last."""
        counts, closest = [count or 1 for count in self._stated], {}
        for following in self._neighbours(times):
            link = following.link
            more = range(counts[link], max(self._runs.quickest[link] // LEAST_SPACING, 1) + 1)
            count = next((n for n in more if self._is_clear(following, n, times)), 1)
            if count > counts[link]:
                counts[link], closest[link] = count, following
        return counts, closest

    def _neighbours(self, times: list[int]) -> Iterator[Following]:
        """Yield each two trains that enter a link with open blocks one after the other."""
        entries: dict[tuple[int, int], list[tuple[int, int]]] = {}
        runs = self._runs.runs
        for number, run in enumerate(runs):
            for link in range(min(run.start, run.end), max(run.start, run.end)):
                if self._stated[link] is None:
                    enters = times[run.on_link(link)[0]]
                    entries.setdefault((link, run.direction), []).append((enters, number))
        for (link, _), found in entries.items():
            for (_, leader), (_, follower) in pairwise(sorted(found)):
                yield Following(runs[leader], runs[follower], link)

    def _is_clear(self, following: Following, blocks: int, times: list[int]) -> bool:
        """Whether a follower finds every block free."""
        headway = self._runs.case.line.link_headways[following.link]
        leader, follower = (run.on_link(following.link)[0] for run in following[:2])

        def passes(enters: int, signal: int) -> int:
            return times[enters] + (times[enters + 1] - times[enters]) * signal // blocks

        return all(
            passes(leader, block + 1) + max(headway, block + 1 < blocks) <= passes(follower, block)
            for block in range(blocks)
        )
