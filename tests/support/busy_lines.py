"""Invented timetables of any size, which are full of conflicts."""

import contextlib
import random

from linectl import (
    Case,
    Connection,
    InputError,
    LinkClosure,
    OrderPin,
    Station,
    Stop,
    TrackClosure,
    Train,
    Turnaround,
)
from tests.support.random_cases import CURVES


def invented_line(stations: int, trains: int, interval: int, seed: int = 0) -> Case:
    """Trains leave each end in turn, every `interval` seconds; a fifth of them are late."""
    rng = random.Random(seed)
    line = [Station(f"S{n}", rng.choice([1, 2, 2, 2, 3]) if n else 3) for n in range(stations)]
    line[-1] = line[-1].replace(tracks=3)
    runs = [rng.randint(120, 300) for _ in line]
    timetable = []
    for number in range(trains):
        time, stops, pace = number * interval, [], rng.choice([1, 1, 1.3])
        for index in range(stations)[:: -1 if number % 2 else 1]:
            stops.append(Stop(line[index].id, time, time + 30))
            time += 30 + round(pace * runs[index - number % 2])
        delay = rng.randint(300, 900) if rng.random() < 0.2 else 0
        timetable.append(Train(str(number), stops, delay=delay, weight=1 if pace > 1 else 2))
    return Case(line, timetable)


def tangled_line(seed: int) -> Case:
    """A busy line with every kind of restriction, and too many trains to prove at once."""
    rng = random.Random(seed)
    case = invented_line(rng.randint(5, 12), rng.randint(24, 50), rng.randint(350, 700), seed)
    names, trains = [station.id for station in case.stations], list(case.trains)
    stations = [s.replace(tracks="unlimited") if rng.random() < 0.1 else s for s in case.stations]
    for number in rng.sample(range(len(trains)), 6):
        stops = [
            stop.replace(tracks=[rng.choice(ids)])
            if (ids := stations[names.index(stop.station)].track_ids) and rng.random() < 0.4
            else stop
            for stop in trains[number].stops
        ]
        trains[number] = trains[number].replace(stops=stops, cost=rng.choice(list(CURVES)))
    case = Case(stations, trains, costs=CURVES, headway=rng.choice([0, 60]))
    for _ in range(12):
        one = rng.randrange(len(trains) - 7)
        one, other = str(one), str(one + rng.choice([1, 3, 5, 7]))
        place, start = rng.randrange(len(names) - 1), rng.randrange(20_000)
        period = {"start": start, "until": start + rng.randint(60, 1500)}
        key, item = rng.choice(
            [
                ("closures", LinkClosure(names[place : place + 2], **period)),
                ("closures", TrackClosure(names[place], "1", **period)),
                ("connections", Connection(one, other, names[place], 60)),
                ("turnarounds", Turnaround(one, other, 300)),
                ("pins", OrderPin((one, other), names[place : place + 2])),
            ]
        )
        with contextlib.suppress(InputError):
            case = case.replace(**{key: [*getattr(case, key), item]})
    return case
