"""Reports, as a control system would write them."""


def arrived(train, station, time, **more):
    return {"type": "arrived", "train": train, "station": station, "time": time, **more}


def departed(train, station, time, **more):
    return {"type": "departed", "train": train, "station": station, "time": time, **more}


def late(train, delay, **more):
    return {"type": "late", "train": train, "delay": delay, **more}


def clock(time, **more):
    return {"type": "clock", "time": time, **more}


def moves(plan):
    """Return the reports of trains that keep exactly to a plan, by time."""
    found = []
    for route, train in zip(plan.case.routes, plan.trains, strict=True):
        events = [
            kind(train.id, stop.station, time, **({"track": stop.track} if stop.track else {}))
            for stop in train.stops
            for kind, time in ((arrived, stop.arrival), (departed, stop.departure))
        ]
        found += events[(route.train.position is not None) + route.on_link :]
    return sorted(found, key=lambda report: report["time"])


def times(plan, train):
    return [(stop.station, stop.arrival, stop.departure) for stop in plan.train(train).stops]


def codes(update):
    return [notice.code for notice in update.notices]


def where(update):
    return {p.train: (p.station, p.event, p.time, p.source) for p in update.positions}


def meets(update):
    return [change.message for change in update.changes if change.kind in ("meet", "overtake")]
