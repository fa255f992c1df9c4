"""Write stored/, by running this with a release installed: python -m tests.release.record

The files there come from commit bc1df0a, and are never written again. A later release that adds a
format gets a folder of its own. The case is invented.
"""

import json
import shutil
from pathlib import Path

import linectl
from linectl import Case, Piece, Position, Station, Stop, Track, Train
from tests.release.runs import COMPARE, REPORTS, STUDY, WATCH, run
from tests.release.surface import STORED, surface


def invented():
    def stops(way, start):
        return [Stop(name, start + 360 * k, start + 360 * k + 60) for k, name in enumerate(way)]

    long, short = Track("1", 400, platform=200), Track("2", 150, platform=True)
    first = Stop("A", departure="08:00", not_before="08:01", run=280, dwell=5, tracks=["1"])
    return Case(
        [
            Station("A", 3, 0, "Älba"),
            Station("B", [long, short], 4.5),
            Station("C", 1, 9),
            Station("D", "unlimited", 12),
        ],
        [
            Train(
                "101", [first, *stops("ABCD", 28_800)[1:]], position=Position("A", arrived=28_700)
            ),
            Train("102", stops("DCBA", 28_800), delay=120, weight=2, cost="steep", length=120),
            Train(
                "103", [Stop("A", departure="08:30"), Stop("D", "08:48", cost="none")], length=300
            ),
            Train("104", stops("DCBA", 31_000), delay=200),
            Train("105", stops("AB", 86_700)),
        ],
        name="Invented",
        now="07:59",
        double_track=[("C", "D")],
        headway=10,
        station_headway=2,
        min_dwell=20,
        costs={"steep": [Piece(0, 0.5), Piece(180, 2, 9)]},
        closures=[
            linectl.LinkClosure(("A", "B"), start="10:00", until="11:00"),
            linectl.TrackClosure("B", "2", start="10:00", until="11:00"),
        ],
        connections=[linectl.Connection("101", "102", "B", 30)],
        turnarounds=[linectl.Turnaround("102", "103", 300)],
        pins=[
            linectl.MeetPin(("101", "102"), "B"),
            linectl.OrderPin(("101", "103"), ("A", "B")),
            linectl.HoldPin("104", "D", "08:42"),
            linectl.CancelPin("105"),
        ],
    )


def halve(table):
    """Leave a run as a kill would: half of its results, and a torn line."""
    journal = Path(f"{table}.journal")
    lines = journal.read_bytes().splitlines(keepends=True)
    kept = 1 + (len(lines) - 1) // 2
    journal.write_bytes(b"".join(lines[:kept]) + lines[kept][:20])
    table.write_bytes(b"".join(table.read_bytes().splitlines(keepends=True)[:kept]))


def main():
    STORED.mkdir()
    for name in "case.json", "case.xlsx", "tables":
        linectl.write(invented(), STORED / name)
    shutil.copy(Path(__file__).parents[2] / "lines/areas/junction.json", STORED / "area.json")
    linectl.write(linectl.read(STORED / "area.json"), STORED / "area.json")
    plain = invented().replace(
        pins=(), connections=(), turnarounds=(), costs={"steep": [Piece(0, 2)]}
    )
    linectl.write(plain.replace(trains=plain.trains[:2], closures=()), STORED / "plain.json")
    for command in (
        "solve case.json --threads 1 --alternatives 1 -o plan.json",
        "solve area.json --threads 1 -o area-plan.json",
        "convert plain.json --to displib -o displib.json",
        "solve displib.json --threads 1 -o displib-solution.json",
        STUDY,
        COMPARE,
    ):
        assert run(command, STORED).returncode == 0, command
    assert run("solve case.json --meet 101 102 C -o infeasible.json", STORED).returncode == 3
    updates = run(WATCH, STORED, "".join(json.dumps(report) + "\n" for report in REPORTS)).stdout
    (STORED / "updates.jsonl").write_text(updates, encoding="utf-8")
    for table in "study.csv", "comparison.csv":
        shutil.copy(STORED / table, STORED / f"whole-{table}")
        halve(STORED / table)
    for path in STORED / "study.summary.csv", STORED / "plain.json":
        path.unlink()
    rows = (
        f'"{section}": {{\n'
        + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in part.items())
        for section, part in surface().items()
    )
    (STORED / "surface.json").write_text("{\n" + "\n},\n".join(rows) + "\n}}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
