"""Plans written out in a line of text, and a case that tries every part of the views."""

from linectl import (
    Case,
    HoldPin,
    LinkClosure,
    Plan,
    PlannedStop,
    PlannedTrain,
    Position,
    Station,
    Status,
    Stop,
    TrackClosure,
    Train,
    Turnaround,
)
from linectl.schedule.checker.judge import judge_rows

MEET_AT_B = "up A 0 0 1, B 100 100 1, C 200 200 1; down C 0 0 2, B 100 100 2, A 200 200 2"
NAMES = ["<script>alert(1)</script>", "$x$", "[red]", 'a"b & \\frac{c}', "{{ 7*7 }}"]


def planned(case, text):
    """Read "train station arrival departure track, ...; train ..." as a plan with its true cost."""
    trains = {}
    for part in text.split("; "):
        name, rows = part.split(" ", 1)
        cells = [row.split() for row in rows.split(", ")]
        stops = [PlannedStop(s, int(a), int(d), None if t == "-" else t) for s, a, d, t in cells]
        trains[name] = PlannedTrain(name, tuple(stops))
    cost = judge_rows(case, [trains[route.train.id].stops for route in case.routes])[1]
    return Plan(status=Status.FEASIBLE, cost=cost, trains=tuple(trains.values()))


def night():
    """Six trains around midnight, on a line whose names look like markup."""
    start, tracks, kms = 85_207, ["unlimited", 2, 1, 3, 2], [30, 22, 21.8, 12, 0]

    def train(name, up, leaves, run=421, **options):
        times = [start + leaves + at * (run + 60) for at in range(5)]
        way = NAMES if up else NAMES[::-1]
        stops = [Stop(station, time, time + 60) for station, time in zip(way, times, strict=True)]
        return Train(name, stops, **options)

    return Case(
        [Station(*each) for each in zip(NAMES, tracks, kms, strict=True)],
        [
            train("$a$", True, 0, position=Position(NAMES[0], departed=start + 200)),
            train("</script>", False, 100, delay=403),
            train("_slow", True, 900, run=700),
            train("fast", True, 1500, run=250, weight=5),
            train("back", False, 2000),
            train("<!--", False, 3000),
        ],
        name="$t$ <b>night</b>",
        now=start + 300,
        headway=30,
        double_track=[NAMES[3:]],
        closures=[
            LinkClosure(NAMES[2:4], start=start + 3900, until=start + 4500),
            TrackClosure(NAMES[3], "1", start=start + 500, until=start + 2500),
        ],
        turnarounds=[Turnaround("$a$", "back", 600)],
        pins=[HoldPin("<!--", NAMES[4], start + 3300)],
    )
