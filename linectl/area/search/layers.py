"""A train's graph of steps in layers, so that all its routes share one chain of events."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from linectl.area.network.narrowing import earliest_alone
from linectl.area.network.steps import Network


class NoPath(Exception):
    """A train, or a tie between trains, cannot be kept on any route."""


class Span(NamedTuple):
    """A step that lasts from one layer to a later one. It has a span for each that it can reach."""

    step: int
    tail: int
    head: int


class Layers:
    """Each step starts in a layer, after those of all steps that lead to it.

    Steps in one layer exclude each other, so they can share an event. Every route has exactly one
    span over each layer but the last. Spans with no rival are on every route; the rest form legs.
    """

    def __init__(self, network: Network, train: int, alike: Iterable[Sequence[int]]) -> None:
        """Where it can be done, each list in `alike` gets one layer, as do steps with one cost."""
        self.earliest = earliest_alone(network, train)
        self.last = network.first[train + 1] - 1
        self.successors = self._on_paths(network)
        if network.first[train] not in self.successors:
            raise NoPath
        costed: dict[object, list[int]] = {}
        for step in self.successors:
            if terms := network.steps[step].terms:
                costed.setdefault(terms, []).append(step)
        self.layer = self._aligned([*costed.values(), *alike])
        self.spans: dict[int, list[Span]] = {}  # by step
        self.over: list[list[Span]] = [[] for _ in range(self.layer[self.last])]  # by layer
        for step in self._preferred_first(network.first[train]):
            heads = dict.fromkeys(self.layer[after] for after in self.successors[step])
            self.spans[step] = [Span(step, self.layer[step], head) for head in heads]
            for span in self.spans[step]:
                for layer in range(span.tail, span.head):
                    self.over[layer].append(span)
        self.legs: list[list[Span]] = []  # by rising first layer
        self.leg_of: dict[Span, int] = {}
        self.links: list[tuple[int, int]] = []
        self._join_legs()

    def following(self, span: Span) -> list[Span]:
        steps = (step for step in self.successors[span.step] if self.layer[step] == span.head)
        return [after for step in steps for after in self.spans[step]]

    def is_junction(self, layer: int) -> bool:
        """Whether every route has a step that starts in a layer."""
        return layer == len(self.over) or all(span.tail == layer for span in self.over[layer])

    def _on_paths(self, network: Network) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {}
        for step in reversed(self.earliest):
            onward = [after for after in network.steps[step].successors if after in found]
            if onward or step == self.last:
                found[step] = list(dict.fromkeys(onward))
        return dict(reversed(found.items()))

    def _preferred_first(self, first: int) -> list[int]:
        found, pending = dict[int, None](), [first]
        while pending:
            if (step := pending.pop()) not in found:
                found[step] = None
                pending += reversed(self.successors[step])
        return list(found)

    def _aligned(self, groups: list[Sequence[int]]) -> dict[int, int]:
        """Push steps later until each group has one layer. That fails if a route has two of one."""
        groups = [[step for step in group if step in self.successors] for group in groups]
        groups = [group for group in groups if len(group) > 1]
        plain = layer = self._after(dict.fromkeys(self.successors, 0))
        for _ in range(len(groups) + 1):
            raised = dict(layer)
            for group in groups:
                raised |= dict.fromkeys(group, max(raised[step] for step in group))
            if raised == layer:
                return layer
            layer = self._after(raised)
        return plain

    def _after(self, layer: dict[int, int]) -> dict[int, int]:
        for step, successors in self.successors.items():
            for after in successors:
                layer[after] = max(layer[after], layer[step] + 1)
        return layer

    def _join_legs(self) -> None:
        """A leg runs on for as long as no other way leaves it or joins it."""
        before: dict[Span, list[Span]] = {}
        for layer, spans in enumerate(self.over):
            starting = [span for span in spans if span.tail == layer] if len(spans) > 1 else []
            ending = self.over[layer - 1] if layer else []
            free = len(starting) == len(spans) and all(
                len(before.get(span, ())) in (0, len(ending)) for span in starting
            )
            for span in starting:
                leads = [] if free else before[span]
                if len(leads) == 1 and len(self.following(leads[0])) == 1:
                    self.leg_of[span] = self.leg_of[leads[0]]
                    self.legs[self.leg_of[span]].append(span)
                else:
                    self.links += [(self.leg_of[lead], len(self.legs)) for lead in leads]
                    self.leg_of[span] = len(self.legs)
                    self.legs.append([span])
                for after in self.following(span):
                    before.setdefault(after, []).append(span)
