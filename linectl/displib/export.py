"""A line as a DISPLIB problem with the same optimum."""

from bisect import bisect_right
from collections.abc import Iterator

from linectl.displib.prices import Component, Prices
from linectl.formats.common.notices import warn
from linectl.model import Case, InputError, values
from linectl.model.displib import DelayCost, DisplibProblem, Operation
from linectl.model.errors import quoted
from linectl.schedule.translation import Translation

Resources = tuple[tuple[str, int], ...]
Chain = list[tuple[Operation, Component | None]]  # with no successors yet


def to_displib(case: Case, cost_scale: int = 1) -> DisplibProblem:
    """Export a line, with its costs multiplied by `cost_scale`, or name what DISPLIB lacks."""
    return _Export(case, values.whole(cost_scale, "the cost scale", 1)).problem()


class _Export:
    """Each event of the line's problem becomes a layer of alternatives: tracks, or speeds.

    An alternative is one operation, or a chain that gives each cost component an operation of its
    own. An arc between two trains becomes a resource: one holds it from the start until the arc's
    tail, and the other needs it at the arc's head. A closure becomes a train.
    """

    def __init__(self, case: Case, scale: int) -> None:
        _refuse_rules(case)
        self._case = case
        translation = Translation(case.replace(slow_orders=()), cancelling=False)
        self._line = line = translation.problem
        uses = line.uses
        if any(end != start + 1 for start, end in zip(uses.start, uses.end, strict=True)):
            raise InputError(
                "DISPLIB cannot express a turnaround: no train can keep a track for another"
            )
        self._offset = self._least_offset()
        self._prices = Prices(case, line, scale, self._offset)
        self._use = {start: use for use, start in enumerate(uses.start)}
        self._slow = {  # the link, by the event of entering it
            arrival + 1: route.link(at)
            for route, arrivals in zip(case.routes, translation.arrivals, strict=True)
            for at, arrival in enumerate(arrivals[:-1])
            if route.link(at) in case.ties.slow_links
        }
        self._arriving = {
            event: (f"arrival gap {index}", gap)
            for index, (gap, events) in enumerate(line.spacings)
            for event in events
        }
        self._extra: dict[int, Resources] = {}  # by event
        self._from_start: dict[int, Resources] = {}  # by job
        self._closures: dict[tuple[int, int], list[str]] = {}
        self._add_arcs()
        for index, (clears, waits) in enumerate(line.choices):
            for event in range(waits.head, clears.tail):
                self._hold(event, f"closure {index}", 0)
            self._closures.setdefault((-clears.gap, waits.gap), []).append(f"closure {index}")

    def problem(self) -> DisplibProblem:
        objective: list[DelayCost] = []
        trains = [self._train(job, objective) for job in range(1, len(self._line.first) - 1)]
        for (start, until), names in self._closures.items():
            held, at = tuple((name, 0) for name in names), start + self._offset
            trains.append((Operation(until - start, (1,), held, at, at), Operation(0, ())))
        if self._offset:
            warn(f"DISPLIB's clock starts at 0, so every time is {self._offset} s later there")
        return DisplibProblem(tuple(trains), tuple(objective))

    def _train(self, job: int, objective: list[DelayCost]) -> tuple[Operation, ...]:
        operations = [Operation(0, (), self._from_start.get(job, ()), 0, 0)]

        def append(chain: Chain, before: list[int]) -> int:
            for operation, component in chain:
                number = len(operations)
                for index in before:
                    successors = *operations[index].successors, number
                    operations[index] = operations[index]._replace(successors=successors)
                operations.append(operation)
                if component:
                    objective.append(DelayCost(job - 1, number, *component))
                before = [number]
            return before[0]

        ends = [0]
        for event in range(self._line.first[job], self._line.first[job + 1]):
            ends = [append(chain, ends) for chain in self._layer(event)]
        if cancelling := self._prices.cancelling.get(job - 1):
            ends.append(append([(Operation(0, ()), cancelling)], [0]))
        append([(Operation(0, ()), None)], ends)
        return tuple(operations)

    def _least_offset(self) -> int:
        """Leave room for a train to take its "wait" resources and, if cancelled, to free them."""
        line = self._line
        limits = (time for event, time in line.latest.items() if event)
        times = [*line.earliest[1:], *limits, *(-clears.gap for clears, _ in line.choices)]
        waits = [max(arc.gap, 1) if self._case.ties.cancellable else 1 for arc in line.arcs]
        return max(max(waits, default=0) - min(times, default=1), 0)

    def _hold(self, event: int, name: str, release: int) -> None:
        self._extra[event] = (*self._extra.get(event, ()), (name, release))

    def _add_arcs(self) -> None:
        first = self._line.first
        instant = any(not v.run for route in self._case.routes for v in route.visits[:-1])
        for index, (tail, head, gap) in enumerate(self._line.arcs):
            job = bisect_right(first, tail) - 1
            name = f"wait {index}"
            for event in range(first[job], tail):
                self._hold(event, name, gap)
            self._from_start[job] = (*self._from_start.get(job, ()), (name, gap))
            self._hold(head, name, 0)
            if gap == 0 and instant:
                raise InputError(
                    "DISPLIB cannot express a connection or a pinned meet that takes no time "
                    "where a link takes none either: it orders even the events of one second"
                )

    def _layer(self, event: int) -> Iterator[Chain]:
        """Yield the alternatives. The first operation of each starts at the event's time."""
        components: list[Component | None] = [*self._prices.delays.get(event, ())]
        gap = (self._arriving[event],) if event in self._arriving else ()
        components += [None] * (1 + len(gap) - len(components))
        for track in self._tracks(event):
            held = track + self._extra.get(event, ())
            for duration, earliest, latest in self._periods(event):
                chain = [Operation(0, (), held) for _ in components]
                chain[0] = Operation(0, (), held + gap, earliest, latest)
                chain[-1] = chain[-1]._replace(min_duration=duration)
                yield list(zip(chain, components, strict=True))

    def _tracks(self, event: int) -> list[Resources]:
        line, ids = self._line, self._case.line.ids
        if (use := self._use.get(event)) is None:
            return [()]
        resource = line.uses.resource[use]
        tracks = line.uses.tracks.get(use) or range(line.capacity[resource])
        place = f"station {ids[resource]}" if resource < len(ids) else f"link {resource - len(ids)}"
        return [((f"{place} track {k + 1}", line.uses.release[use]),) for k in tracks]

    def _periods(self, event: int) -> Iterator[tuple[int, int, int | None]]:
        """Yield the least duration, start_lb and start_ub: of several periods, on a slow link."""
        line, ties, link = self._line, self._case.ties, self._slow.get(event, -1)
        earliest, latest = line.earliest[event], line.latest.get(event)
        changes = {t for order in ties.slow_links.get(link, ()) for t in (order.start, order.until)}
        starts = sorted(t for t in changes if t > earliest and (latest is None or t <= latest))
        for start, until in zip([earliest, *starts], [*starts, None], strict=True):
            last = latest if until is None else until - 1
            duration = line.gap[event] + ties.extra(link, start)
            yield duration, start + self._offset, None if last is None else last + self._offset


def _refuse_rules(case: Case) -> None:
    ids, ties = case.line.ids, case.ties
    for route in case.routes:
        for visit in (visit for visit in route.visits[:-1] if visit.loss):
            raise InputError(
                f"DISPLIB cannot express a stop_loss, as that of train {quoted(route.train.id)} at "
                f"{quoted(ids[visit.station])}: no operation's duration depends on a wait before it"
            )
    for link, orders in ties.slow_links.items():
        if case.line.blocks[link] > 1 and any(order.extra for order in orders):
            raise InputError(
                f"DISPLIB cannot express slow_orders on a link of several blocks, as from "
                f"{quoted(ids[link])} to {quoted(ids[link + 1])}: no duration spans operations"
            )
    for turn in ties.turns:
        for index in ties.cancellable.keys() & {turn.inbound.route, turn.outbound.route}:
            raise InputError(
                "DISPLIB cannot express a cancel_cost together with a turnaround, as for train "
                f"{quoted(case.routes[index].train.id)}: no train's path depends on another's"
            )
