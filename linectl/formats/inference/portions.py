"""Trips that are one physical train: duplicates, and portions that run coupled."""

from collections.abc import Container, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from attrs import define, field

from linectl.formats.inference.line.calls import Call
from linectl.model import Train

_ROUNDING = 60  # seconds by which two listings of one train may differ
_LONGEST_DIVISION = 1800  # between a train's arrival and the departure of its last portion


@define(eq=False)
class Movement:
    """A stretch of a source's train that runs on the line under its own power."""

    train: Train
    calls: list[Call]
    id: str
    carries: list[str] = field(factory=list)  # the source's trains that run within it


class Share(NamedTuple):
    """A source's train runs within a movement, from one of that movement's calls to another."""

    movement: Movement
    start: int
    end: int


def coupled(
    pieces: Sequence[Movement], last: Container[str]
) -> tuple[list[Movement], dict[Movement, list[Share]]]:
    """Return the movements, and how each piece runs in them. The `last` trains carry none."""
    leaving: dict[tuple[str, int, str], list[tuple[Movement, int]]] = {}
    shares: dict[Movement, list[Share]] = {}
    own: dict[Movement, list[Movement]] = {}

    def rank(piece: Movement) -> tuple[bool, int, int]:
        return piece.train.id in last, -sum(c.timed for c in piece.calls), -len(piece.calls)

    for piece in sorted(pieces, key=rank):
        shares[piece], own[piece] = [], []
        for start, end, share in _stretches(piece, leaving):
            if share is None:
                calls = _cut(piece.calls, start, end)
                movement = Movement(piece.train, calls, piece.id)
                own[piece].append(movement)
                share = Share(movement, 0, end - start)
                for at, (call, following) in enumerate(pairwise(calls)):
                    key = call.station, call.departure, following.station
                    leaving.setdefault(key, []).append((movement, at))
            elif piece.train.id not in last:
                _arrive_with(share, piece.calls[end])
                share.movement.carries.append(piece.train.id)
            shares[piece].append(share)
        for number, movement in enumerate(own[piece][1:], 2):
            movement.id += f"/portion{number}"
    return [movement for piece in pieces for movement in own[piece]], shares


def _stretches(
    piece: Movement, leaving: dict[tuple[str, int, str], list[tuple[Movement, int]]]
) -> Iterator[tuple[int, int, Share | None]]:
    """Cut a piece into the stretches that it runs alone, and those within other movements."""
    calls, at, done = piece.calls, 0, 0
    found: list[tuple[int, int, Share | None]] = []
    while at + 1 < len(calls):
        hosts = leaving.get((calls[at].station, calls[at].departure, calls[at + 1].station), ())
        runs = ((_together(host.calls[start:], calls[at:]), host, start) for host, start in hosts)
        links, host, start = max(runs, key=lambda run: run[0], default=(0, piece, 0))
        if links:
            found += [(done, at, None)] * (at > done)
            found.append((at, at + links, Share(host, start, start + links)))
            done = at + links
        at += links or 1
    yield from found
    if done < at:
        yield done, at, None


def _together(one: Sequence[Call], other: Sequence[Call]) -> int:
    """Return for how many links two trains that leave a station at once keep the same times.

    Once they have also arrived together, times may differ by rounding. And where they divide, a
    lone time tells only when a portion leaves.
    """
    links = 0
    for at, (mine, theirs) in enumerate(zip(one[1:], other[1:], strict=False), 1):
        if mine.station != theirs.station:
            break
        timed, gap = mine.timed and theirs.timed, abs(mine.arrival - theirs.arrival)
        if timed and gap > _ROUNDING:
            later = max(mine, theirs, key=lambda call: call.arrival)
            return at if links and _is_lone(later) and gap <= _LONGEST_DIVISION else links
        if not gap or (timed and links):
            links = at
        if timed and abs(mine.departure - theirs.departure) > _ROUNDING:
            break
    return links


def _is_lone(call: Call) -> bool:
    return bool(call.stop and call.stop.departure is not None and call.arrival == call.departure)


def _arrive_with(share: Share, guest: Call) -> None:
    """Where a portion leaves its train, that has arrived when the portion's times say so."""
    host = share.movement.calls[share.end]
    goes_on = guest.stop is not None and guest.stop.departure is not None
    latest = min(guest.arrival + _ROUNDING, guest.departure if goes_on else host.arrival)
    if host.stop and host.timed and guest.timed and host.arrival > latest:
        arrival = max(guest.arrival, share.movement.calls[share.end - 1].departure)
        stop = host.stop.replace(arrival=arrival, passes=False)
        departure = host.departure if stop.departure is not None else arrival
        share.movement.calls[share.end] = Call(host.station, arrival, departure, stop=stop)


def _cut(calls: list[Call], start: int, end: int) -> list[Call]:
    """Return a portion's own calls: from leaving its carrier, or until it joins one."""
    part = calls[start : end + 1]
    first, last = part[0], part[-1]
    if start and first.timed and first.stop:
        stop = first.stop.replace(arrival=None, departure=first.departure, dwell=None)
        part[0] = first._replace(arrival=first.departure, stop=stop)
    if end + 1 < len(calls) and last.timed and last.stop:
        stop = last.stop.replace(arrival=last.arrival, departure=None, dwell=None)
        part[-1] = last._replace(departure=last.arrival, stop=stop)
    return part
