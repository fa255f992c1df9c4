"""The judge of area plans. It reads the rules off the area, and shares no logic with solvers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from linectl.model import clock
from linectl.model.area.control_area import Area
from linectl.model.area.traffic import AreaTrain, Passage, Run
from linectl.model.area.ways import Leg
from linectl.model.errors import suggestion
from linectl.schedule.checker.judge import Conflict
from linectl.schedule.checker.overlaps import period


class Blocking(NamedTuple):
    """A train's blocking time on a circuit."""

    circuit: str
    train: str
    start: int
    end: int
    spares: frozenset[str] = frozenset()  # trains of the same stock, which it does not block
    standing: bool = False  # the train is not under way


def misfits(area: Area, runs: Sequence[Run]) -> list[Conflict]:
    """Return why runs are not those of this area's trains, so that nothing else can be judged."""
    faults, seen = [], set()
    for run in runs:
        ways, why = area.ways.get(run.id), None
        if ways is None or run.id in seen:
            why = (
                "is in the plan twice" if ways else "is not in the area" + _hint(run.id, area.ways)
            )
        elif run.route not in ways:
            why = f"takes route {run.route}, which is not one of its own{_hint(run.route, ways)}"
        elif [p.circuit for p in run.passages] != [leg.circuit.id for leg in ways[run.route]]:
            why = f"does not list the circuits of route {run.route}"
        if why:
            faults.append(Conflict("plan", f"{run.id} {why}", (run.id,)))
        seen.add(run.id)
    missing = (train.id for train in area.trains if train.id not in seen)
    return faults + [Conflict("plan", f"{name} is not in the plan", (name,)) for name in missing]


def _hint(name: str, known: Iterable[str]) -> str:
    hint = suggestion(name, known)
    return hint and f".{hint}"


def judge_runs(area: Area, runs: Sequence[Run]) -> tuple[list[Conflict], float]:
    """Return the broken rules and the total weighted delay of runs that fit the area."""
    by_id, faults, cost = {run.id: run for run in runs}, list[Conflict](), 0.0
    for train in area.trains:
        faults += _wrong_times(area, train, by_id[train.id])
        points = timing_points(area, train, by_id[train.id])
        cost += train.weight * sum(max(time - due, 0) for time, due in points)
    faults += _broken_ties(area, by_id)
    present: dict[str, list[Blocking]] = {}
    for one in sorted(blocking_times(area, runs), key=lambda blocking: blocking.start):
        rivals = present[one.circuit] = [
            b for b in present.get(one.circuit, ()) if b.end > one.start
        ]
        for other in rivals:
            if not (
                one.train == other.train or one.train in other.spares or other.train in one.spares
            ):
                start, end, trains = one.start, min(one.end, other.end), (other.train, one.train)
                message = (
                    f"{trains[0]} and {trains[1]} both block {one.circuit} {period(start, end)}"
                )
                faults.append(Conflict("circuit", message, trains, (one.circuit,), start, end))
        rivals.append(one)
    return faults, cost


def timing_points(area: Area, train: AreaTrain, run: Run) -> list[tuple[int, int]]:
    """Return the time and the scheduled time of each costed arrival, and of the exit."""
    return list(_points(area, train, run).values())


def _points(area: Area, train: AreaTrain, run: Run) -> dict[int, tuple[int, int]]:
    """Return the timing points by the number of their stop. The exit's is -1."""
    points = {
        leg.stop: (passage.enter + leg.run, train.stops[leg.stop].arrival)
        for leg, passage in zip(area.ways[train.id][run.route], run.passages, strict=True)
        if leg.stop is not None
    }
    points[-1] = run.passages[-1].leave, train.exit
    return {stop: (time, due) for stop, (time, due) in points.items() if due is not None}


def unhindered(area: Area, train: AreaTrain, route: str) -> Run:
    """Return a train's run on a route with no other train in the area."""
    time, passages = train.ready, []
    for leg in area.ways[train.id][route]:
        passages.append(Passage(leg.circuit.id, time, time := _may_leave(train, leg, time)))
    return Run(train.id, route, tuple(passages))


def secondary_delay(area: Area, train: AreaTrain, run: Run) -> int:
    """Return the most by which a train is later than both its timetable and its best time alone."""
    return max(_secondary_delays(area, train, run), default=0)


def knock_ons(area: Area, runs: Sequence[Run]) -> tuple[int, int]:
    """Return the largest secondary delay and their total, over all timing points."""
    by_id = {run.id: run for run in runs}
    delays = [d for t in area.trains for d in _secondary_delays(area, t, by_id[t.id])]
    return max(delays, default=0), sum(delays)


def _secondary_delays(area: Area, train: AreaTrain, run: Run) -> Iterator[int]:
    routes = area.open_ways[train.id]
    alone = [_points(area, train, unhindered(area, train, route)) for route in routes]
    for stop, (time, due) in _points(area, train, run).items() if train.weight else ():
        best = min((points[stop][0] for points in alone if stop in points), default=due)
        yield max(time - max(due, best), 0)


def blocking_times(area: Area, runs: Sequence[Run]) -> Iterator[Blocking]:
    by_id, lengths = {run.id: run for run in runs}, {kind.id: kind.length for kind in area.types}
    formation = max([area.formation, *(block.formation or 0 for block in area.blocks)])
    for train in area.trains:
        run = by_id[train.id]
        legs, passages = area.ways[train.id][run.route], run.passages
        if train.start == "standing":
            since = min(other.ready for other in area.trains) - formation
            yield Blocking(
                legs[0].circuit.id, train.id, since, passages[0].enter + 1, standing=True
            )
        signals = [k for k, leg in enumerate(legs) if not k or leg.block is not legs[k - 1].block]
        tails = [_tail(legs, passages, k, lengths[train.type] or 0) for k in range(len(legs))]
        made = frozenset(turn.outbound for turn in area.turnarounds if turn.inbound == train.id)
        for number, (first, after) in enumerate(pairwise([*signals, len(legs)])):
            block = legs[first].block
            sighted = signals[max(number - ((block.aspects or area.aspects) - 2), 0)]
            start = passages[sighted].enter
            start -= area.formation if block.formation is None else block.formation
            release = area.release if block.release is None else block.release
            for index in range(first, after):
                watched = tails[first:after] if area.route_release == "block" else [tails[index]]
                name, end = legs[index].circuit.id, max(time for time, _ in watched) + release
                stays = bool(made) and any(under for _, under in watched)
                yield Blocking(name, train.id, start, end, made if stays else frozenset())
                if stays:
                    arrived = passages[-1].leave
                    gone = (
                        max(arrived, *(by_id[other].passages[0].enter for other in made)) + release
                    )
                    yield Blocking(name, train.id, arrived, gone, _stock(area, train.id), True)


def _tail(
    legs: Sequence[Leg], passages: Sequence[Passage], index: int, length: float
) -> tuple[int, bool]:
    """Return when the tail leaves a circuit, and whether it is on it at the end of the run."""
    head, metres, seconds = index, 0.0, 0
    for leg in legs[index + 1 :]:
        metres += leg.circuit.length or 0
        if metres >= length:
            break
        head, seconds = head + 1, seconds + leg.run
    return passages[head].leave + max(legs[index].clear - seconds, 0), head == len(legs) - 1


def _stock(area: Area, train: str) -> frozenset[str]:
    sides = {(train, "ends")}
    for _ in area.turnarounds:
        pairs = ({(t.inbound, "ends"), (t.outbound, "starts")} for t in area.turnarounds)
        if sides == (sides := sides.union(*(pair for pair in pairs if pair & sides))):
            break
    return frozenset(name for name, _ in sides)


def _may_leave(train: AreaTrain, leg: Leg, entered: int) -> int:
    if leg.stop is None:
        return entered + leg.run
    stop = train.stops[leg.stop]
    ready = entered + leg.run + stop.dwell
    return ready if stop.departure is None else max(ready, stop.departure)


def _wrong_times(area: Area, train: AreaTrain, run: Run) -> Iterator[Conflict]:
    def fault(kind: str, what: str, passage: Passage) -> Conflict:
        name, enter, leave = passage
        return Conflict(kind, f"{train.id} {what}", (train.id,), (name,), enter, leave)

    first, legs = run.passages[0], area.ways[train.id][run.route]
    if first.enter < train.ready or (train.start == "running" and first.enter > train.ready):
        rule = "must enter at" if train.start == "running" else "is not there until"
        yield fault(
            "timing", f"enters at {clock(first.enter)}, but {rule} {clock(train.ready)}", first
        )
    for leg, passage in zip(legs, run.passages, strict=True):
        name, enter, leave = passage
        if name in area.out_of_service:
            yield fault("closure", f"runs over {name}, which is out of service", passage)
        if leave < (ready := _may_leave(train, leg, enter)):
            what = f"leaves {name} at {clock(leave)}, but cannot before {clock(ready)}"
            yield fault("timing", what, passage)
    for (one, other), (leg, following) in zip(pairwise(run.passages), pairwise(legs), strict=True):
        if one.leave != other.enter:
            what = f"does not enter {other.circuit} as it leaves {one.circuit}"
            yield fault("timing", what, other)
        may_wait = area.waiting != "signals" or leg.block != following.block or leg.stop is not None
        if not may_wait and one.leave > one.enter + leg.run:
            yield fault("timing", f"waits on {one.circuit}, which has no signal or stop", one)
    if run.route in train.diversions and run.route not in (usable := area.open_ways[train.id]):
        what = f"takes the diversion {run.route}, although {next(iter(usable))} is open"
        yield fault("route", what, first)


def _broken_ties(area: Area, runs: Mapping[str, Run]) -> Iterator[Conflict]:
    trains = {train.id: train for train in area.trains}

    def call(name: str, station: str) -> tuple[int, int] | None:
        legs = zip(area.ways[name][runs[name].route], runs[name].passages, strict=True)
        calls = (
            (passage.enter + leg.run, passage.leave)
            for leg, passage in legs
            if leg.stop is not None and trains[name].stops[leg.stop].station == station
        )
        return next(calls, None)

    for link in area.connections:
        feeder, onward = call(link.feeder, link.station), call(link.onward, link.station)
        if feeder and onward and (leaves := onward[1]) < (ready := feeder[0] + link.time):
            message = (
                f"{link} breaks: {link.onward} leaves at {clock(leaves)}, before {clock(ready)}"
            )
            pair = link.feeder, link.onward
            yield Conflict("connection", message, pair, (link.station,), leaves, ready)
    for turn in area.turnarounds:
        came, goes = runs[turn.inbound].passages[-1], runs[turn.outbound].passages[0]
        ready, why = came.leave + turn.time, None
        if came.circuit != goes.circuit:
            why = f"one ends on {came.circuit}, and the other starts on {goes.circuit}"
        elif goes.enter < ready:
            why = f"{turn.outbound} leaves at {clock(goes.enter)}, before {clock(ready)}"
        if why:
            pair, times = (turn.inbound, turn.outbound), sorted((goes.enter, ready))
            yield Conflict("turnaround", f"{turn} breaks: {why}", pair, (came.circuit,), *times)
