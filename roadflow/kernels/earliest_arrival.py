"""Earliest-arrival flow in a network expanded over time, one layer after another.

The expansion is implicit. A cell is a vertex in a layer. ``flow[k, a]`` enters arc ``a`` in layer
``k`` and leaves it in layer ``k + lag[a]``. ``stock[k, v]`` waits at ``v`` from layer ``k`` to the
next, without limit. In the newest layer, the stock of a sink is all that has arrived, and that of
any other vertex is supply not yet sent.

A round searches backwards from the sinks through the residual network, which grows a tree, and
sends all that the tree can carry. Whatever can reach a cell can wait for it, so one label for each
vertex, the latest layer reached, stands for all its cells up to there.
"""

from typing import NamedTuple

import numpy as np

from roadflow.kernels.types import UNLIMITED, Amounts, Array, Indices, compiled

NEVER = 2**30
"""A layer later than any other."""

BRANCH = np.dtype(
    [(name, np.int32) for name in ("vertex", "layer", "parent", "arc", "gate", "next")]
    + [(name, np.int64) for name in ("capacity", "budget", "amount")]
)
"""A cell of the tree, with the residual arc to its parent's vertex.

Its gate is the narrowest branch between it and the sink, and a gate's budget is the capacity for
which no supply has been found yet.
"""

_WAIT = NEVER  # as a branch's arc: less stock waits from the parent's layer to its own
_AGES, _WIDTHS = 64, 12
BUCKETS = _AGES * _WIDTHS


class Expansion(NamedTuple):
    """Arcs that take whole layers. ``first[v]:first[v + 1]`` are the darts at vertex ``v``."""

    first: Indices
    other: Indices  # by dart: the far end
    arc: Indices  # by dart: its arc if that leaves the vertex, else the arc's complement
    capacity: Amounts  # by arc, in a layer
    lag: Indices  # by arc
    last: Indices  # by arc: the last layer in which it may be entered
    room: Amounts  # by vertex: above 0 at a sink, which no arc leaves
    sinks: Indices


class Search(NamedTuple):
    """What is kept from layer to layer, and space to work in."""

    dead: Indices  # by vertex: no supply will ever reach its cells up to this layer
    label: Indices  # by vertex; equal to `dead` between rounds
    used: Indices  # by arc: it has no flow after this layer
    tree: Array  # of BRANCH
    order: Indices  # the branches that were accepted, each after its parent
    ends: Indices  # the first and last branch in each of the BUCKETS


@compiled
def fill_layer(
    net: Expansion, search: Search, flow: Amounts, stock: Amounts, top: int, wide: int
) -> bool:
    """Make the flow maximum up to layer `top`. False means that it needs a larger tree.

    Paths of capacity `wide` or more count as equally good.
    """
    dead, label, tree, order = search.dead, search.label, search.tree, search.order
    while True:
        count, found, complete = _grow(net, search, flow, stock, top, wide)
        settled = complete and not found
        for sink in net.sinks:
            # A later arrival at a full sink can free an earlier one, which revives its past.
            if label[sink] >= 0 and stock[top, sink] == net.room[sink]:
                settled = False
        for at in range(count):
            vertex = tree[order[at]]["vertex"]
            if settled:
                dead[vertex] = label[vertex]
            label[vertex] = dead[vertex]
        if not found:
            return complete
        _send(net, search, flow, stock, top, count)
        for sink in net.sinks:
            if dead[sink] >= 0 and stock[top, sink] == net.room[sink]:
                for vertex in range(len(dead)):
                    dead[vertex] = label[vertex] = -1


@compiled
def _grow(
    net: Expansion, search: Search, flow: Amounts, stock: Amounts, top: int, wide: int
) -> tuple[int, bool, bool]:
    """Grow the tree. Give its size, whether it holds supply, and whether there was space.

    Wide paths go first, or much supply would trickle through one thin arc in each round. Among
    them late cells go first, which keeps detours short and labels final.
    """
    first, other, arcs, capacity, lag, last, room, sinks = net
    _, label, used, tree, order, ends = search
    for bucket in range(BUCKETS):
        ends[2 * bucket] = -1
    size = queued = popped = count = bucket = 0
    found = False
    for sink in sinks:
        if stock[top, sink] < room[sink]:
            root = tree[size]
            root["vertex"], root["layer"], root["parent"], root["arc"] = sink, top, -1, _WAIT
            root["capacity"] = room[sink] - stock[top, sink]
            size += 1
    while popped < size:
        while queued < size:
            new = tree[queued]
            gate = tree[new["parent"]]["gate"] if new["parent"] >= 0 else -1
            if gate < 0 or new["capacity"] < tree[gate]["capacity"]:
                gate = queued
            new["gate"], new["budget"], new["next"] = gate, new["capacity"], -1
            key, width = min(top - new["layer"], _AGES - 1), tree[gate]["capacity"]
            while width < wide and key < BUCKETS - _AGES:
                key, width = key + _AGES, width * 8
            if ends[2 * key] < 0:
                ends[2 * key] = queued
            else:
                tree[ends[2 * key + 1]]["next"] = queued
            ends[2 * key + 1], bucket = queued, min(bucket, key)
            queued += 1
        while ends[2 * bucket] < 0:
            bucket += 1
        at = ends[2 * bucket]
        branch = tree[at]
        ends[2 * bucket] = branch["next"]
        popped += 1
        vertex, layer = branch["vertex"], branch["layer"]
        below = label[vertex]
        # Two branches must not draw on the same stock.
        is_stale = branch["arc"] == _WAIT and tree[branch["parent"]]["layer"] != below
        if layer <= below or (is_stale and branch["parent"] >= 0):
            continue
        if size + first[vertex + 1] - first[vertex] >= len(tree):
            return count, found, False
        supply = stock[top, vertex] if layer == top and room[vertex] == 0 else 0
        wanted = _spend(tree, branch["gate"], supply)
        if wanted == 0:
            continue
        label[vertex], order[count], branch["amount"] = layer, at, supply
        count += 1
        found |= supply > 0
        if supply >= wanted:
            continue

        later, least = layer, wanted
        while later < top and stock[later, vertex] > (0 if later == layer else least >> 3):
            least = min(least, stock[later, vertex])
            later += 1
        if later > layer:
            new = tree[size]
            new["vertex"], new["layer"], new["parent"], new["arc"] = vertex, later, at, _WAIT
            new["capacity"] = least
            size += 1
        for dart in range(first[vertex], first[vertex + 1]):
            arc, far = arcs[dart], other[dart]
            if arc < 0:  # more flow may come in
                when, floor = min(layer - lag[~arc], last[~arc]), max(label[far], below - lag[~arc])
                while when > floor and flow[when, ~arc] == capacity[~arc]:
                    when -= 1
                if when <= floor:
                    continue
                residual = capacity[~arc] - flow[when, ~arc]
            else:  # or less may go out
                when, floor = min(layer, used[arc]), max(label[far] - lag[arc], below)
                while when > floor and flow[when, arc] == 0:
                    when -= 1
                if when <= floor:
                    continue
                residual, when = flow[when, arc], when + lag[arc]
            new = tree[size]
            new["vertex"], new["layer"], new["parent"], new["arc"] = far, when, at, arc
            new["capacity"] = residual
            size += 1
    return count, found, True


@compiled
def _spend(tree: Array, nearest: int, supply: int) -> int:
    """Set `supply` against the gates from `nearest` on, and give what they still wanted before."""
    wanted, gate = UNLIMITED, nearest
    while gate >= 0:
        wanted, parent = min(wanted, tree[gate]["budget"]), tree[gate]["parent"]
        gate = tree[parent]["gate"] if parent >= 0 else -1
    gate = nearest if supply > 0 else -1
    while gate >= 0:
        tree[gate]["budget"] -= min(supply, wanted)
        parent = tree[gate]["parent"]
        gate = tree[parent]["gate"] if parent >= 0 else -1
    return wanted


@compiled
def _send(
    net: Expansion, search: Search, flow: Amounts, stock: Amounts, top: int, count: int
) -> None:
    """Send the tree's maximum flow: add up the offers towards the sinks, then share them out."""
    tree, order, used = search.tree, search.order, search.used
    for at in range(count - 1, -1, -1):
        branch = tree[order[at]]
        branch["amount"] = min(branch["amount"], branch["capacity"])
        if branch["parent"] >= 0:
            tree[branch["parent"]]["amount"] += branch["amount"]
    for at in range(count):
        branch = tree[order[at]]
        vertex, layer, arc = branch["vertex"], branch["layer"], branch["arc"]
        amount = branch["amount"]
        if branch["parent"] < 0:
            stock[top, vertex] += amount
            continue
        parent = tree[branch["parent"]]
        amount = branch["amount"] = min(amount, parent["amount"])
        if amount == 0:
            continue
        parent["amount"] -= amount
        if arc == _WAIT:
            joins = layer
        elif arc < 0:
            joins = layer + net.lag[~arc]
            flow[layer, ~arc] += amount
            used[~arc] = max(used[~arc], layer)
        else:
            joins = layer - net.lag[arc]
            flow[joins, arc] -= amount
        for when in range(min(joins, parent["layer"]), max(joins, parent["layer"])):
            stock[when, parent["vertex"]] += amount if joins < parent["layer"] else -amount
        if layer == top and net.room[vertex] == 0:
            own = min(amount, stock[top, vertex])
            stock[top, vertex] -= own
            branch["amount"] -= own


@compiled
def can_improve(
    net: Expansion, flow: Amounts, stock: Amounts, top: int, label: Indices, queue: Indices
) -> bool:
    """Whether more layers could bring more to a sink.

    `label` comes in as the layer from which each vertex has supply, or `NEVER`, and is lowered to
    the earliest cell that the supply can reach. `queue` is space for a vertex each.
    """
    first, other, arcs, capacity, lag, last, room, _ = net
    size = len(label)
    queued = np.empty(size, np.bool_)
    start = end = 0
    for vertex in range(size):
        queued[vertex] = label[vertex] < NEVER
        if queued[vertex]:
            queue[end] = vertex
            end += 1
    while start < end:
        vertex = queue[start % size]
        start += 1
        queued[vertex] = False
        if stock[top, vertex] < room[vertex]:
            return True
        layer = label[vertex]
        while layer > 0 and stock[min(layer - 1, top), vertex] > 0:
            layer = min(layer - 1, top)
        label[vertex] = layer
        for dart in range(first[vertex], first[vertex + 1]):
            arc, far = arcs[dart], other[dart]
            if arc >= 0:
                when, stop = layer, min(label[far] - lag[arc], last[arc] + 1)
                while when < stop and when <= top and flow[when, arc] == capacity[arc]:
                    when += 1
                reached = when + lag[arc]
            else:
                when, stop = max(layer - lag[~arc], 0), min(label[far], top + 1)
                while when < stop and flow[when, ~arc] == 0:
                    when += 1
                reached = when
            if when < stop:
                label[far] = reached
                if not queued[far]:
                    queue[end % size], queued[far] = far, True
                    end += 1
    return False
