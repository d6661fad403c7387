"""NetworkX problems from Hypothesis, and their values from OR-Tools."""

import math

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from tests.planar.oracle import PLENTY, arc_optimum


@st.composite
def problems(draw):
    """A graph of any class, with coordinates unless it is planar; its sources; and its sinks."""
    rng = draw(st.randoms(use_true_random=True))
    graph = draw(st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]))()
    size, most = draw(st.integers(2, 10)), draw(st.sampled_from([2, 9, 5000]))

    def capacity(chance):
        return {"capacity": rng.randint(0, most)} if rng.random() < chance else {}

    graph.add_nodes_from((node, capacity(0.5)) for node in rng.sample(range(size), size))
    for _ in range(rng.randint(0, 4 * size)):
        graph.add_edge(rng.randrange(size), rng.randrange(size), **capacity(0.8))
    if draw(st.booleans()) or not nx.is_planar(graph):
        for _, data in graph.nodes(data=True):
            data.update(x=rng.randrange(5), y=rng.randrange(5))
    count = rng.randint(2, min(size, 5))
    limits = [(node, capacity(0.3).get("capacity", math.inf)) for node in range(count)]
    divide = rng.randrange(1, count)
    return graph, dict(limits[:divide]), dict(limits[divide:])


def reference_value(graph, sources, sinks):
    size = len(graph)
    arcs = [(size + u, v, c) for u, v, c in graph.edges(data="capacity", default=math.inf)]
    if not graph.is_directed():
        arcs += [(size + v, u - size, c) for u, v, c in arcs]
    arcs += [(v, size + v, c) for v, c in graph.nodes(data="capacity", default=math.inf)]
    arcs += [(2 * size, v, c) for v, c in sources.items()]
    arcs += [(size + v, 2 * size + 1, c) for v, c in sinks.items()]
    value = arc_optimum(*np.minimum(arcs, PLENTY).astype(np.int64).T, 2 * size, 2 * size + 1)
    return value if value < PLENTY else math.inf
