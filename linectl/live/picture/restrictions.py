"""The closures, pins, connections and turnarounds that still bind, and those that give way."""

from collections.abc import Collection, Iterator, Sequence

from linectl.live.codes import Notice
from linectl.live.facts.state import OUTSIDE, Place, Shut, is_over, planned_end
from linectl.live.picture.blockage import Blockage
from linectl.live.picture.holds import Holds
from linectl.live.picture.seating import Seating
from linectl.live.picture.traffic import Traffic
from linectl.model import Closure, Connection, Pin, Turnaround
from linectl.model.restrictions import trains_of
from linectl.model.ties import Call, Wait

Tie = Pin | Connection | Turnaround

# When the facts let no plan keep them all, restrictions give way in this order.
MARGIN, PIN, DEADLINE, CLOSURE, CONNECTION = range(5)


class Restrictions:
    """`eased` names, in words, the restrictions that the facts do not let hold.

    Of those, a closure begins behind the train that it has caught, and the others are left out.
    """

    def __init__(
        self,
        traffic: Traffic,
        seating: Seating,
        blockage: Blockage,
        holds: Holds,
        eased: Collection[str],
    ) -> None:
        self._traffic, self._base, self._eased = traffic, traffic.case, eased
        self._seating, self._blockage, self._holds = seating, blockage, holds
        self._reworded = traffic.service.timetable.calendar.reworded
        self.notices: list[Notice] = []
        self.can_ease: dict[str, int] = {}  # restrictions in words; the lowest gives way first
        self.caught: list[tuple[Closure, str]] = []  # track closures left out, and the train there

    def keeps(self, words: str, rank: int, trains: tuple[str, ...]) -> bool:
        """Offer a restriction for easing. Say whether it is still kept, and note it if not."""
        if words in self._eased:
            self._rule_out(words, trains)
            return False
        self.can_ease[words] = rank
        return True

    def closures(self, shuts: Sequence[Shut]) -> Iterator[Closure]:
        traffic, now = self._traffic, self._traffic.now
        held = {Place(traffic.station(i), track): i for i, track in self._seating.tracks.items()}
        for index in traffic.on_line() if shuts else ():
            if traffic.steps[index] % 2:
                held[Place(traffic.link_track(index, traffic.steps[index] // 2)[0])] = index
        for shut in shuts:
            if is_over(shut, now):
                continue
            if shut.joined:
                yield from self._inside(shut, shuts)
            closure = shut.closure(self._base, planned_end(shut, now))
            if shut.place in held and held[shut.place] not in self._blockage.left_out:
                self.can_ease[str(closure)] = CLOSURE
                if str(closure) in self._eased or (now is not None and shut.start < now):
                    self._catch(shut.place, closure, held[shut.place])
                    continue
            yield closure
        for place, until in traffic.clearing_tracks():
            if place not in held or not traffic.is_there(held[place]):
                yield from self._margin(Shut(place, now or 0, until).closure(self._base, until))

    def _inside(self, shut: Shut, shuts: Sequence[Shut]) -> Iterator[Closure]:
        """Close the station between two links that one report closed, but not to a train inside."""
        traffic, station = self._traffic, shut.place.station
        links = {s.place.station for s in shuts if s[1:3] == shut[1:3] and s.place.track is None}
        if station - 1 not in links:
            return
        for index in traffic.on_line():
            route, bound = self._base.routes[index], (traffic.steps[index] + 1) // 2
            low, high = sorted((route.visits[bound].station, station))
            if links.issuperset(range(low - 1, high + 1)) and (route.offset(station) or 0) >= bound:
                return
        for track in self._base.line.tracks[station] or ():
            inner = shut._replace(place=Place(station, track))
            yield from self._margin(inner.closure(self._base, planned_end(shut, traffic.now)))

    def ties(self) -> Iterator[Tie]:
        """Yield the ties between trains that are still open, and hold trains for the others."""
        traffic, ties = self._traffic, self._base.ties
        by_source: dict[Tie, list[Wait]] = {}
        for wait in ties.waits:
            by_source.setdefault(wait.source, []).append(wait)
        for source, waits in by_source.items():
            calls = [call for wait in waits for call in wait[:2]]
            if self._is_void(calls):
                continue
            turned = isinstance(source, Turnaround) and traffic.steps[calls[1].route] != OUTSIDE
            if turned or any(map(traffic.has_left, calls)):
                self._hold_for(source, waits)
            elif self._is_stranded(source, calls[0]):
                self._rule_out(source, trains_of(source))
            elif self.keeps(
                str(source), PIN if isinstance(source, Pin) else CONNECTION, trains_of(source)
            ):
                yield source
        for first, second, pin in ties.follows:
            onward = [call._replace(visit=call.visit + 1) for call in (first, second)]
            if not self._is_void(onward) and not any(map(traffic.has_left, (first, second))):
                yield from [pin] * self.keeps(str(pin), PIN, pin.trains)
        for call, hold in ties.holds:
            if str(hold) in self._eased:
                self._rule_out(hold, (hold.train,))
            else:
                self.can_ease[str(hold)] = PIN
                self._holds.departure(call, hold.until)
        for unkept in traffic.service.unkept:
            self._rule_out(unkept, trains_of(unkept))

    def _is_void(self, calls: Sequence[Call]) -> bool:
        trains, blockage = self._traffic.trains, self._blockage
        return any(
            trains[call.route].cancelled
            or blockage.covers(*call)
            or call.visit == blockage.reach.get(call.route)
            for call in calls
        )

    def _hold_for(self, source: Tie, waits: list[Wait]) -> None:
        for arriving, leaving, least, _ in waits:
            if (arrival := self._traffic.arrival(arriving)) is not None:
                self._holds.departure(leaving, arrival + least)
            elif isinstance(source, Pin) and self._traffic.has_left(leaving):
                self._rule_out(source, trains_of(source))

    def _is_stranded(self, tie: object, call: Call) -> bool:
        """Whether stock has come in on a track from which its next train may not leave."""
        if not isinstance(tie, Turnaround) or self._traffic.steps[call.route] != 2 * call.visit:
            return False
        return self._seating.tracks.get(call.route) not in (None, *self._seating.allowed(call))

    def _margin(self, closure: Closure) -> Iterator[Closure]:
        if str(closure) not in self._eased:
            self.can_ease[str(closure)] = MARGIN
            yield closure

    def _catch(self, place: Place, closure: Closure, index: int) -> None:
        train, ids = self._base.routes[index].train, self._base.line.ids
        stations = ids[place.station : place.station + 1 + (place.track is None)]
        message = (
            f"Train {train.label} is caught by {self._reworded(closure)}, which begins behind it."
        )
        self.notices.append(Notice("caught", message, (train.id,), stations, standing=True))
        if place.track is None:
            self._holds.before_link(place.station, 0, closure.until)
        else:
            self.caught.append((closure, train.id))

    def _rule_out(self, restriction: object, trains: tuple[str, ...]) -> None:
        message = f"The reports rule out {self._reworded(restriction)}, so it is left out."
        self.notices.append(Notice("ruled_out", message, trains, standing=True))
