"""A rolling horizon: settle the conflicts of the near future exactly, keep the start, move on."""

from itertools import zip_longest

from attrs import evolve

from linectl.area.network.board import Board
from linectl.area.network.narrowing import earliest_alone
from linectl.area.network.steps import Network, Solution
from linectl.area.network.timing import settled
from linectl.area.search import exact

_STRIDES = 3  # in one outlook


def roll(network: Network, board: Board, reach: int) -> None:
    """Build one solution, looking `reach` ticks ahead. After a dead end, go back a stride."""
    history: list[tuple[Solution | None, int]] = [(None, 0)]  # what is kept, and until when
    start = min((step.earliest for step in network.steps if step.holds), default=0)
    end = max(board.best.times[path[-1]] for path in board.best.paths) if board.best else 0
    until, failures = start + reach, 0
    while board.open and history and failures <= _STRIDES:
        past, now = history[-1]
        near = outlook(network, past, now, until)
        strides = max(end - until, reach) * _STRIDES / reach
        own = board.aside(board.seconds_left * min(6 / strides, 0.5))
        own.best, own.threads, own.bound = None, board.threads, 0
        own.guess = past and (past.paths, past.times)
        exact.search(near, own)
        if past is None:  # nothing was fixed, so this is a relaxation
            board.prove(own.bound, "exhaustive search of the first conflicts")
        if own.best is None:
            history.pop()
            until, failures = until - reach // _STRIDES // 2, failures + 1
        elif all(own.best.times[path[-1]] < until for path in own.best.paths):
            board.offer(settled(network, own.best.paths, own.best.times))
            return
        else:
            now = until - reach + reach // _STRIDES
            history.append((own.best, now))
            times = (own.best.times[step] for path in own.best.paths for step in path)
            until = min(time for time in times if time >= now) + reach


def outlook(network: Network, past: Solution | None, now: int, until: int) -> Network:
    """Fix what `past` has before `now`, and let no step block that cannot start before `until`."""
    steps = list(network.steps)
    settled_by = now - max((hold.lead for step in steps for hold in step.holds), default=0)
    for path in past.paths if past else ():
        assert past is not None
        done = [step for step in path if past.times[step] < now]
        for step, after in zip_longest(done, done[1:]):
            time, data = past.times[step], steps[step]
            if after is not None:
                held = tuple(h for h in data.holds if past.times[after] + h.release > settled_by)
                data = data._replace(successors=(after,), holds=held)
            steps[step] = data._replace(earliest=time, latest=time)
        for step in steps[done[-1]].successors if done else path[:1]:
            steps[step] = steps[step]._replace(earliest=max(steps[step].earliest, now))
    near = evolve(network, steps=steps, routes=())
    for train in network.trains:
        times = earliest_alone(near, train)
        for step in (step for step in times if times[step] >= until):
            steps[step] = steps[step]._replace(holds=())
    return evolve(near, steps=steps)
