"""Trains that pass between stations: a loop where no train calls, and only then double track."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from linectl.formats.inference.track.meets import Encounters, Meet
from linectl.formats.inference.track.runs import LEAST_PACE, LIKELY_PACE, Runs

_STEPS = 40  # places along a link that are tried for a loop
_LEAST_PART = 45  # seconds of running between a loop and a station
LOOP_SPACING = 480  # a link has at most one unseen loop for so many seconds of running
_SHORT_LINK = 600  # seconds; crossings on neighbouring longer links may well be at unseen loops
_LEAST_STRETCH = 3  # neighbouring short links with crossings, which are double track and not loops
_LEAST_BUSY = 4  # links of a stretch on which trains cross all along
_KINDS_A_LINK = 2  # different crossings that such a stretch has
_KINDS_ALONE = 15  # those that make one link double, whatever its neighbours show
_ESTIMATE = 120  # seconds by which an estimated time must miss a station, to count as evidence


def sites(runs: Runs, meets: Sequence[Meet], start: int, end: int) -> tuple[list[float], bool]:
    """Return where between two stations the fewest loops would let these trains pass.

    The places are shares of the running time. Also return whether they explain every crossing.
    """
    for pace in LIKELY_PACE, LEAST_PACE:
        shares, enough = _sites(runs, meets, start, end, pace)
        if enough:
            break
    return shares, enough


def _sites(
    runs: Runs, meets: Sequence[Meet], start: int, end: int, pace: float
) -> tuple[list[float], bool]:
    seconds = max(sum(runs.quickest[start:end]), 1)
    shares = [step / _STEPS for step in range(1, _STEPS)]
    shares = [share for share in shares if min(share, 1 - share) * seconds >= _LEAST_PART]
    left = [
        _crossing(runs, meet, start, end, shares, pace * seconds) for meet in meets if meet.opposing
    ]
    if not left:
        return [0.5] if shares else [], True  # for an overtaking any place will do
    found: list[float] = []
    while left and shares and len(found) < max(seconds // LOOP_SPACING, 1):
        (count, _), best = max((_merit(share, left), share) for share in shares)
        if not count:
            break
        found.append(best)
        left = [crossing for crossing in left if best not in crossing[1]]
        shares = [share for share in shares if abs(share - best) * seconds >= _LEAST_PART]
    return sorted(found), not left


def _merit(share: float, crossings: Sequence[tuple[float, set[float]]]) -> tuple[int, float]:
    errors = [share - likeliest for likeliest, fits in crossings if share in fits]
    return len(errors), -sum(error * error for error in errors)


def _crossing(
    runs: Runs, meet: Meet, start: int, end: int, shares: Sequence[float], least: float
) -> tuple[float, set[float]]:
    """Return where two trains cross at an even pace, and where else if a run takes `least`."""
    given, low, high = runs.given, runs.likely.low, runs.likely.high
    up_from, up_to = meet.one.departure(start), meet.one.arrival(end)
    down_from, down_to = meet.other.departure(end), meet.other.arrival(start)
    both = given[up_to] - given[up_from] + given[down_to] - given[down_from]
    up_spare = high[down_to] - low[up_from] + runs.step
    down_spare = high[up_to] - low[down_from] + runs.step
    fits = {s for s in shares if 2 * s * least <= up_spare and 2 * (1 - s) * least <= down_spare}
    return (given[down_to] - given[up_from]) / (both or 1), fits


def double_links(usual: Sequence[float], crossed: Mapping[int, bool], double: set[int]) -> set[int]:
    """Return the links that must be double.

    `crossed` says of each link on which trains cross at no station whether loops would explain it.
    """
    short = {link for link in crossed if usual[link] <= _SHORT_LINK}
    found = {link for link, by_loops in crossed.items() if not by_loops} | double
    for stretch in stretches(short | found, 0):
        if len(stretch) >= _LEAST_STRETCH or not found.isdisjoint(stretch):
            found.update(stretch)
    return found


def busy_links(
    runs: Runs, encounters: Encounters, usual: Sequence[float], crossed: Collection[int]
) -> set[int]:
    """Return the stretches on which trains are timed to cross all along, each in another place.

    One by one, most such crossings could be read as a wait at a station. But a timetable for
    single track keeps its crossings to the same few places, and shows the waits in its times.
    """
    kinds: dict[int, set[tuple[int, int]]] = {link: set() for link in crossed}
    for meet in encounters.meets:
        link = encounters.overlap(meet)[1] if meet.opposing else None
        if link is not None:
            one, other = meet.one.on_link(link), meet.other.on_link(link)
            misses = (
                _miss(runs, one, other[0], usual[link]),
                _miss(runs, other, one[0], usual[link]),
            )
            if min(misses) > runs.step:
                kinds.setdefault(link, set()).add((misses[0] // 60, misses[1] // 60))
    found = {k for k in kinds if len(kinds[k]) >= _KINDS_ALONE and usual[k] <= 2 * _SHORT_LINK}
    for links in stretches((link for link in kinds if usual[link] <= _SHORT_LINK), 2):
        sure = [link for link in links if link in crossed or len(kinds[link]) > _KINDS_A_LINK]
        span = range(sure[0], sure[-1] + 1) if sure else range(0)
        counts = [len(kinds[link]) for link in links if link in span]
        dense = 3 * len(counts) >= 2 * len(span) and sum(counts) >= _KINDS_A_LINK * len(span)
        if dense and len(span) >= _LEAST_BUSY and sum(link in crossed for link in span) > 1:
            found.update(span)
    return found


def _miss(runs: Runs, passage: tuple[int, int], leaves: int, usual: float) -> int:
    """Return by how much a train that ran a link as usual would come after another has left."""
    given, (enters, arrives) = runs.given, passage
    doubt = 0 if runs.anchored[arrives] and runs.anchored[leaves] else _ESTIMATE - runs.step
    return min(given[arrives], given[enters] + round(usual)) - given[leaves] - doubt


def stretches(links: Iterable[int], gap: int) -> list[list[int]]:
    """Group links that have at most `gap` others between them."""
    groups: list[list[int]] = []
    for link in sorted(links):
        if groups and link - groups[-1][-1] <= gap + 1:
            groups[-1].append(link)
        else:
            groups.append([link])
    return groups
