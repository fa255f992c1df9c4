"""Small random areas and DISPLIB problems."""

import random

from linectl import Area, Connection, InputError, Turnaround
from linectl.model.area.layout import AreaRoute, Block, Circuit, TrainType
from linectl.model.area.traffic import AreaStop, AreaTrain
from linectl.model.displib import DelayCost, DisplibProblem, Operation

# A station with two platforms between single tracks. Trains pass it, or end and start there.
BLOCKS = {
    "W": ["w"],
    "E": ["e"],
    **{f"W{k}": ["a", f"p{k}"] for k in "12"},
    **{f"E{k}": ["b", f"p{k}"] for k in "12"},
    **{f"{k}W": [f"p{k}", "a"] for k in "12"},
    **{f"{k}E": [f"p{k}", "b"] for k in "12"},
    "toE": ["b", "e"],
    "toW": ["a", "w"],
}
ROUTES = {
    "east": ["W", "W{}", "toE"],
    "west": ["E", "E{}", "toW"],
    "from-west": ["W", "W{}"],
    "from-east": ["E", "E{}"],
    "to-west": ["{}W", "W"],
    "to-east": ["{}E", "E"],
}
STOCK = {
    "none": [],
    "turn": [(0, 1)],
    "join": [(0, 2), (1, 2)],
    "split": [(0, 1), (0, 2)],
}


def random_area(seed):
    rng = random.Random(seed)
    while True:
        try:
            return _area(rng)
        except InputError:  # a train has no open route, or its stock no platform
            continue


def _area(rng):
    names = ["w", "a", "p1", "p2", "b", "e"]
    circuits = [Circuit(c, rng.choice([50, 100, 300]), "S" if c[0] == "p" else None) for c in names]

    def rarely(*options):
        return rng.choice(options) if rng.random() < 0.2 else None

    blocks = [
        Block(name, held, None, rarely(2, 3, 4), rarely(0, 7), rarely(1, 9))
        for name, held in BLOCKS.items()
    ]
    types = [
        TrainType(
            name,
            length,
            rng.randrange(2),
            {c: rng.randint(5, 40) for c in names},
            {c: rng.randint(0, 25) for c in names},
        )
        for name, length in (("short", None), ("long", rng.choice([120, 380])))
    ]
    routes = [
        AreaRoute(f"{name}{k}", [block.format(k) for block in way], {"short": rarely(8) or {}})
        for name, way in ROUTES.items()
        for k in "12"
    ]
    stock = STOCK[rng.choice(["none", "none", *STOCK])]
    trains = []
    for number in range(4 if len(stock) == 2 and rng.random() < 0.4 else 3):
        arrives, leaves = (any(pair[side] == number for pair in stock) for side in (0, 1))
        way = "from-" * arrives + "to-" * leaves + rng.choice(["east", "west"])
        entry = rng.randint(-30, 90)
        stop = AreaStop("S", entry + 50, rng.choice([None, entry + 90]), rng.choice([0, 20]))
        trains.append(
            AreaTrain(
                str(number),
                rng.choice(["short", "long"]),
                [way + k for k in rng.choice(["12", "21", "12", "1"])],
                entry,
                entry + rng.randint(60, 160),
                rng.choice([0, 0, 45]),
                rng.choice([1, 1, 2, 0.5, 0]),
                "outside" if leaves else rarely("running", "standing") or "outside",
                [stop] if not leaves and rng.random() < 0.6 else [],
            )
        )
    stopping = [train.id for train in trains if train.stops]
    linked = len(stopping) > 1 and rng.random() < 0.4
    return Area(
        aspects=rng.choice([2, 2, 3]),
        formation=rng.choice([0, 10]),
        release=rng.choice([1, 5]),
        route_release=rng.choice(["sectional", "sectional", "block"]),
        out_of_service=["p2"] if rng.random() < 0.1 else [],
        circuits=circuits,
        blocks=blocks,
        types=types,
        routes=routes,
        trains=trains,
        connections=[Connection(*rng.sample(stopping, 2), "S", rng.choice([0, 30]))]
        if linked
        else [],
        turnarounds=[Turnaround(str(a), str(b), rng.choice([0, 60])) for a, b in stock],
    )


def random_displib(seed):
    """Return any graphs over a few resources, with all of the format's corners."""
    rng = random.Random(seed)
    releases = rng.choice([[0], [0, 0, 3], [1, 6]])
    trains, objective = [], []
    for train in range(rng.choice([2, 3, 3])):
        size = rng.randint(3, 5)
        successors = [{rng.randint(k + 1, min(k + 2, size - 1))} for k in range(size - 1)] + [set()]
        for k in range(1, size):
            if not any(k in others for others in successors) or rng.random() < 0.15:
                successors[rng.randrange(max(k - 2, 0), k)].add(k)
        operations = []
        for k in range(size):
            bare = rng.random() < (0.93 if k == size - 1 else 0.1 if k else 0.6)
            held = [] if bare else rng.sample("abcd", rng.choice([1, 1, 2]))
            operations.append(
                Operation(
                    rng.choice([0, 0, 2, 5]),
                    tuple(rng.sample(sorted(successors[k]), len(successors[k]))),
                    tuple((name, rng.choice(releases)) for name in held),
                    rng.choice([0, 0, 0, 4]) if k else 0,
                    rng.choice([None] * 9 + [9]) if k else rng.choice([0, None]),
                )
            )
            if k == size - 1 or rng.random() < 0.25:
                rates = rng.choice([(1, 0), (2, 0), (0, 7), (1, 3)])
                objective.append(DelayCost(train, k, rng.randint(0, 8), *rates))
        trains.append(tuple(operations))
    return DisplibProblem(tuple(trains), tuple(objective))


def random_displib_line(seed):
    """Return trains both ways over a link, a station with two tracks and another link."""
    rng = random.Random(seed)
    release, trains, objective = rng.choice([0, 0, 2]), [], []
    for train in range(3):
        one, other = rng.sample(["west", "east"], 2)
        dwell, ready = rng.choice([0, 3]), rng.choice([0, 0, 4])
        trains.append(
            (
                Operation(
                    rng.choice([0, 4]), (1, 2), ((one, release),), ready, rng.choice([None, 6])
                ),
                *(Operation(dwell, (3,), ((track, release),)) for track in rng.sample("12", 2)),
                Operation(rng.choice([0, 5]), (4,), ((other, release),)),
                Operation(0, ()),
            )
        )
        objective.append(
            DelayCost(train, 4, rng.randint(0, 9), rng.randint(0, 2), rng.choice([0, 5]))
        )
    return DisplibProblem(tuple(trains), tuple(objective))
