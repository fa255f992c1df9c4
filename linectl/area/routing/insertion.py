"""Thread one train at a time through the gaps that the others leave, on its cheapest path.

This is a shortest path search over steps and their free periods, so it lists no paths.
"""

from bisect import bisect_right, insort
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from linectl.area.network.steps import NEVER, Network, Path, Stay

Period = tuple[int, int, int, frozenset[int]]  # end, begin, train and the trains that it spares
Label = tuple[int, int, int, int, Any]  # time, cost, the latest time to leave, step, label before


class Bookings:
    """The periods in which each resource is blocked, by their ends."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._periods: dict[int, list[Period]] = {}

    def book(self, stays: Iterable[Stay], times: Sequence[int]) -> None:
        for resource, start, lead, end, release, train, spares in stays:
            period = times[end] + release, times[start] - lead, train, spares
            insort(self._periods.setdefault(resource, []), period)

    def cancel(self, stays: Iterable[Stay]) -> None:
        for stay in stays:
            periods = self._periods.get(stay.resource, [])
            periods[:] = [period for period in periods if period[2] != stay.train]

    def cheapest(
        self,
        train: int,
        *,
        push: int = 0,
        most: int = NEVER,
        banned: Collection[int] = (),
        floors: dict[int, int] | None = None,
    ) -> tuple[Path, list[int]] | None:
        """Return a train's cheapest path and its times, if one costs at most `most`.

        It may go before trains that this delays by up to `push`. `floors` are more earliest times.
        """
        network, steps = self.network, self.network.steps
        first, last = network.first[train], network.first[train + 1] - 1
        offers: dict[int, list[Label]] = {first: [(0, 0, NEVER, -1, None)]}
        labels: list[Label] = []
        for index in range(first, last + 1):
            if index not in offers or index in banned:
                continue
            duration, successors, holds, earliest, latest, terms = steps[index]
            if floors and index in floors:
                earliest = max(earliest, floors[index])
            labels = []
            for offer in sorted(offers[index], key=_time_and_cost):
                time, paid, limit = max(offer[0], earliest), offer[1], min(offer[2], latest)
                while time <= limit and time < NEVER:
                    time, leave, again = self._fit(train, holds, time, push)
                    if time > limit or time >= NEVER:
                        break
                    cost = paid + network.step_cost(index, time) if terms else paid
                    if cost > most:
                        break
                    if time + duration <= leave:
                        for other in labels:
                            if (
                                other[2] >= leave
                                and other[1] <= cost
                                and other[0] <= time + duration
                            ):
                                break
                        else:
                            labels.append((time + duration, cost, leave, index, offer))
                    time = again
            for successor in successors if labels else ():
                offers.setdefault(successor, []).extend(labels)
        if not labels or labels[0][3] != last:
            return None
        label = min(labels, key=lambda label: (label[1], label[0]))
        path, times = [], []
        while label[4]:
            path.append(label[3])
            times.append(label[0] - steps[label[3]].duration)
            label = label[4]
        return path[::-1], times[::-1]

    def _fit(self, train: int, holds: Any, time: int, push: int) -> tuple[int, int, int]:
        """Return the first time from `time` on at which all holds are free, the latest time to
        leave then, and the time at which the period that sets that limit is over."""
        while True:
            leave = again = NEVER
            for resource, lead, release, spares in holds:
                periods = self._periods.get(resource, ())
                for place in range(bisect_right(periods, (time - lead, NEVER)), len(periods)):
                    end, begin, other, spared = periods[place]
                    if other != train and other not in spares and train not in spared:
                        if begin + push - release < leave:
                            leave, again = begin + push - release, end + lead
                        if not (spares or spared):
                            break
            if leave >= time or again >= NEVER:
                return (time, leave, again) if leave >= time else (NEVER, 0, NEVER)
            time = again


def _time_and_cost(label: Label) -> tuple[int, int]:
    return label[0], label[1]
