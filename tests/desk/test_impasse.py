import pytest

import linectl
from linectl import Case, Connection, LinkClosure, MeetPin, OrderPin, Position, methods
from linectl.desk.explanation import explain
from tests.desk.enumeration import only, overruled_case
from tests.support.brute_force import brute_force
from tests.support.small_cases import crossing, exact_methods, line, sample, train


def standing(name, way, station, **where):
    return train(name, way, 0, position=Position(station, arrived=0, **where))


def full_loops(others=0):
    trains = [train(f"x{n}", "ABCD" if n % 2 else "DCBA", 300 * n) for n in range(others)]
    trains += [standing(name, "ABCD", "B") for name in ("101", "103")]
    trains += [standing(name, "DCBA", "C") for name in ("202", "204")]
    return Case(line(2, 2, 2, 2), [*trains, standing("behind", "ABCD", "A")])


DEADLOCK = "No plan exists: 101 and 103 fill B while 202 and 204 fill C, facing each other."


@exact_methods
def test_a_deadlock_names_its_trains_and_no_others(method):
    plan = linectl.solve(full_loops(1), method)
    assert (plan.status, plan.reason) == ("infeasible", DEADLOCK)
    assert (plan.impasse.trains, plan.impasse.minimal) == (("101", "103", "202", "204"), True)


@pytest.mark.parametrize("method", ["auto", "compact", "fcfs"])
def test_among_many_trains_no_method_is_even_started(method, monkeypatch):
    monkeypatch.setattr(methods, "run", lambda *_: pytest.fail("a method ran"))
    assert linectl.solve(full_loops(400), method).reason == DEADLOCK


def test_it_needs_no_compiled_search(monkeypatch):
    monkeypatch.setattr(methods, "has_search", lambda: False)
    with pytest.warns(RuntimeWarning, match="no compiled search"):
        assert linectl.solve(full_loops(20)).reason == DEADLOCK


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        (
            crossing(middle=1, pins=[MeetPin(("up", "down"), "B")]),
            "the meet of up and down pinned to B cannot hold, as B has one track",
        ),
        (
            crossing(pins=[OrderPin(("down", "up"), ("A", "B")), MeetPin(("up", "down"), "C")]),
            "the order down before up on A–B and the meet of up and down pinned to C "
            "cannot hold together",
        ),
        (
            crossing(connections=[Connection("up", "down", "C"), Connection("down", "up", "A")]),
            "the connection from up to down at C and the connection from down to up at A "
            "cannot hold together",
        ),
        (
            Case(
                line(2, 2),
                [train("t", "AB", 0, position=Position("A", departed=0)), train("u", "BA", 0)],
                closures=[LinkClosure(("A", "B"), start=s, until=s + 60) for s in (60, 600)],
            ),
            "the closure of A–B from 00:01:00 until 00:02:00 cannot hold, as t is on A–B",
        ),
        (
            Case(line(2, 2), [standing(name, "AB", "A") for name in "pqrs"]),
            "p, q and r stand at A, which has 2 tracks",
        ),
        (
            Case(line(2, 2), [standing(name, "AB", "A", track="2") for name in "pq"]),
            "p and q stand on track 2 at A",
        ),
    ],
)
def test_wording(case, reason):
    assert linectl.solve(case, "fcfs").reason == f"No plan exists: {reason}."


@exact_methods
def test_the_set_has_no_plan_and_every_smaller_one_has(method):
    cases = (overruled_case(seed) for seed in range(3 * len(sample(method))))
    infeasible = [case for case in cases if brute_force(case) is None]
    assert infeasible
    for case in infeasible:
        impasse = linectl.solve(case, method, threads=1).impasse
        trains, restrictions = set(impasse.trains), set(impasse.restrictions)
        assert impasse.minimal
        assert brute_force(only(case, trains, restrictions)) is None
        for member in restrictions | (trains if len(trains) > 1 else set()):
            assert brute_force(only(case, trains - {member}, restrictions - {member})) is not None


def test_a_set_that_was_not_narrowed_down_says_so():
    reason, impasse = explain(full_loops(), deadline=0)
    assert not impasse.minimal
    assert "behind" in impasse.trains
    assert reason.endswith("Time ran out before this could be narrowed down.")


def test_a_milp_gets_no_help_from_the_compiled_search(monkeypatch):
    monkeypatch.setattr("linectl.desk.impasse._RESOLVER_SECONDS", -1)
    monkeypatch.setattr("linectl.search.run", lambda *_: pytest.fail("the search was called"))
    case = full_loops(6)
    case = case.replace(trains=[train for train in case.trains if train.id != "204"])
    assert linectl.solve(case, "noncompact", 0.5).status != "infeasible"
