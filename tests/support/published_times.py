"""A train's published times in a form that is short to write in a test."""

from linectl.model import clock
from tests.support.sources import train


def times(case, name):
    """Return "A /08:05, B 08:12/08:14, C 08:20/", leaving out what an importer has estimated."""

    def shown(seconds):
        return "" if seconds is None else clock(seconds).removesuffix(":00")

    timed = [s for s in train(case, name).stops if (s.arrival, s.departure) != (None, None)]
    return ", ".join(f"{s.station} {shown(s.arrival)}/{shown(s.departure)}" for s in timed)


def ids(case):
    return [train.id for train in case.trains]


def turns(case):
    return [(turn.inbound, turn.outbound) for turn in case.turnarounds]
