"""Ford and Fulkerson's method, with the paths found in blocking flows as Dinic does.

It suits a flow that is nearly maximum already: it moves only what it delivers.
"""

import numpy as np

from roadflow.kernels.types import Amounts, Graph, Indices, compiled


@compiled
def augment(graph: Graph, residual: Amounts, supply: Amounts, demand: Amounts, most: int) -> int:
    """Send up to `most` from `supply` to `demand`, using all three arrays up; say how much."""
    first, head, twin = graph
    level = np.empty(len(supply), np.int32)
    queue, path = np.empty_like(level), np.empty_like(level)
    sent = 0
    while sent < most:
        sinks = _level(graph, residual, supply, demand, level, queue)
        if sinks == 0:
            break
        current = first.copy()
        for sink in queue[:sinks]:
            # Walking down the levels from a sink never strays to where no source is.
            vertex, depth = sink, 0
            while demand[sink] > 0 and sent < most:
                if supply[vertex] > 0:
                    amount = min(supply[vertex], demand[sink], most - sent)
                    for dart in path[:depth]:
                        amount = min(amount, residual[twin[dart]])
                    for dart in path[:depth]:
                        residual[twin[dart]] -= amount
                        residual[dart] += amount
                    supply[vertex] -= amount
                    demand[sink] -= amount
                    sent += amount
                    vertex, depth = sink, 0
                elif current[vertex] < first[vertex + 1]:
                    dart = current[vertex]
                    if 0 <= level[head[dart]] < level[vertex] and residual[twin[dart]] > 0:
                        path[depth] = dart
                        vertex, depth = head[dart], depth + 1
                    else:
                        current[vertex] += 1
                elif depth > 0:
                    depth -= 1
                    vertex = head[twin[path[depth]]]
                    current[vertex] += 1
                else:
                    break
    return sent


@compiled
def _level(
    graph: Graph,
    residual: Amounts,
    supply: Amounts,
    demand: Amounts,
    level: Indices,
    queue: Indices,
) -> int:
    """Find distances from the sources. Put the sinks reached at the front of `queue`."""
    first, head, _ = graph
    count = 0
    for vertex in range(len(supply)):
        level[vertex] = -1
        if supply[vertex] > 0:
            level[vertex], queue[count] = 0, vertex
            count += 1
    at = sinks = 0
    while at < count:
        vertex = queue[at]
        at += 1
        if demand[vertex] > 0:
            queue[sinks] = vertex
            sinks += 1
        for dart in range(first[vertex], first[vertex + 1]):
            if residual[dart] > 0 and level[head[dart]] < 0:
                level[head[dart]], queue[count] = level[vertex] + 1, head[dart]
                count += 1
    return sinks
