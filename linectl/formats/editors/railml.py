"""The timetable of a railML 2 file: train parts, the trains that they make up, and rosters."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from linectl.formats.common.cells import DAY
from linectl.formats.common.imported import Imported, Options
from linectl.formats.common.notices import listed, warn
from linectl.formats.editors import drafts
from linectl.formats.editors.drafts import Call, Draft, Drafts
from linectl.formats.editors.railml_days import OperatingPeriod
from linectl.formats.editors.railml_places import Places
from linectl.formats.editors.xml_tree import Element, by_id
from linectl.formats.inference.days import chosen, today
from linectl.formats.inference.published import Days
from linectl.model import InputError, values
from linectl.model.errors import quoted

_SCOPES = ("scheduled", "published", "calculated", "earliest")  # of times, the best first
_DURATION = re.compile(
    r"P(?:0+Y)?(?:0+M)?(?:(\d{1,3})D)?(?:T(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:(\d{1,6}(?:\.\d+)?)S)?)?",
    re.ASCII,
)
_TRUE = ("true", "1")


def read(root: Element, name: str, options: Options) -> Imported:
    if not (version := root.get("version") or "2").startswith("2"):
        raise InputError(f"it is railML {quoted(version)}, and only railML 2 can be read")
    if not root.first("timetable/trainParts/trainPart"):
        raise InputError("it yields no trains: this railML file has no timetable with train parts")
    return _Reader(root, options).imported(name)


def _in_order(elements: Iterable[Element], key: str) -> list[Element]:
    return sorted(elements, key=lambda element: element.number(key) or 0)


class _Reader:
    def __init__(self, root: Element, options: Options) -> None:
        self._root, self._options, self._places = root, options, Places(root)
        self._parts = by_id(root.all("timetable/trainParts/trainPart"))
        self._categories = by_id(root.all("timetable/categories/category"))
        self._formations = by_id(root.all("rollingstock/formations/formation"))
        self._vehicles = by_id(root.all("rollingstock/vehicles/vehicle"))
        self._periods = by_id(root.all("timetable/operatingPeriods/operatingPeriod"))
        seasons, date = (
            by_id(root.all("timetable/timetablePeriods/timetablePeriod")),
            chosen(options)[0],
        )
        days = {p: OperatingPeriod(p, seasons).days(date) for p in self._periods.values()}
        self._days = {
            part: days[period] if (period := self._period(part)) else Days()
            for part in self._parts.values()
        }
        self._runs = dict(zip(self._days, today(list(self._days.values()), options), strict=True))

    def _period(self, part: Element) -> Element | None:
        ref = part.first("operatingPeriodRef")
        return ref.look_up("ref", self._periods) if ref and ref.get("ref") else None

    def imported(self, name: str) -> Imported:
        found, train_of, cancelled = Drafts[Element](), dict[Element, Element](), []
        for train, stages in self._trains():
            stages = [[p for p in parts if p.get("cancellation") not in _TRUE] for parts in stages]
            if train.get("cancellation") in _TRUE or not any(stages):
                cancelled.append(train.get("trainNumber", "name", "id"))
                continue
            running = [[part for part in parts if self._runs[part]] for parts in stages]
            stages = [parts for parts in (running if any(running) else stages) if parts]
            for at, run in enumerate(self._unbroken(stages)):
                key = run[0][0] if at else train
                train_of |= {part: key for parts in run for part in parts}
                found.add(key, self._draft(train, run))
        if cancelled:
            warn(f"left out trains that the file marks as cancelled: {listed(cancelled)}")
        rostered = (ends for ends in self._rostered() if train_of.keys() >= set(ends))
        pairs = dict.fromkeys((train_of[one], train_of[other]) for one, other in rostered)
        found.workings += [(one, other) for one, other in pairs if one is not other]
        places = self._places
        return found.imported(
            self._root.get("name") or name,
            places.stations,
            self._options,
            links=places.links,
            branched=True,
            lone_times=True,
        )

    def _trains(self) -> Iterator[tuple[Element, list[list[Element]]]]:
        """Yield each train that moves as one, with the parts that are coupled at each stage.

        A commercial train, or a part of no train, counts if no operational train has its parts.
        """
        trains = list(self._root.all("timetable/trains/train"))
        used: set[Element] = set()
        for train in sorted(trains, key=lambda train: train.get("type") == "commercial"):
            stages = [
                [ref.look_up("ref", self._parts) for ref in _in_order(refs, "position")]
                for stage in _in_order(train.all("trainPartSequence"), "sequence")
                if (refs := list(stage.all("trainPartRef")))
            ]
            if train.get("type") == "commercial":
                stages = [parts for parts in stages if used.isdisjoint(parts)]
            used.update(part for parts in stages for part in parts)
            if stages:
                yield train, stages
        yield from ((part, [[part]]) for part in self._parts.values() if part not in used)

    def _unbroken(self, stages: list[list[Element]]) -> list[list[list[Element]]]:
        """Divide a train where a stage is missing, as on a day when that part does not run."""
        runs, end = list[list[list[Element]]](), None
        for parts in stages:
            way = [self._places.station_of(point) for point in _points(parts[0])]
            if not runs or way[:1] != end:
                runs.append([])
            runs[-1].append(parts)
            end = way[-1:]
        return runs

    def _draft(self, train: Element, stages: list[list[Element]]) -> Draft:
        first = stages[0][0]
        number = train.get("trainNumber") or first.get("trainNumber") or train.get("name", "id")
        category = ""
        if first.get("categoryRef"):
            category = first.look_up("categoryRef", self._categories).get("code", "name", "id")
        others = [part.get("trainNumber") for parts in stages for part in parts]
        lengths = [sum(map(self._length, parts)) for parts in stages]
        return Draft(
            first.place,
            number,
            [call for parts in stages for call in self._calls(parts[0])],
            category,
            self._days[first],
            [*others, train.get("name")],
            max(lengths) or None,
        )

    def _length(self, part: Element) -> float:
        stock = part.first("formationTT")
        if (
            stock is None
            or stock.get("length")
            or stock.get("formationRef") not in self._formations
        ):
            return (stock.number("length") or 0) if stock else 0
        formation = self._formations[stock.get("formationRef")]
        return formation.number("length") or sum(
            (ref.look_up("vehicleRef", self._vehicles).number("length") or 0)
            * (ref.number("vehicleCount") or 1)
            for ref in formation.all("trainOrder/vehicleRef")
        )

    def _calls(self, part: Element) -> Iterator[Call]:
        period = self._period(part)
        offset = _days_later(period, "dayOffset") if period else 0
        points = _points(part)
        given = {times.get("scope") for point in points for times in point.all("times")}
        scope = next((scope for scope in _SCOPES if scope in given), "")
        for point in points:
            times = next((t for t in point.all("times") if t.get("scope") == scope), None)
            arrival, departure = (_time(times, key, offset) for key in ("arrival", "departure"))
            stop = point.first("stopDescription/stopTimes")
            yield Call(
                self._places.station_of(point),
                arrival,
                departure,
                point.get("ocpType") == "pass",
                _duration(stop, "minimalTime") if stop else None,
            )

    def _rostered(self) -> Iterator[tuple[Element, Element]]:
        """Yield the train parts that one vehicle works one after the other."""
        for roster in self._root.all("timetable/rosterings/rostering"):
            tasks = by_id(roster.all("blockParts/blockPart"))
            blocks, parts = by_id(roster.all("blocks/block")), {}
            for block in blocks.values():
                steps = _in_order(block.all("blockPartSequence"), "sequence")
                own = [
                    ref.look_up("ref", tasks) for step in steps for ref in step.all("blockPartRef")
                ]
                parts[block] = [
                    t.look_up("trainPartRef", self._parts) for t in own if t.get("trainPartRef")
                ]
                yield from pairwise(parts[block])
            for link in roster.all("circulations/circulation"):
                if link.get("nextBlockRef"):
                    one, other = (
                        parts[link.look_up(k, blocks)] for k in ("blockRef", "nextBlockRef")
                    )
                    yield from zip(one[-1:], other[:1], strict=False)


def _points(part: Element) -> list[Element]:
    points = list(part.all("ocpsTT/ocpTT"))
    return _in_order(points, "sequence") if all(p.get("sequence") for p in points) else points


def _days_later(element: Element, key: str) -> int:
    count = element.number(key) or 0
    with element:
        return DAY * values.whole(count, key, -30, 30)


def _time(times: Element | None, key: str, offset: int) -> int | None:
    if times is None:
        return None
    with times:
        seconds = drafts.time(times.get(key), key)
    return None if seconds is None else seconds + offset + _days_later(times, f"{key}Day")


def _duration(element: Element, key: str) -> int | None:
    if not element.get(key):
        return None
    match = _DURATION.fullmatch(element.get(key)[:60])
    if not match:
        shown = quoted(element.get(key))
        raise InputError(f"{element.place}: {key} must be a duration such as PT30S, not {shown}")
    sizes = zip(match.groups(), (DAY, 3600, 60, 1), strict=True)
    return round(sum(float(amount or 0) * size for amount, size in sizes))
