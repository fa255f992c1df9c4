"""Unique ids for trains whose source repeats a number, or gives none."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from linectl.formats.common import cells
from linectl.formats.common.cells import DAY
from linectl.formats.common.notices import counted, listed, warn
from linectl.model import clock


class Listed(NamedTuple):
    """A train as its source lists it."""

    number: str  # may be empty
    start: int  # its first time
    origin: str
    today: bool = True  # whether it runs on the day that is being read


def assign(trains: Sequence[Listed]) -> list[str]:
    """Return each train's id. Of those that share one, a train of the day keeps it plain."""
    origins = defaultdict(set)
    for train in trains:
        if train.today and not train.number:
            origins[_start(train)].add(train.origin)
    wanted = [
        train.number or _start(train) + f" {train.origin}" * (len(origins[_start(train)]) > 1)
        for train in trains
    ]
    ids, taken, copies = list(wanted), set(map(cells.fold, wanted)), dict[str, int]()
    for at in sorted(range(len(trains)), key=lambda at: not trains[at].today):
        key = cells.fold(wanted[at])
        if key in copies:
            while cells.fold(ids[at]) in taken:
                copies[key] += 1
                ids[at] = f"{wanted[at]} ({copies[key]})"
            taken.add(cells.fold(ids[at]))
        copies.setdefault(key, 1)
    today = [at for at, train in enumerate(trains) if train.today]
    if unnamed := [ids[at] for at in today if not trains[at].number]:
        warn(
            f"named {counted(len(unnamed), 'train')} with no number by the first time: "
            f"{listed(unnamed, 4)}"
        )
    if renamed := [ids[at] for at in today if trains[at].number and ids[at] != wanted[at]]:
        warn(f"trains that share a number were told apart: {listed(renamed)}")
    return ids


def _start(train: Listed) -> str:
    return clock(train.start % DAY)[:5]
