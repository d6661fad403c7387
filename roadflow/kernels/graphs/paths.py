"""Taking an acyclic flow apart into paths."""

from typing import NamedTuple

import numpy as np

from roadflow.kernels.compiling import compiled
from roadflow.kernels.graphs.acyclic import cancel_cycles
from roadflow.kernels.types import Amounts, Floats, Graph, Indices, NetFlow


class Paths(NamedTuple):
    """Path ``p`` carries ``amount[p]`` along ``darts[offset[p]:offset[p + 1]]``."""

    start: Indices
    end: Indices
    amount: Amounts
    offset: Amounts
    darts: Indices


def decompose(graph: Graph, flow: NetFlow) -> Paths:
    """The paths of a flow. One that starts and ends at the same vertex has no darts."""
    order, weight = _in_order(graph, flow), np.zeros(len(flow.supplied))
    outline, _ = _walk(graph, flow, order, weight, np.empty(0, np.int32))
    return _walk(graph, flow, order, weight, np.empty(outline.offset[-1], np.int32))[0]


def weigh(graph: Graph, flow: NetFlow, weight: Floats) -> tuple[Paths, Floats]:
    """The same paths without their darts, which may not fit in memory, and a total by dart.

    Each path adds its amount times the `weight` of its start to the darts that it uses.
    """
    return _walk(graph, flow, _in_order(graph, flow), weight, np.empty(0, np.int32))


def _in_order(graph: Graph, flow: NetFlow) -> Indices:
    """The vertices that the flow touches, from upstream down."""
    along = flow.along.copy()
    order = cancel_cycles(graph, along)
    is_balanced = np.array_equal(
        np.diff(np.cumsum(np.r_[0, along])[graph.first]), flow.supplied - flow.absorbed
    )
    if not (is_balanced and np.array_equal(along, flow.along)):
        raise ValueError("the flow is unbalanced or has a cycle")
    return order


@compiled
def _walk(
    graph: Graph, flow: NetFlow, order: Indices, weight: Floats, darts: Indices
) -> tuple[Paths, Floats]:
    """Most vertices have only one way on, so a path leaps from each fork to the next."""
    first, head, _ = graph
    along, absorbed = flow.along.copy(), flow.absorbed.copy()
    only = np.full(len(absorbed), -1, np.int32)  # that way
    fork, span = head.copy(), np.ones(len(head), np.int32)  # where a dart leads, in how many steps
    for at in range(len(order) - 1, -1, -1):
        vertex, ways, way = order[at], 0, -1
        for dart in range(first[vertex], first[vertex + 1]):
            if along[dart] > 0:
                ways, way, onward = ways + 1, dart, only[head[dart]]
                if onward >= 0:
                    fork[dart], span[dart] = fork[onward], span[onward] + 1
        only[vertex] = way if ways == 1 and absorbed[vertex] == 0 else -1
    most = len(head) // 2 + 2 * len(absorbed)  # each path empties a dart, a source or a sink
    start, end = np.empty(most, np.int32), np.empty(most, np.int32)
    amounts, offset = np.empty(most, np.int64), np.zeros(most + 1, np.int64)
    total, leaps = np.zeros(len(head)), np.empty(len(absorbed), np.int32)
    count = 0
    for source in range(len(absorbed)):
        left = flow.supplied[source]
        while left > 0:
            vertex, amount, taken, steps = source, left, 0, offset[count]
            while absorbed[vertex] == 0:
                widest = first[vertex]  # the widest dart splits a source's flow least
                for dart in range(widest + 1, first[vertex + 1]):
                    if along[dart] > along[widest]:
                        widest = dart
                leaps[taken], vertex, amount = widest, fork[widest], min(amount, along[widest])
                taken += 1
            amount = min(amount, absorbed[vertex])
            for leap in range(taken):
                dart = leaps[leap]
                along[dart] -= amount
                total[dart] += amount * weight[source]
                if len(darts):
                    for step in range(steps, steps + span[leaps[leap]]):
                        darts[step], dart = dart, only[head[dart]]
                steps += span[leaps[leap]]
            absorbed[vertex] -= amount
            left -= amount
            start[count], end[count], amounts[count] = source, vertex, amount
            count += 1
            offset[count] = steps
    for vertex in order:
        for dart in range(first[vertex], first[vertex + 1]):
            if flow.along[dart] > 0 and only[head[dart]] >= 0:
                total[only[head[dart]]] += total[dart]
    return Paths(start[:count], end[:count], amounts[:count], offset[: count + 1], darts), total
