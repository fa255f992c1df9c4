"""A train's holds as uses between its layers: those of every route, and those of one leg."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from linectl.area.network.steps import Hold, Network
from linectl.area.search.layers import Layers
from linectl.search.routes import EVERY_ROUTE


class Use(NamedTuple):
    """A hold from one layer until a later one."""

    tail: int
    head: int
    hold: Hold
    leg: int


def uses_of(network: Network, layers: Layers, offset: Sequence[int]) -> list[Use]:
    """`offset` has the least time from the first layer to each. The result rises by `tail`."""
    steps, sure = network.steps, []
    for layer, spans in enumerate(layers.over):
        holds: Sequence[Hold] = steps[spans[0].step].holds
        for span in spans[1:]:
            holds = _common(holds, steps[span.step].holds)
        sure += [Use(layer, layer + 1, hold, EVERY_ROUTE) for hold in holds]
    uses = _merged(sure, offset)
    known: dict[int, list[Use]] = {}
    for use in uses if layers.legs else ():
        known.setdefault(use.hold.resource, []).append(use)
    for leg, spans in enumerate(layers.legs):
        own = [Use(s.tail, s.head, hold, leg) for s in spans for hold in steps[s.step].holds]
        uses += [
            use
            for use in _merged(own, offset)
            if not any(_covers(other, use, offset) for other in known.get(use.hold.resource, ()))
        ]
    return sorted(uses, key=lambda use: use.tail)


def _common(holds: Sequence[Hold], others: Sequence[Hold]) -> list[Hold]:
    return [
        Hold(a.resource, min(a.lead, b.lead), min(a.release, b.release), a.spares)
        for a in holds
        for b in others
        if a.resource == b.resource and a.spares == b.spares
    ]


def _covers(use: Use, other: Use, offset: Sequence[int]) -> bool:
    return (
        use.hold.spares == other.hold.spares
        and use.tail <= other.tail
        and use.head >= other.head
        and offset[use.tail] - use.hold.lead <= offset[other.tail] - other.hold.lead
        and offset[use.head] + use.hold.release >= offset[other.head] + other.hold.release
    )


def _merged(uses: Sequence[Use], offset: Sequence[int]) -> list[Use]:
    """Join the uses of a resource that follow each other without a break."""
    runs: list[list[Use]] = []
    latest: dict[tuple[int, frozenset[int]], list[Use]] = {}
    for use in uses:
        run = latest.get(key := (use.hold.resource, use.hold.spares))
        if run and run[-1].head == use.tail:
            run.append(use)
        else:
            runs.append([use])
            latest[key] = runs[-1]
    return [use for run in runs for use in (_joined(run, offset) if len(run) > 1 else run)]


def _joined(run: list[Use], offset: Sequence[int]) -> Iterator[Use]:
    """A long release or lead in the middle may reach past the whole run, and so stays a use."""
    tail, _, (resource, lead, _, spares), leg = run[0]
    whole = Use(tail, run[-1].head, Hold(resource, lead, run[-1].hold.release, spares), leg)
    yield whole
    yield from (use for use in run if not _covers(whole, use, offset))
