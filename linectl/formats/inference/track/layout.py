"""Find the track of a line: try the cheap explanations of its timetable first."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from attrs import evolve

from linectl.formats.inference.line.corridor import Corridor, parts
from linectl.formats.inference.published import Timetable
from linectl.formats.inference.track import crossings, refits
from linectl.formats.inference.track.fit import Fit, Stated
from linectl.formats.inference.track.meets import Encounters, Meet, Option
from linectl.formats.inference.track.runs import LIKELY, Runs
from linectl.formats.inference.traffic import Traffic
from linectl.model import Case
from linectl.model.limits import MAX_TRAINS

_MOST_CHANGES = 12  # times that track is added and the fit made anew

Trial = Callable[[Corridor], tuple[Traffic, Case]]  # the undisturbed trains along a corridor


class Layout(NamedTuple):
    corridor: Corridor  # with the loops that were added between stations
    traffic: Traffic
    double: set[int]
    fit: Fit
    crossings: dict[int, Meet]  # by link: two trains that cross on inferred double track


def least(corridor: Corridor, timetable: Timetable, trial: Trial) -> Layout:
    """Return the least track found."""
    return _Search(corridor, timetable, trial).layout()


class _Search:
    def __init__(self, corridor: Corridor, timetable: Timetable, trial: Trial) -> None:
        self._timetable, self._trial = timetable, trial
        self._doubled: set[tuple[str, str]] = set()
        self._known = {station.id for station in corridor.stations}
        self._take(corridor)
        self._place_unserved()

    def _take(self, corridor: Corridor) -> None:
        self._corridor = corridor
        self._traffic, case = self._trial(corridor)
        self._runs = Runs(case, self._timetable.rounded, self._timetable.lone_times)
        self._meet()

    def _meet(self) -> None:
        links = self._corridor.links
        self._double = {
            k for k, link in enumerate(links) if link.double or link[0] in self._doubled
        }
        self._encounters = Encounters(self._runs, self._double, [link.blocks for link in links])

    def layout(self, changes: int = _MOST_CHANGES) -> Layout:
        for changes_left in reversed(range(changes + 1)):
            homeless = [meet for meet in self._encounters.meets if self._is_homeless(meet)]
            if changes_left and self._add_track(homeless):
                continue
            found = refits.best(self._runs, self._encounters, self._stated())
            squeezed = [meet for meet in found.failed if any(map(self._can_pass, meet.options))]
            if not changes_left or not self._add_track(squeezed):
                break
        layout = Layout(self._corridor, self._traffic, self._double, found, self._crossings())
        if changes_left and (sites := self._one_for_two(found)):
            self._add_loops(sites)
            other = self.layout(changes_left - 1)
            return other if other.fit.size() < found.size() else layout
        return layout

    def _one_for_two(self, found: Fit) -> dict[int, list[float]]:
        """Return where one loop within a link may serve for the loops at both its ends."""
        by_station: dict[int, list[Meet]] = {}
        for meet, option in found.passings:
            if option.needs_loop:
                by_station.setdefault(option.station, []).append(meet)
        least, sites = self._stated().least, dict[int, list[float]]()
        for link in sorted(by_station):
            ends = link, link + 1
            if not all(
                at in by_station and self._count(at) is None and least[at] < 2 for at in ends
            ):
                continue
            meets = by_station[link] + by_station[link + 1]
            seconds, links = zip(*map(self._encounters.overlap, meets), strict=True)
            unseen = set(links) == {link} and min(seconds) > 0 and max(seconds) > self._runs.step
            if unseen and all(meet.opposing for meet in meets) and self._may_hide_loop(link):
                shares, enough = crossings.sites(self._runs, meets, *ends)
                sites |= {link: shares} if enough and len(shares) == 1 else {}
        return sites

    def _stated(self) -> Stated:
        stations = self._corridor.stations
        ends = (0, len(stations) - 1, *self._double, *(link + 1 for link in self._double))
        least = [2 if at in ends else 1 for at in range(len(stations))]
        blocks = [link.blocks for link in self._corridor.links]
        return Stated([self._count(at) for at in range(len(stations))], least, blocks)

    def _count(self, station: int) -> int | None:
        tracks = self._corridor.stations[station].tracks
        if isinstance(tracks, str):
            return MAX_TRAINS
        return tracks if tracks is None or isinstance(tracks, int) else len(tracks)

    def _can_pass(self, option: Option) -> bool:
        return not option.needs_loop or self._count(option.station) != 1

    def _is_homeless(self, meet: Meet) -> bool:
        """Whether two trains pass at no station. At a stated halt, they are a real conflict."""
        return not any(option.strain <= LIKELY or self._can_pass(option) for option in meet.options)

    def _add_track(self, meets: list[Meet]) -> bool:
        """Add double track or else loops where these trains pass. Return whether any could be."""
        by_link: dict[int, list[Meet]] = {}
        for meet in meets:
            overlap, link = self._encounters.overlap(meet)
            if overlap > 0 and not (meet.opposing and link in self._double):
                by_link.setdefault(link, []).append(meet)
        sites = {
            link: crossings.sites(self._runs, found, link, link + 1)
            for link, found in by_link.items()
            if self._may_hide_loop(link)
        }
        links = self._corridor.links
        crossed = {
            link: link in sites and sites[link][1]
            for link, found in by_link.items()
            if links[link].double is None and any(meet.opposing for meet in found)
        }
        inferred = {link for link in self._double if links[link].double is None}
        usual = self._corridor.seconds
        needed = crossings.double_links(usual, crossed, inferred)
        if crossed:
            needed |= crossings.busy_links(self._runs, self._encounters, usual, crossed)
        needed -= self._double
        if new := {links[link].between for link in needed if links[link].double is None}:
            self._doubled |= new
            self._meet()
            return True
        shares = {link: found for link, (found, _) in sites.items() if found}
        if shares:
            self._add_loops(shares)
        return bool(shares)

    def _add_loops(self, sites: dict[int, list[float]]) -> None:
        corridor = self._corridor
        for link, shares in sorted(sites.items(), reverse=True):
            corridor = corridor.with_loops(link, shares)
            if link in self._double:
                self._doubled.update(
                    k.between for k in corridor.links[link : link + len(shares) + 1]
                )
        self._take(corridor)

    def _may_hide_loop(self, link: int) -> bool:
        """A loop may be missing, unless the link and both its stations are stated."""
        corridor = self._corridor
        beside_one = not self._known.issuperset(corridor.links[link].between)
        if beside_one and corridor.seconds[link] < crossings.LOOP_SPACING:
            return False
        stated = corridor.links[link].double, self._count(link), self._count(link + 1)
        return None in stated and not self._timetable.every_loop

    def _place_unserved(self) -> None:
        """Put the stated loops that have no km, and no train's time, where the trains cross."""
        corridor = self._corridor
        served = [at for at in range(len(corridor.keys)) if not corridor.is_unserved(at)]
        seconds = list(corridor.seconds)
        for start, end in pairwise(served):
            if end == start + 1 or all(
                s.km is not None for s in corridor.stations[start : end + 1]
            ):
                continue
            meets = [
                meet
                for meet in self._encounters.meets
                if meet.opposing and start in meet.links and end - 1 in meet.links
                if start <= self._encounters.overlap(meet)[1] < end
                if all(start < option.station < end for option in meet.options)
            ]
            shares = crossings.sites(self._runs, meets, start, end)[0]
            if meets and len(shares) == end - start - 1:
                seconds[start:end] = parts(sum(seconds[start:end]), shares)
        if seconds != list(corridor.seconds):
            self._take(evolve(corridor, seconds=seconds))

    def _crossings(self) -> dict[int, Meet]:
        if not self._doubled:
            return {}
        single = Encounters(self._runs, (), [None] * len(self._corridor.links))
        found = [(single.overlap(meet), meet) for meet in single.meets if meet.opposing]
        found.sort(key=lambda item: item[0])
        return {link: meet for (overlap, link), meet in found if overlap > 0}
