"""Write the six invented example lines, and their variants: python lines/invent.py [FOLDER]

Only the place names are real. The counts of stations, trains and late trains follow Table 1 of
Lamorgese and Mannino (2012); distances, tracks, times and delays are made up here.
"""

import math
import random
import sys
from pathlib import Path

import linectl
from linectl import Case, Piece, Station, Stop, Train

TICK = 30  # seconds; the timetable's resolution, and the slack that it keeps between two trains
MARGIN = 1.06  # scheduled running time over the least
CURVE = [Piece(0, 0.2), Piece(180, 0.6), Piece(600, 1.5)]

# By file: first train number, trains, minutes late by train, and stations as "name km tracks".
LINES = {
    "trento-bassano": (
        5400,
        30,
        {5404: 17, 5409: 12, 5411: 24},
        "Trento 0 4, Santa Chiara 3.4 1, Villazzano 7.9 2, Povo 11.6 1, Pergine 19.5 3, "
        "San Cristoforo 22.9 1, Calceranica 25.9 1, Caldonazzo 28.6 2, Levico 32.2 2, "
        "Roncegno 41.0 2, Borgo Centro 45.2 1, Borgo Est 47.4 3, Strigno 51.6 2, Grigno 61.0 2, "
        "Tezze 65.3 1, Primolano 69.1 3, Cismon 74.6 2, San Marino 79.2 1, Carpanè 83.0 2, "
        "San Nazario 86.1 1, Solagna 89.9 1, Bassano 96.5 4",
    ),
    "gela-siracusa": (
        12800,
        18,
        {},
        "Gela 0 4, Gela Anic 5.2 1, Dirillo 14.8 2, Acate 23.5 2, Vittoria 33.6 3, Comiso 42.0 2, "
        "Donnafugata 53.9 2, Genisi 60.7 2, Ragusa 70.2 3, Ragusa Ibla 79.4 2, Modica 90.1 3, "
        "Scicli 99.6 2, Sampieri 110.3 2, Pozzallo 119.5 2, Ispica 127.8 2, Rosolini 134.6 2, "
        "San Paolo 141.9 1, Noto 149.7 2, Avola 156.4 2, Fontane Bianche 164.0 1, "
        "Cassibile 167.8 2, Siracusa 181.0 5",
    ),
    "lentini-canicatti": (
        8570,
        7,
        {},
        "Lentini 0 3, Palagonia 8.1 1, Scordia 14.0 2, Fildidonna 21.3 1, Militello 27.9 2, "
        "Mineo 35.2 1, Vizzini 44.0 2, Grammichele 54.3 2, Caltagirone 66.8 3, "
        "Piano Carbone 75.5 1, Vituso 83.2 1, Niscemi 91.4 2, Priolo Soprano 100.6 1, "
        "Gela 111.9 4, Butera 123.0 2, Falconara 135.1 2, Licata 146.7 3, Campobello 162.3 2, "
        "Canicattì 176.0 3",
    ),
    "roccapalumba-agrigento": (
        3900,
        16,
        {3904: 21},
        "Roccapalumba 0 4, Lercara Bassa 7.3 2, Castronovo 13.8 1, Cammarata 20.1 3, "
        "Acquaviva 28.6 2, Sutera 33.9 1, Campofranco 38.4 2, Passo Fonduto 43.2 1, "
        "Comitini 48.5 2, Aragona 52.7 1, Caldare 55.8 3, San Michele 60.4 1, "
        "Agrigento Bassa 65.6 2, Agrigento Centrale 68.7 4",
    ),
    "piraineto-trapani": (
        8600,
        26,
        {8603: 14, 8606: 22, 8617: 9},
        "Piraineto 0 3, Cinisi 7.6 2, Partinico 21.4 2, Trappeto 27.9 1, Balestrate 32.0 2, "
        "Castellammare 42.3 2, Alcamo 48.1 3, Calatafimi 56.5 2, Segesta 62.2 1, Ummari 73.0 2, "
        "Milo 87.4 2, Trapani 95.3 4",
    ),
    "alcamo-trapani": (
        8650,
        20,
        {8654: 19, 8659: 13},
        "Alcamo 0 3, Calatafimi 8.4 2, Salemi 19.7 2, Gibellina 26.9 1, Santa Ninfa 33.5 2, "
        "Castelvetrano 42.8 3, Campobello 50.6 2, Mazara 64.4 3, Petrosino 74.9 2, Marsala 85.7 3, "
        "Spagnuola 92.3 1, Mozia 99.0 2, Paceco 109.8 2, Trapani 116.2 4",
    ),
}

# Minutes late by train. Three trains in a row then run into a fourth, and loops fill up.
BUNCHED = {
    "trento-bassano": {5404: 83, 5405: 20, 5406: 32},
    "roccapalumba-agrigento": {3904: 142, 3905: 129, 3906: 55},
    "piraineto-trapani": {8604: 116, 8605: 38, 8606: 26},
    "alcamo-trapani": {8654: 137, 8655: 35, 8656: 27},
}


class Timetabler:
    """Lays trains one after another, each on the quickest free path near its wished start."""

    def __init__(self, stations: list[Station]) -> None:
        self.stations = stations
        ticks = 36 * 3600 // TICK
        self.standing = [[0] * ticks for _ in stations]  # trains, by station and tick
        self.busy = [[False] * ticks for _ in stations[1:]]  # by link and tick

    def lay(self, way: range, wish: int, fast: bool) -> list[Stop]:
        calls = [not fast or self.stations[s].tracks > 2 or s in (way[0], way[-1]) for s in way]
        runs = []
        for index, here in enumerate(way[:-1]):
            km = abs(self.stations[here + way.step].km - self.stations[here].km)
            braking = 20 * (calls[index] + calls[index + 1])
            runs.append(round(km / (90 if fast else 76) * 3600) + braking)
        paths = [
            (4 * (path[-1][1] - start) + abs(start - wish), path)
            for start in range(wish - 60, wish + 61, 4)
            if (path := self._path(way, start, runs, calls))
        ]
        path, stops = min(paths)[1], []
        for index, (here, (arrival, departure)) in enumerate(zip(way, path, strict=True)):
            for tick in range(arrival - 1, departure + 2):
                self.standing[here][tick] += 1
            last = index == len(runs)
            if not last:
                link, end = min(here, here + way.step), path[index + 1][0]
                self.busy[link][departure - 2 : end + 2] = [True] * (end - departure + 4)
            times = arrival * TICK if index else None, None if last else departure * TICK
            cost = None if calls[index] else "none"
            run = None if last else runs[index]
            stops.append(Stop(self.stations[here].id, *times, run=run, cost=cost))
        return stops

    def _path(
        self, way: range, start: int, runs: list[int], calls: list[bool]
    ) -> list[tuple[int, int]] | None:
        """Return the arrival and departure ticks of the earliest run that waits only in loops."""
        reached: dict[int, list[tuple[int, int]]] = {start: []}
        for index, here in enumerate(way[:-1]):
            tracks, link = self.stations[here].tracks, min(here, here + way.step)
            run, dwell = math.ceil(runs[index] * MARGIN / TICK), index and calls[index]
            patience = 80 if index and tracks > 1 else 0
            onward: dict[int, list[tuple[int, int]]] = {}
            tried = 0
            busy = self.busy[link]
            for arrival, path in reached.items():
                first = max(arrival + dwell, tried + 1)
                if max(self.standing[here][arrival:first], default=0) >= tracks:
                    continue
                for tick in range(first, arrival + dwell + patience + 1):
                    if self.standing[here][tick] >= tracks:
                        break
                    tried = tick
                    if not any(busy[tick : tick + run]):
                        onward[tick + run] = [*path, (arrival, tick)]
            reached = dict(sorted(onward.items())[:80])
        return [*reached[min(reached)], (min(reached),) * 2] if reached else None


def invent(name: str) -> Case:
    number, count, late, listed = LINES[name]
    fields = [entry.rsplit(" ", 2) for entry in listed.split(", ")]
    stations = [Station(place, int(tracks), km=float(km)) for place, km, tracks in fields]
    rng, timetabler, trains = random.Random(name), Timetabler(stations), []
    interval = min(round(30 / count * 4) * 900, 3 * 3600)  # each way, over about 15 hours
    middle = next(s for s in range(len(stations) // 2 - 1, len(stations)) if stations[s].tracks > 2)
    for index in range(count):
        way = range(middle + 1 if index // 2 % 5 == 3 else len(stations))[:: -1 if index % 2 else 1]
        wish = (5 * 3600 + 1800 + index * interval // 2 + rng.randint(-5, 5) * 60) // TICK
        fast = index // 2 % 4 == 2
        stops = timetabler.lay(way, wish // 2 * 2, fast)
        delay = 60 * late.get(number + index, 0)
        trains.append(Train(str(number + index), stops, delay=delay, weight=2 if fast else 1))
    title = f"{stations[0].id}–{stations[-1].id} (invented)"
    return Case(stations, trains, name=title, headway=30, costs={"default": CURVE})


def bunched(case: Case, late: dict[int, int]) -> Case:
    """Return a line with these delays in place of its own."""
    trains = [train.replace(delay=60 * late.get(int(train.id), 0)) for train in case.trains]
    return case.replace(trains=trains, name=case.name.replace(" (", ", bunched ("))


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent
    for line in LINES:
        linectl.write(case := invent(line), folder / f"{line}.json")
        if line in BUNCHED:
            linectl.write(bunched(case, BUNCHED[line]), folder / f"{line}-bunched.json")
