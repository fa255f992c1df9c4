"""Why each station and link has the track that was inferred, in full and in a few lines."""

from collections.abc import Iterator, Mapping

from linectl.formats.common.notices import counted, listed, warn
from linectl.formats.inference.track.crossings import stretches
from linectl.formats.inference.track.fit import Stay
from linectl.formats.inference.track.layout import Layout
from linectl.formats.inference.track.runs import Run
from linectl.model import Case, clock
from linectl.schedule.checker.forecast import forecast

_CONFLICTS_SHOWN = 10


def by_station(layout: Layout, case: Case, labels: Mapping[str, str]) -> dict[str, str]:
    """Return the evidence for each station's tracks and for the link after it."""
    evidence = _Evidence(layout, case, labels)
    return {
        id: "; ".join([evidence.station(at), *evidence.link(at)])
        for at, id in enumerate(case.line.ids)
    }


class _Evidence:
    def __init__(self, layout: Layout, case: Case, labels: Mapping[str, str]) -> None:
        self._layout, self._fit, self._line, self._labels = layout, layout.fit, case.line, labels

    def _names(self, *runs: Run) -> str:
        *first, last = (self._labels[run.route.train.id] for run in runs)
        return f"{', '.join(first)} and {last}"

    def _at(self, event: int) -> str:
        return clock(self._fit.times[event])[:-3]

    def station(self, at: int) -> str:
        fit, double = self._fit, self._layout.double
        if self._layout.corridor.stations[at].tracks is not None:
            return "tracks stated"
        if len(self._line.tracks[at] or ()) > fit.tracks[at]:
            return "stock stands here between two trains"
        groups = [g for g in fit.together(at, fit.stays[at], fit.times) if len(g) == fit.tracks[at]]
        if fit.tracks[at] == 1:
            return "no two trains need be here at once"
        if not groups:
            return "on double track" if {at - 1, at} & double else "end of the line"

        def shift(group: list[Stay]) -> int:
            given = fit.runs.given
            return max(given[s.comes] for s in group) - min(given[s.leaves] for s in group)

        def is_estimate(group: list[Stay]) -> bool:
            return not all(fit.runs.anchored[stay.comes] for stay in group)

        best = min(groups, key=lambda group: (is_estimate(group), max(shift(group), 0)))
        text = f"{self._names(*(stay.run for stay in best))} are here at {self._at(best[-1].comes)}"
        if is_estimate(best):
            text += " by an estimated passing time"
        elif shift(best) > 0:
            text += f" if one arrives {-(-shift(best) // 60)} min before its published time"
        return text + (f" (and {counted(len(groups) - 1, 'more meet')})" if groups[1:] else "")

    def link(self, at: int) -> Iterator[str]:
        layout = self._layout
        if at == len(layout.corridor.links):
            return
        to = self._line.ids[at + 1]
        if at in layout.double and layout.corridor.links[at].double is None:
            why = "trains cross all along this stretch"
            if meet := layout.crossings.get(at):
                enters = max(
                    (run.on_link(at)[0] for run in meet[:2]), key=self._fit.times.__getitem__
                )
                why = f"{self._names(meet.one, meet.other)} cross there after {self._at(enters)}"
            yield f"double to {to}: {why}"
        if following := self._fit.closest.get(at):
            leader, follower = (self._labels[run.route.train.id] for run in following[:2])
            time = self._at(following.follower.on_link(at)[0])
            yield f"{self._fit.blocks[at]} blocks to {to}: {follower} follows {leader} in at {time}"


def tell(layout: Layout, case: Case, added: set[str]) -> None:
    """Tell what was inferred. `added` holds the loops between the source's stations."""
    corridor, line, fit = layout.corridor, case.line, layout.fit
    counts = {
        station.id: len(line.tracks[at] or ())
        for at, station in enumerate(corridor.stations)
        if station.tracks is None and station.id not in added
    }
    lines = []
    if counts:
        usual = 2 if 1 not in counts.values() and len(counts) > 4 else 1
        loops = listed((f"{id} {count}" for id, count in counts.items() if count != usual), 30)
        rest = f", and {usual} at the other stations" if usual in counts.values() else ""
        found = loops + rest if loops else f"{usual} at each"
        some = len(counts) + len(added) < len(line.ids)
        which = f"{corridor.network.places.source} has no track counts"
        which = f"the input gives no tracks for {listed(counts)}" if some else which
        lines.append(f"{which}, so they are inferred from the scheduled meets: {found}")
    if added:
        hidden = listed(id for id in line.ids if id in added)
        lines.append(f"added where trains pass between stations: {hidden}")
    double = sorted(link for link in layout.double if corridor.links[link].double is None)
    if double:
        found = listed(f"{line.ids[s[0]]}–{line.ids[s[-1] + 1]}" for s in stretches(double, 0))
        lines.append(f"taken to be double track, since trains are timed to cross there: {found}")
    if fit.closest:
        links = listed(f"{line.link_name(link)} {fit.blocks[link]}" for link in sorted(fit.closest))
        lines.append(f"taken to have blocks, since trains follow closely there: {links}")
    if lines:
        lines.append(
            "linectl convert with -o stations.csv writes this with its evidence. "
            "Correct it, and give it back with --stations"
        )
        warn("\n".join(lines))


def tell_conflicts(case: Case) -> None:
    """Tell of the conflicts that an undisturbed case still has."""
    if conflicts := forecast(case):
        more = len(conflicts) - _CONFLICTS_SHOWN
        lines = [*map(str, conflicts[:_CONFLICTS_SHOWN])]
        lines += [f"and {more:,} more, which linectl check lists"] * (more > 0)
        warn(
            "the undisturbed timetable cannot run on these tracks, "
            f"with {counted(len(conflicts), 'conflict')}:\n" + "\n".join(lines)
        )
