"""What more could still reach the sinks, in the layers so far or in later ones."""

import numpy as np

from roadflow.kernels.compiling import compiled
from roadflow.kernels.over_time.expansion import NEVER, Expansion, capacity_in
from roadflow.kernels.types import Indices, Table


@compiled
def spare_across(net: Expansion, flow: Table, stock: Table, top: int, label: Indices) -> float:
    """The most that could still come into the cells up to each `label`, which hold no supply."""
    spare = 0.0
    for vertex in range(len(label)):
        until = label[vertex]
        if 0 <= until < top:
            spare += stock[until, vertex]
        for dart in range(net.first[vertex], net.first[vertex + 1]):
            arc, beyond = net.arc[dart], label[net.other[dart]] + 1
            if arc < 0:
                for when in range(beyond, min(until - net.lag[~arc], net.last[~arc]) + 1):
                    spare += capacity_in(net, ~arc, when) - flow[when, ~arc]
            else:
                for when in range(max(beyond - net.lag[arc], 0), until + 1):
                    spare += flow[when, arc]
    return spare


@compiled
def can_improve(
    net: Expansion, flow: Table, stock: Table, top: int, dead: Indices, label: Indices
) -> bool:
    """Whether more layers could bring more to a sink.

    `label` comes in as the layer from which each vertex has supply, or `NEVER`, and is lowered to
    the earliest cell that the supply can reach. Cells up to the `dead` layer do not count.
    """
    first, other, arcs, lag, last, room = net.first, net.other, net.arc, net.lag, net.last, net.room
    size = len(label)
    queue, queued = np.empty(size, np.int32), np.empty(size, np.bool_)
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
        while min(layer - 1, top) > dead[vertex] and stock[min(layer - 1, top), vertex] > 0:
            layer = min(layer - 1, top)
        label[vertex] = layer
        for dart in range(first[vertex], first[vertex + 1]):
            arc, far = arcs[dart], other[dart]
            if arc >= 0:
                when = max(layer, dead[far] + 1 - lag[arc])
                stop = min(label[far] - lag[arc], last[arc] + 1)
                while when < min(stop, top + 1) and flow[when, arc] == capacity_in(net, arc, when):
                    when += 1
                reached = when + lag[arc]
            else:
                when, stop = max(layer - lag[~arc], dead[far] + 1), min(label[far], top + 1)
                while when < stop and flow[when, ~arc] == 0:
                    when += 1
                reached = when
            if when < stop:
                label[far] = reached
                if not queued[far]:
                    queue[end % size], queued[far] = far, True
                    end += 1
    return False
