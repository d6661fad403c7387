"""Searching backwards from the sinks through the residual network, and sending along the tree.

Whatever can reach a cell can wait for it, so one label for each vertex, the latest layer reached,
stands for all its cells up to there. Where holdover is limited that is not so. The search then lets
nobody wait, and may miss some ways.
"""

from typing import Annotated, NamedTuple, TypeAlias

import numpy as np

from roadflow.kernels.compiling import compiled, inlined
from roadflow.kernels.over_time.drawing import SPAN, Spans
from roadflow.kernels.over_time.expansion import Expansion, capacity_in
from roadflow.kernels.types import UNLIMITED, Array, Indices, Table

_BRANCH = np.dtype(
    [(name, np.int32) for name in ("vertex", "layer", "parent", "arc", "gate", "next")]
    + [(name, np.int64) for name in ("capacity", "budget", "supply", "amount")],
    align=True,
)
_Tree: TypeAlias = Annotated[Array, np.empty(0, _BRANCH)]
"""A cell of the tree, with the residual arc to its parent's vertex.

Its gate is the narrowest branch on its way to the sink. A gate's budget is the capacity for which
no supply has been found yet.
"""

_AGES = 256  # older cells than this are searched in any order


class Search(NamedTuple):
    """What a search finds, and its space to work in."""

    label: Indices  # by vertex, like the next
    newest: Indices  # its last span
    tree: _Tree
    order: Indices  # of the branches, which their spans share
    spans: Spans
    ends: Indices  # the first and last branch of each age


def search_for(vertices: int, branches: int) -> Search:
    """Space for a search."""
    label, newest = np.empty((2, vertices), np.int32)
    found = np.empty(branches, _BRANCH), np.empty(branches, np.int32), np.empty(branches, SPAN)
    return Search(label, newest, *found, np.empty(2 * _AGES, np.int32))


@compiled
def grow(
    net: Expansion,
    flow: Table,
    stock: Table,
    top: int,
    used: Indices,
    search: Search,
    least: int,
    surplus: int,
) -> tuple[int, bool, int]:
    """Grow the tree along arcs with `least` to spare, until it has `surplus` times what they carry.

    Give the number of branches, whether they hold supply, and the widest arc passed over, or -1 if
    space ran out. Late cells go first, which keeps detours short and labels final.
    """
    first, room, (label, newest, tree, order, spans, ends) = net.first, net.room, search
    for age in range(_AGES):
        ends[2 * age] = -1
    size = queued = popped = count = age = passed_over = 0
    found = False
    for sink in net.sinks:
        if stock[top, sink] < room[sink]:
            _bud(tree[size], sink, top, -1, 0, room[sink] - stock[top, sink])
            size += 1
    while popped < size:
        at, age = _take_latest(tree, ends, top, queued, size, age)
        queued, popped, branch = size, popped + 1, tree[at]
        vertex, below = branch["vertex"], label[branch["vertex"]]
        if branch["layer"] <= below:
            continue
        if size + first[vertex + 1] - first[vertex] > len(tree):
            return count, found, -1
        supply, layer = _follow_stock(branch, stock, room[vertex] > 0, top, least)
        if supply == 0 and layer < top:
            passed_over = max(passed_over, stock[layer, vertex])
        wanted = _graft(tree, at, supply, surplus)
        if wanted == 0:
            continue
        label[vertex], order[count] = top if supply > 0 else layer, at
        span = spans[count]
        span["vertex"], span["until"] = vertex, label[vertex]
        span["earlier"], span["spent"], newest[vertex] = newest[vertex], below, count
        count, found = count + 1, found or supply > 0
        if supply >= wanted:
            continue
        if net.holdover[vertex, 2] < UNLIMITED:  # arrivals must not add to the stock
            below = branch["layer"] - 1
        for dart in range(first[vertex], first[vertex + 1]):
            when, spare, thin = _latest_spare(net, flow, used, label, dart, below, layer, least)
            if spare >= least:
                _bud(tree[size], net.other[dart], when, at, net.arc[dart], spare)
                size += 1
            passed_over = max(passed_over, thin)
    return count, found, passed_over


@inlined
def _bud(new: Array, vertex: int, layer: int, parent: int, arc: int, capacity: int) -> None:
    new["vertex"], new["layer"], new["parent"] = vertex, layer, parent
    new["arc"], new["capacity"] = arc, capacity


@inlined
def _take_latest(
    tree: _Tree, ends: Indices, top: int, queued: int, size: int, age: int
) -> tuple[int, int]:
    """Queue the new buds by age, then take out the first of the least age; give it and that."""
    for at in range(queued, size):
        tree[at]["next"], key = -1, min(top - tree[at]["layer"], _AGES - 1)
        if ends[2 * key] < 0:
            ends[2 * key] = at
        else:
            tree[ends[2 * key + 1]]["next"] = at
        ends[2 * key + 1], age = at, min(age, key)
    while ends[2 * age] < 0:
        age += 1
    at = ends[2 * age]
    ends[2 * age] = tree[at]["next"]
    return at, age


@inlined
def _follow_stock(
    branch: Array, stock: Table, is_sink: bool, top: int, least: int
) -> tuple[int, int]:
    """Stock that lasts to the top is supply. Other stock leads to a later layer. Give both."""
    vertex, layer = branch["vertex"], branch["layer"]
    supply, when = 0 if is_sink else UNLIMITED, layer
    while when <= top and supply > 0:
        supply, when = min(supply, stock[when, vertex]), when + 1
    while supply == 0 and layer < top and stock[layer, vertex] >= least:
        branch["capacity"] = min(branch["capacity"], stock[layer, vertex])
        layer += 1
    return supply, int(layer)


@inlined
def _graft(tree: _Tree, at: int, supply: int, surplus: int) -> int:
    """Give what the gates below a bud still want. If anything, join it and charge its supply."""
    branch = tree[at]
    nearest = tree[branch["parent"]]["gate"] if branch["parent"] >= 0 else -1
    budget = min(branch["capacity"], UNLIMITED // surplus) * surplus
    wanted, gate = budget, nearest
    while gate >= 0:
        wanted, gate = min(wanted, tree[gate]["budget"]), tree[gate]["next"]
    if wanted == 0:
        return 0
    is_gate = nearest < 0 or branch["capacity"] < tree[nearest]["capacity"]
    # Out of the queue, a branch's next is the next gate towards the sink.
    branch["gate"], branch["next"] = at if is_gate else nearest, nearest
    branch["budget"] = budget
    branch["supply"] = branch["amount"] = supply
    gate = branch["gate"] if supply > 0 else -1
    while gate >= 0:
        tree[gate]["budget"] -= min(supply, wanted)
        gate = tree[gate]["next"]
    return int(wanted)


@inlined
def _latest_spare(
    net: Expansion,
    flow: Table,
    used: Indices,
    label: Indices,
    dart: int,
    below: int,
    layer: int,
    least: int,
) -> tuple[int, int, int]:
    """The last new layer across a dart with `least` to spare, how much or 0, and the next best."""
    arc, far, lag, thin = net.arc[dart], net.other[dart], net.lag, 0
    if arc < 0:  # more flow may come in
        when, floor = min(layer - lag[~arc], net.last[~arc]), max(label[far], below - lag[~arc])
    else:  # or less may go out
        when, floor = min(layer, used[arc]), max(label[far] - lag[arc], below)
    while when > floor:
        spare = capacity_in(net, ~arc, when) - flow[when, ~arc] if arc < 0 else flow[when, arc]
        if spare >= least:
            return when if arc < 0 else when + lag[arc], spare, thin
        thin, when = max(thin, spare), when - 1
    return when, 0, thin


@compiled
def send(
    lag: Indices, flow: Table, stock: Table, top: int, used: Indices, search: Search, count: int
) -> None:
    """Send the tree's maximum flow: add up the offers towards the sinks, then share them out."""
    tree, order = search.tree, search.order
    for at in range(count - 1, -1, -1):
        branch = tree[order[at]]
        branch["amount"] = min(branch["amount"], branch["capacity"])
        if branch["parent"] >= 0:
            tree[branch["parent"]]["amount"] += branch["amount"]
    for at in range(count):
        branch = tree[order[at]]
        vertex, layer, arc = branch["vertex"], branch["layer"], branch["arc"]
        if branch["parent"] < 0:
            stock[top, vertex] += branch["amount"]
            continue
        parent = tree[branch["parent"]]
        amount = min(branch["amount"], parent["amount"])
        own = min(amount, branch["supply"])
        parent["amount"] -= amount
        branch["amount"] = amount - own
        if amount == 0:
            continue
        if arc < 0:
            joins = layer + lag[~arc]
            flow[layer, ~arc] += amount
            used[~arc] = max(used[~arc], layer)
        else:
            joins = layer - lag[arc]
            flow[joins, arc] -= amount
        for when in range(min(joins, parent["layer"]), max(joins, parent["layer"])):
            stock[when, parent["vertex"]] += amount if joins < parent["layer"] else -amount
        for when in range(layer, top + 1 if own > 0 else layer):
            stock[when, vertex] -= own
