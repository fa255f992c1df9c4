"""The paper's section 4: a station's tracks as a commodity that trains hand on to each other."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import permutations
from typing import TYPE_CHECKING, Any, TypeVar

from linectl.model import InputError, values
from linectl.model.errors import quoted

if TYPE_CHECKING:
    import networkx

Train = TypeVar("Train", bound=Hashable)

SUPPLY, RETURN = "r", "p"


def support_network(
    trains: Iterable[Train], successor: Callable[[Train, Train], Any], capacity: int
) -> "networkx.DiGraph[Any]":
    """Return the paper's N(s, x), with the bounds of each arc as `lower` and `upper`.

    Train j takes a track at node ("u", j) and gives it up at ("w", j). `successor(i, j)` gives
    x(i, j), as a number or an expression in a model's variables. Arcs that it closes are left out.
    """
    import networkx

    network: networkx.DiGraph[Any] = networkx.DiGraph()
    network.add_edge(RETURN, SUPPLY, lower=0, upper=capacity)
    trains = list(trains)
    for train in trains:
        network.add_edge(SUPPLY, ("u", train), lower=0, upper=1)
        network.add_edge(("u", train), ("w", train), lower=1, upper=1)
        network.add_edge(("w", train), RETURN, lower=0, upper=1)
    for one, other in permutations(trains, 2):
        upper = successor(one, other)
        if not isinstance(upper, int) or upper:
            network.add_edge(("w", one), ("u", other), lower=0, upper=upper)
    return network


def station_circulation(
    stays: Mapping[Train, tuple[float, float]], tracks: int
) -> list[list[Train]] | None:
    """Decide by a circulation whether trains fit in a station: Theorem 4.5 of the paper.

    `stays` gives each train the time at which it takes a track and the later time at which the
    track is free again. Every track suits every train. Return the trains of each track in use, in
    order, or None if no circulation exists.
    """
    import networkx

    _check(stays)
    tracks = values.whole(tracks, "tracks", 0, 2**31)
    network = support_network(stays, lambda i, j: int(stays[i][1] <= stays[j][0]), tracks)
    networkx.set_node_attributes(network, 0, "demand")
    for tail, head, arc in network.edges(data=True):  # send each lower bound in advance
        arc["capacity"] = arc["upper"] - arc["lower"]
        network.nodes[tail]["demand"] += arc["lower"]
        network.nodes[head]["demand"] -= arc["lower"]
    try:
        flow = networkx.min_cost_flow(network)
    except networkx.NetworkXUnfeasible:
        return None
    sequences: list[list[Train]] = []
    for node in (node for node, units in flow[SUPPLY].items() if units):
        sequences.append([])
        while node != RETURN:
            sequences[-1].append(node[1])
            node = next(head for head, units in flow["w", node[1]].items() if units)
    return sorted(sequences, key=lambda sequence: stays[sequence[0]][0])


def _check(stays: object) -> None:
    if not isinstance(stays, Mapping):
        raise InputError(f"stays must map each train to two times, not {quoted(stays)}")
    for train, stay in stays.items():
        try:
            start, until = stay
            valid = bool(start < until) and not isinstance(start, str)
        except (TypeError, ValueError):
            valid = False
        if not valid:
            raise InputError(f"the stay of train {quoted(train)} must be a time and a later time")
