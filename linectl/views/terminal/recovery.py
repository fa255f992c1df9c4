"""A recovery in words and tables, for the terminal, and as an overlay for the graph and report."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

import click

from linectl.formats.common.notices import counted
from linectl.model import PlannedTrain, Status, clock
from linectl.recovery.results import Recovery
from linectl.schedule.account.encounters import timetable
from linectl.schedule.account.runs import Account
from linectl.views.briefing import Briefing
from linectl.views.overlay import Bus, Overlay
from linectl.views.terminal.columns import table
from linectl.views.terminal.plan import plan_lines
from linectl.views.text import amount, length, printable, share

Section = tuple[str, Sequence[str], Sequence[Sequence[str]]]  # title, headings and rows

_COLOURS = {Status.OPTIMAL: "green", Status.FEASIBLE: "yellow"}


def recovery_lines(recovery: Recovery, most: int | None = None) -> list[str]:
    """Return what `solve --short-turn` prints. `most` limits each table to its first rows."""
    lines = head_lines(Briefing(recovery.original), recovery.status, summary(recovery))
    lines += section_lines(sections(recovery), most)
    if recovery.cost is not None:
        overlay = recovery_overlay(recovery)
        briefing = Briefing(recovery.case, recovery.plan, solved=True, overlay=overlay)
        heading = click.style("The plan for this service, lost calls aside", bold=True)
        lines += ["", heading, *plan_lines(briefing, most)[1:]]
        lines += [] if most is None else [lines[1]]  # a terminal has scrolled it away
    return lines


def head_lines(briefing: Briefing, status: Status, sentences: Sequence[str]) -> list[str]:
    first, *rest = map(printable, sentences)
    title = printable(f"{briefing.title}: {briefing.size}")
    return [title, click.style(first, fg=_COLOURS.get(status, "red"), bold=True), *rest]


def section_lines(every: Iterable[Section], most: int | None) -> Iterator[str]:
    for title, headings, rows in every:
        yield from ("", click.style(printable(title), bold=True), *table(headings, rows[:most]))
        if most is not None and len(rows) > most:
            rest = f"  and {len(rows) - most:,} more; a pipe (| less) or a file gets every row"
            yield click.style(rest, dim=True)


def summary(recovery: Recovery) -> list[str]:
    """Return the verdict, among which options it holds, and where stock is left."""
    options = f"The options: {recovery.options}."
    if recovery.status == Status.INFEASIBLE:
        why = f" Holding: {recovery.plan.reason}" if recovery.plan.reason else ""
        return [f"Infeasible: none of the options has a plan.{why}", options]
    end = f"in {recovery.seconds:.2f} s{', until interrupted' if recovery.interrupted else ''}"
    if recovery.cost is None:
        return [f"Unknown: no recovery was found {end}, but one may exist.", options]
    cost, bound = recovery.cost, recovery.bound or 0
    claim = f"Proved the best of the options {end}."
    if recovery.status != Status.OPTIMAL:
        gap = share((cost - bound) / cost)
        claim = f"The best found {end}; no option costs under {amount(bound)} (gap {gap})."
    cancelled = len(recovery.cancelled) + len(recovery.plan.cancelled)
    what = f"{counted(len(recovery.turns), 'short turn')} and {counted(cancelled, 'cancellation')}"
    what = what if recovery.turns or cancelled else "simply hold the trains"
    lines = [f"Recovery: {what}, cost {amount(cost)}. {claim}", options]
    if recovery.stock:
        names = Account(recovery.original).names
        sets = [
            f"{names[station]} has {counted(abs(count), 'set')} {'more' if count > 0 else 'fewer'}"
            for station, count in recovery.stock.items()
        ]
        lines.append(f"Stock at the end, against the timetable: {', '.join(sets)}.")
    return lines


def sections(recovery: Recovery) -> list[Section]:
    """Return the tables that have rows: the comparison, turns, buses and lost calls."""
    if recovery.cost is None:
        return []
    names = Account(recovery.original).names
    label = {t.id: t.label for t in (*recovery.case.trains, *recovery.original.trains)}
    turns = [
        (clock(arrives), label[inbound], names[station], track or "", label[onward], clock(leaves))
        for inbound, onward, station, arrives, leaves, track in recovery.turned
    ]
    buses = [
        (
            clock(bus.leaves),
            names[bus.origin],
            clock(bus.arrives),
            names[bus.destination],
            label[bus.train],
            f"{label[bus.onward]} at {clock(bus.onward_leaves or 0)}" if bus.onward else "",
        )
        for bus in recovery.buses
    ]
    first = {call.train: call.time for call in reversed(recovery.lost)}
    by_train = sorted(recovery.lost, key=lambda call: (first[call.train], call.train))
    lost = [
        (
            label[train],
            ", ".join(f"{names[c.station]} {clock(c.time).removesuffix(':00')}" for c in calls),
        )
        for train, calls in groupby(by_train, key=lambda call: call.train)
    ]
    every: list[Section] = [
        ("Beside simply holding", ("compared", ">recovery", ">holding"), _compared(recovery)),
        ("Short turns", ("arrives", "train", "ends at", "track", "leaves as", "at"), turns),
        (
            "Buses, at the train's own pace",
            ("leaves", "from", "arrives", "to", "in place of", "then by train"),
            buses,
        ),
        ("Lost calls", ("train", "calls"), lost),
    ]
    return [section for section in every if section[2]]


def _compared(recovery: Recovery) -> list[tuple[str, str, str]]:
    def column(account: Account, cost: float, lost: int) -> list[str]:
        late = [run.delay for run in account.runs if run.delay]
        figures = f"{len(late):,}", length(max(late, default=0)), length(sum(late))
        return [*figures, f"{lost:,}", amount(cost)]

    holding = recovery.holding
    ours = column(Account(recovery.case, recovery.plan), recovery.cost or 0, len(recovery.lost))
    theirs = ["-"] * len(ours)
    if holding.cost is not None:
        theirs = column(Account(recovery.original, holding), holding.cost, 0)
    proved = {
        Status.OPTIMAL: "proved best",
        Status.FEASIBLE: "best found",
        Status.INFEASIBLE: "has no plan",
        Status.UNKNOWN: "no plan found",
    }
    rows = "trains that end late", "the latest by", "in all", "calls lost", "cost"
    return [
        *zip(rows, ours, theirs, strict=True),
        ("which is", proved[recovery.status], proved[holding.status]),
    ]


def recovery_overlay(recovery: Recovery) -> Overlay:
    """Return what the graph and the report show on top of the changed service's plan."""
    case, lost = recovery.original, []
    for train, origin, destination, _ in recovery.gaps:
        stops = timetable(case, case.ties.route(train))
        way = [stop.station for stop in stops]
        lost.append(PlannedTrain(train, stops[way.index(origin) : way.index(destination) + 1]))
    proved = "the best of its options" if recovery.status == Status.OPTIMAL else "not proved"
    return Overlay(
        claim="" if recovery.cost is None else f"Recovery: cost {amount(recovery.cost)}, {proved}.",
        lost=lost,
        lost_calls=recovery.lost,
        turned=[each.inbound for each in recovery.turned],
        cancelled=[(g.train, g.cost) for g in recovery.gaps if g.train in recovery.cancelled],
        buses=[Bus(b.origin, b.destination, b.leaves, b.arrives) for b in recovery.buses],
        summary=summary(recovery),
        tables=sections(recovery),
    )
