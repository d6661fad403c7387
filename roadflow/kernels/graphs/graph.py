"""Building graphs of darts, and walking them."""

import numpy as np

from roadflow.kernels.compiling import compiled
from roadflow.kernels.types import Amounts, Array, Graph, Indices, Mask


def link(size: int, tail: Array, head: Array, turn: Array | None = None) -> tuple[Graph, Indices]:
    """Build a graph from its edges, and give the dart that runs along each.

    `turn` orders the darts round each vertex: a key for every edge at its tail, then for every
    edge at its head.
    """
    edges = len(tail)
    origin = np.concatenate([tail, head]).astype(np.int32)
    order = np.arange(2 * edges) if turn is None else np.argsort(turn, kind="stable")
    first, position = _place(size, origin, order)
    forward, backward = position[:edges], position[edges:]
    heads, twin = np.empty_like(position), np.empty_like(position)
    heads[forward], heads[backward] = head, tail
    twin[forward], twin[backward] = backward, forward
    return Graph(first, heads, twin), forward


@compiled
def _place(size: int, origin: Indices, order: Amounts) -> tuple[Indices, Indices]:
    first = np.zeros(size + 1, np.int32)
    for vertex in origin:
        first[vertex + 1] += 1
    for vertex in range(size):
        first[vertex + 1] += first[vertex]
    free = first.copy()
    position = np.empty(len(origin), np.int32)
    for end in order:
        position[end] = free[origin[end]]
        free[origin[end]] += 1
    return first, position


def tails(graph: Graph) -> Indices:
    """The vertex that each dart leaves."""
    return graph.head.take(graph.twin)


def by_dart(graph: Graph, forward: Indices, along: Array, against: Array | int = 0) -> Array:
    """Spread figures for the two directions of each edge over its darts."""
    values = np.empty(len(graph.head), along.dtype)
    values[forward], values[graph.twin.take(forward)] = along, against
    return values


def sum_by(index: Array, values: Array, size: int) -> Array:
    """Add up `values` by `index`. Unlike ``np.bincount``, it keeps large integers exact."""
    totals = np.zeros(size, values.dtype)
    np.add.at(totals, index, values)
    return totals


@compiled
def reachable(graph: Graph, usable: Mask, start: Mask) -> Mask:
    """The vertices that usable darts lead to from `start`, which is included."""
    first, head, _ = graph
    seen = start.copy()
    queue = np.empty(len(seen), np.int32)
    count = 0
    for vertex in range(len(seen)):
        if seen[vertex]:
            queue[count] = vertex
            count += 1
    at = 0
    while at < count:
        vertex = queue[at]
        at += 1
        for dart in range(first[vertex], first[vertex + 1]):
            if usable[dart] and not seen[head[dart]]:
                seen[head[dart]] = True
                queue[count] = head[dart]
                count += 1
    return seen


def reaching(graph: Graph, usable: Mask, goal: Mask) -> Mask:
    """The vertices from which usable darts lead to `goal`, which is included."""
    return reachable(graph, usable.take(graph.twin), goal)


@compiled
def components(size: int, tail: Indices, head: Indices) -> Indices:
    """Number the connected pieces of an edge list, in the order of their lowest vertices."""
    root = np.empty(size, np.int32)
    for vertex in range(size):
        root[vertex] = vertex
    for edge in range(len(tail)):
        a, b = tail[edge], head[edge]
        while root[a] != a:
            root[a] = root[root[a]]
            a = root[a]
        while root[b] != b:
            root[b] = root[root[b]]
            b = root[b]
        root[max(a, b)] = min(a, b)
    count = 0
    for vertex in range(size):  # a parent is lower than its child, so it is numbered already
        if root[vertex] == vertex:
            root[vertex] = count
            count += 1
        else:
            root[vertex] = root[root[vertex]]
    return root


@compiled
def trace_faces(graph: Graph) -> tuple[Indices, Indices]:
    """The face on the left of each dart, and all darts in the order that walks each face."""
    first, head, twin = graph
    face = np.full(len(head), -1, np.int32)
    walk = np.empty(len(head), np.int32)
    faces = steps = 0
    for start in range(len(head)):
        if face[start] >= 0:
            continue
        dart = start
        while face[dart] < 0:
            face[dart] = faces
            walk[steps] = dart
            steps += 1
            back, vertex = twin[dart], head[dart]
            dart = back - 1 if back > first[vertex] else first[vertex + 1] - 1
        faces += 1
    return face, walk
