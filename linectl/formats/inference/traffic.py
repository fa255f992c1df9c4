"""A source's trains as the physical trains on one line, each in one direction."""

from collections.abc import Container, Iterator, Sequence
from itertools import pairwise

from linectl.formats.common import reversals
from linectl.formats.common.notices import listed, warn
from linectl.formats.inference import portions
from linectl.formats.inference.line.calls import Call, calls_of
from linectl.formats.inference.line.corridor import Corridor
from linectl.formats.inference.portions import Movement, Share
from linectl.model import Connection, InputError, Train, Turnaround
from linectl.model.errors import quoted, within


class Traffic:
    """The trains of the case, each with a stop at every station that it passes.

    The `bystanders` are evidence of the track, and will not be in the case.
    """

    def __init__(
        self, trains: Sequence[Train], corridor: Corridor, repeats: bool, bystanders: Container[str]
    ) -> None:
        self.corridor = corridor
        self._index = {station.id: at for at, station in enumerate(corridor.stations)}
        self._notes: list[str] = []
        self.ends: dict[str, tuple[Call, Call]] = {}  # of each of the source's trains, anywhere
        pieces = [piece for train in trains for piece in self._pieces(train)]
        movements, shares = pieces, {p: [Share(p, 0, len(p.calls) - 1)] for p in pieces}
        if repeats:
            movements, shares = portions.coupled(pieces, bystanders)
        self.trains: list[Train] = []
        self.turnarounds: list[Turnaround] = []
        self.connections: list[Connection] = []
        self.source: dict[str, str] = {}  # the source's train that each of these is
        self.parts: dict[str, list[str]] = {}  # the trains that each of the source's runs in
        self._legs: dict[Movement, list[str]] = {}  # the train on each link of a movement
        taken = {movement.id for movement in movements}
        for movement in movements:
            self._add(movement, taken)
        for piece, own in shares.items():
            self._join(piece.train.id, own)
        self._one = [
            f"{guest} with {movement.id}"
            for movement in movements
            for guest in dict.fromkeys(movement.carries)
        ]
        self.reversing = [t for t in self.turnarounds if self.source[t.inbound] not in bystanders]

    def _pieces(self, train: Train) -> Iterator[Movement]:
        calls = calls_of(train)
        if len(calls) < len(train.stops):
            if len(calls) < 2:
                raise InputError(f"train {quoted(train.id)} needs a time at two or more stations")
            self._notes.append(train.id)
        self.ends[train.id] = calls[0], calls[-1]
        for number, piece in enumerate(self.corridor.pieces(calls), 1):
            yield Movement(train, piece, train.id + f"/part{number}" * (number > 1))

    def _add(self, movement: Movement, taken: set[str]) -> None:
        given = movement.train
        with within(f"train {quoted(given.id)}"):
            stops = self.corridor.stops(movement.calls)
        own = movement.id == given.id
        if own and given.position and all(s.station != given.position.station for s in stops):
            raise InputError(f"train {quoted(given.id)} is reported at a place off the chosen line")
        train = given.replace(id=movement.id, stops=stops)
        if not own:
            train = train.replace(delay=0, position=None, aliases=())
        legs, turnarounds = reversals.legs(train, self._index, taken)
        self.trains += legs
        self.turnarounds += turnarounds
        self.source |= dict.fromkeys((leg.id for leg in legs), given.id)
        self._legs[movement] = [leg.id for leg in legs for _ in leg.stops[1:]]

    def _join(self, train: str, shares: list[Share]) -> None:
        """Record where a source's train runs. A portion waits for the train that it comes from."""
        legs = (
            leg for share in shares for leg in self._legs[share.movement][share.start : share.end]
        )
        self.parts[train] = list(dict.fromkeys((*self.parts.get(train, ()), *legs)))
        for before, after in pairwise(shares):
            comes: Call = before.movement.calls[before.end]
            leaves = after.movement.calls[after.start]
            feeder = self._legs[before.movement][before.end - 1]
            onward = self._legs[after.movement][after.start]
            if feeder != onward and comes.timed and leaves.timed:
                station = self.corridor.stations[self.corridor.index[comes.station]].id
                time = min(max(leaves.departure - comes.arrival, 0), reversals.LONGEST_TURN)
                tie = Connection(feeder, onward, station, time)
                self.connections += [tie] * (tie not in self.connections)

    def tell(self) -> None:
        if self._notes:
            warn(f"taken to run only from their first time to their last: {listed(self._notes)}")
        if self._one:
            warn(f"taken to be one train where their times are the same: {listed(self._one)}")
        starts = {train.id: train.stops[0].station for train in self.trains}
        reversals.tell([(turn, starts[turn.outbound]) for turn in self.reversing])
