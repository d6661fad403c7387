"""Whether more could still reach the sinks in later layers."""

import numpy as np

from roadflow.kernels.compiling import compiled
from roadflow.kernels.over_time.cells import across, spare_for, ways_from
from roadflow.kernels.over_time.expansion import NEVER, Expansion, capacity_in
from roadflow.kernels.types import Indices, Mask, Table


@compiled
def can_improve(net: Expansion, flow: Table, stock: Table, top: int, label: Indices) -> bool:
    """Whether more layers could bring more to a sink, if anybody could wait anywhere.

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


@compiled
def can_improve_within_holdover(
    net: Expansion, flow: Table, stock: Table, top: int, has_supply: Mask
) -> bool:
    """The same where holdover is limited, by a search of single cells.

    Nothing moves after layer `top`, so there it is enough to know each vertex's earliest cell.
    """
    seen, beyond = np.zeros((top + 1, len(has_supply)), np.bool_), np.full(len(has_supply), NEVER)
    stack = [(vertex, top + 1) for vertex in range(len(has_supply)) if has_supply[vertex]]
    while len(stack):
        vertex, layer = stack.pop()
        if stock[top, vertex] < net.room[vertex]:
            return True
        if layer > top:
            if layer >= beyond[vertex]:
                continue
            beyond[vertex] = layer
            if stock[top, vertex] > 0 and not seen[top, vertex]:
                seen[top, vertex] = True
                stack.append((vertex, top))
        for way in ways_from(net, vertex):
            move, far, there = across(net, vertex, layer, way, NEVER)
            if there < 0 or (layer > top and not 0 <= move < len(net.lag)):
                continue
            if layer > top or spare_for(net, flow, stock, move, vertex, layer, there) > 0:
                if there <= top and seen[there, far]:
                    continue
                if there <= top:
                    seen[there, far] = True
                stack.append((int(far), int(there)))
    return False
