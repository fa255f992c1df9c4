"""Short names for trains whose ids are too long to read or type."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import count

from linectl.model import Train, clock

LONGEST_ID = 12  # characters of an id that serves as a name


def short_names(trains: Sequence[Train], source: Mapping[str, str] | None = None) -> dict[str, str]:
    """Return a unique name for each train that needs one: its origin and time, as Tre0805.

    `source` gives the train that each is a part of. A name that its source gives is kept.
    """
    source = source or {train.id: train.id for train in trains}
    given = Counter(train.name for train in trains if train.id == source[train.id])
    taken = {train.id for train in trains}
    taken |= {name for name, times in given.items() if name and times == 1}
    names: dict[str, str] = {}
    for train in trains:
        whole = source[train.id]
        if train.id != whole and whole in names:
            wanted = names[whole] + train.id.removeprefix(whole)
        elif train.name and given[train.name] == 1 and train.id == whole:
            names[train.id] = train.name
            continue
        elif train.name:
            wanted = f"{train.name}-{_start(train)}"
        elif len(train.id) > LONGEST_ID and len(whole) > LONGEST_ID:
            wanted = _origin(train) + _start(train)
        else:
            continue
        spellings = (wanted + f".{number}" * (number > 1) for number in count(1))
        names[train.id] = next(name for name in spellings if name not in taken or name == train.id)
        taken.add(names[train.id])
    return names


def _start(train: Train) -> str:
    stop = train.stops[0]
    time = next(t for t in (stop.departure, stop.not_before, stop.arrival, 0) if t is not None)
    return clock(time % 86_400)[:5].replace(":", "")


def _origin(train: Train) -> str:
    """Return the first letters of its origin, after any words that its destination shares."""
    own, other = (train.stops[end].station.split() for end in (0, -1))
    while len(own) > 1 and other and own[0] == other[0]:
        own, other = own[1:], other[1:]
    return "".join(filter(str.isalnum, "".join(own)))[:3].title()
