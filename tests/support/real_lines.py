"""The ten real lines of feeds/lines.csv, and what an import of each must show."""

import csv
import warnings

import linectl
from linectl.formats.reading import read_source
from linectl.schedule.account.runs import Account


def lines(data):
    with open(data / "feeds/lines.csv", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def imported(data, line, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", linectl.InputWarning)
        path, ends = data / "feeds" / line["feed"], (line["from"], line["to"])
        return read_source(path, date=line["date"], between=ends, **options)


def trips(source):
    """Return how many trips of the day and of the night before the case's trains run."""
    day = source.case.date.replace("-", "")
    references = (reference for own in source.trips.values() for reference in own)
    return len({(r.trip_id, r.start_date) for r in references if r.start_date <= day})


def single_stretch(case, line):
    """Return the double links, and all the links, where the line is known to be single."""
    if not line["single_from"]:
        return 0, 0
    start, end = (
        next(at for at, id in enumerate(case.line.ids) if name.casefold() in id.casefold())
        for name in (line["single_from"], line["single_to"])
    )
    return len(case.line.double & set(range(start, end))), end - start


def late(case, train, seconds=900):
    return case.replace(trains=[t.replace(delay=seconds * (t.id == train)) for t in case.trains])


def uncaused_waits(case, plan):
    """Return the waits that no chain of trains leads back to a late one."""
    waits = list(Account(case, plan).waits)
    hit = {train.id for train in case.trains if train.delay}
    while caused := [w for w in waits if w.train in hit or not hit.isdisjoint(w.others)]:
        hit.update(wait.train for wait in caused)
        waits = [wait for wait in waits if wait not in caused]
    return waits
