"""OuDia (.oud) and OuDiaSecond (.oud2): a line (Rosen), its stations (Eki), timetables (Dia)."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise

from linectl.formats.common.imported import Imported, Options
from linectl.formats.common.notices import listed, warn
from linectl.formats.editors import drafts, oudia_days, oudia_text
from linectl.formats.editors.drafts import Call, Draft, Drafts
from linectl.formats.editors.oudia_text import Node
from linectl.formats.inference.published import PublishedStation
from linectl.model import InputError
from linectl.model.errors import quoted, within

# One station's entry of EkiJikoku: what the train does there, its times, and its track.
_ENTRY = re.compile(r"([0-3]?)(?:;(?:([\d:]*)/)?([\d:]*))?(?:\$(\d{0,4}))?", re.ASCII)
_TIME = re.compile(r"(\d\d?):?([0-5]\d)(?::?([0-5]\d))?", re.ASCII)
_STOPS, _PASSES = "1", "2"
_SHUNTS, _JOINS_TRAIN = "0", "5"  # kinds of operation before and after a run


def read(data: bytes, file_name: str, name: str, options: Options) -> Imported:
    line = next(oudia_text.parse(data, file_name).all("Rosen"), None)
    if line is None:
        raise InputError("it has no line: no Rosen follows FileType")
    names, stations = _stations(line)
    timetable, options = oudia_days.timetable_of(line, options)
    with within(line.place("KitenJikoku")):
        found = Drafts[Node](_time(line.get("KitenJikoku")) or 0)
    kinds = [kind.get("Syubetsumei") for kind in line.all("Ressyasyubetsu")]
    withdrawn, tracks = [], {}
    for direction, way in ("Kudari", names), ("Nobori", names[::-1]):
        for train in (t for group in timetable.all(direction) for t in group.all("Ressya")):
            number = train.get("Ressyabangou")
            if train.get("Canceled") == "1":
                withdrawn.append(number or train.place())
                continue
            kind = train.index("Syubetsu", len(kinds)) if kinds else None
            title = train.get("Ressyamei") and train.get("Ressyamei") + train.get("Gousuu")
            calls = list(_calls(train, way))
            tracks[train] = {call.station: track for call, track in calls}
            draft = Draft(
                train.place("EkiJikoku"),
                number,
                [call for call, _ in calls],
                "" if kind is None else kinds[kind],
                oudia_days.days_of(train, timetable),
                [title],
            )
            found.add(train, draft)
    if withdrawn:
        warn(f"left out trains that the file marks as cancelled: {listed(withdrawn)}")
    oudia_days.drop_variants(found.trains)
    found.workings += _workings(line, found.trains, tracks)
    order = [station for station, _ in groupby(names)]
    links, index = found.neighbours(), {station: at for at, station in enumerate(order)}
    steps = (abs(index[one] - index[other]) for one, other in (link.between for link in links))
    branched = len(order) > len(stations) or any(step != 1 for step in steps)
    name = line.get("Rosenmei") or name
    return found.imported(
        name,
        stations,
        options,
        links=links,
        branched=branched,
        lone_times=True,
        every_loop=all(station.tracks for station in stations),  # else it copies a public timetable
    )


def _stations(line: Node) -> tuple[list[str], list[PublishedStation]]:
    """Return the station of each row, and the stations. A junction has a row for each branch."""
    rows = list(line.all("Eki"))
    names, stations = [], dict[str, PublishedStation]()
    for row in rows:
        same = (row.index(key, len(rows)) for key in ("BrunchCoreEkiIndex", "LoopOriginEkiIndex"))
        core = next((rows[at] for at in same if at is not None), row)
        tracks = [track for group in core.all("EkiTrack2Cont") for track in group.all("EkiTrack2")]
        labels = [track.get("TrackRyakusyou") or track.get("TrackName") for track in tracks]
        if not (name := core.get("Ekimei")):
            raise InputError(f"{core.place()}: the station has no name (Ekimei)")
        with within(core.place()):
            stations.setdefault(name, drafts.station(name, labels))
        names.append(name)
    return names, list(stations.values())


def _time(text: str) -> int | None:
    """Read 605 or 60530."""
    if not text:
        return None
    match = _TIME.fullmatch(text)
    if not match:
        raise InputError(f"{quoted(text)} is no time such as 605 or 60530")
    return 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)


def _calls(train: Node, way: list[str]) -> Iterator[tuple[Call, str]]:
    """Yield a train's calls and passes, each with the number of its track."""
    entries = train.get("EkiJikoku").rstrip(",").split(",", len(way))
    with within(train.place("EkiJikoku")):
        if len(entries) > len(way):
            raise InputError(f"the train has more entries than the line's {len(way)} stations")
        for station, entry in zip(way, entries, strict=False):
            with within(f"at {quoted(station)}"):
                match = _ENTRY.fullmatch(entry.strip())
                if not match or (match[1] not in (_STOPS, _PASSES) and (match[2] or match[3])):
                    raise InputError(f"{quoted(entry)} is no entry such as 1;605/607")
                times = _time(match[2] or ""), _time(match[3] or "")
            if match[1] in (_STOPS, _PASSES):
                yield Call(station, *times, passes=match[1] == _PASSES), match[4] or ""


def _workings(
    line: Node, trains: dict[Node, Draft], tracks: dict[Node, dict[str, str]]
) -> Iterator[tuple[Node, Node]]:
    """Yield the pairs of trains that share stock: by their working's number, or by operations.

    An operation of joining hands a train's stock to the next that starts from the same track.
    """
    numbered, ends = defaultdict(list), defaultdict(list)
    for train, draft in trains.items():
        start = drafts.start_of(draft.calls[0])
        if number := train.get("OperationNumber"):
            numbered[number].append((start, train))
        if line.get("EnableOperation") in ("", "0"):
            continue
        for field, value in train.values.items():
            if operation := re.fullmatch(r"Operation\d+([AB])", field):
                starts = operation[1] == "B"
                steps = [re.split("[/$]", step) for step in value.split(",")][
                    :: -1 if starts else 1
                ]
                call = draft.calls[0 if starts else -1]
                shunts = [step[1] for step in steps if step[0] == _SHUNTS and step[1:]]
                if steps[-1][0] == _JOINS_TRAIN:
                    track = (shunts or [tracks[train][call.station]])[-1]
                    ends[call.station, track].append((drafts.start_of(call), starts, train))
    for working in numbered.values():
        yield from pairwise(train for _, train in sorted(working, key=lambda each: each[0]))
    for events in ends.values():
        for one, other in pairwise(sorted(events, key=lambda each: each[:2])):
            if other[1] and not one[1]:
                yield one[2], other[2]
