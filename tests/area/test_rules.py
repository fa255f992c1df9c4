"""An area's rules, on cases small enough to work out."""

import time

import pytest

import linectl
from linectl import Area, Connection, Turnaround
from linectl.area.checker import blocking_times
from linectl.area.network.board import Board
from linectl.area.roma import rerouting
from linectl.area.translation import AreaNetwork
from linectl.model.area.layout import AreaRoute, Block, Circuit, TrainType
from linectl.model.area.traffic import AreaStop, AreaTrain, Passage


def track(*trains, length=None, **changes):
    """Circuits of 100 m and 10 s in the blocks a-b, c and d. A side track s also leads to c."""
    return Area(
        circuits=[Circuit(name, 100, "S" if name == "d" else None) for name in "abcds"],
        blocks=[Block(name.upper(), list(name)) for name in ("ab", "c", "d", "s")],
        types=[TrainType("t", length, 0, 10, 4), TrainType("fast", length, 1, 10, 4)],
        routes=[
            AreaRoute("on", ["AB", "C", "D"]),
            AreaRoute("side", ["S", "C", "D"]),
            AreaRoute("back", ["D", "S"]),
        ],
        trains=trains,
        **{"aspects": 2, "formation": 15, "release": 5, **changes},
    )


def train(name, entry=0, route="on", kind="t", **more):
    circuits = {"on": 4, "side": 3, "back": 2}[route]
    return AreaTrain(name, kind, [route], entry, entry + 10 * circuits, **more)


def blocked(area):
    runs = linectl.solve(area).runs
    return [(each.circuit, each.start, each.end) for each in blocking_times(area, runs)]


def entries(area, method="auto"):
    return [run.passages[0].enter for run in linectl.solve(area, method, 60, 1).runs]


def test_blocking_times():
    # Reserved 15 s before the block is entered, free 4 + 5 s after the head has left the circuit.
    assert blocked(track(train("1"))) == [
        ("a", -15, 19),
        ("b", -15, 29),
        ("c", 5, 39),
        ("d", 15, 49),
    ]
    assert [start for _, start, _ in blocked(track(train("1"), aspects=3))] == [-15, -15, -15, 5]
    assert blocked(track(train("1"), route_release="block"))[0] == ("a", -15, 29)


@pytest.mark.parametrize(("aspects", "headway"), [(2, 44), (3, 54), (4, 64)])
def test_more_aspects_reserve_further_ahead(aspects, headway):
    assert sorted(entries(track(train("1"), train("2"), aspects=aspects))) == [0, headway]


@pytest.mark.parametrize(("length", "freed"), [(100, 39), (101, 145)])
def test_a_long_train_keeps_the_circuit_behind_it_while_it_stands(length, freed):
    area = track(train("1", stops=[AreaStop("S", dwell=100)]), length=length)
    assert blocked(area)[2] == ("c", 5, freed)


def test_a_connection_holds_the_onward_train():
    # 1 arrives at 40, so 2 leaves d at 340. It cannot wait there first, or 1 would never arrive.
    feeder, onward = (train(name, stops=[AreaStop("S")]) for name in "12")
    plan = linectl.solve(track(feeder, onward, connections=[Connection("1", "2", "S", 300)]))
    assert (plan.runs[1].passages[-1].leave, plan.cost) == (340, 300)


def test_turning_stock_keeps_its_platform():
    # 1 is on d from 40 until 2 leaves at 240. 2 frees d at 259, so 3 enters it at 274.
    trains = train("1", weight=9), train("2", 100, "back"), train("3", 60)
    plan = linectl.solve(track(*trains, turnarounds=[Turnaround("1", "2", 200)]))
    assert [plan.runs[1].passages[0].enter, plan.runs[2].passages[-1].enter] == [240, 274]


def test_joining_trains_share_a_platform_and_split_ones_leave_apart():
    joined = [Turnaround("1", "3", 60), Turnaround("2", "3", 60)]
    area = track(train("1"), train("2", 50), train("3", 0, "back"), turnarounds=joined)
    assert entries(area) == [0, 50, 150]
    split = [Turnaround("1", "2", 60), Turnaround("1", "3", 60)]
    area = track(
        train("1"), train("2", 0, "back", weight=2), train("3", 0, "back"), turnarounds=split
    )
    assert entries(area) == [0, 100, 134]


def test_starts():
    cheap, dear = train("1", weight=0.5), train("2", 10, weight=9)
    assert entries(track(cheap, dear)) == [54, 10]
    for start in "running", "standing":
        assert entries(track(cheap.replace(start=start), dear)) == [0, 44]
    both = [each.replace(start="running") for each in (cheap, dear)]
    assert linectl.solve(track(*both)).status == "infeasible"


def test_the_default_route_is_the_first_that_is_open():
    area = track(train("1").replace(routes=["on", "side"]))
    for method in "ari", "fcfs":
        assert linectl.solve(area, method).runs[0].route == "on"
        assert linectl.solve(area.replace(out_of_service=["b"]), method).runs[0].route == "side"


def test_ari():
    # On one track the timetable's order stays within the window. Beyond it the type decides.
    late, behind = train("1", delay=60), train("2", 50, kind="fast")
    assert entries(track(late, behind), "ari") == [60, 104]
    assert entries(track(late, behind), "fcfs") == [94, 50]
    assert entries(track(late, behind, ari_window=59), "ari") == [94, 50]
    assert entries(
        track(late.replace(type="fast"), behind.replace(type="t"), ari_window=0), "ari"
    ) == [60, 104]


def test_the_checker_names_each_broken_rule(example):
    area = example("terminal")
    plan = linectl.solve(area, "fcfs")

    def faults(index, by=0, on=area, **changes):
        run = plan.runs[index]
        moved = tuple(Passage(name, enter + by, leave + by) for name, enter, leave in run.passages)
        runs = [
            *plan.runs[:index],
            run.replace(**{"passages": moved, **changes}),
            *plan.runs[index + 1 :],
        ]
        return "\n".join(map(str, linectl.check(on, plan.replace(runs=tuple(runs)))))

    first, *rest = plan.runs[0].passages
    assert not faults(0)
    assert "100 enters at" in faults(0, -600)
    assert "both block" in faults(0, 200)
    assert "the turnaround of 101 as 102 breaks" in faults(2, -60)
    assert "the plan states cost" in faults(10, 60)
    assert "100 leaves P2" in faults(0, passages=(first._replace(leave=first.enter), *rest))
    assert "does not enter u1" in faults(0, passages=(first._replace(leave=first.leave + 1), *rest))
    assert "does not list the circuits" in faults(0, passages=tuple(rest))
    assert "not one of its own" in faults(0, route="in-1")
    assert "100 is not in the plan" in faults(0, id="x")
    assert "P3, which is out of service" in faults(0, on=area.replace(out_of_service=["P3"]))


@pytest.mark.parametrize(
    ("name", "optimum"), [("junction", 2058.5), ("terminal", 1455), ("single-track", 2583.5)]
)
def test_the_examples(example, name, optimum):
    area = example(name)
    assert linectl.check(area)
    assert not linectl.check(area.replace(trains=[each.replace(delay=0) for each in area.trains]))
    plan = linectl.solve(area, time_limit=120, threads=1)
    assert (plan.status, plan.cost) == ("optimal", optimum)  # as RECIFE-MILP and RECIFE-CP prove


def test_the_ramified_critical_path():
    # 3 waits for 2. Train 1 is ahead of them with time to spare, and 4 is behind them all.
    trains = train("1"), train("2", 100, weight=2), train("3", 110), train("4", 900)
    network, board = AreaNetwork(track(*trains)).network, Board(time.perf_counter() + 60)
    rerouting.run(network, board, None)
    critical, ramified = rerouting.critical_steps(network, board.best)
    assert {network.train_of[step] for step in critical} == {1, 2}
    assert {network.train_of[step] for step in ramified} == {0, 1, 2}
