"""The kernels that build and search graphs."""

import networkx as nx
import numpy as np
import pytest

from roadflow.kernels.graphs import Numbering, decompose, weigh
from roadflow.kernels.graphs.graph import by_dart, components, link, reachable, reaching, sum_by
from roadflow.kernels.graphs.shortest_paths import distances_beyond, distances_to
from roadflow.kernels.types import UNLIMITED, NetFlow

SIZE = 40


@pytest.fixture(params=range(5))
def arcs(request):
    rng = np.random.default_rng(request.param)
    tail, head = rng.integers(0, SIZE, (2, 70), np.int32)
    length = rng.integers(0, 100, 70)
    expected = nx.empty_graph(SIZE, nx.MultiDiGraph)
    expected.add_weighted_edges_from(np.c_[tail, head, length].tolist())
    return tail, head, length, expected


def test_darts_leave_a_vertex_in_the_order_of_their_keys():
    graph, forward = link(4, np.array([0, 0, 3]), np.array([1, 2, 0]), np.array([2, 0, 0, 0, 0, 1]))
    assert graph.head[: graph.first[1]].tolist() == [2, 3, 1]
    assert graph.head[graph.twin[forward]].tolist() == [0, 0, 3]


def test_sums_of_large_integers_are_exact():
    assert sum_by(np.array([1, 1]), np.array([2**60, 1]), 2).tolist() == [0, 2**60 + 1]


def test_searches_follow_usable_darts_only(arcs):
    tail, head, length, expected = arcs
    graph, forward = link(SIZE, tail, head)
    usable, start = by_dart(graph, forward, length >= 0), np.arange(SIZE) == 0
    assert set(np.flatnonzero(reachable(graph, usable, start))) == {0} | nx.descendants(expected, 0)
    assert set(np.flatnonzero(reaching(graph, usable, start))) == {0} | nx.ancestors(expected, 0)


def test_components_are_numbered_by_their_lowest_vertices(arcs):
    tail, head, _, expected = arcs
    piece = components(SIZE, tail, head)
    found = [set(np.flatnonzero(piece == number)) for number in range(piece.max() + 1)]
    assert found == sorted(nx.weakly_connected_components(expected), key=min)


def test_distances_are_to_the_nearest_goal(arcs):
    tail, head, length, expected = arcs
    graph, forward = link(SIZE, tail, head)
    length = by_dart(graph, forward, length, UNLIMITED)
    distance, onward = distances_to(graph, length, np.arange(SIZE) < 2)
    known = nx.multi_source_dijkstra_path_length(expected.reverse(), [0, 1])
    assert distance.tolist() == [known.get(vertex, UNLIMITED) for vertex in range(SIZE)]
    darts = onward[onward >= 0]
    assert (distance[onward >= 0] == length[darts] + distance[graph.head[darts]]).all()


def test_what_lies_beyond_a_goal_counts_towards_its_distance(arcs):
    tail, head, length, expected = arcs
    graph, forward = link(SIZE, tail, head)
    beyond = np.r_[90, 0, 35, np.full(SIZE - 3, UNLIMITED)]
    distance = distances_beyond(graph, by_dart(graph, forward, length, UNLIMITED), beyond)
    expected.add_weighted_edges_from((goal, SIZE, beyond[goal]) for goal in range(3))
    known = nx.single_source_dijkstra_path_length(expected.reverse(), SIZE)
    assert distance.tolist() == [known.get(vertex, UNLIMITED) for vertex in range(SIZE)]


def flow_of(tail, head, amount):
    graph, forward = link(SIZE, tail, head)
    sent = sum_by(tail, amount, SIZE) - sum_by(head, amount, SIZE)
    along = by_dart(graph, forward, amount, -amount)
    return graph, NetFlow(along, np.maximum(sent, 0), np.maximum(-sent, 0))


def test_paths_add_up_to_their_flow_and_carry_their_weights(arcs):
    tail, head, amount, _ = arcs
    graph, flow = flow_of(np.minimum(tail, head), np.maximum(tail, head), amount * (tail != head))
    paths, weight = decompose(graph, flow), np.arange(SIZE) / 7
    for at, darts in enumerate(np.split(paths.darts, paths.offset[1:-1])):
        stops = [*graph.head[graph.twin[darts]], paths.end[at]]
        assert stops == [paths.start[at], *graph.head[darts]]
    steps, size = np.diff(paths.offset), len(flow.along)
    carried = sum_by(paths.darts, np.repeat(paths.amount, steps), size)
    assert np.array_equal(carried, np.maximum(flow.along, 0))
    weighed = sum_by(paths.darts, np.repeat(paths.amount * weight[paths.start], steps), size)
    assert weigh(graph, flow, weight)[1] == pytest.approx(weighed)


def test_a_flow_with_a_cycle_or_a_leak_has_no_paths():
    graph, round_trip = flow_of(np.arange(3), np.array([1, 2, 0]), np.array([2, 2, 1]))
    _, straight = flow_of(np.arange(3), np.array([1, 2, 0]), np.array([2, 2, 0]))
    for flow in (round_trip, straight._replace(absorbed=0 * straight.absorbed)):
        with pytest.raises(ValueError, match="unbalanced or has a cycle"):
            decompose(graph, flow)


def test_a_numbering_finds_each_id_and_no_other():
    rng = np.random.default_rng(0)
    for size in (0, 1, 1000):
        ids = np.r_[rng.permutation(size) << 32, -1 - np.arange(size)]
        wanted = np.r_[ids, ids + 1, 2**63 - 1, -(2**63)]
        place = {each: at for at, each in enumerate(ids.tolist())}
        assert Numbering(ids).find(wanted).tolist() == [place.get(each, -1) for each in wanted]
