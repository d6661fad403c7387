"""Shortest paths in the dual, where most darts often have no length."""

import numpy as np

from roadflow.kernels.compiling import compiled
from roadflow.kernels.graphs import heap
from roadflow.kernels.types import UNLIMITED, Amounts, Graph, Indices, Mask


@compiled
def face_distances(
    dual: Graph, primal: Indices, residual: Amounts, outer: Mask
) -> tuple[Amounts, Indices]:
    """Each face's distance from an `outer` one, and the primal dart by which it is reached or -1.

    Dual dart ``i`` is as long as the residual of ``primal[i]``. This is Dijkstra's algorithm, but
    faces that are no farther than the last one settled skip the heap.
    """
    first, head, _ = dual
    distance, into_face = (
        np.full(len(outer), UNLIMITED, np.int64),
        np.full(len(outer), -1, np.int32),
    )
    keys, items = np.empty(len(head), np.int64), np.empty(len(head), np.int32)
    settled, at, count, size = np.empty(len(outer), np.int32), 0, 0, 0
    for root in range(len(outer)):
        if outer[root]:
            distance[root], settled[count], count = 0, root, count + 1
    while at < count or size > 0:
        if at < count:
            face, at = settled[at], at + 1
        else:
            key, face = keys[0], items[0]
            heap.drop_first(keys, items, size)
            size -= 1
            if key > distance[face]:
                continue
        for dart in range(first[face], first[face + 1]):
            other, length = head[dart], residual[primal[dart]]
            if distance[face] + length < distance[other]:
                distance[other], into_face[other] = distance[face] + length, primal[dart]
                if length == 0:
                    settled[count], count = other, count + 1
                else:
                    heap.push(keys, items, size, distance[other], other)
                    size += 1
    return distance, into_face


@compiled
def differences(graph: Graph, face: Indices, distance: Amounts) -> Amounts:
    """The circulation that gives each dart the distance on its right less that on its left."""
    twin, flow = graph.twin, np.empty(len(face), np.int64)
    for dart in range(len(flow)):
        flow[dart] = distance[face[twin[dart]]] - distance[face[dart]]
    return flow
