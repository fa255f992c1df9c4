"""pyETRC and qETRC (.pyetgr, .json). Their keys are pinyin: zhanming is a station's name."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from linectl.formats.common import cells, json_text
from linectl.formats.common.cells import DAY, Names
from linectl.formats.common.imported import Imported, Options
from linectl.formats.common.notices import listed, warn
from linectl.formats.editors import drafts
from linectl.formats.editors.drafts import Call, Draft, Drafts
from linectl.formats.inference.published import PublishedLink, PublishedStation
from linectl.model import Case, InputError, LinkClosure, values
from linectl.model.errors import quoted, within

_Pair = tuple[str, str]


class _Record:
    """A JSON object that knows its place, such as trains[2].timetable[0]."""

    def __init__(self, value: object, place: str) -> None:
        with within(place or "the file"):
            self._fields = json_text.mapping(value)
        self.place = place

    def _at(self, key: str) -> str:
        return f"{self.place}.{key}" if self.place else key

    def get(self, key: str) -> Any:
        return self._fields.get(key)

    def items(self, key: str) -> tuple[Any, ...]:
        return () if self.get(key) is None else values.items(self.get(key), self._at(key))

    def records(self, key: str) -> list["_Record"]:
        return [_Record(item, f"{self._at(key)}[{at}]") for at, item in enumerate(self.items(key))]

    def record(self, key: str) -> "_Record":
        return _Record({} if self.get(key) is None else self.get(key), self._at(key))

    def text(self, key: str) -> str:
        return "" if self.get(key) is None else values.text(self.get(key), self._at(key)).strip()

    def texts(self, key: str) -> list[str]:
        return [values.text(item, self._at(key)).strip() for item in self.items(key)]

    def name(self, key: str) -> str:
        return values.identifier(self.text(key), self._at(key))

    def number(self, key: str) -> float | None:
        value = self.get(key)
        if isinstance(value, str):
            value = cells.number(value, self._at(key))
        return None if value is None else values.number(value, self._at(key), -DAY, DAY)

    def time(self, key: str) -> int | None:
        return drafts.time(self.text(key), self._at(key))


def read(document: object, name: str, options: Options) -> Imported:
    root = _Record(document, "")
    lines = [root.record("line"), *root.records("lines")]
    titles = Names(line.text("name") for line in lines)
    named = {titles.get(route) for route in options.routes}
    lines = [line for line in lines if line.text("name") in named] or lines
    options = options._replace(routes=[route for route in options.routes if not titles.get(route)])
    trains = root.records("trains")
    stations, links = _network(lines)
    losses: dict[_Pair, int] = {}
    for line in lines:
        losses |= _stop_losses(
            line, line.text("ordinate") or root.record("config").text("ordinate")
        )
    usual = Counter(losses.values()).most_common(1)[0][0] if losses else 0
    losses = {way: loss for way, loss in losses.items() if loss != usual}
    found = Drafts[_Record]()
    for train in trains:
        found.add(train, _draft(train, stations, losses))
    found.workings += _workings(root, trains, stations)
    imported = found.imported(
        (lines[0].text("name") if len(lines) == 1 else "") or name,
        list(stations.values()),
        options,
        links=links,
        branched=len(lines) > 1,
        settings={"stop_loss": usual},
    )
    if closures := [closure for line in lines for closure in _closures(line, imported.case)]:
        return imported._replace(case=imported.case.replace(closures=[*dict.fromkeys(closures)]))
    return imported


def _network(lines: list[_Record]) -> tuple[dict[str, PublishedStation], list[PublishedLink]]:
    stations: dict[str, PublishedStation] = {}
    links: dict[frozenset[str], PublishedLink] = {}
    for line in lines:
        way: dict[str, _Record] = {}
        for row in line.records("stations"):
            name, tracks, km = row.name("zhanming"), row.texts("tracks"), row.number("licheng")
            with within(row.place):
                if way.setdefault(name, row) is not row:
                    raise InputError(f"station {quoted(name)} is listed twice")
                own = drafts.station(name, tracks, km if line is lines[0] else None)
            stations.setdefault(name, own)
        for ends in pairwise(way):  # prevSingle is false unless somebody has set it
            double = False if way[ends[1]].get("prevSingle") is True else None
            links.setdefault(frozenset(ends), PublishedLink(ends, double))
    return stations, list(links.values())


def _stop_losses(line: _Record, wanted: str) -> dict[_Pair, int]:
    """Return what a stop costs, by its station and the next: to stop there, and to start again.

    The supplements are those of the ruler that the diagram is drawn by, or else of the first.
    """
    rulers = sorted(line.records("rulers"), key=lambda ruler: ruler.text("name") != wanted)
    starts, stops = dict[_Pair, float](), dict[_Pair, float]()
    for node in rulers[0].records("nodes") if rulers else ():
        ends = node.text("fazhan"), node.text("daozhan")
        for way in (ends,) if rulers[0].get("different") else (ends, ends[::-1]):
            starts[way], stops[way] = node.number("start") or 0, node.number("stop") or 0
    arriving: dict[str, dict[str, float]] = {}
    for (before, station), seconds in stops.items():
        arriving.setdefault(station, {})[before] = seconds
    losses = {}
    for (station, after), start in starts.items():
        if braking := [s for before, s in arriving.get(station, {}).items() if before != after]:
            losses[station, after] = max(round(start + braking[0]), 0)
    return losses


def _station(name: str, stations: dict[str, PublishedStation]) -> str:
    """Return the line's station for a name, which may add a yard as "station::yard"."""
    plain = name.partition("::")[0]
    return plain if name not in stations and plain in stations else name


def _draft(
    train: _Record, stations: dict[str, PublishedStation], losses: dict[_Pair, int]
) -> Draft:
    rows = train.records("timetable")
    way = [_station(row.name("zhanming"), stations) for row in rows]
    calls: list[Call] = []
    for row, (station, after) in zip(rows, pairwise([*way, ""]), strict=True):
        arrival, departure = row.time("ddsj"), row.time("cfsj")
        passes = arrival == departure and row.get("business") is not True
        calls.append(Call(station, arrival, departure, passes, None, losses.get((station, after))))
    number, *aliases = train.texts("checi") or [""]  # in full, down, and up
    return Draft(train.place, number, calls, train.text("type"), aliases=aliases)


def _workings(
    root: _Record, trains: list[_Record], stations: dict[str, PublishedStation]
) -> Iterator[tuple[_Record, _Record]]:
    """Yield the trains that follow each other in a circuit, and do so at a station of the line."""
    by_number = {train.texts("checi")[0]: train for train in trains if train.texts("checi")}
    for circuit in root.records("circuits"):
        order = circuit.records("order")
        for before, after in pairwise(order + order[:1]):
            one, other = (by_number.get(entry.text("checi")) for entry in (before, after))
            if one and other and one is not other and after.get("link") is not False:
                ends = one.text("zdz"), other.text("sfz")  # its destination; its origin
                if all(not end or _station(end, stations) in stations for end in ends):
                    yield one, other


def _closures(line: _Record, case: Case) -> Iterator[LinkClosure]:
    """Yield the daily maintenance windows, on each day on which a train runs."""
    times = (stop.departure or stop.arrival or 0 for t in case.trains for stop in t.stops[-1:])
    days, index, one_way = min(max(times) // DAY, 30) + 1, case.line.index, []
    for windows in line.record("forbid"), line.record("forbid2"):
        periods = {
            (node.text("fazhan"), node.text("daozhan")): (node.time("begin"), node.time("end"))
            for node in windows.records("nodes")
        }
        for ends, (start, until) in periods.items():
            if (
                start is None
                or until is None
                or not (until - start) % DAY
                or set(ends) - index.keys()
            ):
                continue
            first, last = sorted(index[end] for end in ends)
            both = not windows.get("different") or periods.get(ends[::-1]) == (start, until)
            length = (until - start) % DAY
            for link in range(first, last):
                if link in case.line.double and not both:
                    one_way.append(case.line.link_name(link))
                    continue
                for day in range(-(start + length > DAY), days):
                    begins = start + day * DAY
                    pair = case.line.ids[link : link + 2]
                    yield LinkClosure(pair, start=begins, until=begins + length)
    if one_way:
        warn(f"left out maintenance windows on one of two tracks: {listed(dict.fromkeys(one_way))}")
