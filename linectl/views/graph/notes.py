"""What lies on a train graph besides its trains: closures, slow orders and a recovery's parts."""

from linectl.model import Case, clock
from linectl.views.briefing import Briefing
from linectl.views.graph.shapes import Box, Closed, Note
from linectl.views.text import length, short_length


def closures(case: Case) -> list[Closed]:
    found = [
        Closed(Box(closure.start, closure.until, link, link + 1), None, str(closure))
        for link, closures in case.ties.closed_links.items()
        for closure in closures
    ]
    return found + [
        Closed(Box(closure.start, closure.until, station, station), closure.track, str(closure))
        for (station, _), closures in case.ties.closed_tracks.items()
        for closure in closures
    ]


def slow_orders(case: Case) -> list[Note]:
    return [
        Note(
            Box(order.start, order.until, link, link + 1),
            f"slow +{short_length(order.extra)}",
            f"{order}: {length(order.extra)} longer",
        )
        for link, orders in case.ties.slow_links.items()
        for order in orders
    ]


def lost_calls(briefing: Briefing) -> list[Note]:
    index, names = briefing.case.line.index, briefing.account.names
    return [
        Note(
            Box(time, time, index[station], index[station]),
            "",
            f"{briefing.labels.get(train, train)} does not call at {names[station]}",
        )
        for train, station, time in briefing.overlay.lost_calls
    ]


def short_turns(briefing: Briefing) -> list[Note]:
    """Return a note at the last arrival of each train that ends short."""
    account, found = briefing.account, []
    for run in account.runs:
        if run.id in briefing.overlay.turned:
            last, place = run.calls[-1], run.route.visits[-1].station
            text = f"{account.labels[run.id]} ends short at {account.names[last.station]}"
            found.append(Note(Box(last.arrival, last.arrival, place, place), "", text))
    return found


def buses(briefing: Briefing) -> list[Note]:
    """Return each bus. Its box's `top` is where it starts, which may be the later station."""
    index, names = briefing.case.line.index, briefing.account.names
    return [
        Note(
            Box(departure, arrival, index[origin], index[destination]),
            "bus",
            f"A bus from {names[origin]} at {clock(departure)} to {names[destination]}",
        )
        for origin, destination, departure, arrival in briefing.overlay.buses
    ]
