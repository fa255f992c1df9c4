"""A train's stops with a time at each, published or estimated."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from linectl.model import Stop, Train


class Call(NamedTuple):
    """A train at a station. Times that are not `timed` are estimates."""

    station: str
    arrival: int
    departure: int
    timed: bool = True
    open: bool = False  # the source gives not even an estimate
    stop: Stop | None = None  # None where the source does not list the station


def calls_of(train: Train) -> list[Call]:
    """Return a train's calls from its first time to its last, evenly spread where it has none."""
    calls: list[Call] = []
    for stop in train.stops:
        times = [time for time in (stop.arrival, stop.departure) if time is not None]
        before = calls[-1] if calls else None
        if times:
            calls.append(Call(stop.station, times[0], times[-1], not stop.estimated, stop=stop))
        elif before is None:
            if stop.not_before is not None:
                calls.append(Call(stop.station, stop.not_before, stop.not_before, False, stop=stop))
        elif not before.open and before.stop and before.stop.run is not None:
            comes = before.departure + before.stop.run
            leaves = max(comes + (stop.dwell or 0), stop.not_before or comes)
            calls.append(Call(stop.station, comes, leaves, False, stop=stop))
        else:
            calls.append(Call(stop.station, 0, stop.dwell or 0, False, True, stop))
    while calls and calls[-1].open:
        calls.pop()
    return spread(calls, [1.0] * len(calls))


def spread(calls: Sequence[Call], weights: Sequence[float]) -> list[Call]:
    """Estimate the open calls' times. `weights` holds the length of the way after each call."""
    full = list(calls)
    for start, end in pairwise(at for at, call in enumerate(calls) if not call.open):
        if end == start + 1:
            continue
        inner, time = calls[start + 1 : end], calls[start].departure
        total = max(calls[end].arrival - time - sum(c.departure - c.arrival for c in inner), 0)
        stop = calls[start].stop
        if stop and stop.run is not None and not any(call.stop for call in inner):
            total = stop.run
        marks = list(accumulate(weight or 1e-9 for weight in weights[start:end]))
        for at, (call, mark) in enumerate(zip(inner, marks, strict=False), start + 1):
            comes, dwell = time + round(total * mark / marks[-1]), call.departure - call.arrival
            full[at] = Call(call.station, comes, comes + dwell, False, True, call.stop)
            time += dwell
    return full
