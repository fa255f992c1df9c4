"""Large neighbourhood search: free some trains for some time, and search that part exactly."""

import time
from collections.abc import Collection
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import NamedTuple

from attrs import evolve

from linectl.area.network.board import Board
from linectl.area.network.narrowing import along
from linectl.area.network.steps import Network, Solution, Step, Wait
from linectl.area.network.timing import orders, stays_of
from linectl.area.routing.reinsertion import Reinsertion
from linectl.area.search import exact


class Neighbourhood(NamedTuple):
    kind: int
    trains: Collection[int]
    period: range
    slack: int


def around(network: Network, solution: Solution, part: Neighbourhood) -> Network:
    """Free the routes and orders of some trains in a period. The rest moves by a slack at most."""
    paths, times, _ = solution
    start, slack, loose = part.period.start, part.slack, set[int]()
    stays = stays_of(network, paths)
    end = start  # by when the loose steps are over
    for path in (paths[train] for train in part.trains):
        if inside := [index for index, step in enumerate(path) if times[step] in part.period]:
            loose.update(range(path[inside[0]], path[inside[-1]] + 1))
            end = max(end, times[path[min(inside[-1] + 1, len(path) - 1)]] + 3 * slack)
    narrow = along(network, paths, loose)
    steps, margin = narrow.steps, network.longest_margin
    for step in loose:
        data = steps[step]
        latest = data.latest if data.successors else min(data.latest, times[step] + 3 * slack)
        steps[step] = data._replace(earliest=max(data.earliest, start), latest=latest)
    for path in paths:
        for step, after in zip(path, [*path[1:], path[-1]], strict=True):
            if step not in loose:
                duration, successors, holds, earliest, latest, terms = steps[step]
                at, leaves = times[step], times[after]
                earliest = at if at < start else max(earliest, at - 2 * slack)
                latest = at if at < start else min(latest, at + slack)
                if leaves + margin < start or earliest - margin > end:
                    holds = ()  # no loose step can come near it
                steps[step] = Step(duration, successors, holds, earliest, latest, terms)
    kept = (stay for stay in stays if loose.isdisjoint(range(stay.start, stay.end + 1)))
    waits = [
        Wait((tail,), (head,), gap)
        for tail, head, gap in orders(kept, times)
        if steps[tail].latest + gap > steps[head].earliest
    ]
    return evolve(narrow, waits=[*network.waits, *waits], loose=loose)


class Neighbourhoods:
    """Three kinds: all trains for a short time, some for longer, and a few from end to end.

    A kind grows while it is searched to the end with time to spare, and shrinks when it is not.
    """

    def __init__(self, network: Network, picker: Reinsertion) -> None:
        self._network, self._picker = network, picker
        self._sizes = [18.0, 36.0, 3.5]  # two periods in the picker's scale, and a count of trains

    def improve(self, board: Board, patience: int) -> None:
        """Search one neighbourhood a thread, until `patience` in a row have brought nothing."""
        pool = ThreadPoolExecutor(board.threads)
        running: dict[Future[float], tuple[Neighbourhood, int, Board]] = {}
        again: list[Neighbourhood] = []  # those whose gain came second, and was lost
        idle, started = 0, time.perf_counter()
        try:
            while True:
                while len(running) < board.threads and board.open and idle < patience:
                    assert board.best is not None
                    part = again.pop() if again else self._pick(board.best)
                    seconds = min(0.4 + (time.perf_counter() - started) / 25, 5)
                    own = board.aside(seconds)
                    running[pool.submit(self._search, part, own)] = part, board.cost, own
                if not running:
                    return
                for done in wait(running, return_when=FIRST_COMPLETED).done:
                    (part, before, own), spare = running.pop(done), done.result()
                    growth = 0.85 if not own.solved else 1.08 if spare > 0.6 else 1
                    self._sizes[part.kind] = min(max(self._sizes[part.kind] * growth, 1), 1e6)
                    if board.cost <= own.cost < before:
                        again.append(part)
                    idle = 0 if board.offer(own.best) else idle + 1
                    board.statistics.update(own.statistics, neighbourhoods=1)
        finally:
            for _, _, own in running.values():
                own.deadline = 0
            pool.shutdown(wait=False)

    def _pick(self, solution: Solution) -> Neighbourhood:
        picker, times, count = self._picker, solution.times, len(solution.paths)
        kind = picker.random.randrange(3)
        size = self._sizes[kind] * picker.random.uniform(0.8, 1.25)
        trains = picker.related(solution, (1, round(2 * self._sizes[2]), round(size))[kind])
        path = solution.paths[trains[0]]
        centre, reach = times[picker.random.choice(path[1:] or path)], int(size * picker.scale / 2)
        period = (
            range(self._network.horizon + 1) if kind == 2 else range(centre - reach, centre + reach)
        )
        slack = picker.scale * picker.random.choice((2, 3, 6))
        return Neighbourhood(kind, trains if kind else range(count), period, slack)

    def _search(self, part: Neighbourhood, board: Board) -> float:
        """Return the share of the board's time that is left."""
        assert board.best is not None
        seconds = board.seconds_left
        exact.search(around(self._network, board.best, part), board, self._network)
        return board.seconds_left / seconds if seconds else 0
