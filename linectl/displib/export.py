"""A line as a DISPLIB problem with the same optimum."""

from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from math import lcm

from linectl.formats.common.notices import warn
from linectl.model import Case, InputError, values
from linectl.model.displib import DelayCost, DisplibProblem, Operation
from linectl.model.errors import quoted
from linectl.schedule.translation import Translation

Resources = tuple[tuple[str, int], ...]


def to_displib(case: Case, cost_scale: int = 1) -> DisplibProblem:
    """Export a line, with its costs multiplied by `cost_scale`, or name what DISPLIB lacks."""
    return _Export(case, values.whole(cost_scale, "the cost scale", 1)).problem()


class _Export:
    """Each event of the line's problem becomes a layer of operations, one for each track.

    An arc between two trains becomes a resource: one holds it from the start until the arc's
    tail, and the other needs it at the arc's head. A closure becomes a train.
    """

    def __init__(self, case: Case, scale: int) -> None:
        self._case, self._scale = case, scale
        self._line = line = Translation(case).problem
        uses = line.uses
        if any(end != start + 1 for start, end in zip(uses.start, uses.end, strict=True)):
            raise InputError(
                "DISPLIB cannot express a turnaround: no train can keep a track for another"
            )
        times = [*line.earliest[1:], *(-clears.gap for clears, _ in line.choices)]
        self._offset = max(int(bool(line.arcs)) - min(times, default=1), 0)
        self._use = {start: use for use, start in enumerate(uses.start)}
        self._extra: dict[int, Resources] = {}  # by event
        self._from_start: dict[int, Resources] = {}  # by job
        self._closures: dict[tuple[int, int], list[str]] = {}
        self._add_arcs()
        for index, (clears, waits) in enumerate(line.choices):
            self._hold(waits.head, name := f"closure {index}", 0)
            self._closures.setdefault((-clears.gap, waits.gap), []).append(name)

    def problem(self) -> DisplibProblem:
        line, trains, layers = self._line, [], {}
        for job in range(1, len(line.first) - 1):
            operations = [Operation(0, (), self._from_start.get(job, ()), 0, 0)]
            before = range(1)
            for event in range(line.first[job], line.first[job + 1] + 1):
                layer = [Operation(0, ())] if event == line.first[job + 1] else self._layer(event)
                numbers = range(len(operations), len(operations) + len(layer))
                for index in before:
                    operations[index] = operations[index]._replace(successors=tuple(numbers))
                operations += layer
                layers[event], before = (job - 1, numbers), numbers
            trains.append(tuple(operations))
        for (start, until), names in self._closures.items():
            held, at = tuple((name, 0) for name in names), start + self._offset
            trains.append((Operation(until - start, (1,), held, at, at), Operation(0, ())))
        objective = tuple(self._objective(layers))
        if self._offset:
            warn(f"DISPLIB's clock starts at 0, so every time is {self._offset} s later there")
        return DisplibProblem(tuple(trains), objective)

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

    def _layer(self, event: int) -> list[Operation]:
        line, use, options = self._line, self._use.get(event), list[Resources]([()])
        if use is not None:
            resource, ids = line.uses.resource[use], self._case.line.ids
            tracks = line.uses.tracks.get(use) or range(line.capacity[resource])
            place = (
                f"station {ids[resource]}" if resource < len(ids) else f"link {resource - len(ids)}"
            )
            options = [((f"{place} track {k + 1}", line.uses.release[use]),) for k in tracks]
        extra, earliest = self._extra.get(event, ()), line.earliest[event] + self._offset
        latest = line.latest[event] + self._offset if event in line.latest else None
        return [Operation(line.gap[event], (), o + extra, earliest, latest) for o in options]

    def _objective(self, layers: dict[int, tuple[int, range]]) -> Iterator[DelayCost]:
        costs = self._line.costs
        parts = []
        for event, due, index in zip(costs.event, costs.due, costs.curve, strict=True):
            weight, curve = costs.curves[index]
            slope, factor = Fraction(0), Fraction(str(weight)) * self._scale
            for piece in curve:
                rise = Fraction(str(piece.per_second)) - slope
                if rise < 0:
                    name = quoted(self._case.routes[layers[event][0]].train.id)
                    raise InputError(
                        f"DISPLIB cannot express a cost whose slope falls, as that of train {name}"
                    )
                slope += rise
                start = due + piece.after + self._offset
                parts.append((event, start, factor * rise, Fraction(0)))
                parts.append((event, start + 1, Fraction(0), factor * Fraction(str(piece.jump))))
        if (needed := lcm(*(rate.denominator for part in parts for rate in part[2:]))) > 1:
            raise InputError(
                "DISPLIB cannot express costs that are not whole numbers. "
                f"--cost-scale {needed * self._scale} multiplies them, and so the optimum"
            )
        for event, start, coeff, increment in parts:
            train, operations = layers[event]
            overdue = int(increment + coeff * max(-start, 0))  # a threshold cannot be negative
            for operation in operations if coeff or increment else ():
                yield DelayCost(train, operation, max(start, 0), int(coeff), overdue)
