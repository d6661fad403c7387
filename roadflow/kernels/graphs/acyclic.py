"""Making a flow acyclic, and the passes that an acyclic flow allows."""

import numpy as np

from roadflow.kernels.compiling import compiled
from roadflow.kernels.types import Amounts, Graph, Indices, NetFlow

_NEW, _OPEN, _DONE = 0, 1, 2


@compiled
def cancel_cycles(graph: Graph, along: Amounts) -> Indices:
    """Cancel flow cycles in place, by depth-first search.

    Returns the vertices that flow touches, each before all that it sends flow to.
    """
    first, head, twin = graph
    size = len(first) - 1
    state = np.zeros(size, np.uint8)
    current = first.copy()  # along the open path, the dart that the path takes
    path, order = np.empty(size, np.int32), np.empty(size, np.int32)
    placed = size
    for start in range(len(head)):
        if along[start] <= 0 or state[head[twin[start]]] != _NEW:
            continue
        path[0], depth = head[twin[start]], 0
        while depth >= 0:
            vertex = path[depth]
            state[vertex] = _OPEN
            dart = current[vertex]
            while dart < first[vertex + 1] and (along[dart] <= 0 or state[head[dart]] == _DONE):
                dart += 1
            current[vertex] = dart
            if dart == first[vertex + 1]:
                state[vertex] = _DONE
                placed -= 1
                order[placed] = vertex
                depth -= 1
            elif state[head[dart]] == _NEW:
                depth += 1
                path[depth] = head[dart]
            else:
                bottom, amount = depth, along[dart]
                while path[bottom] != head[dart]:
                    bottom -= 1
                    amount = min(amount, along[current[path[bottom]]])
                for at in range(bottom, depth + 1):
                    along[current[path[at]]] -= amount
                    along[twin[current[path[at]]]] += amount
                while along[current[path[bottom]]] > 0:
                    bottom += 1
                for at in range(bottom + 1, depth + 1):
                    state[path[at]] = _NEW
                depth = bottom
    return order[placed:]


@compiled
def trim_outflow(graph: Graph, flow: NetFlow, order: Indices, limit: Amounts) -> None:
    """Going downstream, let no vertex pass on more than it receives or its limit allows."""
    first, _, twin = graph
    along = flow.along
    for vertex in order:
        entering, leaving = flow.supplied[vertex], flow.absorbed[vertex]
        for dart in range(first[vertex], first[vertex + 1]):
            entering += max(-along[dart], 0)
            leaving += max(along[dart], 0)
        surplus = leaving - min(entering, limit[vertex])
        if surplus <= 0:
            continue
        for dart in range(first[vertex], first[vertex + 1]):
            amount = min(surplus, max(along[dart], 0))
            along[dart] -= amount
            along[twin[dart]] += amount
            surplus -= amount
        flow.absorbed[vertex] -= surplus


@compiled
def trim_inflow(graph: Graph, flow: NetFlow, order: Indices) -> None:
    """Going upstream, return to the sources whatever a vertex does not pass on."""
    first, _, twin = graph
    along = flow.along
    for at in range(len(order) - 1, -1, -1):
        vertex = order[at]
        surplus = flow.supplied[vertex] - flow.absorbed[vertex]
        for dart in range(first[vertex], first[vertex + 1]):
            surplus -= along[dart]
        if surplus <= 0:
            continue
        for dart in range(first[vertex], first[vertex + 1]):
            amount = min(surplus, max(-along[dart], 0))
            along[dart] += amount
            along[twin[dart]] -= amount
            surplus -= amount
        flow.supplied[vertex] -= surplus


@compiled
def longest_paths(graph: Graph, along: Amounts, length: Amounts, order: Indices) -> Amounts:
    """The length of the longest way that the flow takes from each vertex."""
    first, head, _ = graph
    longest = np.zeros(len(first) - 1, np.int64)
    for at in range(len(order) - 1, -1, -1):
        vertex = order[at]
        for dart in range(first[vertex], first[vertex + 1]):
            if along[dart] > 0:
                longest[vertex] = max(longest[vertex], length[dart] + longest[head[dart]])
    return longest


@compiled
def loads(graph: Graph, flow: NetFlow) -> Amounts:
    """What passes through, starts or ends at each vertex."""
    load, head, along = flow.supplied.copy(), graph.head, flow.along
    for dart in range(len(head)):
        load[head[dart]] += max(along[dart], 0)
    return load


@compiled
def saddle_indices(graph: Graph, flow: NetFlow, vertices: Amounts) -> Indices:
    """Half the number of changes between in and out round each vertex, less one; at least 0."""
    first, index = graph.first, np.empty(len(vertices), np.int32)
    for at in range(len(vertices)):
        vertex, changes = vertices[at], 0
        previous = flow.absorbed[vertex] - flow.supplied[vertex]  # the pendant comes last
        for dart in range(first[vertex], first[vertex + 1]):
            if flow.along[dart] != 0:
                changes += previous != 0 and (flow.along[dart] > 0) != (previous > 0)
                previous = flow.along[dart]
        # Round the whole circle the count is even, which settles the last change.
        index[at] = max((changes + 1) // 2 - 1, 0)
    return index
