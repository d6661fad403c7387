"""Shortening a flow's routes, with each source's rate kept, until they are provably near best."""

import numpy as np

from roadflow.kernels.acyclic import cancel_cycles
from roadflow.kernels.cost_scaling import refine
from roadflow.kernels.graph import by_dart, link, reachable, reaching, sum_by, tails
from roadflow.kernels.shortest_paths import distances_to
from roadflow.kernels.types import UNLIMITED, Amounts, Floats, Graph, Indices, NetFlow, Network

TOLERANCE = 0.02
"""The routes take at most this share more vehicle-minutes than the least possible."""

_MEAN_COST = 2**20
_FIRST_SLACK = 16 * _MEAN_COST
_SLACK_DIVISOR = 4


def shortest_flow(network: Network, seconds: Floats) -> NetFlow:
    """An acyclic flow that carries every supply. There must be one."""
    graph, total = network.graph, int(network.supply.sum())
    tail, head, size = tails(graph), graph.head, len(network.limit)
    along, absorbed = np.zeros_like(network.capacity), np.zeros_like(network.demand)
    if not total:
        return NetFlow(along, network.supply, absorbed)
    limit = np.minimum(network.limit, total)
    capacity = np.minimum(network.capacity, np.minimum(limit[tail], limit[head]))
    capacity[(network.demand[tail] >= limit[tail]) | (tail == head)] = 0
    used = reachable(graph, capacity > 0, network.supply > 0)
    used &= reaching(graph, capacity > 0, network.demand > 0)
    darts = np.flatnonzero((capacity > 0) & used[tail] & used[head])
    sinks = np.flatnonzero(used & (network.demand > 0))

    # Only a junction that could be overloaded is split. The last vertex gathers the sinks.
    entering = np.bincount(head[darts], capacity[darts], size) + network.supply
    leaving = np.bincount(tail[darts], capacity[darts], size) + network.demand
    is_split = used & (np.minimum(entering, leaving) >= limit * (1 - 1e-9)) & (limit < total)
    way_out = np.cumsum(used.astype(np.int64) + is_split) - 1
    way_in, safety = way_out - is_split, way_out[-1] + 1
    split, arc = link(
        safety + 1,
        np.r_[way_out[tail[darts]], way_out[sinks], way_in[is_split]],
        np.r_[way_in[head[darts]], np.full(len(sinks), safety), way_out[is_split]],
    )
    room = np.r_[capacity[darts], np.minimum(network.demand, limit)[sinks], limit[is_split]]
    cost = np.zeros_like(room)
    cost[: len(darts)] = 1 + seconds[darts] * (
        _MEAN_COST * len(darts) / (seconds[darts].sum() or 1)
    )
    supply = sum_by(way_in[used], network.supply[used], safety + 1)

    carried = _nearly_cheapest(split, arc, room, cost, supply)
    along[darts], absorbed[sinks] = carried[: len(darts)], carried[len(darts) :][: len(sinks)]
    along -= along[graph.twin]
    cancel_cycles(graph, along)
    return NetFlow(along, network.supply, absorbed)


def _nearly_cheapest(
    graph: Graph, arc: Indices, room: Amounts, cost: Amounts, supply: Amounts
) -> Amounts:
    """Refine until tolls on the full arcs prove the cost to be within the tolerance."""
    tail, head = tails(graph)[arc], graph.head[arc]
    is_sink = np.arange(len(supply)) == len(supply) - 1
    excess = supply - is_sink * supply.sum()
    residual, dart_cost = by_dart(graph, arc, room), by_dart(graph, arc, cost, -cost)
    price = distances_to(graph, by_dart(graph, arc, cost, UNLIMITED), is_sink)[0]
    least, slack = float(np.dot(supply, price.astype(float))), _FIRST_SLACK
    while True:
        refine(graph, dart_cost, residual, excess, price, slack)
        carried = room - residual[arc]
        toll = np.maximum(price[tail] - price[head] - cost, 0) * (carried == room)
        tolled = distances_to(graph, by_dart(graph, arc, cost + toll, UNLIMITED), is_sink)[0]
        least = max(
            least, (supply * tolled.astype(float)).sum() - (room * toll.astype(float)).sum()
        )
        if (carried * cost.astype(float)).sum() <= least * (1 + TOLERANCE * 0.99) or slack == 1:
            return np.asarray(carried)
        slack = max(slack // _SLACK_DIVISOR, 1)
