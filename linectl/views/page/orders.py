"""What to do next at each station."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from linectl.schedule.account.waits import Wait
from linectl.views.briefing import Briefing
from linectl.views.text import length, printable

_MOST_NAMED = 3


class Order(NamedTuple):
    """At `time`, let a train go on. It is `held` if it could have gone sooner."""

    time: int
    text: str
    held: bool
    trains: tuple[str, ...]  # its own, then those that it waits for


class StationOrders(NamedTuple):
    station: int
    name: str
    halt: bool  # it has one track and holds no train, so there is nothing to decide
    orders: list[Order]


def minutes(seconds: int) -> str:
    """Write a length of time, and leave out seconds that are none."""
    return length(abs(seconds)).removesuffix(" 00 s")


def next_orders(briefing: Briefing) -> list[StationOrders]:
    """Return each station's next order, and with it the next that holds a train.

    A case with no clock is taken from its first wait: until then all runs as timetabled.
    """
    line, names = briefing.case.line, briefing.account.names
    by_station: dict[str, list[Order]] = {station: [] for station in line.ids}
    for station, order in _orders(briefing) if briefing.planned else ():
        by_station[station].append(order)
    waits = briefing.account.waits
    start = waits[0].start if waits and briefing.case.now is None else -inf
    found = []
    for at, (station, orders) in enumerate(by_station.items()):
        orders = sorted(order for order in orders if order.time >= start)
        chosen = list(dict.fromkeys(orders[:1] + [order for order in orders if order.held][:1]))
        plain = len(line.tracks[at] or ()) == 1 and 0 < at < len(line.ids) - 1
        if chosen:
            halt = plain and not any(order.held for order in chosen)
            found.append(StationOrders(at, printable(names[station]), halt, chosen))
    return found


def _orders(briefing: Briefing) -> Iterator[tuple[str, Order]]:
    account, labels, line = briefing.account, briefing.labels, briefing.case.line
    waits: dict[tuple[str, int, bool], list[Wait]] = {}
    for wait in account.waits:
        waits.setdefault((wait.train, wait.visit, wait.place == "at"), []).append(wait)
    meets: dict[tuple[str, str], list[str]] = {}
    for each in account.encounters:
        for own, other in (each.one, each.other), (each.other, each.one):
            if each.kind == "meet":
                meets.setdefault((own, each.station), []).append(other)

    def order(time: int, train: str, move: str, held: list[Wait], met: list[str]) -> Order:
        if held:
            seconds = sum(wait.seconds for wait in held)
            place = "" if held[-1].place == "at" else f" {held[-1].place} the station"
            move += f", held {minutes(seconds)}{place} {account.why(held[-1])}"
        elif met:
            move += f" after meeting {' and '.join(labels[each] for each in met[:_MOST_NAMED])}"
        others = (held[-1].others if held else met)[-_MOST_NAMED:]
        return Order(time, printable(f"{labels[train]} {move}"), bool(held), (train, *others))

    for run in account.runs:
        end = account.names[run.calls[-1].station]
        for at, (visit, call) in enumerate(zip(run.route.visits, run.calls, strict=True)):
            choice = call.track is not None and len(line.tracks[visit.station] or ()) > 1
            if held := waits.get((run.id, at, False)):
                move = f"enters track {call.track}" if choice else "enters"
                yield call.station, order(call.arrival, run.id, move, held, [])
            if at + 1 < len(run.calls) and (at or not run.route.on_link):
                verb = "passes" if at and call.arrival == call.departure else "leaves"
                held, met = waits.get((run.id, at, True), []), meets.get((run.id, call.station), [])
                move = (
                    verb + f" track {call.track}" * choice + f" for {end}" * (not held and not met)
                )
                yield call.station, order(call.departure, run.id, move, held, met)
