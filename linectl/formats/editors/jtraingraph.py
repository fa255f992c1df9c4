"""jTrainGraph and FPLedit (.fpl): one line, or FPLedit's network of numbered routes."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from linectl.formats.common import cells, day_codes
from linectl.formats.common.imported import Imported, Options
from linectl.formats.common.notices import counted, warn
from linectl.formats.editors import drafts
from linectl.formats.editors.drafts import Call, Draft, Drafts
from linectl.formats.editors.xml_tree import Element, by_id
from linectl.formats.inference.days import chosen
from linectl.formats.inference.published import Days, PublishedLink, PublishedStation
from linectl.model import InputError
from linectl.model.errors import quoted

_DOWN, _UP, _IN_NETWORK = "ti", "ta", "tr"  # the tags of trains


def read(root: Element, name: str, options: Options) -> Imported:
    rows = list(root.all("stations/sta"))
    is_network = any(":" in row.get("km") for row in rows)
    routes = _routes(rows) if is_network else {"": [(_km(row), row) for row in rows]}
    names = _names(rows)
    known = by_id(iter(rows), "fpl-id") if is_network else {}
    found = Drafts[Element](_day_start(root))
    trains = [t for group in root.all("trains") for t in group.children]
    trains = [train for train in trains if train.tag in (_DOWN, _UP, _IN_NETWORK)]
    for train in trains:
        calls = [_call(entry, names[row]) for entry, row in _entries(train, rows, known)]
        if not any(call.timed for call in calls):
            calls = []
        found.add(train, Draft(train.place, train.get("name"), calls, days=_days(train, "d")))
    found.workings += _workings(root, trains, chosen(options)[1])
    main = {row: km for km, row in next(iter(routes.values()))}
    return found.imported(
        root.get("name") or name,
        [_station(row, names[row], main.get(row)) for row in (main if len(routes) == 1 else rows)],
        options,
        links=_links(routes, names),
        branched=len(routes) > 1,
        lone_times=True,
    )


def _day_start(root: Element) -> int:
    """Return when the operating day begins. Older versions of the format count it in minutes."""
    text = root.get("odBT")
    if re.fullmatch("-1|[0-9]{1,4}", text):
        return 60 * max(int(text), 0)
    with root:
        return drafts.time(text, "odBT") or 0


def _km(row: Element) -> float | None:
    return row.number("kml" if row.get("kml") else "km")


def _by_route(row: Element, key: str) -> dict[str, float]:
    """Read a value that a network gives for each route, as 0:12.5;1:0.0."""
    parts = (part.rpartition(":") for part in row.get(key).split(";"))
    with row:
        return {route: cells.number(value, key) for route, _, value in parts if value}


def _routes(rows: list[Element]) -> dict[str, list[tuple[float | None, Element]]]:
    """Return each route's stations in order, with their distances along it."""
    routes: dict[str, list[tuple[float | None, Element]]] = defaultdict(list)
    for row in rows:
        row.need("km")
        for route, km in _by_route(row, "km").items():
            routes[route].append((km, row))
    return {route: sorted(way, key=lambda each: each[0] or 0) for route, way in routes.items()}


def _names(rows: list[Element]) -> dict[Element, str]:
    """Return the stations' ids. Signals and junctions often share a name."""
    names, counts = {}, defaultdict[str, int](int)
    taken = {row.get("name") for row in rows}
    for row in rows:
        name = plain = row.need("name")
        counts[plain] += 1
        while counts[plain] > 1 and (name := f"{plain} ({counts[plain]})") in taken:
            counts[plain] += 1
        names[row] = name
    return names


def _station(row: Element, name: str, km: float | None) -> PublishedStation:
    with row:
        station = drafts.station(name, [track.get("name") for track in row.all("track")], km)
    return station._replace(aliases=[code] if (code := row.get("fpl-cd")) else ())


def _links(
    routes: dict[str, list[tuple[float | None, Element]]], names: dict[Element, str]
) -> list[PublishedLink]:
    links, wide = [], 0
    for route, way in routes.items():
        for (_, one), (_, other) in pairwise(way):
            count = _by_route(one, "tr").get(route)  # the tracks from here to the next station
            wide += (count or 0) > 2
            links.append(PublishedLink((names[one], names[other]), count > 1 if count else None))
    if wide:
        warn(f"{counted(wide, 'link')} with more than two tracks came in as double track")
    return links


def _entries(
    train: Element, rows: list[Element], known: dict[str, Element]
) -> list[tuple[Element, Element]]:
    """Return a train's entries in running order, each with its station."""
    entries = list(train.all("t"))
    if train.tag == _IN_NETWORK:
        return [(entry, entry.look_up("fpl-id", known)) for entry in entries]
    if entries and len(entries) != len(rows):
        raise InputError(
            f"{train.place}: train {quoted(train.get('name'))} has {len(entries)} entries <t>, "
            f"but the line has {counted(len(rows), 'station')}"
        )
    return list(zip(entries, rows, strict=False))[:: -1 if train.tag == _UP else 1]


def _call(entry: Element, station: str) -> Call:
    with entry:
        arrival = drafts.time(entry.get("a"), "the arrival")
        departure = drafts.time(entry.get("d"), "the departure")
    return Call(station, arrival, departure, passes=arrival is None and departure is None)


def _days(element: Element, key: str) -> Days:
    text = element.get(key) or "1111111"
    if len(text) != 7 or text.strip("01"):
        raise InputError(
            f"{element.place}: the days must be seven of 0 and 1 from Monday on, not {quoted(text)}"
        )
    return Days(day_codes.numbered(text))


def _workings(
    root: Element, trains: list[Element], weekday: int | None
) -> Iterator[tuple[Element, Element]]:
    known = {train.get("id"): train for train in trains if train.get("id")}
    lost = 0
    for transition in root.all("transitions/tra"):
        one, other = known.get(transition.get("first")), known.get(transition.get("next"))
        days = _days(transition, "df").weekdays or ()
        if not one or not other:
            lost += 1
        elif days and (weekday is None or weekday in days):
            yield one, other
    if lost:
        warn(f"left out {counted(lost, 'transition')} to or from a train that is not in the file")
