"""The case as it stands now: the timetable, and what the reports have made of it.

A case has no memory, so what the past still demands (a headway, a connection from a train that
has gone) becomes a hold on a train or a short closure of a track.
"""

from collections.abc import Collection, Mapping, Sequence

from linectl.live.closures import is_over, planned_end
from linectl.live.state import OUTSIDE, Place, Shut
from linectl.live.traffic import Traffic
from linectl.model import (
    CancelPin,
    Case,
    Closure,
    Connection,
    HoldPin,
    Pin,
    PlannedStop,
    Position,
    Train,
    Turnaround,
)
from linectl.model.ties import Call, Wait
from linectl.schedule.disturbance.delays import spelled_out


class Present:
    """Builds `case`. `eased` names, in words, the restrictions that the facts do not let hold.

    Of those, a closure begins behind the train that it has caught, and the others are left out.
    With `guess`, a train that was reported without a track is on the one planned for it.
    """

    def __init__(
        self,
        traffic: Traffic,
        timetable: Sequence[Sequence[tuple[int, int]]],
        closures: Sequence[Shut],
        planned: Mapping[str, Sequence[PlannedStop]],
        eased: Collection[str] = (),
        guess: bool = True,
    ) -> None:
        self._traffic, self._base, self._eased = traffic, traffic.case, eased
        self._timetable, self._shut = timetable, closures
        self._holds: dict[Call, int] = {}
        self._tracks: dict[int, str] = {}  # by route, of the trains that stand in a station
        self.guessed: set[str] = set()  # trains
        self.notes: list[str] = []
        self.can_ease: dict[str, int] = {}  # restrictions in words; the lowest gives way first
        self.caught: list[tuple[Closure, str]] = []  # track closures left out, and the train there
        self._place_on_tracks(planned, guess)
        self.case = self._case()

    def _case(self) -> Case:
        base, traffic = self._base, self._traffic
        trains = [self._train(i) for i in range(len(base.routes)) if traffic.is_running(i)]
        for link, until in traffic.clearing_links():
            self._hold_before(link[0], link[1], until)
        closures, ties = self._closures(), self._ties()
        pins = [*(tie for tie in ties if isinstance(tie, Pin)), *self._hold_pins()]
        if not trains:  # a case needs a train
            trains, pins = [base.trains[0]], [CancelPin(base.trains[0].id)]
        return base.replace(
            now=traffic.now,
            trains=trains,
            closures=closures,
            connections=[tie for tie in ties if isinstance(tie, Connection)],
            turnarounds=[tie for tie in ties if isinstance(tie, Turnaround)],
            pins=pins,
        )

    def _place_on_tracks(self, planned: Mapping[str, Sequence[PlannedStop]], guess: bool) -> None:
        traffic, line, now = self._traffic, self._base.line, self._traffic.now
        standing = [index for index in traffic.on_line() if traffic.steps[index] % 2 == 0]
        for index in standing:
            if track := traffic.trains[index].tracks.get(traffic.steps[index] // 2):
                self._tracks[index] = track
        taken = {Place(traffic.station(index), track) for index, track in self._tracks.items()}
        closed = {
            shut.place
            for shut in self._shut
            if now is not None and shut.start <= now and not is_over(shut, now)
        }
        standing.sort(key=lambda index: traffic.trains[index].times[traffic.steps[index]])
        for index in standing if guess else ():
            route, station = self._base.routes[index], traffic.station(index)
            ids, visit = line.tracks[station], traffic.steps[index] // 2
            if index in self._tracks or ids is None:
                continue
            stops = planned.get(route.train.id, ())
            likely = [stop.track for stop in stops if stop.station == line.ids[station]]
            likely.append(traffic.trains[index].guesses.get(visit))
            allowed = self._allowed(Call(index, visit))
            free = [Place(station, track) for track in (*likely, *allowed) if track in allowed]
            free = sorted((place for place in free if place not in taken), key=closed.__contains__)
            if free and (any(likely) or free[0] in closed or self._eased):
                taken.add(free[0])
                self._tracks[index] = free[0].track or ""
                self.guessed.add(route.train.id)

    def _allowed(self, call: Call) -> list[str]:
        """Return the tracks that a train may use, and at its end the train that it turns into."""
        visit, trains = self._base.routes[call.route].visits[call.visit], self._traffic.trains
        ids, tracks = self._base.line.tracks[visit.station] or (), visit.tracks
        for turn in self._base.ties.turns:
            if turn.inbound == call and not trains[turn.outbound.route].cancelled:
                tracks = turn.tracks
        return [ids[track] for track in tracks or range(len(ids))]

    def _train(self, index: int) -> Train:
        route, running = self._base.routes[index], self._traffic.trains[index]
        train, step = route.train, self._traffic.steps[index]
        for ahead, (delay, _) in running.estimates.items():
            if ahead <= step:
                continue
            due, visit = self._timetable[index][ahead // 2][ahead % 2] + delay, (ahead - 1) // 2
            if ahead == 0:
                train = train.replace(delay=delay)
            elif ahead % 2:
                self._hold(Call(index, visit), due)
            elif ahead - 1 > step:
                self._hold(Call(index, visit), due - route.visits[visit].run)
            elif due - running.times[step] > route.visits[visit].run:
                stops, at = spelled_out(self._base, route), len(route.history) + visit
                stops[at] = stops[at].replace(run=due - running.times[step])
                train = train.replace(stops=stops)
        if step == OUTSIDE:
            return train
        station, time = self._base.line.ids[route.visits[step // 2].station], running.times[step]
        if step % 2:
            return train.replace(position=Position(station, departed=time))
        track = self._tracks.get(index)
        return train.replace(position=Position(station, arrived=time, track=track))

    def _closures(self) -> list[Closure]:
        traffic, now, closures = self._traffic, self._traffic.now, []
        held = {Place(traffic.station(i), track): i for i, track in self._tracks.items()}
        for index in traffic.on_line() if self._shut else ():
            if traffic.steps[index] % 2:
                held[Place(traffic.link_track(index, traffic.steps[index] // 2)[0])] = index
        for shut in self._shut:
            if is_over(shut, now):
                continue
            closure = shut.closure(self._base, planned_end(shut, now))
            if shut.place in held:
                self.can_ease[str(closure)] = 2
                if str(closure) in self._eased or (now is not None and shut.start < now):
                    self._catch(shut.place, closure, held[shut.place])
                    continue
            closures.append(closure)
        for place, until in traffic.clearing_tracks():
            closure = Shut(place, now or 0, until).closure(self._base, until)
            taken = place in held and traffic.is_there(held[place])
            if not taken and str(closure) not in self._eased:
                self.can_ease[str(closure)] = 0
                closures.append(closure)
        return closures

    def _catch(self, place: Place, closure: Closure, index: int) -> None:
        name = self._base.routes[index].train.id
        self.notes.append(f"Train {name} is caught by {closure}, which begins behind it.")
        if place.track is None:
            self._hold_before(place.station, 0, closure.until)
        else:
            self.caught.append((closure, name))

    def _ties(self) -> list[Pin | Connection | Turnaround]:
        """Return the ties between trains that are still open, and hold trains for the others."""
        traffic, kept = self._traffic, []
        by_source: dict[Pin | Connection | Turnaround, list[Wait]] = {}
        for wait in self._base.ties.waits:
            by_source.setdefault(wait.source, []).append(wait)
        for source, waits in by_source.items():
            calls = [call for wait in waits for call in wait[:2]]
            if any(traffic.trains[call.route].cancelled for call in calls):
                continue
            turned = isinstance(source, Turnaround) and traffic.steps[calls[1].route] != OUTSIDE
            if turned or any(map(traffic.has_left, calls)):
                for arriving, leaving, least, _ in waits:
                    if (arrival := traffic.arrival(arriving)) is not None:
                        self._hold(leaving, arrival + least)
            elif str(source) in self._eased or self._is_stranded(source, calls[0]):
                self.notes.append(f"The reports rule out {source}, so it is left out.")
            else:
                self.can_ease[str(source)] = 1 if isinstance(source, Pin) else 3
                kept.append(source)
        for call, pin in self._base.ties.holds:
            self._hold(call, pin.until)
        return kept

    def _is_stranded(self, tie: object, call: Call) -> bool:
        """Whether stock has come in on a track from which its next train may not leave."""
        if not isinstance(tie, Turnaround) or self._traffic.steps[call.route] != 2 * call.visit:
            return False
        return self._tracks.get(call.route) not in (None, *self._allowed(call))

    def _hold_before(self, link: int, track: int, until: int) -> None:
        """Keep every train off a link: off one of its tracks, or with 0 off all."""
        for index, route in enumerate(self._base.routes):
            visit = route.offset(link + (route.direction < 0))
            enters = visit is not None and 0 <= visit < len(route.visits) - 1
            if enters and track in (0, route.direction):
                self._hold(Call(index, visit or 0), until)

    def _hold(self, call: Call, until: int) -> None:
        traffic = self._traffic
        ahead = traffic.is_running(call.route) and not traffic.has_left(call)
        if ahead and (traffic.now is None or until > traffic.now):
            self._holds[call] = max(until, self._holds.get(call, until))

    def _hold_pins(self) -> list[HoldPin]:
        routes, ids = self._base.routes, self._base.line.ids
        return [
            HoldPin(routes[index].train.id, ids[routes[index].visits[visit].station], until)
            for (index, visit), until in sorted(self._holds.items())
        ]
