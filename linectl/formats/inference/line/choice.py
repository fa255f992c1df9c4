"""Choose one line out of a network."""

from collections.abc import Sequence
from itertools import pairwise

from linectl.formats.common.notices import listed, warn
from linectl.formats.inference.line import places as names
from linectl.formats.inference.line.calls import Call, spread
from linectl.formats.inference.line.network import Network
from linectl.formats.inference.line.table import StationTable
from linectl.formats.inference.published import PublishedLink
from linectl.model import InputError
from linectl.model.errors import quoted


def between(ends: Sequence[str], network: Network, table: StationTable) -> list[str]:
    """Return the line from one typed station to another."""
    found, places, among = [], network.places, network.stations
    for typed in ends:
        station = names.match(places, typed, among, table.names)
        if station is None:
            known = names.knows(places, typed, among)
            why = "no train calls there" if known else f"it is no {places.noun}"
            raise InputError(f"between {quoted(typed)}: {why}.{names.hint(places, typed, among)}")
        found.append(station)
    line = network.line(found[0], found[1], table.served)
    if len(line) < 2:
        why = "they are one station" if line else "no trains join them on that day"
        raise InputError(f"between {quoted(ends[0])} and {quoted(ends[1])}: {why}")
    _tell_breaks(line, network)
    return line


def traced(own: Network, whole: Network, table: StationTable, refusal: str | None) -> list[str]:
    """Return the line that the `own` trains run along, with the stations that others serve on it.

    Where they run over a network, `refusal` is the error. Without one, their longest line is taken.
    """
    line, name = own.line(*own.ends()), own.places.name
    if off := own.seconds.keys() - set(line):
        if refusal is None:
            line = own.line(*own.through_ends()) if own.breaks(line) else line
        else:
            given = table.served
            line = whole.line(given[0], given[-1], given) if len(given) > 1 else []
            if not line or set(given) != set(line):
                raise InputError(f"its trains run over a network, not along one line. {refusal}")
        off = own.seconds.keys() - set(line)
        warn(
            f"the line is taken to run from {name(line[0])} to {name(line[-1])}, "
            f"without {listed(sorted(map(name, off)))}. Choose another with --between"
        )
    else:
        wider = whole.line(line[0], line[-1])
        line = wider if [station for station in wider if station in line] == line else line
    _tell_breaks(line, whole)
    return line


def _tell_breaks(line: list[str], network: Network) -> None:
    if breaks := network.breaks(line):
        name = network.places.name
        warn(
            f"no train runs through {listed(map(name, breaks))}, so this may not be one line. "
            f"The way taken is {listed(map(name, line), 40)}"
        )


def along_links(trains: Sequence[list[Call]], links: Sequence[PublishedLink]) -> list[list[Call]]:
    """Return each train's calls with the stations between them, by the shortest known way."""
    import networkx

    graph = networkx.Graph([link.between for link in links])
    passed: dict[tuple[str, str], list[str]] = {}
    spelled = []
    for calls in trains:
        full = calls[:1]
        for one, other in pairwise(calls):
            hop = one.station, other.station
            if hop not in passed:
                joined = all(end in graph for end in hop) and networkx.has_path(graph, *hop)
                passed[hop] = networkx.shortest_path(graph, *hop)[1:-1] if joined else []
            full += [*(Call(station, 0, 0, False, True) for station in passed[hop]), other]
        spelled.append(spread(full, [1.0] * len(full)))
    return spelled
