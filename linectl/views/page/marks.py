"""Everything on a page's graph that a list can jump to, and a pointer can ask about."""

from collections.abc import Iterator
from typing import NamedTuple

from linectl.model import clock
from linectl.schedule.checker.overlaps import named
from linectl.views.briefing import Briefing
from linectl.views.graph.scene import Box, Scene
from linectl.views.text import length, printable, short_length

_MOST_TRAINS = 20  # that one mark points out


class Mark(NamedTuple):
    """`kind` is one of those that the legend in chart.html names."""

    kind: str
    box: Box
    trains: tuple[str, ...]  # a wait's own train comes first
    text: str
    decided: bool = False  # a wait, or a meet or an overtake that is not the timetable's
    label: str = ""
    lane: int | None = None  # of a closed station track


def marks(briefing: Briefing, scene: Scene) -> list[Mark]:
    """Return a scene's marks by time."""
    found = (mark._replace(text=printable(mark.text)) for mark in _marks(briefing, scene))
    return sorted(found, key=lambda mark: mark.box.start)


def _marks(briefing: Briefing, scene: Scene) -> Iterator[Mark]:
    account, labels = briefing.account, briefing.labels
    for wait, box in scene.waits:
        text = f"waits {length(wait.seconds)} {account.where(wait)} {account.why(wait)}"
        trains = wait.train, *wait.others[-_MOST_TRAINS:]
        yield Mark(
            "wait", box, trains, f"{labels[wait.train]} {text}", True, short_length(wait.seconds)
        )
    for lost, box in scene.losses:
        text = f"{labels[lost.train]} loses {length(lost.seconds)} on {lost.where}: {lost.why}"
        yield Mark("loss", box, (lost.train,), text, label=f"+{short_length(lost.seconds)}")
    for each, box in scene.encounters:
        decided = each.timetabled != each.station
        yield Mark(each.kind, box, (each.one, each.other), briefing.told(each), decided)
    for kind, findings in ("avoided", scene.avoided), ("conflict", scene.conflicts):
        for (conflict, where, what), box in findings:
            if what != conflict.message:
                place = f"{'at' if box.top == box.bottom else 'on'} {where}"
                who = named([labels.get(train, train) for train in conflict.trains], ", ")
                what = f"{who} {place}: {what}"
            yield Mark(kind, box, conflict.trains[:_MOST_TRAINS], what)
    for box, track, text in scene.closures:
        lane = None if track is None else (scene.tracks[int(box.top)] or ()).index(track)
        yield Mark("closed", box, (), _sentence(text), lane=lane)
    for turn, box in zip(account.case.ties.turns, scene.turns, strict=True):
        trains = turn.source.inbound, turn.source.outbound
        leaves = clock(account.rows[turn.outbound.route][0].departure)
        text = f"{labels[trains[0]]} turns, and leaves as {labels[trains[1]]} at {leaves}"
        yield Mark("turn", box, trains, text)
    for box, label, text in scene.slow_orders:
        yield Mark("slow", box, (), _sentence(text), label=label)
    notes = {"lost-call": scene.lost_calls, "short-turn": scene.short_turns, "bus": scene.buses}
    for kind, found in notes.items():
        yield from (Mark(kind, box, (), text, label=label) for box, label, text in found)


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]
