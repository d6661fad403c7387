"""`disjoint_paths` on NetworkX graphs."""

import math
from collections import Counter
from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import given

from roadflow.errors import InputError
from roadflow.planar import disjoint_paths
from tests.planar.graphs import problems, reference_value


@given(problems())
def test_paths_are_disjoint_and_as_many_as_can_be(problem):
    graph, sources, sinks = problem
    paths = disjoint_paths(*problem)
    unit = graph.copy()
    nx.set_edge_attributes(unit, 1, "capacity")
    nx.set_node_attributes(unit, 1, "capacity")
    nx.set_node_attributes(unit, dict.fromkeys(sources | sinks, math.inf), "capacity")
    assert len(paths) == reference_value(unit, sources, sinks)
    for end, limits in [(0, sources), (-1, sinks)]:
        assert all(n <= limits[node] for node, n in Counter(path[end] for path in paths).items())
    visits = Counter(node for path in paths for node in path)
    assert all(n == 1 or node in sources | sinks for node, n in visits.items())
    steps = Counter(step for path in paths for step in pairwise(path))
    assert all(n <= graph.number_of_edges(u, v) and not steps[v, u] for (u, v), n in steps.items())


def test_paths_cannot_meet_at_a_saddle():
    pos = {0: (0, 0), 1: (-1, 0), 2: (1, 0), 3: (0, 1), 4: (0, -1)}
    assert len(disjoint_paths(nx.star_graph(4), [1, 2], [3, 4], pos=pos)) == 1


def test_edges_that_cross_share_no_node():
    pos = {"w": (-1, 0), "e": (1, 0), "n": (0, 1), "s": (0, -1)}
    paths = disjoint_paths(nx.Graph(["we", "ns"]), ["w", "n"], ["e", "s"], pos=pos)
    assert paths == [["w", "e"], ["n", "s"]]


def test_a_limit_on_paths_must_be_whole():
    with pytest.raises(InputError, match="node 0 counts paths"):
        disjoint_paths(nx.path_graph(2), {0: 1.5}, 1)
