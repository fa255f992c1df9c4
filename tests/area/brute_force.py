"""Optima by enumeration. They use the checkers' view of the rules, and nothing of the solvers."""

import math
from functools import cache
from itertools import combinations, product

from linectl.area.checker import blocking_times, judge_runs, knock_ons, unhindered
from linectl.model.area.traffic import Passage, Run

SPACING = 10**15


def displib_optimum(problem):
    """Try every order of events, each as early as those before it allow. None if none works."""
    trains = problem.trains

    @cache
    def rest(now, places, releases):
        options = []
        for train, (number, ready) in enumerate(places):
            left = trains[train][number] if number >= 0 else None
            for choice in left.successors if left else (0,):
                operation = trains[train][choice]
                wanted = dict(operation.resources)
                held = (
                    trains[t][n].resources
                    for t, (n, _) in enumerate(places)
                    if t != train and n >= 0
                )
                if any(name in wanted for resources in held for name, _ in resources):
                    continue
                waits = (at for name, other, at in releases if name in wanted and other != train)
                time = max(now, ready, operation.start_lb, *waits)
                if operation.start_ub is not None and time > operation.start_ub:
                    continue
                freed = {(name, train, time + r) for name, r in (left.resources if left else ())}
                moved = (
                    *places[:train],
                    (choice, time + operation.min_duration),
                    *places[train + 1 :],
                )
                cost = sum(
                    part.coeff * (time - part.threshold) + part.increment
                    for part in problem.objective
                    if part[:2] == (train, choice) and time >= part.threshold
                )
                pending = frozenset(each for each in releases | freed if each[2] > time)
                options.append(
                    cost + rest(time, tuple((n, max(at, time)) for n, at in moved), pending)
                )
        finished = all(
            number == len(train) - 1 for (number, _), train in zip(places, trains, strict=True)
        )
        return 0 if finished else min(options, default=math.inf)

    best = rest(0, ((-1, 0),) * len(trains), frozenset())
    return None if best == math.inf else best


def area_optimum(area, knock_on=False, routes=None):
    """Return the least cost, or the least (largest or "total" secondary delay, cost), or None."""
    best = (math.inf, math.inf)
    for chosen in [routes] if routes else product(*(train.routes for train in area.trains)):
        alone = [
            unhindered(area, train, route) for train, route in zip(area.trains, chosen, strict=True)
        ]
        best = _Orders(area, alone, knock_on).best((), [_times(run) for run in alone], best)
    return None if best[1] == math.inf else best if knock_on else best[1]


def _times(run):
    return [*(passage.enter for passage in run.passages), run.passages[-1].leave]


class _Orders:
    """Branches on each overlap of two blocking times, for fixed routes."""

    def __init__(self, area, alone, knock_on):
        self.area, self.alone, self.knock_on = area, alone, knock_on
        self.number = {run.id: index for index, run in enumerate(alone)}
        # With events far apart, a blocking time's start shows which event it follows.
        spread = [[(k + 1) * SPACING for k in range(len(_times(run)))] for run in alone]
        self.starts = [
            (self.number[each.train], round(each.start / SPACING) - 1)
            for each in blocking_times(area, self.runs(spread))
        ]

    def runs(self, times):
        return [
            Run(
                run.id,
                run.route,
                tuple(Passage(p.circuit, own[k], own[k + 1]) for k, p in enumerate(run.passages)),
            )
            for run, own in zip(self.alone, times, strict=True)
        ]

    def best(self, orders, times, best):
        times = [list(own) for own in times]
        for _ in range(3 * len(orders) + 12):  # beyond this, times only go round a cycle
            runs = self.runs(times)
            faults, cost = judge_runs(self.area, runs)
            value = (
                knock_ons(self.area, runs)[self.knock_on == "total"] if self.knock_on else 0,
                cost,
            )
            blockings = list(blocking_times(self.area, runs))
            pushes = [(*self.starts[b], blockings[a].end - blockings[b].start) for a, b in orders]
            pushes += [self.push(fault, runs) for fault in faults if fault.kind != "circuit"]
            pushes = [(train, event, by) for train, event, by in pushes if by > 0]
            if value >= best or any(event < 0 for _, event, _ in pushes):
                return best
            if not pushes:
                break
            for train, event, time in [(t, e, times[t][e] + by) for t, e, by in pushes]:
                self.delay(times[train], train, event, time)
        else:
            return best
        for (a, one), (b, other) in combinations(enumerate(blockings), 2):
            mates = one.train in (other.train, *other.spares) or other.train in one.spares
            if (
                one.circuit == other.circuit
                and not mates
                and one.start < other.end
                and other.start < one.end
            ):
                for order in (a, b), (b, a):
                    best = self.best((*orders, order), times, best)
                return best
        assert not faults
        return value

    def push(self, fault, runs):
        """Return the train and event that must be later, and by how much; event -1 if none can."""
        train = self.number[fault.trains[-1]]
        if fault.kind == "connection":
            return train, _times(runs[train]).index(fault.start), fault.end - fault.start
        if fault.kind == "turnaround" and "leaves at" in fault.message:
            return train, 0, fault.end - fault.start
        return train, -1, 1

    def delay(self, times, train, event, time):
        run = self.alone[train]
        legs, stops = self.area.ways[run.id][run.route], self.area.trains[train].stops
        times[event] = max(times[event], time)
        for k, leg in enumerate(legs):
            dwell = 0 if leg.stop is None else stops[leg.stop].dwell
            times[k + 1] = max(times[k + 1], times[k] + leg.run + dwell)
