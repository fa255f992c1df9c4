"""A first solution by insertion, and better ones by taking trains out and putting them back."""

import math
import random
from collections.abc import Collection, Sequence

from linectl.area.network.board import Board
from linectl.area.network.steps import NEVER, Network, Path, Solution, Stay
from linectl.area.network.timing import earliest_times, orders, settled, stays_of
from linectl.area.routing.insertion import Bookings


class Reinsertion:
    """Insertion only proposes paths and orders. `timing.settled` times them, or rejects them."""

    def __init__(self, network: Network, seed: int) -> None:
        self.network, self.random = network, random.Random(seed)
        self._entry: list[int] = []  # by train, when it first wants a resource
        self._footing: list[list[Stay]] = []  # by train, what it holds before it can be held back
        self._constructed = False
        self._alone = [0] * len(network.steps)
        for train in network.trains:
            path, times = Bookings(network).cheapest(train) or ([], [])
            for step, time in zip(path, times, strict=True):
                self._alone[step] = time
            stays = stays_of(network, [path])
            self._entry.append(min((self._alone[stay.start] for stay in stays), default=0))
            self._footing.append([s for s in stays if network.steps[s.start].latest < NEVER])
        self._mates: dict[int, set[int]] = {}
        for one, other in network.couplings:
            pair = network.train_of[one[0]], network.train_of[other[0]]
            for train in pair:
                self._mates.setdefault(train, set()).update(pair)
        holds = [step.duration + step.holds[0].release for step in network.steps if step.holds]
        usual = sorted(hold for hold in holds if hold < NEVER)
        self.scale = usual[len(usual) * 3 // 4] if usual else 1  # how long a train is in the way

    def construct(self, board: Board, attempts: int) -> None:
        """Insert the trains by their entries. One that finds no way goes earlier the next time."""
        order = sorted(self.network.trains, key=lambda t: (not self._footing[t], self._entry[t]))
        if self._constructed:  # each call is to give another solution
            self.random.shuffle(order)
        self._constructed = True
        blank = Solution([[] for _ in order], [0] * len(self.network.steps), NEVER)
        for attempt in range(attempts):
            if board.best or (attempt and not board.open):
                return
            linger = int(self.scale * self.random.uniform(0, 1 + attempt % 16))
            found = self._insert(blank, order, linger=None if attempt % 3 == 2 else linger)
            if isinstance(found, int):
                place = order.index(found)
                order.insert(self.random.randrange(place + 1), order.pop(place))
            elif not board.offer(found):
                self.random.shuffle(order)

    def improve(self, board: Board, moves: int) -> None:
        """Anneal from the best solution for a number of moves."""
        current, choose = board.best, self.random
        for move in range(moves):
            if current is None or not board.open:
                return
            trains = self.related(current, choose.choice((1, 2, 2, 3, 3, 4, 5)))
            choose.shuffle(trains)
            left = 1 - move / moves
            heat = 0.1 * left * board.cost / len(current.paths)
            most = current.cost + int(-heat * math.log(1 - choose.random()))
            push = int(self.scale * choose.choice((0, 0, 1, 2)) * choose.random())
            rest = self._without(current, trains)
            found = self._insert(
                rest, trains, push=push, most=most, linger=int(self.scale * choose.random() * 3)
            )
            board.statistics["reinsertions"] += 1
            if isinstance(found, Solution) and found.cost <= most:
                board.offer(current := found)

    def related(self, solution: Solution, count: int) -> list[int]:
        """Pick a train, likelier if it is costly, and others that run close to those picked."""
        network, times, choose = self.network, solution.times, self.random
        near: list[list[int]] = [[] for _ in network.trains]
        for tail, head, gap in orders(stays_of(self.network, solution.paths), times):
            slack = times[head] - times[tail] - gap
            if slack < self.scale:
                one, other = network.train_of[tail], network.train_of[head]
                near[one] += [other] * (1 if slack else 8)
                near[other] += [one] * (1 if slack else 8)
        costs = [sum(network.path_costs(path, times)) for path in solution.paths]
        mean = sum(costs) / len(costs) + 1
        trains = choose.choices(network.trains, [cost + mean for cost in costs])
        while len(trains) < min(count, len(costs)):
            others = [t for train in trains for t in near[train] if t not in trains]
            trains.append(choose.choice(others or [t for t in network.trains if t not in trains]))
        for train in trains:  # and those that must change platform with them
            trains += sorted(self._mates.get(train, set()).difference(trains))
        return trains

    def _without(self, solution: Solution, trains: Collection[int]) -> Solution:
        paths = [[] if train in trains else path for train, path in enumerate(solution.paths)]
        arcs = orders(stays_of(self.network, paths), solution.times)
        times = earliest_times(self.network, paths, arcs)
        return self.network.solution(paths, times or solution.times)

    def _insert(
        self,
        rest: Solution,
        trains: Sequence[int],
        linger: int | None,
        push: int = 0,
        most: int = NEVER,
    ) -> Solution | int | None:
        """Add trains to a partial solution. Return the train that found no way, if one did not.

        Until its turn, a train that cannot be held back keeps its place for `linger` longer than
        it needs; or not at all, if that is None.
        """
        network, paths, times = self.network, list(rest.paths), list(rest.times)
        bookings = Bookings(network)
        bookings.book(stays_of(self.network, paths), times)
        if linger is not None:
            footing = (stay for train in trains for stay in self._footing[train])
            bookings.book((s._replace(release=s.release + linger) for s in footing), self._alone)
        budget = most if network.minimax or most == NEVER else most - rest.cost
        for train in trains:
            bookings.cancel(self._footing[train])
            banned, floors = self._ties(train, paths, times)
            limit = NEVER if network.minimax else budget
            found = bookings.cheapest(train, push=push, most=limit, banned=banned, floors=floors)
            if found is None:
                return train
            paths[train] = found[0]
            for step, time in zip(*found, strict=True):
                times[step] = time
            bookings.book(stays_of(network, [paths[train]]), times)
            if budget < NEVER:
                budget -= sum(network.path_costs(paths[train], times))
        return settled(network, paths, times)

    def _ties(
        self, train: int, paths: Sequence[Path], times: Sequence[int]
    ) -> tuple[set[int], dict[int, int]]:
        """Return the steps that the placed trains rule out for one, and when they let it go on."""
        network, banned, floors = self.network, set[int](), dict[int, int]()
        owner = network.train_of
        for one, other in network.couplings:
            for mine, theirs in (one, other), (other, one):
                if owner[mine[0]] == train:
                    path = paths[owner[theirs[0]]]
                    if path and set(theirs).isdisjoint(path):
                        banned.update(mine)
        for tails, heads, gap in network.waits:
            if owner[heads[0]] == train:
                path = paths[owner[tails[0]]]
                known = [times[step] for step in tails if step in path]
                time = min(known or [network.steps[step].earliest for step in tails]) + gap
                floors |= {head: max(time, floors.get(head, 0)) for head in heads}
        return banned, floors
