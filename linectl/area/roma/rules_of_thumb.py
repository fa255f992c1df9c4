"""Rules of thumb on fixed routes: first come, on time first, and ROMA's automated ARI."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from linectl.area.network.board import Board
from linectl.area.network.claims import claims_of, supports
from linectl.area.network.narrowing import along
from linectl.area.network.steps import Arc, Network, Path, Profile, Solution, Stay
from linectl.area.network.timing import earliest_times, overlaps, stays_of

# Whether the train that asked first goes first, given both stays and the times so far.
Rule = Callable[[Stay, Stay, Sequence[int]], bool]

_MOST_RETREATS = 200


def first_come(one: Stay, other: Stay, times: Sequence[int]) -> bool:
    return True


def on_time_first(network: Network, paths: Sequence[Path]) -> Rule:
    """Return RECIFE's *cur*: a train that enters on time goes before one that enters late.

    DISPLIB has no entry delays. There a train is late if it has a cost even when it runs alone.
    """
    late = [profile.delay > 0 for profile in network.profiles]
    if not late:
        alone = earliest_times(network, paths, ()) or [0] * len(network.steps)
        late = [any(network.path_costs(path, alone)) for path in paths]
    return lambda one, other, _: late[one.train] <= late[other.train]


def ari(network: Network, paths: Sequence[Path], window: int) -> Rule:
    """Return ARI's rule. Once a train is over `window` seconds late, the dispatcher's applies."""
    profiles = network.profiles or [Profile()] * len(paths)
    alone = earliest_times(network, paths, ()) or [0] * len(network.steps)
    before = {after: step for path in paths for step, after in pairwise(path)}

    def timetabled(stay: Stay) -> int:
        return alone[stay.start] - profiles[stay.train].delay

    def segment(stay: Stay) -> set[int]:
        """Return what a train asks for at the same time as this resource."""
        held = network.steps[before[stay.start]].holds if stay.start in before else ()
        return {h.resource for h in network.steps[stay.start].holds} - {h.resource for h in held}

    def rank(stay: Stay) -> tuple[int, int]:
        priority, _, stops = profiles[stay.train]
        return -priority, sum(step in stops for step in paths[stay.train] if step >= stay.start)

    def rule(one: Stay, other: Stay, times: Sequence[int]) -> bool:
        late = max(times[stay.start] - timetabled(stay) for stay in (one, other))
        if late >> network.shift > window:
            return rank(one) <= rank(other)
        return segment(one) != segment(other) or timetabled(one) <= timetabled(other)

    return rule


def dispatch(network: Network, paths: list[Path], rule: Rule, board: Board) -> Solution | None:
    """Settle conflicts in time order, each over the whole stretch on which the order cannot change.

    Where the rule leads to a deadlock, the latest decisions are reversed, up to a limit.
    """
    fixed = along(network, paths)
    claims = claims_of(fixed)
    touching = supports(fixed, claims)
    number = {(s, c.resource, c.spares): i for i, c in enumerate(claims) for s in c.steps}
    stays = stays_of(network, paths)
    parts: dict[int, list[Stay]] = {}
    for stay in stays:
        parts.setdefault(number[stay.start, stay.resource, stay.spares], []).append(stay)

    def order(*pair: Stay) -> list[Arc]:
        stretch = [tuple(number[stay.start, stay.resource, stay.spares] for stay in pair)]
        for one, other in stretch:
            for resource, mine in touching[one].items():
                found = mine, touching[other].get(resource, mine)
                if claims[mine].blocks(claims[found[1]]) and found not in stretch:
                    stretch.append(found)
        return [a.before(b) for one, other in stretch for a in parts[one] for b in parts[other]]

    decisions: list[list[list[Arc]]] = []  # each with its ways still open, the one taken first
    retreats = 0
    while board.seconds_left or not decisions:
        times = earliest_times(network, paths, [arc for ways in decisions for arc in ways[0]])
        if times is None:
            while decisions and len(decisions[-1]) == 1:
                decisions.pop()
                retreats += 1
            if not decisions or retreats > _MOST_RETREATS:
                break
            del decisions[-1][0]
            continue
        clashes = ((times[b.start] - b.lead, a, b) for a, b in overlaps(stays, times))
        clash = min(clashes, key=lambda clash: clash[0], default=None)
        if clash is None:
            return network.solution(paths, times)
        _, first, second = clash
        ways = [order(first, second), order(second, first)]
        decisions.append(ways if rule(first, second, times) else ways[::-1])
    return None
