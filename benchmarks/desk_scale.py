"""Time the rules on a blocked line, and the explanation of a deadlock among 5,000 trains.

    python benchmarks/desk_scale.py

The lines and timetables are invented.
"""

import random

import linectl
from linectl import Case, LinkClosure, Position, Station, Stop, Train
from linectl.rules import RULES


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


def rules(trains: int) -> None:
    blockage = LinkClosure(("S14", "S15"), start="08:00", until="11:00")
    case = invented_line(30, trains, 1200).replace(closures=[blockage])
    for rule in RULES:
        plan = linectl.solve(case, rule, time_limit=60)
        assert plan.status == "feasible"
        assert not linectl.check(case, plan)
        print(f"{trains} trains, {rule}: cost {plan.cost:,.0f} in {plan.seconds:.2f} s")


def deadlock() -> None:
    case = invented_line(100, 5000, 1200)
    trains, stations = list(case.trains), list(case.stations)
    stations[50:52] = [station.replace(tracks=2) for station in stations[50:52]]
    places = {0: 50, 2: 50, 1: 51, 3: 51}
    places |= {4 + 2 * n: 52 + 3 * n for n in range(15)} | {5 + 2 * n: 3 + 3 * n for n in range(15)}
    for number, place in places.items():
        trains[number] = trains[number].replace(position=Position(f"S{place}", arrived=0))
    case = case.replace(stations=stations, trains=trains)
    plan = linectl.solve(case)
    assert plan.impasse is not None
    assert plan.impasse.trains == ("0", "1", "2", "3")
    print(f"5,000 trains: {plan.seconds:.2f} s. {plan.reason}")


if __name__ == "__main__":
    rules(115)
    rules(500)
    deadlock()
