"""The station tracks on which trains stand: as reported, else as planned."""

from collections.abc import Mapping, Sequence

from linectl.live.codes import Notice
from linectl.live.facts.state import Place, Shut, is_over
from linectl.live.facts.timetable import station_words
from linectl.live.picture.traffic import Traffic
from linectl.model import PlannedStop
from linectl.model.ties import Call


class Seating:
    """`tracks` is by route. Of two trains that are reported on one track, the later one has it."""

    def __init__(self, traffic: Traffic) -> None:
        self._traffic, self._case = traffic, traffic.case
        self._standing = [index for index in traffic.on_line() if traffic.steps[index] % 2 == 0]
        self._standing.sort(key=traffic.time)
        self.tracks: dict[int, str] = {}
        self.guessed: set[str] = set()  # trains
        self.notices: list[Notice] = []
        seated: dict[Place, int] = {}
        for index in self._standing:
            if track := traffic.trains[index].tracks.get(traffic.steps[index] // 2):
                place = Place(traffic.station(index), track)
                if place in seated and traffic.is_there(index) and not traffic.is_as_in_case(index):
                    self._unseat(seated[place], index, place)
                self.tracks[index], seated[place] = track, index

    def guess(
        self, planned: Mapping[str, Sequence[PlannedStop]], closures: Sequence[Shut], every: bool
    ) -> None:
        """Seat the other trains: those with a planned track, or with `every` all of them."""
        traffic, line, now = self._traffic, self._case.line, self._traffic.now
        taken = {Place(traffic.station(index), track) for index, track in self.tracks.items()}
        closed = {
            shut.place
            for shut in closures
            if now is not None and shut.start <= now and not is_over(shut, now)
        }
        for index in self._standing:
            route, station = self._case.routes[index], traffic.station(index)
            ids, visit = line.tracks[station], traffic.steps[index] // 2
            if index in self.tracks or ids is None:
                continue
            stops = planned.get(route.train.id, ())
            likely = [stop.track for stop in stops if stop.station == line.ids[station]]
            likely.append(traffic.trains[index].guesses.get(visit))
            allowed = self.allowed(Call(index, visit))
            free = [Place(station, track) for track in (*likely, *allowed) if track in allowed]
            free = sorted((place for place in free if place not in taken), key=closed.__contains__)
            if free and (any(likely) or free[0] in closed or every):
                taken.add(free[0])
                self.tracks[index] = free[0].track or ""
                self.guessed.add(route.train.id)

    def allowed(self, call: Call) -> list[str]:
        """Return the tracks that a train may use, and at its end the train that it turns into."""
        visit, trains = self._case.routes[call.route].visits[call.visit], self._traffic.trains
        ids, tracks = self._case.line.tracks[visit.station] or (), visit.tracks
        for turn in self._case.ties.turns:
            if turn.inbound == call and not trains[turn.outbound.route].cancelled:
                tracks = turn.tracks
        return [ids[track] for track in tracks or range(len(ids))]

    def _unseat(self, earlier: int, later: int, place: Place) -> None:
        del self.tracks[earlier]
        one, other = (self._case.routes[index].train for index in (earlier, later))
        self.notices.append(
            Notice(
                "contradiction",
                f"Trains {one.label} and {other.label} are both reported on track {place.track} at "
                f"{station_words(self._case, place.station)}. {one.label} is given another.",
                (one.id, other.id),
                (self._case.line.ids[place.station],),
                standing=True,
            )
        )
