"""Put what the trip updates expect onto the trains of a case."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise

from linectl.formats.common.imported import Imported
from linectl.formats.gtfs.journeys import span
from linectl.formats.gtfs.progress import Progress
from linectl.formats.inference.track.runs import LEAST_PACE
from linectl.model import Case, Position, Stop, Train


class Revision:
    """The trains of a case, each with a stop at every station, as the updates change them."""

    def __init__(self, case: Case, made: int | None) -> None:
        self._case, self._made = case, made
        self._trains = {train.id: train for train in case.trains}
        self._runs = {route.train.id: [v.run for v in route.visits] for route in case.routes}
        self._turning = {turn.inbound for turn in case.turnarounds}
        self._turned = {turn.outbound for turn in case.turnarounds}
        self._positions: dict[str, Position] = {}
        self._measured: set[str] = set()
        self._lateness = 0

    def apply(
        self, progress: Progress, parts: Sequence[str], places: Sequence[Mapping[int, int]]
    ) -> None:
        """Revise the trains that run a journey. `places` holds each one's stop by stop time."""
        self._lateness = max(self._lateness, progress.lateness)
        ended = None
        for id, stops in zip(parts, places, strict=True):
            train = self._trains[id]
            self._place(train, progress, stops)
            delay = 0 if train.stops[0].station == ended else _entry_delay(train, progress, stops)
            revised = self._stops(train, progress, stops)
            self._trains[id] = train.replace(stops=revised, delay=max(train.delay, delay))
            ended = train.stops[-1].station

    def of(self, imported: Imported) -> Imported:
        """Return the revised case, at the time of the updates if that lies within its traffic."""
        case, made = self._case, self._made
        last = max(span(train)[1] for train in case.trains) + self._lateness
        if any(self._trains[train.id] is not train for train in case.trains):
            case = case.replace(trains=self._trains.values())
        now = made if made is not None and 0 <= made < last else None
        measured = frozenset(self._measured)
        return imported._replace(case=case, now=now, positions=self._positions, measured=measured)

    def _place(self, train: Train, progress: Progress, stops: Mapping[int, int]) -> None:
        if progress.last is None:
            return
        event, time = progress.last
        if event // 2 in stops:
            station = train.stops[stops[event // 2]].station
            position = (
                Position(station, departed=time) if event % 2 else Position(station, arrived=time)
            )
            if not event % 2 and stops[event // 2] == 0 and train.id in self._turned:
                return  # it stands there as the train that it came as
        elif progress.scheduled[event] >= span(train)[1]:
            ended = span(train)[1] + time - progress.scheduled[event]
            position = Position(train.stops[-1].station, departed=ended)
        else:
            return
        measured = event in progress.measured
        if measured or train.id not in self._measured:
            self._positions[train.id] = position
            self._measured.update([train.id] * measured)

    def _stops(self, train: Train, progress: Progress, places: Mapping[int, int]) -> list[Stop]:
        stops, runs, told = list(train.stops), self._runs[train.id], progress.expected
        usual, past = list(runs), progress.last[0] if progress.last else -1
        served = {at: number for number, at in places.items() if number not in progress.skipped}
        holds = {at: told[2 * n + 1] for at, n in served.items() if 2 * n + 1 in told}
        for start, end in pairwise(sorted({0, *served})):
            if (comes := told.get(2 * served[end])) is None:
                continue
            if start in holds:
                gone = 2 * served[start] + 1 <= past
                left = holds[start] if gone else max(holds[start], stops[start].departure or 0)
                _stretch(runs, start, end, comes - left, LEAST_PACE if gone else 1)
            elif comes > progress.scheduled[2 * served[end]]:
                holds[end - 1] = comes - runs[end - 1]
        if self._made is not None and past % 2 == 0 and past // 2 in places:
            holds.setdefault(places[past // 2], self._made)  # it has not been seen to leave
        skipped = {at for number, at in places.items() if at not in served}
        skipped -= {0} if train.id in self._turned else set()
        skipped -= {len(stops) - 1} if train.id in self._turning else set()
        for at, stop in enumerate(stops):
            last, hold = at + 1 == len(stops), holds.get(at)
            if at in skipped:
                entry = span(train)[0] if at == 0 else None
                stop = Stop(stop.station, not_before=entry, passes=True)
            if not last and (runs[at] != usual[at] or skipped & {at, at + 1}):
                stop = stop.replace(run=runs[at])
            release = max(
                (t for t in (stop.departure, stop.not_before) if t is not None), default=None
            )
            is_entry = at == 0 and stop.departure is None  # its delay counts from not_before
            if hold is not None and not is_entry and (release is None or hold > release):
                stop = stop if last and release is None else stop.replace(not_before=hold)
            stops[at] = stop
        return stops


def _stretch(runs: list[int], start: int, end: int, seconds: int, least: float) -> None:
    """Make some links take so long in all, but no less than a share of their usual time."""
    usual = sum(runs[start:end])
    total = max(seconds, round(least * usual))
    marks = [round(total * done / (usual or 1)) for done in accumulate(runs[start:end])]
    runs[start:end] = [after - before for before, after in pairwise([0, *marks[:-1], total])]


def _entry_delay(train: Train, progress: Progress, places: Mapping[int, int]) -> int:
    """Return the last delay known on the way to the line."""
    first = train.stops[0]
    entry = next((number for number, at in places.items() if at == 0), None)
    if entry is None:
        events = [e for e in progress.expected if progress.scheduled[e] <= span(train)[0]]
    else:
        events = [e for e in progress.expected if e <= 2 * entry + (first.arrival is None)]
    return progress.expected[max(events)] - progress.scheduled[max(events)] if events else 0
