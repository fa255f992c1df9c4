"""A change to a case, written as text: a second track at a halt, a retimed train, another file."""

import os
from collections.abc import Callable
from itertools import count, islice, pairwise

from linectl import formats
from linectl.formats.common import cells
from linectl.model import CancelPin, Case, InputError, Station, Stop, Track, Train
from linectl.model.errors import quoted, suggestion, within
from linectl.model.limits import MAX_TRACKS

FORMS = {
    "tracks": "tracks:STATION=COUNT",
    "double-track": "double-track:STATION,STATION",
    "headway": "headway:TIME",
    "shift": "shift:TRAIN=TIME",
    "cancel": "cancel:TRAIN",
}


def changed(case: Case, text: str) -> Case:
    """Apply changes separated by semicolons, or read the case that the text is the path of."""
    with within(f"what-if {quoted(text)}"):
        if os.path.exists(text):
            return formats.read(text, kind=Case)
        for part in text.split(";"):
            kind, colon, rest = part.partition(":")
            kind = cells.fold(kind).replace("_", "-")
            if not colon and "=" in part:  # STATION=COUNT, the commonest question
                kind, rest = "tracks", part
            if kind not in FORMS:
                forms, hint = ", ".join(FORMS.values()), suggestion(kind, FORMS)
                raise InputError(f"give the path of a case, or one of {forms}.{hint}")
            if not rest.strip() or ("=" in FORMS[kind] and "=" not in rest):
                raise InputError(f"write {FORMS[kind]}")
            case = _CHANGES[kind](case, rest.strip())
        return case


def _station(case: Case, typed: str) -> int:
    """Find a station by id or name, or by the first words of just one."""
    names = cells.Names(case.line.ids, [(s.name, s.id) for s in case.stations if s.name])
    begun = [id for id in case.line.ids if cells.fold(id).startswith(cells.fold(typed) + " ")]
    if len(begun) == 1 and names.get(typed) is None:
        return case.line.index[begun[0]]
    return case.line.index[names.find(typed.strip(), "station", "on the line")]


def _train(case: Case, typed: str) -> str:
    return cells.Names(train.id for train in case.trains).find(
        typed.strip(), "train", "in the case"
    )


def _tracks(case: Case, text: str) -> Case:
    name, _, typed = text.rpartition("=")
    place = _station(case, name)
    old = case.stations[place]
    if cells.fold(typed) == "unlimited":
        new = old.replace(tracks="unlimited")
    elif typed.strip().isdecimal() and len(typed) < 9 and 0 < int(typed) <= MAX_TRACKS:
        new = _with_count(old, int(typed))
    else:
        raise InputError(
            f"COUNT must be from 1 to {MAX_TRACKS:,} or unlimited, not {quoted(typed)}"
        )
    stations = [new if station is old else station for station in case.stations]
    return case.replace(stations=stations, trains=[_refitted(t, old, new) for t in case.trains])


def _with_count(station: Station, wanted: int) -> Station:
    if not isinstance(station.tracks, tuple):
        return station.replace(tracks=wanted)
    taken = station.track_ids or ()
    spare = (Track(str(number)) for number in count(1) if str(number) not in taken)
    added = islice(spare, max(wanted - len(taken), 0))
    return station.replace(tracks=(*station.tracks[:wanted], *added))


def _refitted(train: Train, old: Station, new: Station) -> Train:
    """Let a train that lists its tracks at the station use the new ones, and not the lost ones."""
    ids = new.track_ids or ()
    added = [track for track in ids if track not in (old.track_ids or ())]

    def refit(stop: Stop) -> Stop:
        if stop.station != old.id or stop.tracks is None:
            return stop
        tracks = [track for track in stop.tracks if track in ids] + added
        if ids and not tracks:
            raise InputError(f"train {quoted(train.id)} may use none of the tracks that are left")
        return stop.replace(tracks=tracks or None)

    position = train.position
    if position is not None and position.station == old.id and not ids:
        position = position.replace(track=None)
    return train.replace(stops=map(refit, train.stops), position=position)


def _double_track(case: Case, text: str) -> Case:
    cuts = [at for at, letter in enumerate(text) if letter == ","]  # a name may hold one itself
    error = InputError(f"write {FORMS['double-track']}, with two different stations")
    for cut in cuts:
        try:
            start, end = sorted(_station(case, name) for name in (text[:cut], text[cut + 1 :]))
        except InputError as unknown:
            error = unknown
            continue
        if start < end:
            ids = case.line.ids
            links = sorted(case.line.double.union(range(start, end)))
            pairs = list(pairwise(ids))
            return case.replace(double_track=[pairs[link] for link in links])
    raise error


def _headway(case: Case, text: str) -> Case:
    return case.replace(headway=cells.duration(text, "TIME", 60))


def _shift(case: Case, text: str) -> Case:
    name, _, typed = text.rpartition("=")
    name, seconds = _train(case, name), cells.duration(typed, "TIME", 60)

    def shifted(stop: Stop) -> Stop:
        times = {key: getattr(stop, key) for key in ("arrival", "departure", "not_before")}
        return stop.replace(**{key: at + seconds for key, at in times.items() if at is not None})

    trains = (t.replace(stops=map(shifted, t.stops)) if t.id == name else t for t in case.trains)
    return case.replace(trains=trains)


def _cancel(case: Case, text: str) -> Case:
    return case.replace(pins=[*case.pins, CancelPin(_train(case, text))])


_CHANGES: dict[str, Callable[[Case, str], Case]] = {
    "tracks": _tracks,
    "double-track": _double_track,
    "headway": _headway,
    "shift": _shift,
    "cancel": _cancel,
}
