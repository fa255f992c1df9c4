"""Time the rules on a blocked line, and the explanation of a deadlock among 5,000 trains.

    python benchmarks/desk_scale.py

The lines and timetables are invented.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import linectl
from linectl import LinkClosure, Position
from linectl.methods import RULES
from tests.support.busy_lines import invented_line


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
