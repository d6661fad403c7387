"""Answers and checks that share no code with the solvers."""

import networkx as nx
import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow

PLENTY = 2**50


def origins(graph):
    return np.repeat(np.arange(len(graph.first) - 1), np.diff(graph.first))


def arc_optimum(tail, head, capacity, source, sink):
    solver = SimpleMaxFlow()
    solver.add_arc_with_capacity(source, sink, 0)
    solver.add_arcs_with_capacity(tail, head, np.minimum(capacity, PLENTY))
    assert solver.solve(source, sink) == solver.OPTIMAL
    return solver.optimal_flow()


def optimum(network):
    """The maximum flow value, by OR-Tools with every vertex split in two."""
    size = len(network.limit)
    way_in, source, sink = np.arange(size), 2 * size, 2 * size + 1
    way_out = way_in + size
    tail = np.r_[way_out[origins(network.graph)], way_in, np.full(size, source), way_out]
    head = np.r_[network.graph.head, way_out, way_in, np.full(size, sink)]
    capacity = np.r_[network.capacity, network.limit, network.supply, network.demand]
    return arc_optimum(tail, head, capacity, source, sink)


def outflow(graph, along):
    total = np.zeros(len(graph.first) - 1, np.int64)
    np.add.at(total, origins(graph), along)
    return total


def load(graph, flow):
    return outflow(graph, np.maximum(flow.along, 0)) + flow.absorbed


def is_acyclic(graph, along):
    used = along > 0
    arcs = zip(origins(graph)[used].tolist(), graph.head[used].tolist(), strict=True)
    return nx.is_directed_acyclic_graph(nx.DiGraph(arcs))


def assert_balanced(graph, flow):
    assert (flow.along == -flow.along[graph.twin]).all()
    assert (outflow(graph, flow.along) == flow.supplied - flow.absorbed).all()


def assert_feasible(network, flow):
    assert_balanced(network.graph, flow)
    assert (flow.along <= network.capacity).all()
    assert ((flow.supplied >= 0) & (flow.supplied <= network.supply)).all()
    assert ((flow.absorbed >= 0) & (flow.absorbed <= network.demand)).all()
    assert (load(network.graph, flow) <= network.limit).all()


def assert_maximum(network, flow):
    assert flow.along.dtype == np.int64
    assert_feasible(network, flow)
    assert is_acyclic(network.graph, flow.along)
    assert flow.absorbed.sum() == optimum(network)


def cut_capacity(network, cut):
    parts = [
        network.capacity[cut.darts(network)],
        network.limit[cut.vertices()],
        network.supply[~cut.entered],
        network.demand[cut.left],
    ]
    return sum(np.concatenate(parts).tolist())


def assert_extended_feasible(extended, flow):
    assert (flow == -flow[extended.graph.twin]).all()
    assert (flow <= extended.capacity).all()
    sent = outflow(extended.graph, flow)
    assert (sent <= extended.place(extended.original.supply)).all()
    assert (-sent <= extended.place(extended.original.demand)).all()
