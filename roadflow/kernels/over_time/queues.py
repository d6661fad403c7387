"""First-in, first-out queues in a network expanded over time.

`order` lists the vertices so that an arc with no lag leads to an earlier one.
"""

import numpy as np

from roadflow.kernels.compiling import compiled, inlined
from roadflow.kernels.over_time.expansion import Expansion, capacity_in, holdover_in
from roadflow.kernels.types import Amounts, Array, Floats, Indices, Table

COHORT = np.dtype([("lost", np.float64), ("latest", np.int32)], align=True)
"""What becomes of all that joins a queue in one layer: the share that never reaches a sink, and
the last layer in which any of it does, or -1."""


@compiled
def advance(
    net: Expansion, order: Indices, onward: Indices, flow: Table, queue: Amounts, layer: int
) -> int:
    """Move what fits along each vertex's `onward` dart. Give the last layer in which it lands."""
    other, arcs, lag, last, room = net.other, net.arc, net.lag, net.last, net.room
    lands = -1
    for at in range(len(order) - 1, -1, -1):
        vertex = order[at]
        queue[vertex] += _landing(net, flow, vertex, layer)
        dart = onward[vertex]
        if dart < 0 or queue[vertex] == 0 or layer > last[arcs[dart]]:
            continue
        arc, far = arcs[dart], other[dart]
        amount = min(queue[vertex], capacity_in(net, arc, layer))
        if room[far] > 0:
            amount = min(amount, room[far] - queue[far])
        flow[layer, arc] = amount
        queue[vertex] -= amount
        lands = max(lands, layer + lag[arc])
    return lands


@compiled
def spill_back(
    net: Expansion, order: Indices, flow: Table, queue: Amounts, caught: Amounts, layer: int
) -> None:
    """Hold back what has just joined a queue that has no room for it, from each arc in turn.

    When a vertex loses room, those who stood in it are `caught`.
    """
    for vertex in order:
        excess = queue[vertex] - holdover_in(net, vertex, layer)
        landed = _landing(net, flow, vertex, layer) if excess > 0 else 0
        for dart in range(net.first[vertex], net.first[vertex + 1]):
            arc = ~net.arc[dart]
            if landed > 0 and excess > 0 and arc >= 0 and net.lag[arc] <= layer:
                came = flow[layer - net.lag[arc], arc]
                back = min(came, excess, int(excess * (came / landed)) + 1)
                flow[layer - net.lag[arc], arc] -= back
                queue[vertex] -= back
                queue[net.other[dart]] += back
                landed, excess = landed - came, excess - back
        if excess > 0 and layer == net.holdover[vertex, 1] + 1:
            queue[vertex] -= excess
            caught[vertex] += excess


@compiled
def trace_back(
    net: Expansion,
    order: Indices,
    flow: Table,
    released: Amounts,
    layer: int,
    fate: Array,
    leaves: Indices,
    unmatched: Amounts,
    lost: Floats,
    latest: Indices,
) -> None:
    """Find the `fate` of a layer's cohorts from those of later ones, and charge it to origins.

    Going back in time, what joined a queue last is matched with what left it last. Of what
    `leaves` each vertex in that layer, some is still `unmatched`; the layer after the final one
    stands for never leaving.
    """
    first, other, arcs, lag, room = net.first, net.other, net.arc, net.lag, net.room
    for vertex in order:
        joined = released[vertex] + _landing(net, flow, vertex, layer)
        if joined == 0:
            continue
        cohort = fate[layer, vertex]
        cohort["lost"], cohort["latest"] = 0.0, layer if room[vertex] > 0 else -1
        remaining = 0 if room[vertex] > 0 else joined
        while remaining > 0:
            when = leaves[vertex] = leaves[vertex] - (unmatched[vertex] == 0)
            left, failed, arrives = 0, 0.0, -1
            for dart in range(first[vertex], first[vertex + 1]):
                arc = arcs[dart]
                if arc >= 0 and when < len(flow) and flow[when, arc] > 0:
                    ahead = fate[when + lag[arc], other[dart]]
                    left += flow[when, arc]
                    failed += flow[when, arc] * ahead["lost"]
                    arrives = max(arrives, ahead["latest"])
            if unmatched[vertex] == 0:
                unmatched[vertex] = left
            amount = min(remaining, unmatched[vertex])
            cohort["lost"] += amount / joined * (failed / left if left > 0 else 1.0)
            cohort["latest"] = max(cohort["latest"], arrives)
            remaining -= amount
            unmatched[vertex] -= amount
        if released[vertex] > 0:
            lost[vertex] += released[vertex] * cohort["lost"]
            latest[vertex] = max(latest[vertex], cohort["latest"])


@inlined
def _landing(net: Expansion, flow: Table, vertex: int, layer: int) -> int:
    amount = 0
    for dart in range(net.first[vertex], net.first[vertex + 1]):
        arc = ~net.arc[dart]
        if arc >= 0 and net.lag[arc] <= layer:
            amount += flow[layer - net.lag[arc], arc]
    return amount
