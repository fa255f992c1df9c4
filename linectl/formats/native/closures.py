"""Closures in JSON. A station inside a closed stretch is written as `through` on the link to it.

So a program that knows only the closures of links can read the file of a blockade.
"""

from collections.abc import Sequence
from typing import Any

from attrs import astuple

from linectl.formats.common.json_text import mapping
from linectl.formats.native.records import build_item, to_json
from linectl.model import Case, Closure, InputError, LinkClosure, TrackClosure, values
from linectl.model.errors import quoted, within


class _Inside(TrackClosure):
    """A closure like any other, which remembers that it came with a link's."""

    __slots__ = ()
    __hash__ = TrackClosure.__hash__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TrackClosure) and astuple(self) == astuple(other)

    def __ne__(self, other: object) -> bool:
        return not self == other


def through(case: Case, closure: LinkClosure) -> list[TrackClosure]:
    """Return the closures of the tracks at a closed link's second end, for the same period."""
    station = closure.link[1]
    tracks = case.line.tracks[case.line.find(station)] or ()
    return [_Inside(station, track, start=closure.start, until=closure.until) for track in tracks]


def closure_from(item: object) -> Closure:
    given = mapping(item)
    if not {"station", "track"}.isdisjoint(given):
        return build_item(TrackClosure, item)
    return build_item(LinkClosure, {key: given[key] for key in given if key != "through"})


def with_stations(case: Case, items: Sequence[Any]) -> Case:
    """Add what the `through` keys close to a case, whose closures were read from these items."""
    closures = list[Closure]()
    for number, (closure, item) in enumerate(zip(case.closures, items, strict=True), 1):
        closures.append(closure)
        with within(f"closure {number}"):
            if values.as_flag(item.get("through", False), "through"):
                assert isinstance(closure, LinkClosure)
                if not (tracks := through(case, closure)):
                    station = quoted(closure.link[1])
                    raise InputError(f"through: the unlimited tracks of {station} cannot be closed")
                closures += tracks
    return case.replace(closures=closures) if len(closures) > len(items) else case


def closure_items(case: Case) -> list[dict[str, Any]]:
    items, at, closures = [], 0, case.closures
    while at < len(closures):
        closure, at = closures[at], at + 1
        items.append(to_json(closure))
        tracks = through(case, closure) if isinstance(closure, LinkClosure) else []
        following = [each for each in closures[at : at + len(tracks)] if isinstance(each, _Inside)]
        if tracks and following == tracks:
            items[-1]["through"], at = True, at + len(tracks)
    return items
