"""A change to a case, written as text: a second track at a halt, a retimed train, another file."""

import os
from collections.abc import Callable
from itertools import count, islice, pairwise

from linectl import formats
from linectl.formats import margins
from linectl.formats.common import cells
from linectl.model import CancelPin, Case, InputError, Link, Station, Stop, Track, Train, values
from linectl.model.errors import quoted, suggestion, within
from linectl.model.limits import MAX_TRACKS

FORMS = {
    "tracks": "tracks:STATION=COUNT",
    "double-track": "double-track:STATION,STATION",
    "blocks": "blocks:STATION,STATION=COUNT",
    "headway": "headway:TIME",
    "arrival-gap": "arrival-gap:TIME",
    "stop-loss": "stop-loss:TIME",
    "slow": "slow:STATION,STATION,FROM,UNTIL,EXTRA",
    "shift": "shift:TRAIN=TIME",
    "cancel": "cancel:TRAIN",
    "cancel-cost": "cancel-cost:COST",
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


def _tracks(case: Case, text: str) -> Case:
    name, _, typed = text.rpartition("=")
    old = case.stations[case.line.index[margins.find_station(case, name)]]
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


def _stretch(case: Case, text: str, kind: str) -> list[tuple[str, str]]:
    """Return the links between two stations, given with a comma between them."""
    cuts = [at for at, letter in enumerate(text) if letter == ","]  # a name may hold one itself
    error = InputError(f"write {FORMS[kind]}")
    for cut in cuts:
        try:
            return margins.links_between(case, text[:cut], text[cut + 1 :])
        except InputError as wrong:
            error = wrong
    raise error


def _double_track(case: Case, text: str) -> Case:
    links = case.line.double.union(map(case.line.link, _stretch(case, text, "double-track")))
    pairs = list(pairwise(case.line.ids))
    return case.replace(double_track=[pairs[link] for link in sorted(links)])


def _blocks(case: Case, text: str) -> Case:
    ends, _, typed = text.rpartition("=")
    blocks = values.whole(cells.number(typed, "COUNT"), "COUNT", 1)
    links = {case.line.link(link.between): link for link in case.links}
    for pair in _stretch(case, ends, "blocks"):
        at = case.line.link(pair)
        if blocks != case.line.blocks[at]:
            links[at] = links.get(at, Link(pair)).replace(blocks=blocks)
    return case.replace(links=links.values())


def _headway(case: Case, text: str) -> Case:
    return case.replace(headway=cells.duration(text, "TIME", 60))


def _arrival_gap(case: Case, text: str) -> Case:
    return case.replace(arrival_gap=margins.margin(text, "TIME"))


def _stop_loss(case: Case, text: str) -> Case:
    return margins.Margins(stop_loss=margins.margin(text, "TIME")).apply(case)


def _slow(case: Case, text: str) -> Case:
    words = text.rsplit(",", 3)
    if len(words) < 4 or "," not in words[0]:
        raise InputError(f"write {FORMS['slow']}")
    orders = margins.slow_orders(case, _stretch(case, words[0], "slow"), *words[1:])
    return case.replace(slow_orders=[*case.slow_orders, *orders])


def _cancel_cost(case: Case, text: str) -> Case:
    return margins.cancellable(case, text, "COST")


def _shift(case: Case, text: str) -> Case:
    name, _, typed = text.rpartition("=")
    name, seconds = margins.find_train(case, name), cells.duration(typed, "TIME", 60)

    def shifted(stop: Stop) -> Stop:
        times = {key: getattr(stop, key) for key in ("arrival", "departure", "not_before")}
        return stop.replace(**{key: at + seconds for key, at in times.items() if at is not None})

    trains = (t.replace(stops=map(shifted, t.stops)) if t.id == name else t for t in case.trains)
    return case.replace(trains=trains)


def _cancel(case: Case, text: str) -> Case:
    return case.replace(pins=[*case.pins, CancelPin(margins.find_train(case, text))])


_CHANGES: dict[str, Callable[[Case, str], Case]] = {
    "tracks": _tracks,
    "double-track": _double_track,
    "blocks": _blocks,
    "headway": _headway,
    "arrival-gap": _arrival_gap,
    "stop-loss": _stop_loss,
    "slow": _slow,
    "shift": _shift,
    "cancel": _cancel,
    "cancel-cost": _cancel_cost,
}
