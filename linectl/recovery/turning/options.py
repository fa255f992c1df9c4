"""What may become of each caught train, and the least that each option costs.

A caught train has a head, up to the blockade, and a tail beyond it. Each head's stock goes on as
one tail: its own if the train runs through, or an opposing train's after a short turn. A head
whose stock goes nowhere does not run, and neither does a tail that gets none.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from linectl.model import Route, curve_cost
from linectl.recovery.losses import calls, lost_share
from linectl.recovery.parts import along, last_index, pinned
from linectl.recovery.results import ShortTurn
from linectl.recovery.service import Service
from linectl.recovery.turning.blockades import Caught, earliest
from linectl.schedule.disturbance.delays import timetabled

LOOPS = 3  # a train may end at any of this many loops before the blockade
_STUB = 2  # a part that is late by this many times its own running time serves nobody


class Option(NamedTuple):
    """One head's stock goes on as one tail. With either as None, the other is dropped."""

    head: int | None  # indices of caught trains
    tail: int | None
    turn: ShortTurn | None
    loss: float  # the price of the calls that it loses
    least: float  # that, and the delays that it has even on an empty line
    arrives: int = 0  # for a turn: the earliest that the stock can come, and is wanted
    leaves: int = 0

    @property
    def runs(self) -> bool:
        return self.head is not None and self.tail is not None


class Options:
    """Lists the options of a case's caught trains."""

    def __init__(
        self, service: Service, trains: Sequence[Caught], prices: dict[str, float], turn_time: int
    ) -> None:
        self._case, self._trains = service.case, trains
        self._prices, self._turn_time = prices, turn_time
        self._pinned: dict[str, list[list[int]]] = {}  # the indices that each pin needs
        for pin in self._case.pins:
            for name, stations in pinned(pin) if pin in service.binding else ():
                places = [along(service.routes[name], self._case.line.index[s]) for s in stations]
                self._pinned.setdefault(name, []).append(places)
        self._alone = [earliest(self._case, each.route) for each in trains]

    def every(self, at: Collection[int] | None) -> list[Option]:
        """Return them all, with turns only `at` those stations if some are given."""
        options, dropped = [], dict[tuple[int | None, int | None], float]()
        for index, (route, near, _, _) in enumerate(self._trains):
            options.append(
                Option(index, index, None, 0, self._delays(route, 0, self._alone[index]))
            )
            last = last_index(route)
            if self._may_stay(index):
                dropped[index, None] = self._price(route, 0, last, near + 1)
            if self._keeps_pins(index, None, last + 1):
                dropped[None, index] = self._tail_price(index, last)
        options += [Option(*ends, None, price, price) for ends, price in dropped.items()]
        for head in range(len(self._trains)):
            for station in self._stations(head, at):
                options += self._turns(head, station)
        if self._case.ties.turns:  # then a train may be worth running for the stock that it brings
            return options
        never = float("inf")
        return [
            option
            for option in options
            if not option.runs
            or option.least
            <= dropped.get((option.head, None), never) + dropped.get((None, option.tail), never)
        ]

    def _stations(self, head: int, at: Collection[int] | None) -> list[int]:
        """Return where a train may end: at a loop or, once past the last, at any station."""
        route, near, _, _ = self._trains[head]
        way, tracks = (*route.history, *route.visits), self._case.line.tracks
        ahead = range(min(near, len(way) - 2), max(len(route.history) + route.on_link, 1) - 1, -1)
        stations = [way[n].station for n in ahead if self._keeps_pins(head, n, None)]
        if at is not None:
            return [station for station in stations if station in at]
        loops = [station for station in stations if len(tracks[station] or "no limit") > 1]
        return loops[:LOOPS] or (stations if route.history or route.on_link else [])

    def _turns(self, head: int, station: int) -> Iterator[Option]:
        case, (inbound, near, _, _) = self._case, self._trains[head]
        end = along(inbound, station)
        times = self._alone[head][: 2 * (end - len(inbound.history)) + 1]
        loss = self._price(inbound, end, last_index(inbound), near + 1)
        least, ready = self._delays(inbound, 0, times), times[-1] + self._turn_time
        may_stay = self._may_stay(head) and not case.ties.turns
        for tail, (outbound, _, far, _) in enumerate(self._trains):
            start = along(outbound, station)
            first = start - len(outbound.history)
            if (
                max(far, 1, len(outbound.history) + 1) <= start < last_index(outbound)
                and self._keeps_pins(tail, None, start)
                and _may_pair(inbound, end, outbound, start)
            ):
                run = earliest(case, outbound, first, ready)
                late = self._delays(outbound, first + 1, run[2:])
                if may_stay and self._only_moves_stock(outbound, first, run[1], late):
                    continue
                lost = loss + self._tail_price(tail, start)
                ids = inbound.train.id, outbound.train.id, case.line.ids[station]
                yield Option(
                    head,
                    tail,
                    ShortTurn(*ids, self._turn_time),
                    lost,
                    lost + least + late,
                    times[-1],
                    self._alone[tail][2 * first + 1],
                )

    def _may_stay(self, head: int) -> bool:
        """Whether a train need not set out."""
        route = self._trains[head].route
        return not route.history and not route.on_link and self._keeps_pins(head, -1, None)

    def _only_moves_stock(self, route: Route, first: int, leaves: int, cost: float) -> bool:
        """Whether a tail is worse than lost, and later than several times its own length."""
        times = timetabled(route)[len(route.history) + first :]
        due = [visit.due is not None for visit in (*route.history, *route.visits)]
        share = sum(due[1 - len(times) :]) / max(sum(due), 1)
        worth = share * self._price(route, 0, last_index(route))
        return cost > worth and leaves - times[0][1] > _STUB * (times[-1][0] - times[0][1])

    def _keeps_pins(self, index: int, end: int | None, start: int | None) -> bool:
        """Whether a head that ends, or a tail that starts, there passes all its pinned places."""
        route, near, _, _ = self._trains[index]
        return all(
            (end is None or max(places) <= end)
            if min(places) <= near
            else (start is None or start <= min(places))
            for places in self._pinned.get(route.train.id, ())
        )

    def _price(self, route: Route, start: int, end: int, before: int | None = None) -> float:
        return self._prices[route.train.id] * lost_share(route, start, end, before)

    def _tail_price(self, index: int, start: int) -> float:
        route, near, _, _ = self._trains[index]
        return self._price(route, 0, start) - self._price(route, 0, start, near + 1)

    def _delays(self, route: Route, first: int, times: Sequence[int]) -> float:
        return route.train.weight * sum(
            curve_cost(self._case.curves[visit.curve], arrival - visit.due)
            for visit, arrival in zip(route.visits[first:], times[::2], strict=False)
            if visit.due is not None
        )


def _may_pair(inbound: Route, end: int, outbound: Route, start: int) -> bool:
    """Stock turns where one of the two calls. Trains that call nowhere, such as freights, pair
    only with each other."""
    one, other = calls(inbound)[1:-1], calls(outbound)[1:-1]
    if inbound.direction == outbound.direction or bool(one) != bool(other):
        return False
    return not one or end in one or start in other
