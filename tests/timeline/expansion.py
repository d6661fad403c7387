"""The textbook time-expanded network, solved by OR-Tools from a network's public tables."""

import networkx as nx
import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow

PARTS = 3600  # of a vehicle
_PLENTY = 2**40


def most_out(net, ready, room, minutes, closures=None, spells=None, hazard=None):
    """The most parts that are safe within some minutes, in steps of one.

    `ready` gives, by node, the parts ready by the end of each minute. Travel times are rounded.
    A `hazard` gives the minute at which some homes are lost. Those who have left home can then wait
    only as far as there is room on the roads into a node.
    """
    nodes, edges, closures = net.nodes, net.edges, closures or {}
    size, minute = len(nodes), np.arange(minutes)[:, None]
    u, v = (nodes.index.get_indexer(edges.index.get_level_values(end)) for end in "uv")
    lag = np.rint(edges["travel_time"].to_numpy() / 60).astype(int)
    node_closes = np.array([closures.get(node, np.inf) for node in nodes.index])
    edge_closes = np.array([closures.get(edge, np.inf) for edge in edges.index])
    way_in = 2 * (minute * size + np.arange(size))
    places, source = 2 * size * minutes + np.arange(size), 2 * size * minutes + size
    solver = SimpleMaxFlow()

    def add(tail, head, parts, where=True):
        tail, head, parts, where = np.broadcast_arrays(tail, head, parts, where)
        parts = np.minimum(np.rint(parts[where]), _PLENTY).astype(np.int64)
        solver.add_arcs_with_capacity(
            tail[where].astype(np.int32), head[where].astype(np.int32), parts
        )

    per_minute, is_open = PARTS / 60, minute + 1 <= node_closes
    space = np.array([room.get(node, 0) for node in nodes.index], float) * PARTS
    add(way_in, way_in + 1, nodes["capacity"].to_numpy() * per_minute, is_open)
    if hazard is None:
        for side in (0, 1):
            add(way_in[:-1] + side, way_in[1:] + side, _PLENTY)
    else:
        stored = _stored(net, ready, room, edge_closes, node_closes)
        first_lost = np.full(size, np.inf)
        np.minimum.at(first_lost, v[stored > 0], edge_closes[stored > 0])
        before, after = (np.bincount(v, stored * it, size) for it in (1, np.isinf(edge_closes)))
        add(way_in[:-1], way_in[1:], PARTS * np.where(minute + 2 <= first_lost, before, after)[:-1])
    in_time = minute + lag + 1 <= np.minimum(np.minimum(edge_closes, node_closes[v]), minutes)
    ends = way_in[:, u] + 1, way_in[:, v] + 2 * size * lag
    left = np.ones((minutes, len(edges)))
    for edge, (start, end, share) in (spells or {}).items():
        left[start:end, edges.index.get_loc(edge)] = share
    add(*ends, left * edges["capacity"].to_numpy() * per_minute, in_time & is_open[:, u])
    add(way_in + 1, places, _PLENTY, is_open & (space > 0))
    add(places, source + 1, space)
    origins = nodes.index.get_indexer(list(ready))
    released = np.diff(np.array([parts[:minutes] for parts in ready.values()]), prepend=0).T
    homes = way_in[:, origins]
    if hazard is not None:
        homes = source + 2 + minute * len(origins) + np.arange(len(origins))
        add(homes[:-1], homes[1:], _PLENTY)
        leaving = np.bincount(u, edges["capacity"], size)[origins]
        stands = minute + 1 <= [hazard.get(node, np.inf) for node in ready]
        add(homes, way_in[:, origins], 2 * leaving * per_minute, stands)
    add(source, homes, released, released > 0)
    assert solver.solve(source, source + 1) == solver.OPTIMAL
    return solver.optimal_flow()


def _stored(net, ready, room, edge_closes, node_closes):
    """The vehicles that each edge holds, if any could be on it."""
    nodes, edges = net.nodes, net.edges
    u, v = (nodes.index.get_indexer(edges.index.get_level_values(end)) for end in "uv")
    passable = nodes["capacity"].to_numpy() > 0
    is_open = (edges["capacity"] > 0) & passable[u] & passable[v] & ~nodes.index.isin(room)[u]
    graph = nx.DiGraph(edges.index[is_open].droplevel(2).tolist())
    reached = {*ready}.union(*(nx.descendants(graph, node) for node in ready if node in graph))
    in_time = np.minimum(edge_closes, node_closes[v]) > edges["travel_time"] / 60
    is_used = is_open & nodes.index.isin(reached)[u] & in_time & (node_closes[u] > 0)
    running = edges["capacity"] * (edges["travel_time"] + 2) / 3600 + 1
    parked = edges["length"] * edges["lanes"].clip(lower=1) // 7.5
    return (np.maximum(parked, np.ceil(running)) * is_used).to_numpy()


def ready_parts(vehicles, curve, starts=None, minutes=2000):
    """Each node's parts that are ready by the end of each minute."""
    ends, points = np.arange(1, minutes + 1), sorted(({0: 0} | curve).items())
    ready = {}
    for node, number in vehicles.items():
        since = ends - (starts or {}).get(node, 0)
        ready[node] = np.rint(
            PARTS * number * np.interp(since, *zip(*points, strict=True)) * (since > 0)
        )
    return ready
