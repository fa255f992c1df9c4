"""Who waits where, for whom and how long, read off a plan's times."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from linectl.model import Case, PlannedStop, Route
from linectl.schedule.account.obstacles import Move, Obstacle, Obstacles
from linectl.schedule.running import Rows, Signals, lost_time, signal_times

_IN_FORCE = ("connection", "turnaround", "pin", "hold", "closure")  # whatever other trains do


class Wait(NamedTuple):
    """A train that is ready to move stands from `start` until `end`.

    `place` is "at" the station, "before" it on the link, or "outside" the line, yet to enter.
    `cause` is "opposing" or "following" (`others` hold the link or block ahead), "track" (they hold
    its station track), "arrival_gap" (they enter the station first), "connection", "turnaround",
    "pin", "hold", "closure", "slow_order" (it ends), or "none" where the plan leaves it standing
    for nothing. The cause may lie further on, at `ahead`, as trains wait where it suits people.
    """

    train: str
    station: str
    place: str
    start: int
    end: int
    cause: str
    others: tuple[str, ...]  # the trains that it waits for, in the order that they clear
    visit: int  # index of `station` in the train's stops
    signal: int | None = None  # "before": the block signal that it stands at, counted from 1
    ahead: str | None = None  # the station at or after which the cause is, if that is another
    on_track: bool = False  # a closure is of a station track, and not of a link

    @property
    def seconds(self) -> int:
        return self.end - self.start


def waits(case: Case, rows: Rows, signals: Signals | None = None) -> list[Wait]:
    """Return every second that a train loses beyond its own running, dwell and timetable."""
    signals = signal_times(case, rows) if signals is None else signals
    obstacles, found = Obstacles(case, rows, signals), list[Wait]()
    for index, (route, stops) in enumerate(zip(case.routes, rows, strict=True)):
        moves = list(_moves(case, route, stops, signals[index]))
        for number, move in enumerate(moves):
            if move.time > move.ready:
                at = move.visit + bool(move.signal)
                station, name = stops[at].station, route.train.id
                place = "at" if move.leaves and not move.signal else "before" if at else "outside"
                causes = _causes(obstacles, index, moves[number:])
                for start, last, others in _parts(causes, move.ready):
                    there = stops[last.visit].station
                    ahead = there if last.visit > at else None
                    wait = Wait(name, station, place, start, last.end, last.cause, others, at)
                    found.append(
                        wait._replace(
                            signal=move.signal or None, ahead=ahead, on_track=last.on_track
                        )
                    )
    return sorted(found, key=lambda wait: (wait.start, wait.train))


def _moves(
    case: Case, route: Route, stops: Sequence[PlannedStop], signals: Sequence[Sequence[int]]
) -> Iterator[Move]:
    ready = route.entry
    now = ready if case.now is None else case.now
    for at, (visit, (_, arrival, departure, _)) in enumerate(zip(route.visits, stops, strict=True)):
        release = arrival if visit.release is None else visit.release
        if visit.loss and visit.release is not None:  # it eases off, to pass on time
            ready = max(ready, min(release, arrival))
        yield Move(at, False, 0, ready, arrival)
        ready = max(arrival + visit.dwell, release, now if at or not route.on_link else arrival)
        yield Move(at, True, 0, ready, departure)
        lost = sum(lost_time(case, route, at, arrival, departure))
        ready = departure + visit.run + lost
        if signals and signals[at]:
            passed, runs = departure, case.line.block_runs(route.link(at), visit.run)
            for number, (time, run) in enumerate(zip(signals[at], runs, strict=False), 1):
                spent = min(lost, max(time - passed - run, 0))  # running slowly is no wait
                yield Move(at, True, number, max(passed + run + spent, min(now, time)), time)
                passed, lost = time, lost - spent
            ready = max(ready, passed + runs[-1] + lost)
        ready = max(ready, now)


def _causes(obstacles: Obstacles, index: int, moves: Sequence[Move]) -> list[Obstacle]:
    """Return what held up the first of these moves: there, or else as far ahead as it takes."""
    first, found = moves[0], list[Obstacle]()
    for move in moves:
        lead = move.time - first.time
        if move is not first and move.time > move.ready:  # it is held again, for the same reason
            further = _parts(_causes(obstacles, index, moves[moves.index(move) :]), move.ready)
            _, last, others = next(further)
            return [*found, last._replace(end=first.time, other=others[0] if others else None)]
        for obstacle in obstacles.of(index, move._replace(ready=first.ready + lead)):
            if first.ready < obstacle.end - lead <= first.time:
                found.append(obstacle._replace(end=obstacle.end - lead))
        if any(obstacle.end == first.time for obstacle in found):
            return found
    return [*found, Obstacle(first.time, "none", first.visit)]


def _parts(
    obstacles: Iterable[Obstacle], start: int
) -> Iterator[tuple[int, Obstacle, tuple[str, ...]]]:
    """Split a wait where its cause changes. Of causes that end together, the first given counts.

    A train that clears while the waiting one could not have moved anyway is no cause, and one
    that is in the way in several places counts where it is last.
    """
    listed, by_end = list(obstacles), dict[int, Obstacle]()
    bound = max(
        (each.end for each in listed if each.cause in _IN_FORCE and each.throughout), default=start
    )
    clears = {each.other: each.end for each in sorted(listed, key=lambda each: each.end)}
    for obstacle in listed:
        last = obstacle.other is None or obstacle.end == clears[obstacle.other]
        if obstacle.cause in _IN_FORCE or (last and obstacle.end > bound):
            by_end.setdefault(obstacle.end, obstacle)
    for _, group in groupby(sorted(by_end.values()), key=lambda obstacle: obstacle.cause):
        alike = list(group)
        others = dict.fromkeys(each.other for each in alike if each.other is not None)
        yield start, alike[-1], tuple(others)
        start = alike[-1].end
