"""Announced meets and overtakes, as the orders on the links on either side of their station."""

from collections.abc import Iterator, Sequence

from linectl.model import Case, OrderPin, Plan
from linectl.model.ties import Call
from linectl.schedule.account.encounters import Encounter, encounters


def meets_of(plan: Plan) -> list[Encounter]:
    """Return a plan's meets and overtakes, by time."""
    if plan.case is None or not plan.trains:
        return []
    return encounters(plan.case, [train.stops for train in plan.trains], [()] * len(plan.trains))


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
        rows, headway = [train.stops for train in plan.trains], self._case.headway
        return [
            meet
            for meet in meets
            if all(
                rows[first.route][first.visit].arrival + headway
                <= rows[second.route][second.visit].departure
                for first, second in self._orders(meet)
            )
        ]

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
