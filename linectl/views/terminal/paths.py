"""Paths in words and tables, for the terminal, and as an overlay for the graph and the report."""

from linectl.formats.common.notices import counted, listed
from linectl.model import Status, clock
from linectl.recovery.results import Path, Paths
from linectl.schedule.account.runs import Account
from linectl.views.briefing import Briefing
from linectl.views.overlay import Overlay
from linectl.views.terminal.recovery import Section, head_lines, section_lines
from linectl.views.text import amount, length


def path_lines(found: Paths, chosen: int = 0, most: int | None = None) -> list[str]:
    """Return what `path` prints: every path in short, and the `chosen` one in full."""
    head = head_lines(Briefing(found.case), found.status, summary(found))
    every = sections(found, chosen)
    return [*head, *section_lines(every[:1], most), *section_lines(every[1:], None)]


def summary(found: Paths) -> list[str]:
    """Return the verdict, and among which options it holds."""
    rule = "No other train is delayed."
    if found.allowance:
        rule = f"Other trains may be held, to arrive up to {length(found.allowance)} later."
    if not found.paths:
        if found.base.cost is None:
            return [f"No path. {found.reason}"]
        return [f"No path{' exists' * (found.status == Status.INFEASIBLE)}. {found.reason}", rule]
    best = found.paths[0]
    claim = "arrives first" if found.earliest else "is the quickest"
    claim += " that there is" if found.status == Status.OPTIMAL else " of those found"
    lines = [
        f"{counted(len(found.paths), 'path')} for {best.train.id}, in {found.seconds:.2f} s. "
        f"The first leaves at {clock(best.leaves)}, arrives at {clock(best.arrives)}, and {claim}.",
        rule,
    ]
    if found.base.cost:
        kind = "best" if found.base.status == Status.OPTIMAL else "unproved"
        lines[1] += f" That is against their {kind} plan, which costs {amount(found.base.cost)}."
    return lines


def sections(found: Paths, chosen: int = 0) -> list[Section]:
    if not found.paths:
        return []
    labels = {train.id: train.label for train in found.case.trains}
    rows = [
        (
            str(number),
            clock(path.leaves),
            clock(path.arrives),
            length(path.arrives - path.leaves),
            length(path.waits) if path.waits else "-",
            amount(path.cost),
            listed((f"{labels[name]} by {length(late)}" for name, late in path.moved.items()), 4)
            or "nobody",
        )
        for number, path in enumerate(found.paths, 1)
    ]
    headings = ">path", "leaves", "arrives", ">takes", ">of it lost", ">costs others", "delays"
    columns = "station", "arrives", "leaves", "track", "there"
    times = f"Path {chosen + 1}", columns, _times(found.paths[chosen])
    return [("Paths", headings, rows), times]


def _times(path: Path) -> list[tuple[str, ...]]:
    account, name = Account(path.case, path.plan), path.train.id
    notes: dict[str, list[str]] = {}
    for each in account.encounters:
        if name in (each.one, each.other):
            verb = "meets" if each.kind == "meet" else "overtakes"
            verb = "is overtaken by" if each.kind != "meet" and each.other == name else verb
            other = each.other if each.one == name else each.one
            notes.setdefault(each.station, []).append(f"{verb} {account.labels[other]}")
    stops, rows = path.plan.train(name).stops, list[tuple[str, ...]]()
    for at, (station, arrival, departure, track) in enumerate(stops):
        stand = [f"stands {length(departure - arrival)}"] * (departure > arrival)
        comes = clock(arrival) if stand or at + 1 == len(stops) else ""
        goes = clock(departure) if stand or at + 1 < len(stops) else ""
        there = ", ".join([*stand, *notes.get(station, ())])
        rows.append((account.names[station], comes, goes, track or "", there))
    return rows


def path_overlay(found: Paths, chosen: int = 0) -> Overlay:
    """Return what the graph and the report show on top of the chosen path's plan."""
    others = [(n, path) for n, path in enumerate(found.paths, 1) if n != chosen + 1]
    return Overlay(
        claim=f"Path {chosen + 1} of {len(found.paths)}." if found.paths else "No path.",
        added=[path.train.id for path in found.paths[chosen : chosen + 1]],
        paths=[path.plan.train(path.train.id).replace(id=f"path {n}") for n, path in others],
        summary=summary(found),
        tables=sections(found, chosen),
    )
