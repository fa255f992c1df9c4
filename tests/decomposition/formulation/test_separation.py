from itertools import combinations

import networkx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import linectl
from linectl import Case, InputError
from linectl.decomposition.formulation.circulation import support_network
from linectl.decomposition.formulation.orders import Orders
from linectl.decomposition.formulation.separation import (
    Kind,
    Separator,
    overfull_cliques,
    overlapping_groups,
    overlapping_pairs,
)
from linectl.decomposition.formulation.timeline import Timeline
from linectl.schedule.translation import Translation
from tests.support.small_cases import line, train


def stays(shortest):
    spans = st.lists(st.tuples(st.integers(0, 12), st.integers(shortest, 6)), max_size=9)
    return spans.map(lambda spans: sorted((a, a + n, use) for use, (a, n) in enumerate(spans)))


def interval_graph(stays):
    graph = networkx.Graph()
    graph.add_nodes_from(use for _, _, use in stays)
    pairs = combinations(stays, 2)
    graph.add_edges_from((i, j) for (a, b, i), (c, d, j) in pairs if a < d and c < b)
    return graph


@given(stays(0))
def test_the_interval_tree_finds_every_overlap(stays):
    found = [pair for group in overlapping_groups(stays) for pair in overlapping_pairs(group)]
    assert sorted(map(sorted, found)) == sorted(map(sorted, interval_graph(stays).edges))


@given(stays(1), st.integers(1, 4))
def test_the_cliques_are_the_maximal_ones_over_capacity(stays, capacity):
    cliques = networkx.find_cliques(interval_graph(stays))
    expected = sorted(tuple(sorted(clique)) for clique in cliques if len(clique) > capacity)
    assert sorted(overfull_cliques(stays, capacity)) == expected


def colourable(graph, colours, given=()):
    if len(given) == len(graph):
        return True
    taken = {given[other] for other in graph[len(given)] if other < len(given)}
    free = [
        colour for colour in range(min(colours, max(given, default=-1) + 2)) if colour not in taken
    ]
    return any(colourable(graph, colours, (*given, colour)) for colour in free)


@given(stays(1), st.integers(0, 4))
def test_circulation_clique_and_colouring_agree(stays, tracks):
    """Theorem 4.5, Lemma 4.3 and the non-compact rows (7) describe the same stations."""
    graph = interval_graph(stays)
    sequences = linectl.station_circulation({use: (a, b) for a, b, use in stays}, tracks)
    fits = sequences is not None
    assert fits == (not list(overfull_cliques(stays, tracks))) == colourable(graph, tracks)
    if fits:
        assert len(sequences) <= tracks
        assert sorted(use for track in sequences for use in track) == sorted(graph)
        assert not any(graph.has_edge(*p) for track in sequences for p in combinations(track, 2))


@given(stays(1), st.integers(2, 4))
def test_no_plan_has_more_meetings_than_the_extended_clique_row_allows(stays, capacity):
    if len(stays) > capacity and not list(overfull_cliques(stays, capacity)):
        most = (capacity - 1) * len(stays) - capacity * (capacity - 1) // 2
        assert interval_graph(stays).number_of_edges() <= most


def test_the_support_network_has_the_bounds_of_figure_7():
    network = support_network("ij", lambda one, other: int(one < other), 2)
    assert {(a, b): (arc["lower"], arc["upper"]) for a, b, arc in network.edges(data=True)} == {
        ("p", "r"): (0, 2),
        **{("r", ("u", each)): (0, 1) for each in "ij"},
        **{(("u", each), ("w", each)): (1, 1) for each in "ij"},
        **{(("w", each), "p"): (0, 1) for each in "ij"},
        (("w", "i"), ("u", "j")): (0, 1),
    }


@pytest.mark.parametrize(
    "stays", [[], {"a": 3}, {"a": (5, 5)}, {"a": (0, float("nan"))}, {"a": "12"}]
)
def test_a_bad_stay_is_refused(stays):
    with pytest.raises(InputError, match="stay"):
        linectl.station_circulation(stays, 2)


def parts(*trains, tracks):
    problem = Translation(Case(line(*tracks), trains)).problem
    timeline = Timeline(problem)
    return problem, timeline, Orders(timeline)


def test_crossing_trains_have_one_binary_a_section():
    """Uses 0-8 are up's at A, A-B, B ... E, and 17-9 are down's. Only C is a loop."""
    _, _, orders = parts(train("up", "ABCDE", 0), train("down", "EDCBA", 0), tracks=(2, 1, 2, 1, 2))
    west, east = orders.before(1, 16), orders.before(5, 12)
    assert orders.section(2, 15) == [(1, 16), (2, 15), (3, 14)]
    assert orders.before(14, 3) == west._replace(value=not west.value)
    assert len(west.arcs) == 1
    assert list(orders.next_sections(1, 16)) == [(5, 12)]
    # Equation (6): to leave C before the other comes is to be first on the section beyond it.
    assert (orders.before(4, 13), orders.before(13, 4)) == (
        east,
        west._replace(value=not west.value),
    )


def test_followers_can_share_a_station_without_overtaking():
    _, _, orders = parts(train("a", "ABC", 0), train("b", "ABC", 0), tracks=(2, 2, 2))
    literals = orders.before(1, 6), orders.before(3, 8), orders.before(2, 7), orders.before(7, 2)
    assert len({literal.switch for literal in literals}) == 4


def test_each_kind_of_conflict_is_told_apart():
    trains = [train(name, "AB", 0) for name in "abc"]
    problem, timeline, orders = parts(*trains, tracks=(2, 3))
    problem.uses.tracks |= {2: (0,), 5: (0,)}
    found = Separator(timeline, orders).conflicts(problem.earliest)
    assert sorted((conflict.kind, conflict.members) for conflict in found) == [
        (Kind.CLIQUE, (0, 3, 6)),
        (Kind.COLOURING, (2, 5)),
        *[(Kind.LINE, pair) for pair in [(1, 4), (1, 7), (4, 7)]],
    ]
