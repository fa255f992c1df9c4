import csv
import datetime as dt

import openpyxl
import pytest
from attrs import evolve

import linectl
from linectl import (
    CancelPin,
    Case,
    InputError,
    Link,
    LinkClosure,
    Position,
    SlowOrder,
    Station,
    Stop,
    Train,
)
from tests.support.small_cases import line, train
from tests.support.sources import CASE


def rows(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_csv(tmp_path):
    # 101 leaves Alba at 08:12, so 102 waits for it at Mühlbach from 08:13 until 08:19.
    plan = linectl.solve(CASE, "fcfs")
    linectl.write(plan, tmp_path / "plan.csv")
    found = rows(tmp_path / "plan.csv")
    assert [row["meets"] for row in found] == ["", "102", "", "", "101", ""]
    delays = ["", "00:07:00", "00:05:30", "", "00:00:00", "00:06:00"]
    assert [row["delay"] for row in found] == delays
    assert found[4] == {
        "train": "102",
        "station": "Mühlbach",
        "arrival": "08:12:00",
        "departure": "08:19:00",
        "scheduled_arrival": "08:12:00",
        "scheduled_departure": "08:13:00",
        "delay": "00:00:00",
        "track": plan.train("102").stops[1].track,
        "meets": "101",
        "overtakes": "",
        "overtaken_by": "",
        "waits": "360 s at Mühlbach for 101 to cross",
    }


def test_overtakes(tmp_path):
    slow = Train("slow", [Stop("A", None, 0), Stop("B", 100, 500), Stop("C", 600)])
    fast = Train("fast", [Stop("A", None, 200), Stop("C", 400)])
    case = Case([Station(name, 2) for name in "ABC"], [slow, fast])
    linectl.write(linectl.solve(case, "fcfs"), tmp_path / "plan.csv")
    at_b = [row for row in rows(tmp_path / "plan.csv") if row["station"] == "B"]
    assert [(row["overtakes"], row["overtaken_by"]) for row in at_b] == [("", "fast"), ("slow", "")]


def test_signals_lost_time_names_and_cancelled_trains(tmp_path):
    def run(id, start, **more):
        return Train(id, [Stop("A", None, start), Stop("B", start + 600)], **more)

    case = Case(
        [Station("A", 2), Station("B", 2)],
        [run("a-long-id", 0, name="R1"), run("2", 3600, cancel_cost=50), run("3", 9000)],
        links=[Link(("A", "B"), 3)],
        slow_orders=[SlowOrder(("A", "B"), 60, start=0, until=100)],
        closures=[LinkClosure(("A", "B"), start=3000, until=7200)],
        pins=[CancelPin("3")],
    )
    plan = linectl.solve(case, threads=1)
    linectl.write(plan, tmp_path / "plan.csv")
    first, _, second, _, third, _ = rows(tmp_path / "plan.csv")
    assert (first["train"], first["name"]) == ("a-long-id", "R1")
    assert first["signals"] == "; ".join(map(linectl.model.clock, plan.trains[0].signals[0]))
    assert first["signals"].count(";") == 1
    assert (first["lost_time"], first["lost_to"]) == ("00:01:00", "a slow order")
    assert (second["departure"], second["scheduled_departure"]) == ("", "01:00:00")
    assert (second["cancelled"], third["cancelled"]) == ("by the plan", "by a pin")
    linectl.write(plan, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    header, *trains = book["trains"].values
    assert [row[header.index("cost")] for row in trains] == [60, 50, 0]
    assert dict(book["summary"].values)["closure"].startswith("the closure of A–B")


def test_a_recovery_s_tables_go_into_the_workbook_or_beside_the_file(tmp_path):
    trains = train("=up", "ABCD", 0), train("down", "DCBA", 0), train("pinned", "ABCD", 9000)
    closed = [LinkClosure(("B", "C"), start=0, until=5000)]
    case = Case(line(2, 2, 2, 2), trains, closures=closed, pins=[CancelPin("pinned")])
    found = linectl.recover(case, 60, threads=1)
    changed = linectl.turn_short(case, [], ["down"])
    found = evolve(found, case=changed, plan=linectl.solve(changed, "fcfs"), cancelled=("down",))
    linectl.write(found, tmp_path / "plan.xlsx")
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames[3:] == [*found.sheets()]
    linectl.write(found, tmp_path / "plan.csv")
    assert {row["train"] for row in rows(tmp_path / "plan-buses.csv")} == {"'=up", "down"}
    why = {row["train"]: row["cancelled"] for row in rows(tmp_path / "plan.csv")}
    assert why == {"'=up": "", "down": "by the recovery", "pinned": "by a pin"}
    linectl.write(found, tmp_path / "plan.json")
    assert linectl.read_plan(tmp_path / "plan.json").trains == found.plan.trains


def test_a_formula_stays_text_and_times_pass_midnight(tmp_path):
    night = Train("=1+1", [Stop("@A", None, "23:55"), Stop("B", "24:05")], delay=61)
    plan = linectl.solve(Case([Station("@A", 1), Station("B", 1)], [night]), "fcfs")
    linectl.write(plan, tmp_path / "plan.csv")
    first, last = rows(tmp_path / "plan.csv")
    assert (first["train"], first["station"], last["arrival"]) == ("'=1+1", "'@A", "24:06:01")
    linectl.write(plan, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert (book["plan"]["A3"].value, book["plan"]["A3"].data_type) == ("=1+1", "s")
    assert book["plan"]["C3"].value == dt.timedelta(days=1, seconds=361)
    assert book["trains"]["G2"].value == dict(book["summary"].values)["cost"] == 61


def test_no_plan_gives_no_rows_and_the_reason(tmp_path):
    def facing(one, other):
        stops = [Stop(one, None, 0), Stop(other, 60)]
        return Train(one, stops, position=Position(one, arrived=0))

    case = Case([Station("A", 1), Station("B", 1)], [facing("A", "B"), facing("B", "A")])
    plan = linectl.solve(case, "fcfs")
    linectl.write(plan, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book["plan"].max_row == 1
    assert dict(book["summary"].values)["reason"] == plan.reason


def test_a_plan_from_a_file_needs_its_case(tmp_path):
    linectl.write(linectl.solve(CASE, "fcfs"), tmp_path / "plan.json")
    plan = linectl.read_plan(tmp_path / "plan.json")
    with pytest.raises(InputError, match="give its case"):
        linectl.write(plan, tmp_path / "plan.csv")
    linectl.write(plan, tmp_path / "plan.csv", case=CASE)
    with pytest.raises(InputError, match="a plan in a table cannot be read back"):
        linectl.read_plan(tmp_path / "plan.csv")
