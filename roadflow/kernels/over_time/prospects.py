"""Whether more could still reach the sinks in later layers."""

import numpy as np

from roadflow.kernels.compiling import compiled
from roadflow.kernels.over_time.expansion import NEVER, Expansion, capacity_in
from roadflow.kernels.types import Indices, Table


@compiled
def can_improve(net: Expansion, flow: Table, stock: Table, top: int, label: Indices) -> bool:
    """Whether more layers could bring more to a sink.

    `label` comes in as the layer from which each vertex has supply, or `NEVER`, and is lowered to
    the earliest cell that the supply can reach.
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
        while layer > 0 and stock[min(layer - 1, top), vertex] > 0:
            layer = min(layer - 1, top)
        label[vertex] = layer
        for dart in range(first[vertex], first[vertex + 1]):
            arc, far = arcs[dart], other[dart]
            if arc >= 0:
                when, stop = layer, min(label[far] - lag[arc], last[arc] + 1)
                while when < min(stop, top + 1) and flow[when, arc] == capacity_in(net, arc, when):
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
