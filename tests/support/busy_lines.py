"""Invented timetables of any size, which are full of conflicts."""

import random

from linectl import Case, Station, Stop, Train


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
