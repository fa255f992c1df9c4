"""A network with shared variables: a time for alternative steps, a literal for companion ones.

Steps with the same predecessors start at one node, like RECIFE-CP's groups of activities. Each step
is then a link between two nodes, and a path is a flow of one unit.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from linectl.area.network.steps import Network, Path

ALWAYS = 0  # the literal of a link that is on every path


class Link(NamedTuple):
    """A step, or a connector that takes no time from the end of one to some of its successors."""

    tail: int
    head: int
    literal: int
    step: int  # -1 for a connector


class Activities:
    """Each train's nodes are numbered in an order that its paths follow."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.first = [0]  # train t has the nodes first[t] to first[t + 1] - 1
        self.link: dict[int, Link] = {}  # by step; the last of a train begins and ends at one node
        self.leaving: list[list[Link]] = []  # by node
        self.entering: list[list[Link]] = []
        self.earliest: list[int] = []  # by node, if it is on the path
        self.latest: list[int] = []
        # A literal as a sum of free flows, each a hexadecimal digit. Equal sums share a literal.
        self._flows = [1]
        self._literal_of: list[dict[int, int]] = []  # by node, its train's literals by their sums
        for live in network.live:
            self._add_train(live)

    @property
    def literals(self) -> int:
        return len(self._flows)

    def either(self, node: int, literals: list[int]) -> list[int]:
        """Return one literal for some links that all leave a node or enter it, if there is one."""
        known = self._literal_of[node].get(sum(self._flows[literal] for literal in literals))
        return literals if known is None else [known]

    def nodes(self, train: int) -> range:
        return range(self.first[train], self.first[train + 1])

    def duration(self, link: Link) -> int:
        return 0 if link.step < 0 else self.network.steps[link.step].duration

    def literals_of(self, steps: Iterable[int]) -> list[int]:
        return [self.link[step].literal for step in steps if step in self.link]

    def spans(self, train: int) -> list[tuple[int, int, int]]:
        """Return the least time from each node that is on every path to the next such node."""
        start = reach = self.first[train]
        least, found = {start: 0}, []
        for node in self.nodes(train):
            if node == reach and node > start:
                found.append((start, node, least[node] - least[start]))
                start = node
            for link in self.leaving[node]:
                time = least[node] + self.duration(link)
                least[link.head] = min(time, least.get(link.head, time))
                reach = max(reach, link.head)
        return found

    def route(self, path: Path) -> list[Link]:
        """Return the links of a path, with its connectors."""
        links: list[Link] = []
        for step in path:
            link = self.link[step]
            if links and links[-1].head != link.tail:
                links += [c for c in self.leaving[links[-1].head] if c.head == link.tail]
            links.append(link)
        return links

    def read(
        self, holds: Callable[[int], bool], time: Callable[[int], int]
    ) -> tuple[list[Path], list[int]]:
        """Return the paths and times that values of the literals and the nodes stand for."""
        paths, times = [], [0] * len(self.network.steps)
        for train in self.network.trains:
            node, path = self.first[train], []
            while self.leaving[node]:
                link = next(
                    k for k in self.leaving[node] if k.literal == ALWAYS or holds(k.literal)
                )
                if link.step >= 0:
                    path.append(link.step)
                    times[link.step] = time(node)
                node = link.head
            paths.append([*path, self.network.first[train + 1] - 1])
            times[paths[-1][-1]] = time(node)
        return paths, times

    def _add_train(self, live: list[int]) -> None:
        steps, before = self.network.steps, self.network.predecessors
        leader: dict[tuple[int, ...], int] = {}
        start = {step: 2 * leader.setdefault(tuple(before[step]), step) for step in live}
        raw = []  # tail, head and step; a step's own end node is numbered just after its start
        for step in live[:-1]:
            heads = list(dict.fromkeys(start[after] for after in steps[step].successors))
            raw.append((start[step], heads[0] if len(heads) == 1 else 2 * step + 1, step))
            raw += [(2 * step + 1, head, -1) for head in heads if len(heads) > 1]
        names = sorted({start[live[-1]], *(tail for tail, _, _ in raw)})
        node = {name: index for index, name in enumerate(names, self.first[-1])}
        self.first.append(self.first[-1] + len(names))
        outs: dict[int, list[tuple[int, int]]] = {name: [] for name in names}
        for tail, head, step in raw:
            outs[tail].append((head, step))
        self.leaving += [[] for _ in names]
        self.entering += [[] for _ in names]
        flows = dict.fromkeys(names, 0) | {names[0]: 1}
        literal_of, free = {1: ALWAYS}, 1
        self._literal_of += [literal_of] * len(names)
        for tail in names:
            for left, (head, step) in enumerate(outs[tail], 1 - len(outs[tail])):
                flow = (free := free << 4) if left else flows[tail]
                flows[tail] -= flow
                flows[head] += flow
                if flow not in literal_of:
                    literal_of[flow] = len(self._flows)
                    self._flows.append(flow)
                link = Link(node[tail], node[head], literal_of[flow], step)
                self.leaving[link.tail].append(link)
                self.entering[link.head].append(link)
                if step >= 0:
                    self.link[step] = link
        self.link[live[-1]] = Link(self.first[-1] - 1, self.first[-1] - 1, ALWAYS, live[-1])
        starting: dict[int, list[int]] = {}
        for step in live:
            starting.setdefault(start[step], []).append(step)
        for name in names:
            begun = starting.get(name) or steps[name // 2].successors
            self.earliest.append(min(steps[step].earliest for step in begun))
            self.latest.append(max(steps[step].latest for step in begun))
