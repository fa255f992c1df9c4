"""Announced meets and overtakes, as the orders on the links on either side of their station."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from operator import itemgetter

from linectl.model import Case, OrderPin, Plan
from linectl.model.ties import Call
from linectl.schedule.account.encounters import Encounter, encounters


def meets_of(plan: Plan) -> list[Encounter]:
    """Return a plan's meets and overtakes, by time."""
    if plan.case is None or not plan.trains:
        return []
    rows = [train.stops for train in plan.trains]
    return encounters(plan.case.without(plan.cancelled), rows, [()] * len(rows))


def pins_towards(target: Plan, plan: Plan) -> list[OrderPin]:
    """Return a pin for each two trains that `plan` has in another order than `target` has."""
    assert plan.case is not None
    wanted, routes = _passages(target, plan.case), plan.case.ties
    pins: dict[tuple[str, str], tuple[tuple[int, int], OrderPin]] = {}
    for track, passages in _passages(plan, plan.case).items():
        times = wanted.get(track, {})
        order = sorted((name for name in passages if name in times), key=passages.__getitem__)
        if all(times[one] <= times[other] for one, other in pairwise(order)):
            continue
        ends = plan.case.line.ids[track[0] : track[0] + 2]
        for second, first in combinations(order, 2):
            route = routes.route(second)
            entered = route.on_link and route.link(0) == track[0]
            if times[first] < times[second] and not entered:  # the last such link settles the rest
                found = times[first], OrderPin((first, second), ends)
                pins[first, second] = max(
                    pins.get((first, second), found), found, key=itemgetter(0)
                )
    return [pin for _, pin in pins.values()]


def _passages(plan: Plan, case: Case) -> dict[tuple[int, int], dict[str, tuple[int, int]]]:
    """Return when each train enters and leaves each link's track."""
    found: dict[tuple[int, int], dict[str, tuple[int, int]]] = {}
    for train in plan.trains:
        for here, there in pairwise(train.stops):
            one, other = case.line.find(here.station), case.line.find(there.station)
            track = min(one, other), other - one if min(one, other) in case.line.double else 0
            found.setdefault(track, {})[train.id] = here.departure, there.arrival
    return found


class Orders:
    """What keeping a meet still asks of the trains of a case."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._routes = {route.train.id: index for index, route in enumerate(case.routes)}

    def pinned(self, meets: Sequence[Encounter]) -> Case:
        """Return the case in which every plan keeps these meets."""
        routes, ids, pins = self._case.routes, self._case.line.ids, list(self._case.pins)
        for meet in meets:
            for first, second in self._orders(meet):
                link = routes[second.route].visits[second.visit : second.visit + 2]
                names = [routes[call.route].train.id for call in (first, second)]
                pins.append(OrderPin(names, [ids[visit.station] for visit in link]))
        return self._case.replace(pins=pins)

    def is_open(self, meet: Encounter) -> bool:
        """Return False if the meet is over, bound to happen, or undone by the facts."""
        return any(self._orders(meet))

    def kept(self, meets: Sequence[Encounter], plan: Plan) -> list[Encounter]:
        """Return those of the meets that a plan of the case keeps."""
        rows = {self._routes[train.id]: train.stops for train in plan.trains}

        def is_kept(first: Call, second: Call) -> bool:
            if first.route not in rows or second.route not in rows:  # the plan cancels one
                return False
            ahead, behind = rows[first.route], rows[second.route]
            passage = ahead[first.visit - 1].departure, ahead[first.visit].arrival
            return passage <= (behind[second.visit].departure, behind[second.visit + 1].arrival)

        return [meet for meet in meets if all(is_kept(*order) for order in self._orders(meet))]

    def _orders(self, meet: Encounter) -> Iterator[tuple[Call, Call]]:
        """Yield an arrival off a link, and the departure onto it that must come after."""
        one, other = (self._call(name, meet.station) for name in (meet.one, meet.other))
        if one is None or other is None:
            return
        routes, line = self._case.routes, self._case.line
        pairs = [(one, other), (other, one)]
        if meet.kind == "overtake":  # `other` leads into the station, and `one` out of it
            pairs = [
                (other, one._replace(visit=one.visit - 1)),
                (one._replace(visit=one.visit + 1), other),
            ]
        for first, second in pairs:
            ahead, behind = routes[first.route], routes[second.route]
            if 0 < first.visit < len(ahead.visits) and (
                behind.on_link <= second.visit < len(behind.visits) - 1
            ):
                link = behind.visits[second.visit].station - (behind.direction < 0)
                if meet.kind == "overtake" or link not in line.double:
                    yield first, second

    def _call(self, train: str, station: str) -> Call | None:
        """Return a train's visit, unless it has left that station."""
        index = self._routes.get(train)
        if index is None:
            return None
        route = self._case.routes[index]
        visit = route.offset(self._case.line.index[station])
        return None if visit is None or visit < route.on_link else Call(index, visit)
