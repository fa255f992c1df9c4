"""How the meets and overtakes of two schedules differ, in words."""

from bisect import bisect, bisect_right
from collections.abc import Sequence
from itertools import pairwise

from linectl.desk.alternatives import link_orders
from linectl.model import Route
from linectl.model.ties import Call
from linectl.schedule.translation import Translation


def differences(translation: Translation, old: Sequence[int], new: Sequence[int]) -> list[str]:
    """Return a sentence for each two trains that take some link in another order, by time."""
    problem, starts = translation.problem, translation.problem.uses.start
    changed: dict[tuple[int, int], int] = {}  # by two routes: when they first differ
    new_orders = link_orders(translation, new)
    for resource, order in link_orders(translation, old).items():
        place = {use: index for index, use in enumerate(order)}
        passed: list[int] = []
        for use in filter(place.__contains__, new_orders.get(resource, ())):
            at = bisect(passed, place[use])
            for index in passed[at:]:
                one, other = sorted(
                    bisect_right(problem.first, starts[each]) - 2 for each in (use, order[index])
                )
                time = new[starts[order[index]]]
                changed[one, other] = min(time, changed.get((one, other), time))
            passed.insert(at, place[use])
    before, now = (translation.cancellation.routes(times) for times in (old, new))
    labels = [route.train.label for route in translation.case.routes]
    return [
        *(f"{labels[route]} is cancelled" for route in now if route not in before),
        *(
            f"{labels[route]} runs (in the plan, it is cancelled)"
            for route in before
            if route not in now
        ),
        *(
            _change(translation, pair, old, new)
            for pair in sorted(changed, key=changed.__getitem__)
        ),
    ]


def _change(
    translation: Translation, pair: tuple[int, int], old: Sequence[int], new: Sequence[int]
) -> str:
    now, before = (_encounter(translation, pair, times) for times in (new, old))
    if now[0] == before[0]:
        return f"{now[0]} {now[1]}, not {before[1]}"
    return f"{' '.join(now)} (in the plan, {' '.join(before)})"


def _encounter(
    translation: Translation, pair: tuple[int, int], times: Sequence[int]
) -> tuple[str, str]:
    """Return what two trains do to each other, and where."""
    case = translation.case
    routes = one, other = [case.routes[index] for index in pair]
    passages = [_passages(translation, index, times) for index in pair]
    opposed = one.direction != other.direction
    leaders = [  # along the way of `one`: each link that they share, and who is first on it
        (link, int(passages[1][link] < passage))
        for link, passage in passages[0].items()
        if link in passages[1] and not (opposed and link in case.line.double)
    ]
    events = []
    for (link, led), (onward, leads) in pairwise(leaders):
        if led != leads:
            start, end = (case.line.ids[s] for s in (min(link, onward) + 1, max(link, onward)))
            where = f"at {start}" if start == end else f"between {start} and {end}"
            events.append((_verb(routes[leads], routes[led], one), where))
    if events:
        later = (" ".join(event) for event in events[1:])
        return events[0][0], " and ".join([events[0][1], *later])
    leads = leaders[0][1]
    leader, follower = routes[leads], routes[1 - leads]
    if opposed:  # they may still meet where the leader leaves the last link that they share
        link = leaders[0 if leads else -1][0]
        station = link + (leader.direction > 0)
        comes, goes = (
            _stay(translation, pair[index], station, times) for index in (1 - leads, leads)
        )
        if comes[0] <= goes[1] and goes[0] <= comes[1]:
            return _verb(leader, follower, one), f"at {case.line.ids[station]}"
    return f"{leader.train.label} goes before {follower.train.label}", "on every shared track"


def _stay(
    translation: Translation, index: int, station: int, times: Sequence[int]
) -> Sequence[int]:
    arrival = translation.arrival(Call(index, translation.case.routes[index].offset(station) or 0))
    return times[arrival : arrival + 2]


def _verb(leads: Route, led: Route, first: Route) -> str:
    if leads.direction == led.direction:
        return f"{leads.train.label} overtakes {led.train.label}"
    return f"{first.train.label} and {(led if first is leads else leads).train.label} meet"


def _passages(
    translation: Translation, index: int, times: Sequence[int]
) -> dict[int, tuple[int, int]]:
    """Return when a route enters and leaves each link, in its running order."""
    route, ends = translation.case.routes[index], pairwise(translation.arrivals[index])
    return {route.link(at): (times[a + 1], times[b]) for at, (a, b) in enumerate(ends)}
