"""Closures, arrival gaps, stop losses and slow orders, as choices and spacings."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from linectl.model import Closure, SlowOrder
from linectl.schedule.problem import ORIGIN, Arc, Spacing
from linectl.schedule.translation.events import Events


def add_closures(events: Events) -> None:
    """A train clears a closed link before, or enters it after. A job holds each closed track."""
    problem, ties = events.problem, events.case.ties
    closed = {link: _merged(closures) for link, closures in ties.closed_links.items()}
    for link, departure, arrival in _passages(events) if closed else ():
        for start, until in closed.get(link, ()):
            if problem.earliest[departure] < until:
                problem.choices.append(
                    (Arc(arrival, ORIGIN, -start), Arc(ORIGIN, departure, until))
                )
    for (station, track), closures in ties.closed_tracks.items():
        for start, until in _merged(closures):
            event = problem.first[-1]
            problem.first.append(event + 2)
            problem.earliest += start, until
            problem.gap += until - start, 0
            problem.latest |= {event: start, event + 1: until}
            use = problem.uses.add(station, event, event + 1, 0)
            if problem.capacity[station] > 1:
                problem.uses.tracks[use] = (track,)


def add_arrival_gaps(events: Events) -> None:
    gaps, arriving = events.case.line.arrival_gaps, dict[int, list[int]]()
    for route, arrivals in (
        zip(events.case.routes, events.arrivals, strict=True) if any(gaps) else ()
    ):
        for visit, arrival in zip(route.visits[1:], arrivals[1:], strict=True):
            if gaps[visit.station]:
                arriving.setdefault(visit.station, []).append(arrival)
    events.problem.spacings += [
        Spacing(gaps[station], tuple(found)) for station, found in arriving.items() if found[1:]
    ]


def add_lost_time(events: Events) -> None:
    """A train takes longer on a link, unless it runs through the pass, or misses the slow order.

    In each choice, the way that a driver would take unasked comes first.
    """
    case, earliest, choices = events.case, events.problem.earliest, events.problem.choices
    slow = {link: _slow_periods(orders) for link, orders in case.ties.slow_links.items()}
    if not (slow or events.stop_losses):
        return
    for index, (route, arrivals) in enumerate(zip(case.routes, events.arrivals, strict=True)):
        for at, visit in enumerate(route.visits):
            if not (visit.loss or slow) or at + 1 == len(arrivals):
                continue
            arrival, departure, onward = arrivals[at], arrivals[at] + 1, arrivals[at + 1]
            through = Arc(departure, arrival, 0)
            if visit.loss:
                ways = Arc(departure, onward, visit.run + visit.loss), through
                choices.append(ways[::-1] if earliest[departure] > earliest[arrival] else ways)
            for start, until, extra in slow.get(route.link(at), ()):
                if earliest[departure] < until:
                    misses = [Arc(ORIGIN, departure, until)]
                    if earliest[departure] < start or index in events.cancellable:
                        misses.append(Arc(departure, ORIGIN, 1 - start))
                    choices.append((Arc(departure, onward, visit.run + extra), *misses))
                    if visit.loss:
                        both = Arc(departure, onward, visit.run + extra + visit.loss)
                        choices.append((both, through, *misses))


def _passages(events: Events) -> Iterator[tuple[int, int, int]]:
    """Yield each link that each train takes, with the events at its ends."""
    for route, arrivals in zip(events.case.routes, events.arrivals, strict=True):
        for at, (arrival, onward) in enumerate(pairwise(arrivals)):
            yield route.link(at), arrival + 1, onward


def _merged(closures: Iterable[Closure]) -> list[tuple[int, int]]:
    periods: list[tuple[int, int]] = []
    for start, until in sorted((closure.start, closure.until) for closure in closures):
        if periods and start < periods[-1][1]:
            periods[-1] = periods[-1][0], max(until, periods[-1][1])
        else:
            periods.append((start, until))
    return periods


def _slow_periods(orders: Sequence[SlowOrder]) -> list[tuple[int, int, int]]:
    """Each order holds by itself, and so the largest of several does."""
    return sorted({(order.start, order.until, order.extra) for order in orders if order.extra})
