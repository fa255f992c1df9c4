"""Signals, slow orders, lost time, cancellations and names, in the terminal and on the graph."""

import click
import pytest
from matplotlib.figure import Figure

import linectl
from linectl import (
    CancelPin,
    Case,
    Connection,
    HoldPin,
    Link,
    LinkClosure,
    MeetPin,
    PlannedStop,
    PlannedTrain,
    SlowOrder,
    Stop,
    TrackClosure,
    Train,
    Turnaround,
)
from linectl.views.briefing import Briefing
from linectl.views.graph.picture import draw
from linectl.views.graph.scene import Scene
from linectl.views.overlay import Bus, Overlay
from linectl.views.terminal.plan import check_lines, plan_lines
from tests.support.random_cases import SIGNALLING, signalled_case
from tests.support.small_cases import crossing, line, train
from tests.views.cases import MEET_AT_B, planned


def solved(case, **options):
    return Briefing(case, linectl.solve(case, threads=1), solved=True, **options)


def said(briefing):
    lines = check_lines(briefing) if briefing.plan is None else plan_lines(briefing)
    return [" ".join(click.unstyle(row).split()) for row in lines]


def drawn(briefing):
    """Return a graph's legend and its other texts."""
    axes = Figure((10, 5)).add_subplot()
    draw(axes, briefing, Scene(briefing))
    legend = {entry.get_text() for entry in axes.get_legend().get_texts()}
    return legend, {each.get_text() for each in axes.texts}


def test_a_train_stands_at_its_signal():
    trains = [train("slow", "BA", 0, run=400), train("fast", "BA", 200)]
    case = Case(line(2, 2), trains, links=[Link(("A", "B"), 2)], headway=0)
    plan = planned(case, "slow B 0 0 1, A 400 400 1; fast B 200 201 2, A 450 450 2")
    briefing = Briefing(case, plan, solved=True)
    scene = Scene(briefing)
    assert scene.signals == [0.5]
    assert scene.traces[1].points[1:5] == [(201, 1), (251, 0.5), (400, 0.5), (450, 0)]
    assert scene.waits[-1][1] == (251, 400, 0.5, 0.5)
    assert "00:04:11 00:06:40 fast 2 min 29 s at signal 1 before A behind slow" in said(briefing)
    assert said(briefing)[0].endswith("2 stations, 1 block signal")
    assert "block signal" in drawn(briefing)[0]


def test_lost_time_is_listed_and_drawn_with_its_cause():
    freight = Train("f", [Stop("A", departure=0), Stop("C", 200)], stop_loss=45)
    slow = [SlowOrder(link, 30, start=0, until=900) for link in map(tuple, ("AB", "BC"))]
    case = Case(line(2, 2, 2), [freight], slow_orders=slow)
    briefing = Briefing(case, planned(case, "f A 0 0 1, B 130 140 1, C 315 315 1"), solved=True)
    assert {
        "Slow orders",
        "00:00:00 00:15:00 A–C slow order, 30 s longer on each link",
        "00:00:00 f 30 s A–B slow order",
        "00:02:20 f 45 s B–C stopped at B, not run through",
    } <= set(said(briefing))
    legend, texts = drawn(briefing)
    assert {"slow order", "lost time"} <= legend
    assert {"slow +30\u2033", "loses 45\u2033"} <= texts
    assert [box[::2] for _, box in Scene(briefing).losses] == [(78, 0.6), (192, 1.3), (245, 1.6)]


def test_cancelled_trains_are_counted_listed_and_drawn():
    trains = [train("up", "AB", 0), train("down", "BA", 0, cancel_cost=7), train("x", "AB", 900)]
    briefing = solved(Case(line(2, 2), trains, pins=[CancelPin("x")]))
    lines = said(briefing)
    assert lines[0] == "A–B: 1 train and 2 cancelled, 2 stations"
    assert lines[2] == "1 train is cancelled. Every other train ends on time."
    assert {"down 00:00:00 B to A 7", "x 00:15:00 A to B as pinned"} <= set(lines)
    assert {"down cancelled", "x cancelled", "up"} <= drawn(briefing)[1]


@pytest.mark.parametrize(
    ("changes", "warned"),
    [
        ({}, True),
        ({"stop_loss": 60}, True),
        ({"headway": 1}, False),
        ({"arrival_gap": 1}, False),
        ({"station_headway": 2}, False),
        ({"links": [Link(("A", "B"), headway=5)]}, False),
    ],
)
def test_one_line_says_that_a_case_sets_no_margins(changes, warned):
    for briefing in Briefing(crossing(**changes)), solved(crossing(**changes)):
        assert sum("--headway" in row for row in said(briefing)) == warned


def test_the_graph_says_so_too():
    assert any("within a second" in text for text in drawn(Briefing(crossing()))[1])


def test_a_conflict_names_the_arrival_gap_and_an_estimate():
    assert said(Briefing(crossing(arrival_gap=30)))[-1].endswith("B arriving too close together")
    trains = [Train("f", [Stop("A", departure=0), Stop("C", 200)]), train("p", "CB", 50)]
    assert said(Briefing(Case(line(2, 2, 2), trains)))[-1].endswith("(by an estimated time)")


def test_closures_are_listed_by_stretch_and_called_closures():
    period = {"start": 0, "until": 60}
    closures = [LinkClosure(link, **period) for link in map(tuple, ("AB", "BC"))]
    closures += [TrackClosure(*spot, **period) for spot in ("B1", "B2", "C2")]
    case = crossing(closures=closures)
    lines = said(Briefing(case, linectl.solve(case, price=True), solved=True))
    at = lines.index("Closures")
    assert [row[18:] for row in lines[at + 2 : at + 5]] == ["A–C closed", "C track 2 closed", ""]
    assert lines[-1].startswith("Closures cost ")
    assert not any("verruling" in row for row in lines)


def test_trains_go_by_their_names_everywhere():
    case = crossing(delay=500, slow_orders=[SlowOrder(("A", "B"), 5, start=0, until=9)])
    extra = train("third", "AB", 5, cancel_cost=1)
    trains = [t.replace(id=f"id-{t.id}", name=t.id.title()) for t in (*case.trains, extra)]
    case = case.replace(trains=trains, pins=[MeetPin(("id-up", "id-down"), "C")])
    briefing = solved(case)
    shown = " ".join([*said(briefing), *said(Briefing(case)), *drawn(briefing)[1]])
    assert "id-" not in shown
    for words in "Down meets Up", "Third cancelled", "Up, Third":
        assert words in shown
    for tie in (
        HoldPin("id-up", "B", 5),
        Connection("id-up", "id-down", "B"),
        Turnaround("id-up", "id-down"),
    ):
        assert briefing.described(tie) == str(tie).replace("id-up", "Up").replace("id-d", "D")


def test_a_recovery_and_extra_paths_are_drawn():
    stops = tuple(PlannedStop(name, time, time, None) for name, time in (("A", 300), ("B", 400)))
    overlay = Overlay(
        lost=[PlannedTrain("down", stops)],
        lost_calls=[("down", "B", 400)],
        turned=["up"],
        buses=[Bus("C", "B", 10, 90)],
        added=["down"],
        paths=[PlannedTrain("path 2", stops)],
        claim="Best recovery found.",
        summary=["It took 2 s."],
    )
    briefing = Briefing(crossing(), planned(crossing(), MEET_AT_B), overlay=overlay)
    legend, texts = drawn(briefing)
    assert {"cancelled", "call lost", "turns short", "bus", "extra train", "other path"} <= legend
    assert {"path 2", "Best recovery found. Every train ends on time."} <= texts
    scene = Scene(briefing)
    assert (scene.buses[0].box, scene.short_turns[0].box) == ((10, 90, 2, 1), (200, 200, 2, 2))
    assert scene.span[1] > 400


def test_under_any_rules_a_line_runs_one_way_through_its_waits_and_losses():
    for seed in range(60):
        briefing = solved(signalled_case(seed, (*SIGNALLING, "cancelling")))
        scene, routes = Scene(briefing), briefing.account.case.routes
        assert said(briefing)[1].startswith(("Optimal", "Infeasible")), seed
        lines = {route.train.id: t.points for route, t in zip(routes, scene.traces, strict=True)}
        for route in routes:
            times, places = map(list, zip(*lines[route.train.id], strict=True))
            assert times == sorted(times), seed
            assert places == sorted(places, reverse=route.direction < 0), seed
        for wait, box in scene.waits:
            stands = [time for time, at in lines[wait.train] if at == pytest.approx(box.top)]
            assert wait.place == "outside" or stands[0] <= box.start < box.end <= stands[-1], seed
