"""Letting vehicles wait where a flow has them drive round and come back.

To a maximum flow a drive is as good a way to pass time as any. Taking one flow off each arc of a
cycle changes no arrival, and is possible if each vertex's stock lasts until its flow would leave.
Only the shortest cycle of each arc is tried, so a trip down a dead end shrinks from its tip, and
some long trips are missed.
"""

from typing import NamedTuple

import numpy as np

from roadflow.kernels.compiling import compiled, inlined
from roadflow.kernels.over_time.expansion import Expansion, holdover_in
from roadflow.kernels.types import Amounts, Indices, Table

_MOST_VERTICES = 256  # in the search for one cycle
_MOST_STEPS = 4  # for each entry of the flow


class _Cycles(NamedTuple):
    tail: Indices  # by arc, like the next two
    head: Indices
    total: Amounts  # its flow in all layers
    onward: Indices  # by vertex: the arc by which the search goes back to its start, or -1
    found: Indices
    arcs: Indices  # of the cycle in hand
    layers: Indices  # in which those are entered
    steps: Amounts  # that may still be taken


@compiled
def cancel_round_trips(
    net: Expansion,
    flow: Table,
    stock: Table,
    tail: Indices,
    head: Indices,
    total: Amounts,
    least: int,
) -> None:
    """Try the arcs that have a `total`, and again after at `least` so much is taken off nearby."""
    size, start, end = len(total), 0, 0
    queue, is_queued = np.empty(size, np.int32), np.empty(size, np.bool_)
    space, onward = np.empty((3, _MOST_VERTICES), np.int32), np.full(len(net.room), -1, np.int32)
    steps = np.full(1, _MOST_STEPS * flow.size + _MOST_VERTICES**2, np.int64)
    work = _Cycles(tail, head, total, onward, space[0], space[1], space[2], steps)
    for arc in range(size):
        queue[end], is_queued[arc] = arc, total[arc] > 0
        end += is_queued[arc]
    while start < end and steps[0] > 0:
        arc, start, taken = queue[start % size], start + 1, 0
        is_queued[arc], length = False, _find_cycle(net, work, arc)
        for layer in range(len(flow) if length else 0):
            while flow[layer, arc] > 0 and steps[0] > 0:
                amount = _removable(net, flow, stock, work, length, layer)
                if amount == 0:
                    break
                _remove(net.lag, flow, stock, work, length, amount)
                taken += amount
        for each in work.arcs[:length]:
            total[each] -= taken
            for dart in range(net.first[tail[each]], net.first[tail[each] + 1]):
                beside = max(net.arc[dart], ~net.arc[dart])
                if taken >= least and not is_queued[beside]:
                    queue[end % size], is_queued[beside], end = beside, True, end + 1


@inlined
def _find_cycle(net: Expansion, work: _Cycles, arc: int) -> int:
    """List the fewest used arcs that close a cycle, beginning with one. Give their number, or 0."""
    tail, head, total, onward, found, arcs = work[:6]
    found[0], onward[tail[arc]], at, count, length = tail[arc], arc, 0, 1, 0
    while at < count and total[arc] > 0 and onward[head[arc]] < 0:
        for dart in range(net.first[found[at]], net.first[found[at] + 1]):
            way_in, far = ~net.arc[dart], net.other[dart]
            if way_in >= 0 and total[way_in] > 0 and onward[far] < 0 and count < len(found):
                found[count], onward[far], count = far, way_in, count + 1
        at += 1
    following = onward[head[arc]]
    if following >= 0:
        arcs[0], length = arc, 1
        while following != arc:
            arcs[length], length, following = following, length + 1, onward[head[following]]
    for at in range(count):
        onward[found[at]] = -1
    work.steps[0] -= count
    return length


@inlined
def _removable(
    net: Expansion, flow: Table, stock: Table, work: _Cycles, length: int, layer: int
) -> int:
    """Follow the cycle from a layer, by the next flow that can be waited for or else the last."""
    arcs, layers, lag, top = work.arcs, work.layers, net.lag, len(flow) - 1
    layers[0], amount, at = layer, int(flow[layer, arcs[0]]), 0
    while amount > 0 and at < length:
        vertex, arrives, at = work.head[arcs[at]], layers[at] + lag[arcs[at]], at + 1
        leaves = layer
        if at < length:
            leaves = arrives
            while flow[leaves, arcs[at]] == 0 and leaves < top and stock[leaves, vertex] > 0:
                leaves += 1
            work.steps[0] -= leaves - arrives
            while flow[leaves, arcs[at]] == 0 and leaves > 0:
                leaves -= 1
            layers[at], amount = leaves, min(amount, flow[leaves, arcs[at]])
        for when in range(arrives, leaves):
            amount = min(amount, stock[when, vertex])
        for when in range(leaves, arrives):
            amount = min(amount, holdover_in(net, vertex, when) - stock[when, vertex])
        work.steps[0] -= 1 + abs(leaves - arrives)
    return amount


@inlined
def _remove(
    lag: Indices, flow: Table, stock: Table, work: _Cycles, length: int, amount: int
) -> None:
    for at in range(length):
        arc, layer = work.arcs[at], work.layers[at]
        arrives, leaves = layer + lag[arc], work.layers[(at + 1) % length]
        flow[layer, arc] -= amount
        for when in range(min(arrives, leaves), max(arrives, leaves)):
            stock[when, work.head[arc]] += amount if leaves < arrives else -amount
