"""Dijkstra's algorithm."""

import numpy as np

from roadflow.kernels.compiling import compiled
from roadflow.kernels.graphs import heap
from roadflow.kernels.types import UNLIMITED, Amounts, Graph, Indices, Mask


def distances_to(
    graph: Graph, length: Amounts, goal: Mask, least: Amounts | None = None
) -> tuple[Amounts, Indices]:
    """Each vertex's distance to the nearest goal, and the dart to take (-1 for none).

    A dart of `UNLIMITED` length cannot be used, and that is the distance where there is no way.
    A way that begins with a dart counts as no shorter than that dart's `least`.
    """
    return _search(graph, length, np.where(goal, 0, UNLIMITED), length if least is None else least)


def distances_beyond(graph: Graph, length: Amounts, beyond: Amounts) -> Amounts:
    """Each vertex's least sum of the distance to a goal, and what lies `beyond` that goal.

    That is `UNLIMITED` at a vertex that is no goal.
    """
    return _search(graph, length, beyond, length)[0]


@compiled
def _search(
    graph: Graph, length: Amounts, beyond: Amounts, least: Amounts
) -> tuple[Amounts, Indices]:
    first, head, twin = graph
    distance, onward = beyond.copy(), np.full(len(beyond), -1, np.int32)
    keys = np.empty(len(head) + len(beyond), np.int64)
    items = np.empty(len(keys), np.int32)
    size = 0
    for vertex in range(len(beyond)):
        if beyond[vertex] < UNLIMITED:
            heap.push(keys, items, size, beyond[vertex], vertex)
            size += 1
    while size > 0:
        so_far, vertex = keys[0], items[0]
        heap.drop_first(keys, items, size)
        size -= 1
        if so_far > distance[vertex]:
            continue
        for dart in range(first[vertex], first[vertex + 1]):
            other, further = head[dart], max(so_far + length[twin[dart]], least[twin[dart]])
            if further < distance[other]:
                distance[other], onward[other] = further, twin[dart]
                heap.push(keys, items, size, further, other)
                size += 1
    return distance, onward
