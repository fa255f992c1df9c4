"""A train that reverses becomes one train for each direction, joined by turnarounds."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from linectl.formats.common.notices import listed, warn
from linectl.model import InputError, Position, Stop, Train, Turnaround
from linectl.model.errors import quoted

LONGEST_TURN = 300  # seconds: of a longer scheduled stand, the rest is taken as slack


def split(
    trains: Iterable[Train], index: Mapping[str, int]
) -> tuple[list[Train], list[Turnaround]]:
    """Split trains where they reverse. `index` gives each station's place on the line.

    The first part keeps the train's id and its delay; the others are "id/2", "id/3" and so on.
    """
    parts, turnarounds, told = split_quietly(trains, index)
    tell(told)
    return parts, turnarounds


def split_quietly(
    trains: Iterable[Train], index: Mapping[str, int]
) -> tuple[list[Train], list[Turnaround], list[tuple[Turnaround, str]]]:
    """Split trains as `split` does. Also return each turnaround with its station, to `tell`."""
    trains = list(trains)
    taken = {train.id for train in trains}
    parts, turnarounds, told = list[Train](), list[Turnaround](), list[tuple[Turnaround, str]]()
    for train in trains:
        own, links = legs(train, index, taken)
        parts += own
        turnarounds += links
        told += ((link, leg.stops[0].station) for link, leg in zip(links, own[1:], strict=True))
    return parts, turnarounds, told


def legs(
    train: Train, index: Mapping[str, int], taken: set[str]
) -> tuple[list[Train], list[Turnaround]]:
    """Split one train, from the leg that it is on. The new ids are added to `taken`."""
    turns = _turns(train, index)
    if not turns:
        return [train], []
    found = _legs(train, turns, taken)
    links = [
        Turnaround(one.id, other.id, _least_turn(train.stops[at]))
        for (one, other), at in zip(pairwise(found), turns, strict=True)
    ]
    first = 0
    if train.position:
        first = _leg_at(found, train.position)
        found[first] = found[first].replace(position=train.position)
    return found[first:], links[first:]


def tell(turns: Sequence[tuple[Turnaround, str]]) -> None:
    if turns:
        told = (f"{turn.inbound} becomes {turn.outbound} at {station}" for turn, station in turns)
        warn(f"trains that reverse were split, and joined by turnarounds: {listed(told)}")


def check_line_order(trains: Sequence[Train], index: Mapping[str, int]) -> None:
    """Refuse an order of stations in which most trains zigzag, never calling twice at one."""
    zigzags: dict[str, list[tuple[Train, int]]] = {}  # by the station at which they turn
    for train in trains:
        if len({stop.station for stop in train.stops}) == len(train.stops):
            for at in _turns(train, index):
                zigzags.setdefault(train.stops[at].station, []).append((train, at))
    if not zigzags:
        return
    through = Counter(stop.station for train in trains for stop in train.stops[1:-1])
    for station, found in zigzags.items():
        if len(found) > max(through[station] / 2, 1):
            train, at = found[0]
            way = ", ".join(quoted(stop.station) for stop in train.stops[at - 1 : at + 2])
            raise InputError(
                f"list the stations in their order along the line. Train {quoted(train.id)} "
                f"calls at {way}, but {quoted(station)} is not listed between the other two"
            )


def _turns(train: Train, index: Mapping[str, int]) -> list[int]:
    places = [index[stop.station] for stop in train.stops]
    steps = [after - before for before, after in pairwise(places)]
    return [at for at, (one, other) in enumerate(pairwise(steps), 1) if one * other < 0]


def _legs(train: Train, turns: list[int], taken: set[str]) -> list[Train]:
    legs, number = list[Train](), 1
    for start, end in pairwise([0, *turns, len(train.stops) - 1]):
        stops, name = list(train.stops[start : end + 1]), train.id
        if start:
            turn = stops[0]
            leaves = turn.arrival if turn.departure is None else turn.departure
            stops[0] = turn.replace(arrival=None, departure=leaves, dwell=None, passes=False)
            while name in taken:
                number += 1
                name = f"{train.id}/{number}"
            taken.add(name)
        if end in turns:
            turn = stops[-1]
            comes = turn.departure if turn.arrival is None else turn.arrival
            stops[-1] = turn.replace(
                arrival=comes, departure=None, not_before=None, run=None, dwell=None, passes=False
            )
        leg = train.replace(id=name, stops=stops, position=None)
        if start:
            label = train.name and train.name + name.removeprefix(train.id)
            leg = leg.replace(delay=0, name=label, aliases=())
        legs.append(leg)
    return legs


def _least_turn(stop: Stop) -> int:
    if stop.dwell is not None:
        return stop.dwell
    if stop.arrival is None or stop.departure is None:
        return 0
    return max(min(stop.departure - stop.arrival, LONGEST_TURN), 0)


def _leg_at(legs: list[Train], position: Position) -> int:
    """Return the leg whose time at the reported station is nearest to the report's."""
    arrived = position.arrived is not None
    reported = position.arrived or position.departed or 0
    gaps = [
        (abs((stop.departure or stop.arrival or 0) - reported), number)
        for number, leg in enumerate(legs)
        for stop in (leg.stops[bool(number) :] if arrived else leg.stops[:-1])
        if stop.station == position.station
    ]
    return min(gaps, default=(0, 0))[1]
