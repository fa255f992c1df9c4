"""The line of a printed timetable that comes with no stations table."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from linectl.formats.common import cells, day_codes
from linectl.formats.common.cells import Cell
from linectl.formats.common.notices import listed, warn
from linectl.formats.tables.printed import layout, marks
from linectl.formats.tables.printed.page import Page, at, kind_of


def listings(page: Page) -> list[list[str]]:
    """Return the stations of each table on a page, as it lists them."""
    timed = [row for row in page.rows[:300] if page.has_times(row)]
    named = {
        (k, name) for row in timed for k, cell in enumerate(row.cells) if (name := _name(cell))
    }
    counts = Counter(column for column, _ in named)
    main = max(sorted(counts), key=counts.__getitem__, default=None)
    listed_there = {name for column, name in named if column == main}
    columns = sorted({k for k, name in named if name in listed_there and counts[k] > 1})
    served = {name for column, name in named if column in columns}
    found: list[list[str]] = []
    for column, rows in layout.strips(page, columns) if columns else ():
        run: list[tuple[str, bool]] = []  # each name, and whether its row has times
        seen, before = set[str](), 0
        for row in rows:
            label, has_times = at(row, column), page.has_times(row)
            name, parted = _name(label), row.number > before + 1
            again = name in seen and name != run[-1][0]
            if again or parted or kind_of(label) in ("train", "station"):
                found += _trimmed(run, served)
                run = run[-1:] if again and not parted else []  # the trains turn back there
                seen = {name for name, _ in run}
            if name and (has_times or all(map(marks.is_blank, row.cells[column + 1 :]))):
                run.append((name, has_times))
                seen.add(name)
            before = row.number
        found += _trimmed(run, served)
    return found


def _name(cell: Cell) -> str | None:
    """Return the name of a station, if a cell may hold one."""
    if not isinstance(cell, str) or not re.search(r"[^\W\d_]", cell) or len(cell) > 80:
        return None
    if marks.is_blank(cell) or marks.is_time(cell) or marks.event(cell) or kind_of(cell):
        return None
    if day_codes.parse(cell) or re.fullmatch(r"[xR]|[ap]\.?m\.?", cell):
        return None
    return re.sub(r"[\s*†‡§¶…]+$|[ .]{2,}$", "", marks.without_event(cell)[0]) or None


def _trimmed(run: list[tuple[str, bool]], served: set[str]) -> Iterator[list[str]]:
    """Yield a table's names without the titles before them, and the notes after them."""
    if len({name for name, has_times in run if has_times}) > 1:
        calls = [k for k, (name, has_times) in enumerate(run) if has_times or name in served]
        yield [name for name, _ in groupby(name for name, _ in run[calls[0] : calls[-1] + 1])]


def merged(lists: Sequence[list[str]]) -> tuple[list[str], list[tuple[str, str]] | None]:
    """Return the stations in line order; or, if they branch, in any order with their neighbours."""
    import networkx

    spelling: dict[str, str] = {}
    lists = [[spelling.setdefault(cells.fold(name), name) for name in names] for names in lists]
    rank = {name: k for k, name in enumerate(spelling.values())}
    graph: networkx.DiGraph[str] = networkx.DiGraph()
    graph.add_nodes_from(rank)
    waiting = sorted({tuple(names): None for names in lists if names[1:]}, key=len, reverse=True)
    while waiting:
        placed = {name for edge in graph.edges for name in edge}
        names = max(waiting, key=lambda names: len(placed.intersection(names)))
        waiting.remove(names)
        shared = [name for name in names if name in placed]
        if len(shared) > 1:
            backwards = networkx.has_path(graph, shared[-1], shared[0])
        else:  # it carries on from one end of the line
            backwards = bool(shared) and (shared[0] == names[0]) == bool(graph.succ[shared[0]])
        networkx.add_path(graph, names[::-1] if backwards else names)
    ends = [sum(not degree for _, degree in side) for side in (graph.in_degree, graph.out_degree)]
    if ends != [1, 1] or not networkx.is_directed_acyclic_graph(graph):
        return list(rank), list(graph.edges)
    order = list(networkx.lexicographical_topological_sort(graph, key=rank.__getitem__))
    if unsure := [f"{a} before {b}" for a, b in pairwise(order) if not graph.has_edge(a, b)]:
        warn(f"no table lists both, so the line was taken to have {listed(unsure)}")
    return order, None
