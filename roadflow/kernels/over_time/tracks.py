"""Filling most of a layer in one sweep, along the routes of a steady flow.

A search serves the nearest supply first. When that is spent, the far supply must be fetched by
rerouting the whole past. Drawing on all origins at their steady rates leaves little to put right.
"""

from typing import NamedTuple

import numpy as np

from roadflow.kernels.compiling import compiled, inlined
from roadflow.kernels.over_time.expansion import Expansion, capacity_in, holdover_in
from roadflow.kernels.types import Amounts, Floats, Indices, Table


class Tracks(NamedTuple):
    """Acyclic routes to the sinks. An arc is listed after all that lead to it."""

    arcs: Indices
    tail: Indices  # by track, like the next two
    head: Indices
    share: Floats  # of what the earlier tracks from its tail have left
    ahead: Indices  # by vertex: the layers from leaving it to arriving
    pace: Amounts  # by vertex: what it sends in a layer


@compiled
def send_along(
    net: Expansion, tracks: Tracks, flow: Table, stock: Table, top: int, used: Indices
) -> int:
    """Offer each origin's pace, send what fits and arrives in layer `top`, and say how much."""
    arcs, tail, head, share, ahead, pace = tracks
    offered, offer = np.zeros_like(pace), np.empty(len(arcs), np.int64)
    for vertex in range(len(pace)):
        if pace[vertex] > 0 and ahead[vertex] <= top:
            offered[vertex] = pace[vertex]
            for when in range(top - ahead[vertex], top + 1):
                offered[vertex] = min(offered[vertex], stock[when, vertex])
    left = offered.copy()
    for at, arc in enumerate(arcs):
        layer, offer[at] = top - ahead[tail[at]], 0
        if 0 <= layer <= net.last[arc]:
            spare = capacity_in(net, arc, layer) - flow[layer, arc]
            for when in range(layer + net.lag[arc], top - ahead[head[at]]):
                free = holdover_in(net, head[at], when) - stock[when, head[at]]
                spare = max(min(spare, free - offered[head[at]]), 0)
            offer[at] = min(int(left[tail[at]] * share[at]) + 1, left[tail[at]], spare)
        left[tail[at]] -= offer[at]
        left[head[at]] += offer[at]
        offered[head[at]] += offer[at]

    wanted, sent = np.zeros_like(pace), 0
    for sink in net.sinks:
        wanted[sink] = min(offered[sink], net.room[sink] - stock[top, sink])
        stock[top, sink] += wanted[sink]
        sent += wanted[sink]
    for at in range(len(arcs) - 1, -1, -1):
        arc, vertex, layer = arcs[at], head[at], top - ahead[tail[at]]
        amount = _fair_part(offer[at], offered[vertex], wanted[vertex])
        offered[vertex] -= offer[at]
        if amount > 0:
            wanted[vertex] -= amount
            wanted[tail[at]] += amount
            flow[layer, arc] += amount
            used[arc] = max(used[arc], layer)
            for when in range(layer + net.lag[arc], top - ahead[vertex]):
                stock[when, vertex] += amount
    for vertex in range(len(pace)):
        if wanted[vertex] > 0:
            for when in range(top - ahead[vertex], top + 1):
                stock[when, vertex] -= wanted[vertex]
    return sent


@inlined
def _fair_part(offer: int, offered: int, wanted: int) -> int:
    """One offer's part of what is wanted, such that the others can make up the rest exactly."""
    part = int(offer * (wanted / max(offered, 1)))
    return max(min(part, offer, wanted), wanted - (offered - offer))
