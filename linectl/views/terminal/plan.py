"""A briefing as lines of text. They carry styles, which click.echo drops in a pipe."""

from collections.abc import Iterator, Sequence

import click

from linectl.model import clock
from linectl.schedule.account.runs import Run
from linectl.schedule.checker.overlaps import named
from linectl.views.briefing import Briefing
from linectl.views.terminal.columns import table
from linectl.views.terminal.desk import desk_lines
from linectl.views.text import amount, amounts, length, printable
from linectl.views.works import works

_COLOURS = {"good": "green", "fair": "yellow", "bad": "red"}
_A_SCREEN = 24


def plan_lines(briefing: Briefing, most: int | None = None, alternatives: int = 0) -> list[str]:
    """Return what `solve` prints. `most` limits each table to its first rows."""
    plan = briefing.plan
    assert plan is not None
    lines = _head(briefing)
    if briefing.planned:
        lines += [briefing.delays, *_no_margins(briefing)]
        for section in _works, _cancelled, _waits, _losses, _encounters, _delays:
            lines += section(briefing, most)
    lines += desk_lines(plan, alternatives)
    return _closed(lines, most)


def check_lines(briefing: Briefing, most: int | None = None) -> list[str]:
    """Return what `check` prints: a plan's faults or, without a plan, the coming conflicts."""
    if briefing.plan is not None:
        lines = _head(briefing)
        lines += [f"  {printable(fault.message)}" for fault in briefing.faults[:most]]
        return _closed([*lines, *_rest(briefing.faults, most, "")], most)
    lines, rows = [*_head(briefing), *_no_margins(briefing)], []
    for found, where, what in briefing.conflicts[:most]:
        trains = named([briefing.labels[train] for train in found.trains], ", ")
        rows.append((clock(found.start or 0), clock(found.end or 0), trains, where, what))
    if rows:
        lines += ["", *table(("from", "until", "trains", "place", "conflict"), rows)]
    return _closed([*lines, *_rest(briefing.conflicts, most, "later ")], most)


def _head(briefing: Briefing) -> list[str]:
    title = printable(f"{briefing.title}: {briefing.size}")
    return [title, click.style(printable(briefing.verdict), fg=_COLOURS[briefing.mood], bold=True)]


def _closed(lines: list[str], most: int | None) -> list[str]:
    """Repeat the verdict where a terminal will have scrolled it away."""
    return [*lines, "", lines[1]] if most is not None and len(lines) > _A_SCREEN else lines


def _no_margins(briefing: Briefing) -> list[str]:
    return [click.style(briefing.no_margins, dim=True)] if briefing.no_margins else []


def _works(briefing: Briefing, most: int | None) -> Iterator[str]:
    case = briefing.case
    if every := works(case, briefing.account.names):
        kinds = ["closures"] * bool(case.closures) + ["slow orders"] * bool(case.slow_orders)
        yield from _heading(" and ".join(kinds).capitalize())
        rows = [(clock(each.start), clock(each.until), each.where, each.what) for each in every]
        yield from table(("from", "until", "where", "what"), rows[:most])
        yield from _rest(every, most, "later ")


def _cancelled(briefing: Briefing, most: int | None) -> Iterator[str]:
    if every := briefing.cancelled:
        yield from _heading("Cancelled")
        rows = [
            (each.label, each.run, "as pinned" if each.cost is None else amount(each.cost))
            for each in every[:most]
        ]
        yield from table(("train", "timetabled", ">cost"), rows)
        yield from _rest(every, most, "")


def _losses(briefing: Briefing, most: int | None) -> Iterator[str]:
    if every := briefing.losses:
        yield from _heading("Lost running time")
        rows = [
            (clock(start), briefing.labels[train], length(seconds), where, why)
            for train, start, seconds, where, why, _ in every[:most]
        ]
        yield from table(("from", "train", ">loses", "on", "why"), rows)
        yield from _rest(every, most, "later ")


def _waits(briefing: Briefing, most: int | None) -> Iterator[str]:
    account = briefing.account
    label, where, why = briefing.labels, account.where, account.why
    rows = [
        (clock(w.start), clock(w.end), label[w.train], length(w.seconds), where(w), why(w))
        for w in account.waits[:most]
    ]
    if not rows:
        yield from ("", "No train has to wait.")
        return
    yield from _heading("Who waits")
    yield from table(("from", "until", "train", ">waits", "where", "why"), rows)
    yield from _rest(account.waits, most, "later ")


def _encounters(briefing: Briefing, most: int | None) -> Iterator[str]:
    every = briefing.account.encounters
    changed = [each for each in every if each.timetabled != each.station]
    if changed:
        yield from _heading("Meets and overtakes that differ from the timetable")
        for each in changed[:most]:
            yield f"  {clock(each.start)}  {printable(briefing.told(each))}"
        yield from _rest(changed, most, "later ")


def _delays(briefing: Briefing, most: int | None) -> Iterator[str]:
    runs, names = briefing.account.runs, briefing.account.names
    costs = dict(zip((run.id for run in runs), amounts(run.cost for run in runs), strict=True))

    def row(run: Run) -> tuple[str, ...]:
        call = run.final or run.calls[-1]
        due = "" if run.final is None else clock(call.scheduled_arrival or 0)
        parts = [length(part) if part else "-" for part in (run.own, run.knock_on)]
        delay = length(run.delay) if run.delay else "on time" if run.final else "-"
        label = briefing.labels[run.id]
        return label, names[call.station], due, clock(call.arrival), delay, *parts, costs[run.id]

    ranked = sorted(runs, key=lambda run: (-run.delay, -run.cost))
    late = [run for run in ranked if run.delay or run.cost]
    shown = ranked if most is None or len(runs) <= most else late[:most]
    if shown:
        yield from _heading("Final delays")
        headings = "train", "at", "due", "arrives", ">delay", ">own", ">knock-on", ">cost"
        yield from table(headings, [row(run) for run in shown])
        yield from _rest(late, most, "less late ")
        if len(shown) < len(runs) and (rest := len(runs) - len(late)):
            yield f"  and {rest:,} on time"


def _heading(text: str) -> tuple[str, str]:
    return "", click.style(text, bold=True)


def _rest(items: Sequence[object], most: int | None, kind: str) -> Iterator[str]:
    if most is not None and len(items) > most:
        rest = f"{len(items) - most:,} {kind or 'more '}".rstrip()
        yield click.style(f"  and {rest}; a pipe (| less) or a file gets every row", dim=True)
