"""Places that are occupied until further notice, and how far the other trains are planned."""

from collections.abc import Collection, Iterator, Mapping

from linectl.live.codes import Notice
from linectl.live.facts.state import OUTSIDE, Place, Shut, event_words, for_good
from linectl.live.facts.timetable import link_words, station_words
from linectl.live.picture.stretches import is_loop, place_of, step_at
from linectl.live.picture.traffic import Traffic
from linectl.model import Closure

_LATE_REPORT = 90  # seconds


class Blockage:
    """The `stuck` trains hold their places, and so may a train whose reports are in doubt.

    No plan can say when such a place is free. So a train that needs it is planned only as far as
    the last loop before it: `reach` has that visit. One that cannot get anywhere is `left_out`.
    `seats` has the tracks on which trains stand.
    """

    def __init__(self, traffic: Traffic, stuck: Collection[int], seats: Mapping[int, str]) -> None:
        self._traffic, self._seats, self._line = traffic, seats, traffic.case.line
        self._links: set[tuple[int, int]] = set()  # with the track
        self._tracks: dict[int, list[str]] = {}  # by station
        self.reach: dict[int, int] = {}
        self.left_out: set[int] = set()
        self.notices = list(self._doubts())
        for index in sorted(stuck, key=lambda index: index not in seats):
            self._leave_out(index)
        while (self._links or self._tracks) and self._cut_short():
            pass
        if stuck:
            self.notices.append(self._deadlock(sorted(stuck)))

    def covers(self, index: int, visit: int) -> bool:
        """Whether a visit is beyond what is planned."""
        return index in self.left_out or visit > self.reach.get(index, visit)

    def cut_off(self) -> set[str]:
        """Return the trains that are not planned to their end, so that the cost lacks a part."""
        return {self._traffic.case.routes[i].train.id for i in (*self.reach, *self.left_out)}

    def closures(self) -> Iterator[Closure]:
        case, now = self._traffic.case, self._traffic.now or 0
        places = [Place(link) for link, track in sorted(self._links) if not track]
        places += [Place(at, track) for at, tracks in self._tracks.items() for track in tracks]
        return (Shut(place, now, None).closure(case, for_good(now)) for place in places)

    def _doubts(self) -> Iterator[Notice]:
        traffic, case = self._traffic, self._traffic.case
        clock = traffic.service.timetable.calendar.clock
        for index, (step, time) in traffic.doubts.items():
            route, furthest = case.routes[index], max(traffic.facts[index])
            place = place_of(route, step)
            if any(
                traffic.facts[other].get(step_at(its, place) + passed, time) > time
                for other, its in enumerate(case.routes)
                for passed in (0, 1)
                if other != index and (step % 2 or not is_loop(self._line, place // 2))
            ):
                continue  # another train has been through it since
            if not any(
                place_of(case.routes[i], traffic.steps[i]) == place for i in traffic.on_line()
            ):
                self._occupy(index, step, None)
            yield Notice(
                "contradiction",
                f"Train {route.train.label} {event_words(case, route, furthest)} at "
                f"{clock(traffic.facts[index][furthest])}, yet {event_words(case, route, step)} at "
                f"{clock(time)}. Both places count as occupied until its next move, "
                "or a correction.",
                (route.train.id,),
                tuple(dict.fromkeys(self._ends(index, step) + self._ends(index, furthest))),
                standing=True,
            )

    def _occupy(self, index: int, step: int, seat: str | None) -> None:
        traffic = self._traffic
        station = traffic.case.routes[index].visits[step // 2].station
        if step % 2:
            self._links.add(traffic.link_track(index, step // 2))
        elif ids := self._line.tracks[station]:
            held = self._tracks.setdefault(station, [])
            others = {t for i, t in self._seats.items() if traffic.station(i) == station}
            free = sorted((t for t in ids if t not in held), key=lambda t: (t != seat, t in others))
            held += free[:1]

    def _leave_out(self, index: int) -> None:
        self.left_out.add(index)
        self.reach.pop(index, None)
        if self._traffic.steps[index] != OUTSIDE:
            self._occupy(index, self._traffic.steps[index], self._seats.get(index))

    def _cut_short(self) -> bool:
        """Stop each train before the first place that is held. Say if more are held by that."""
        traffic, before = self._traffic, len(self.left_out)
        for index, route in enumerate(traffic.case.routes):
            if index in self.left_out or not traffic.is_running(index):
                continue
            at = traffic.steps[index]
            steps = range(max(at, 0), traffic.last(index) + 1)
            held = next((step for step in steps if self._is_held(index, step)), None)
            if held is None:
                continue
            ends = range(max((at + 1) // 2, not route.history), (held + 1) // 2)
            loops = [visit for visit in ends if is_loop(self._line, route.visits[visit].station)]
            waits_at_start = at == 0 and is_loop(self._line, route.visits[0].station)
            if loops or (ends and at != OUTSIDE and not waits_at_start):
                self.reach[index] = (loops or ends)[-1]
            else:
                self._leave_out(index)
        for inbound, outbound, *_ in traffic.case.ties.turns:
            if self.covers(*inbound) and traffic.steps[outbound.route] == OUTSIDE:
                self._leave_out(outbound.route)
            elif outbound.route in self.left_out and inbound.route not in self.left_out:
                self.reach.setdefault(*inbound)  # its stock stays on the track
        return len(self.left_out) > before

    def _is_held(self, index: int, step: int) -> bool:
        if step % 2:
            return self._traffic.link_track(index, step // 2) in self._links
        visit = self._traffic.case.routes[index].visits[step // 2]
        ids, held = self._line.tracks[visit.station] or (), self._tracks.get(visit.station)
        return held is not None and all(ids[t] in held for t in visit.tracks or range(len(ids)))

    def _deadlock(self, stuck: list[int]) -> Notice:
        traffic, case, places = self._traffic, self._traffic.case, []
        for index in stuck:
            route, step = case.routes[index], traffic.steps[index]
            where = f"at {station_words(case, traffic.station(index))}"
            if step % 2:
                where = f"on {link_words(case, route.link(step // 2))}"
            places.append(f"{route.train.label} {where}")
        held = [case.routes[i].train for i in sorted({*self.reach, *self.left_out} - set(stuck))]
        names = ", ".join(train.label for train in held[:5]) + (", ..." if held[5:] else "")
        now = traffic.now or 0
        due = " and ".join(
            case.routes[index].train.label
            for index in stuck
            if traffic.steps[index] % 2
            and now - _LATE_REPORT <= traffic.likely(index, traffic.steps[index] + 1) <= now
        )
        return Notice(
            "blocked",
            f"As reported, these trains cannot get on: {'; '.join(places)}. Their places count as "
            "occupied until one is reported further on, corrected or cancelled."
            + (f" Planned only up to there, or not at all: {names}." if held else "")
            + (f" The arrival of {due} has just fallen due: a report may be late." if due else ""),
            tuple(case.routes[index].train.id for index in stuck),
            tuple(dict.fromkeys(s for i in stuck for s in self._ends(i, traffic.steps[i]))),
            standing=True,
        )

    def _ends(self, index: int, step: int) -> list[str]:
        visits = self._traffic.case.routes[index].visits[step // 2 : (step + 1) // 2 + 1]
        return [self._line.ids[visit.station] for visit in visits]
