"""Other solvers, on ready arrays in which each junction with a limit is split in two."""

from typing import NamedTuple

import igraph
import maxflow
import networkx as nx
import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
from scipy import sparse
from scipy.sparse.csgraph import connected_components, maximum_flow

PLENTY = 2**30  # SciPy counts in 32 bits


class Arcs(NamedTuple):
    """A flow problem with no limits on vertices."""

    tail: np.ndarray
    head: np.ndarray
    capacity: np.ndarray
    seconds: np.ndarray
    supply: np.ndarray
    demand: np.ndarray

    def joined(self):
        """Tails, heads and capacities with one source and one sink added, and then those."""
        source, sink = len(self.supply), len(self.supply) + 1
        starts, ends = np.flatnonzero(self.supply), np.flatnonzero(self.demand)
        tail = np.r_[self.tail, np.full(len(starts), source), ends].astype(np.int32)
        head = np.r_[self.head, starts, np.full(len(ends), sink)].astype(np.int32)
        return (
            tail,
            head,
            np.r_[self.capacity, self.supply[starts], self.demand[ends]],
            source,
            sink,
        )


def split(net, sources, sinks, scale=1):
    """The arrays for a question. `scale` multiplies the capacities, and not the sources' limits."""
    nodes, edges = net.nodes, net.edges
    limited, way_in = np.isfinite(nodes["capacity"].to_numpy()), np.arange(len(nodes))
    way_out = np.where(limited, len(nodes) + np.cumsum(limited) - 1, way_in)
    u, v = (nodes.index.get_indexer(edges.index.get_level_values(end)) for end in "uv")
    tail, head = np.r_[way_out[u], way_in[limited]], np.r_[v, way_out[limited]]
    capacity = np.r_[edges["capacity"], nodes["capacity"][limited]].astype(np.int64) * scale
    seconds = np.r_[edges["travel_time"], np.zeros(limited.sum())]
    supply, demand = np.zeros((2, len(nodes) + limited.sum()), np.int64)
    starts, ends = (nodes.index.get_indexer(list(some)) for some in (sources, sinks))
    leaving, entering = (np.bincount(end, capacity, len(supply)) for end in (tail, head))
    supply[starts] = list(sources.values()) if isinstance(sources, dict) else leaving[starts]
    demand[way_out[ends]] = entering[way_out[ends]]
    kept = (tail != head) & (capacity > 0)
    return Arcs(tail[kept], head[kept], capacity[kept], seconds[kept], supply, demand)


def solvers(arcs):
    """For each peer, a call that gives the value. Each builds its graph from arrays made here."""
    tail, head, capacity, source, sink = arcs.joined()
    matrix = sparse.csr_array((capacity.astype(np.int32), (tail, head)), shape=(sink + 1, sink + 1))
    pairs, listed = np.c_[tail, head], capacity.tolist()
    drawn = igraph.Graph(sink + 1, pairs, directed=True)
    found = {
        "OR-Tools": lambda: _or_tools(tail, head, capacity, source, sink).optimal_flow(),
        "PyMaxflow": lambda: _pymaxflow(arcs),
        "igraph": lambda: round(drawn.maxflow_value(source, sink, listed)),
        "SciPy": lambda: maximum_flow(matrix, source, sink).flow_value,
    }
    if sink < 32_000:
        graph = nx.from_scipy_sparse_array(
            matrix, create_using=nx.DiGraph, edge_attribute="capacity"
        )
        found["NetworkX"] = lambda: nx.maximum_flow_value(graph, source, sink)
    return found


def _or_tools(tail, head, capacity, source, sink):
    solver = SimpleMaxFlow()
    solver.add_arcs_with_capacity(tail, head, capacity)
    assert solver.solve(source, sink) == solver.OPTIMAL
    return solver


def _pymaxflow(arcs):
    graph = maxflow.Graph[int](len(arcs.supply), len(arcs.tail))
    nodes = graph.add_nodes(len(arcs.supply))
    graph.add_edges(arcs.tail, arcs.head, arcs.capacity, np.zeros_like(arcs.capacity))
    graph.add_grid_tedges(nodes, arcs.supply, arcs.demand)
    return graph.maxflow()


def _behind_the_cut(arcs):
    behind = np.zeros(len(arcs.supply) + 2, bool)
    behind[_or_tools(*arcs.joined()).get_source_side_min_cut()] = True
    return behind[:-2]


def minutes_area_by_area(arcs):
    """Each vertex's minutes by OR-Tools: find the worst area by Newton's method, and repeat."""
    tail, head, capacity, _, vehicles, outflow = arcs
    size, inflow, minutes = len(vehicles), np.zeros_like(outflow), np.full(len(vehicles), np.nan)
    while vehicles.any():
        behind = np.isnan(minutes)
        while behind.any():
            area, full = behind, behind[tail] & ~behind[head]
            total, spare = (
                vehicles[area].sum(),
                capacity[full].sum() + (outflow - inflow)[area].sum(),
            )
            supply = spare * vehicles + inflow * total
            behind = _behind_the_cut(
                Arcs(tail, head, capacity * total, None, supply, outflow * total)
            )
        minutes[area] = 60 * total / spare
        inflow = (inflow + np.bincount(head[full], capacity[full], size).astype(np.int64)) * ~area
        vehicles, outflow, kept = vehicles * ~area, outflow * ~area, ~area[tail] & ~area[head]
        tail, head, capacity = tail[kept], head[kept], capacity[kept]
    return minutes


def minutes_by_division(arcs):
    """The same by roadflow's own scheme: divide at cuts, and solve a whole depth at once."""
    tail, head, capacity, _, vehicles, outflow = arcs
    size, inflow, minutes = len(vehicles), np.zeros_like(outflow), np.full(len(vehicles), np.nan)
    vertex = np.arange(size)
    while size:
        links = sparse.coo_array((np.ones(len(tail), np.int8), (tail, head)), shape=(size, size))
        _, part = connected_components(links, directed=False)
        total = np.bincount(part, vehicles).astype(np.int64)[part]
        spare = np.bincount(part, outflow - inflow).astype(np.int64)[part]
        scale = np.maximum(total, 1)
        supply = spare * vehicles + inflow * scale
        scaled = Arcs(tail, head, capacity * scale[tail], None, supply, outflow * scale)
        behind = _behind_the_cut(scaled)
        unsettled = np.bincount(part, behind)[part] > 0
        done = ~unsettled & (vehicles > 0) & (spare > 0)
        minutes[vertex[done]] = 60 * total[done] / spare[done]
        full = behind[tail] & ~behind[head]
        outflow = outflow + np.bincount(tail[full], capacity[full], size).astype(np.int64)
        inflow = inflow + np.bincount(head[full], capacity[full], size).astype(np.int64)
        kept, number = unsettled[tail] & (behind[tail] == behind[head]), np.cumsum(unsettled) - 1
        tail, head, capacity = number[tail[kept]], number[head[kept]], capacity[kept]
        vertex, vehicles, inflow, outflow = (
            a[unsettled] for a in (vertex, vehicles, inflow, outflow)
        )
        size = len(vertex)
    return minutes


def least_cost(arcs):
    """The least vehicle-seconds in which every supply reaches a sink."""
    ends, safety = np.flatnonzero(arcs.demand), len(arcs.supply)
    solver = SimpleMinCostFlow()
    solver.add_arcs_with_capacity_and_unit_cost(
        np.r_[arcs.tail, ends],
        np.r_[arcs.head, np.full(len(ends), safety)],
        np.r_[arcs.capacity, arcs.demand[ends]],
        np.r_[np.rint(arcs.seconds * 100), np.zeros(len(ends))].astype(np.int64),
    )
    solver.set_nodes_supplies(np.arange(safety + 1), np.r_[arcs.supply, -arcs.supply.sum()])
    assert solver.solve() == solver.OPTIMAL
    return solver.optimal_cost() / 100
