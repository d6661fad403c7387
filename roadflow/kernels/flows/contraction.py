"""Shrinking a network to the part that matters for its terminals, with the same optimum."""

from typing import NamedTuple

import numpy as np

from roadflow.kernels.compiling import compiled, part
from roadflow.kernels.types import (
    UNLIMITED,
    Amounts,
    FlowNetwork,
    Graph,
    Indices,
    NetFlow,
)


class Contraction(NamedTuple):
    """A smaller network, and the way back.

    In `network` no dart exceeds the limit of either end, no vertex is both source and sink, and
    no supply or demand exceeds what its vertex can pass on. The embedding is kept.
    """

    network: FlowNetwork
    vertex: Indices  # the original of each vertex
    dart: Indices  # for each original dart, the one that it is part of, or -1
    direct: Amounts  # what starts and ends at the same original vertex


@compiled
def contract(network: FlowNetwork) -> Contraction:
    """Drop dead ends and useless darts, and collapse each chain to its narrowest piece."""
    tight, direct = _tighten(network)
    degree = _drop_dead_ends(tight)
    small, vertex, dart = _collapse_chains(tight, degree)
    return Contraction(small, vertex, dart, direct)


@compiled
def expand(contraction: Contraction, flow: NetFlow) -> NetFlow:
    """Carry a flow in the smaller network back to the original."""
    along = np.empty(len(contraction.dart), np.int64)
    for dart in range(len(along)):
        part_of = contraction.dart[dart]
        along[dart] = flow.along[part_of] if part_of >= 0 else 0
    supplied, absorbed = contraction.direct.copy(), contraction.direct.copy()
    for small in range(len(contraction.vertex)):
        supplied[contraction.vertex[small]] += flow.supplied[small]
        absorbed[contraction.vertex[small]] += flow.absorbed[small]
    return NetFlow(along, supplied, absorbed)


@part
def _tighten(network: FlowNetwork) -> tuple[FlowNetwork, Amounts]:
    first, head, twin = network.graph
    limit, supply, demand = network.limit.copy(), network.supply.copy(), network.demand.copy()
    direct = np.zeros(len(limit), np.int64)
    for vertex in range(len(limit)):
        if supply[vertex] > 0 and demand[vertex] > 0:
            direct[vertex] = min(supply[vertex], demand[vertex], limit[vertex])
            supply[vertex] -= direct[vertex]
            demand[vertex] -= direct[vertex]
            if limit[vertex] < UNLIMITED:
                limit[vertex] -= direct[vertex]
    capacity = np.empty(len(head), np.int64)
    for dart in range(len(head)):
        tail = head[twin[dart]]
        most = min(network.capacity[dart], limit[tail], limit[head[dart]])
        capacity[dart] = most if tail != head[dart] else 0
    for vertex in range(len(limit)):
        if supply[vertex] == 0 and demand[vertex] == 0:
            continue
        darts = range(first[vertex], first[vertex + 1])
        leaving = entering = 0
        for dart in darts:
            leaving = min(leaving + capacity[dart], limit[vertex])
            entering = min(entering + capacity[twin[dart]], limit[vertex])
        # A source that can fill its vertex alone has no use for inflow, nor a sink for outflow.
        if supply[vertex] > 0 and supply[vertex] >= leaving:
            supply[vertex] = leaving
            for dart in darts:
                capacity[twin[dart]] = 0
        if demand[vertex] > 0 and demand[vertex] >= entering:
            demand[vertex] = entering
            for dart in darts:
                capacity[dart] = 0
    return FlowNetwork(network.graph, capacity, limit, supply, demand), direct


@part
def _drop_dead_ends(network: FlowNetwork) -> Indices:
    """Close the trees that hold no terminal, and count each vertex's open edges."""
    first, head, twin = network.graph
    _, capacity, _, supply, demand = network
    degree = np.zeros(len(supply), np.int32)
    for dart in range(len(head)):
        degree[head[dart]] += (capacity[dart] | capacity[twin[dart]]) > 0
    for leaf in range(len(supply)):
        vertex = leaf
        while degree[vertex] == 1 and (supply[vertex] | demand[vertex]) == 0:
            dart = first[vertex]
            while (capacity[dart] | capacity[twin[dart]]) == 0:
                dart += 1
            capacity[dart] = capacity[twin[dart]] = degree[vertex] = 0
            vertex = head[dart]
            degree[vertex] -= 1
    return degree


@part
def _collapse_chains(network: FlowNetwork, degree: Indices) -> tuple[FlowNetwork, Indices, Indices]:
    first, head, twin = network.graph
    _, capacity, limit, supply, demand = network
    kept = np.empty(len(degree) + 1, np.int32)
    renamed = np.empty(len(degree), np.int32)
    size = darts = 0
    for vertex in range(len(degree)):
        terminal = (supply[vertex] | demand[vertex]) > 0
        keep = (degree[vertex] > 2) | (terminal & (degree[vertex] > 0))
        kept[size] = vertex
        renamed[vertex] = size if keep else -1
        size += keep
        darts += degree[vertex] * keep
    graph = Graph(
        np.empty(size + 1, np.int32), np.empty(darts, np.int32), np.empty(darts, np.int32)
    )
    small = FlowNetwork(
        graph,
        np.empty(darts, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
    )
    part_of = np.full(len(head), -1, np.int32)
    new = 0
    for at in range(size):
        vertex = kept[at]
        graph.first[at], small.limit[at] = new, limit[vertex]
        small.supply[at], small.demand[at] = supply[vertex], demand[vertex]
        for start in range(first[vertex], first[vertex + 1]):
            if (capacity[start] | capacity[twin[start]]) == 0:
                continue
            dart, narrowest = start, capacity[start]
            part_of[dart] = new
            while renamed[head[dart]] < 0:
                back, dart = twin[dart], first[head[dart]]
                while dart == back or (capacity[dart] | capacity[twin[dart]]) == 0:
                    dart += 1
                part_of[dart], narrowest = new, min(narrowest, capacity[dart])
            graph.head[new], graph.twin[new] = renamed[head[dart]], twin[dart]
            small.capacity[new] = narrowest if head[dart] != vertex else 0
            new += 1
    graph.first[size] = new
    for new in range(darts):
        graph.twin[new] = part_of[graph.twin[new]]
    return small, kept[:size], part_of
