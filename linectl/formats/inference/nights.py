"""The trains of the days before and after, where a daily timetable runs through the night."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from attrs import evolve

from linectl.formats.common.cells import DAY
from linectl.formats.common.imported import Options
from linectl.formats.inference.days import runs_on
from linectl.formats.inference.line.calls import calls_of
from linectl.formats.inference.published import Timetable
from linectl.model import Train

_DAYS = {-1: "yesterday", 1: "tomorrow"}
_TIMES = ("arrival", "departure", "not_before", "not_after")


def with_neighbours(timetable: Timetable, today: Sequence[Train], options: Options) -> Timetable:
    """Return the day's trains, and the other days' that run between its first and last times."""
    spans = {train.id: _span(train) for train in timetable.trains}
    first, last = min(spans[t.id][0] for t in today), max(spans[t.id][1] for t in today)
    ids, trains = {(train.id, 0): train.id for train in today}, list(today)
    for later, word in _DAYS.items():
        for train in runs_on(timetable, options, later):
            start, end = (time + later * DAY for time in spans[train.id])
            if start <= last and end >= first and (id := f"{train.id}/{word}") not in spans:
                ids[train.id, later] = id
                trains.append(_moved(train, later * DAY).replace(id=id, name=None, aliases=()))

    def workings() -> Iterator[Sequence[str]]:
        for one, other in (pair for working in timetable.workings for pair in pairwise(working)):
            overnight = int(spans[other][0] < spans[one][1])
            for day in 0, *_DAYS:
                if (one, day) in ids and (other, day + overnight) in ids:
                    yield ids[one, day], ids[other, day + overnight]

    if len(trains) == len(today):
        return evolve(timetable, trains=today)
    return evolve(timetable, trains=trains, workings=list(workings()))


def _span(train: Train) -> tuple[int, int]:
    calls = calls_of(train)
    return calls[0].arrival, calls[-1].departure


def _moved(train: Train, seconds: int) -> Train:
    stops = [
        stop.replace(**{k: t + seconds for k in _TIMES if (t := getattr(stop, k)) is not None})
        for stop in train.stops
    ]
    return train.replace(stops=stops)
