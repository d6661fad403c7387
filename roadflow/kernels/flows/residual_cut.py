"""Searching the residual graph of a flow with vertex limits, without splitting the vertices."""

import numpy as np

from roadflow.kernels.compiling import compiled
from roadflow.kernels.types import Amounts, FlowNetwork, Graph, Indices, Mask, NetFlow

UNREACHED = 2**31 - 1


@compiled
def source_side(network: FlowNetwork, flow: NetFlow, load: Amounts) -> tuple[Mask, Mask]:
    """Whether the supply that is left can reach the way into, and the way out of, each vertex."""
    (first, head, _), capacity, limit, supply, _ = network
    along, supplied, size = flow.along, flow.supplied, len(limit)
    entered, left = np.empty(size, np.bool_), np.empty(size, np.bool_)
    queue = np.empty(2 * size + 1, np.int32)  # a vertex comes again if left later
    starts = at = count = 0
    for vertex in range(size):
        entered[vertex] = supplied[vertex] < supply[vertex]
        left[vertex] = entered[vertex] & (load[vertex] < limit[vertex])
        starts += entered[vertex]
    # Among many starts, only those beside a vertex that is not yet left can lead anywhere new.
    is_start = entered
    if 2 * starts > size:
        is_start = np.zeros(size, np.bool_)
        for vertex in range(size):
            if not left[vertex]:
                for dart in range(first[vertex], first[vertex + 1]):
                    is_start[head[dart]] = entered[head[dart]]
    for vertex in range(size):
        queue[count] = vertex
        count += is_start[vertex]
    while at < count:
        vertex = queue[at]
        at += 1
        leaves = left[vertex] = left[vertex] | (load[vertex] < limit[vertex])
        for dart in range(first[vertex], first[vertex + 1]):
            other = head[dart]
            # Against the flow that came from a vertex, both its way out and in are reached.
            if along[dart] < 0 and not left[other]:
                entered[other], left[other], queue[count] = True, True, other
                count += 1
            # No branch here: on roads the processor cannot predict it.
            new = leaves & (along[dart] < capacity[dart]) & ~entered[other]
            entered[other] |= new
            queue[count] = other
            count += new
    return entered, left


@compiled
def label_sides(
    graph: Graph, has_room: Mask, carries: Mask, passable: Mask, starts: Indices, labels: Indices
) -> tuple[Indices, Indices]:
    """Search from each start in turn, and mark what it reaches first with its label.

    `has_room` and `carries` say whether a dart could take more flow and whether it has any;
    `passable` says whether a vertex is below its limit. Returns the label at the way into and
    the way out of each vertex, or `UNREACHED`.
    """
    first, head, twin = graph
    entered = np.full(len(passable), UNREACHED, np.int32)
    left = entered.copy()
    queue = np.empty(2 * len(passable) + 1, np.int32)  # a vertex comes again if left later
    for start in range(len(starts)):
        if entered[starts[start]] != UNREACHED:
            continue
        label = entered[starts[start]] = labels[start]
        queue[0], at, count = starts[start], 0, 1
        while at < count:
            vertex = queue[at]
            at += 1
            if passable[vertex] and left[vertex] == UNREACHED:
                left[vertex] = label
            leaves = left[vertex] != UNREACHED
            for dart in range(first[vertex], first[vertex + 1]):
                other = head[dart]
                # Against the flow that came from a vertex, both its way out and in are reached.
                if carries[twin[dart]] and left[other] == UNREACHED:
                    left[other], queue[count] = label, other
                    entered[other] = label if entered[other] == UNREACHED else entered[other]
                    count += 1
                # No branch here: on roads the processor cannot predict it.
                new = leaves & has_room[dart] & (entered[other] == UNREACHED)
                entered[other] ^= (label ^ UNREACHED) & -np.int32(new)
                queue[count] = other
                count += new
    return entered, left
