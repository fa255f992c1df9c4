"""Cut journeys down to the line, and turn the pieces into trains."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, groupby, pairwise

from linectl.formats.gtfs.topology import Network
from linectl.formats.gtfs.trips import Call, Journey
from linectl.model import Stop, Train


class Corridor:
    """The line's stations in order, and how long a train usually takes from its first to each."""

    def __init__(self, stations: Sequence[str], seconds: Sequence[float], network: Network) -> None:
        self.stations, self._network = stations, network
        self.index = {station: at for at, station in enumerate(stations)}
        self._marks = [0.0, *accumulate(seconds)]

    def is_used_by(self, calls: Sequence[Call]) -> bool:
        return any(self.pieces(calls))

    def pieces(self, calls: Sequence[Call]) -> Iterator[list[Call]]:
        """Yield each stretch of a journey on the line, with a call at every station of it."""
        for on_line, group in groupby(self._with_passes(calls), lambda c: c.station in self.index):
            piece = list(group)
            if on_line and len(piece) > 1:
                yield piece

    def _with_passes(self, calls: Sequence[Call]) -> list[Call]:
        full = list(calls[:1])
        for call in calls[1:]:
            before = full[-1]
            if call.station == before.station:  # from one platform to another
                full[-1] = before._replace(
                    departure=call.departure, expected_departure=call.expected_departure
                )
                continue
            way, marks = self._way(before, call)
            run = call.arrival - before.departure
            for station, mark in zip(way[1:-1], marks[1:-1], strict=True):
                time = before.departure + round(run * (mark - marks[0]) / (marks[-1] - marks[0]))
                full.append(Call(station, time, time, timed=False))
            full.append(call)
        return full

    def _way(self, one: Call, other: Call) -> tuple[list[str], list[float]]:
        """Return the stations of a hop, and how far along it each lies."""
        if one.station in self.index and other.station in self.index:
            places = self._span(one.station, other.station)
            return [self.stations[at] for at in places], [self._marks[at] for at in places]
        way = [one.station]
        for station in self._network.passed(
            one.station, other.station, other.arrival - one.departure
        )[1:]:
            if way[-1] in self.index and station in self.index:
                way += [self.stations[at] for at in self._span(way[-1], station)[1:]]
            else:
                way.append(station)
        if len(way) == 2:
            return way, [0, 1]
        return way, [0.0, *accumulate(self._network.link_seconds(way))]

    def _span(self, one: str, other: str) -> range:
        start, end = self.index[one], self.index[other]
        step = 1 if end > start else -1
        return range(start, end + step, step)


def train_of(name: str, journey: Journey, piece: list[Call], ids: Mapping[str, str]) -> Train:
    """Build a train. Estimates give running times only: they hold nothing and cost nothing."""
    starts, ends = (piece[at].sequence == journey.calls[at].sequence for at in (0, -1))
    runs = [after.arrival - before.departure for before, after in pairwise(piece)]
    holds = [call.expected_departure for call in piece]
    _meet_expected_arrivals(piece, runs, holds)
    stops = []
    for at, call in enumerate(piece):
        first, last = at == 0, at == len(runs)
        station, hold = ids[call.station], None if last and ends else holds[at]
        if hold is not None and hold <= call.departure:
            hold = None
        run = None if last else runs[at]
        if not call.timed:
            turns = not first and not last and piece[at - 1].station == piece[at + 1].station
            entry = call.arrival if first or turns else hold  # a train needs a time to start at
            dwell = call.departure - call.arrival or None
            stops.append(Stop(station, not_before=entry, run=run, dwell=dwell))
            continue
        if (
            run is not None
            and piece[at + 1].timed
            and run == piece[at + 1].arrival - call.departure
        ):
            run = None
        arrival = None if first and starts else call.arrival
        departure = None if last and ends else call.departure
        stops.append(Stop(station, arrival, departure, not_before=hold, run=run))
    return Train(name, stops, delay=max(_entry_delay(journey, piece[0], starts), 0))


def _meet_expected_arrivals(piece: list[Call], runs: list[int], holds: list[int | None]) -> None:
    """Make a train arrive no sooner than expected: it runs slower, or leaves a station later."""
    served = [at for at, call in enumerate(piece) if call.sequence >= 0 or at == 0]
    for start, end in pairwise(served):
        expected, left = piece[end].expected_arrival, piece[start].expected_departure
        if expected is None:
            continue
        if left is not None:
            usual = sum(runs[start:end])
            extra = max(expected - max(left, piece[start].departure) - usual, 0)
            shares = [round(extra * done / (usual or 1)) for done in accumulate(runs[start:end])]
            for at, (before, after) in enumerate(pairwise([0, *shares[:-1], extra]), start):
                runs[at] += after - before
        elif expected > piece[end].arrival:
            holds[end - 1] = expected - runs[end - 1]


def _entry_delay(journey: Journey, entry: Call, starts: bool) -> int:
    """Return the last delay known on the way to the line."""
    delay = journey.delay
    for call in journey.calls:
        here = call.sequence == entry.sequence
        if not here and call.arrival > entry.arrival:
            break
        if call.expected_arrival is not None:
            delay = call.expected_arrival - call.arrival
        if call.expected_departure is not None and (starts or not here):
            delay = call.expected_departure - call.departure
        if here:
            break
    return delay
