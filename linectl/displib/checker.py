"""The judge of DISPLIB solutions. It replays the events, and shares no logic with the solvers."""

from collections.abc import Iterator, Sequence

from linectl.model.displib import DisplibProblem, Event
from linectl.schedule.checker.judge import Conflict


def judge_events(problem: DisplibProblem, events: Sequence[Event]) -> tuple[list[Conflict], int]:
    """Return the broken rules, and the objective value."""
    for index, (_, train, operation) in enumerate(events):
        if train >= len(problem.trains) or operation >= len(problem.trains[train]):
            message = (
                f"event {index} names operation {operation} of train {train}, which is unknown"
            )
            return [Conflict("plan", message)], 0
    faults = [*_wrong_runs(problem, events), *_clashes(problem, events)]
    starts = {(train, operation): time for time, train, operation in events}
    cost = 0
    for train, operation, threshold, coeff, increment in problem.objective:
        start = starts.get((train, operation))
        if start is not None and start >= threshold:
            cost += coeff * (start - threshold) + increment
    return faults, cost


def _wrong_runs(problem: DisplibProblem, events: Sequence[Event]) -> Iterator[Conflict]:
    def fault(kind: str, why: str) -> Conflict:
        message = f"event {index}: train {train} starts operation {number} at {time}, {why}"
        return Conflict(kind, message, (str(train),), (), time, time)

    current: dict[int, Event] = {}
    for index, event in enumerate(events):
        time, train, number = event
        operation = problem.trains[train][number]
        if index and time < events[index - 1].time:
            yield fault("plan", f"but the event before it is at {events[index - 1].time}")
        if time < operation.start_lb:
            yield fault("timing", f"before its start_lb of {operation.start_lb}")
        if operation.start_ub is not None and time > operation.start_ub:
            yield fault("timing", f"after its start_ub of {operation.start_ub}")
        if before := current.get(train):
            previous = problem.trains[train][before.operation]
            if number not in previous.successors:
                yield fault("route", f"which is no successor of operation {before.operation}")
            if time < (ready := before.time + previous.min_duration):
                yield fault("timing", f"but operation {before.operation} lasts until {ready}")
        elif number:
            yield fault("route", "but it must begin with operation 0")
        current[train] = event
    for train, operations in enumerate(problem.trains):
        if train not in current or current[train].operation != len(operations) - 1:
            yield Conflict(
                "route", f"train {train} never reaches its last operation", (str(train),)
            )


def _clashes(problem: DisplibProblem, events: Sequence[Event]) -> Iterator[Conflict]:
    held: dict[int, tuple[tuple[str, int], ...]] = {}  # by train
    holders: dict[str, set[int]] = {}
    free_at: dict[str, dict[int, int]] = {}  # by resource and the train that left it
    for index, (time, train, number) in enumerate(events):
        before = held.get(train, ())
        for name, release in before:
            holders[name].discard(train)
            waits = free_at.setdefault(name, {})
            if release:
                waits[train] = max(time + release, waits.get(train, 0))
        held[train] = problem.trains[train][number].resources
        for name, _ in held[train]:
            users = holders.setdefault(name, set())
            if waits := free_at.get(name, {}):
                waits = free_at[name] = {t: until for t, until in waits.items() if until > time}
            if (users or waits) and all(name != kept for kept, _ in before):
                for other in sorted({*users, *waits} - {train})[:3]:
                    until = None if other in users else waits[other]
                    state = "still holds" if until is None else f"releases only at {until}"
                    yield Conflict(
                        "resource",
                        f"event {index}: train {train} takes {name} at {time}, "
                        f"which train {other} {state}",
                        (str(other), str(train)),
                        (name,),
                        time,
                        until,
                    )
            users.add(train)
