"""Search trees on a graph in which a vertex becomes a ring only once it could be overloaded."""

from typing import NamedTuple

import numpy as np

from roadflow.kernels.compiling import inlined, part
from roadflow.kernels.types import UNLIMITED, Amounts, Array, FlowNetwork, NetFlow

FREE, SOURCES, SINKS = 0, 1, 2  # the sides, which are also bits
ORPHANS = 0  # their queue comes before those of the sides
ROOT, ORPHAN = 2**31 - 1, 2**31 - 2  # in place of a dart
RINGS, VERTICES = 0, 1  # in `grown`


class Forest(NamedTuple):
    """The graph, with room after its own vertices and darts for those of rings, and its trees.

    Flow can run down from a root with a positive excess, and up to one with a negative.
    """

    first: Array
    head: Array
    twin: Array
    residual: Amounts
    excess: Amounts
    spare: Amounts  # what may yet pass a vertex before it needs a ring
    side: Array
    link: Array  # the dart that joins it to its parent, in the direction of flow
    parent: Array
    depth: Array  # as it was when last `checked`
    checked: Array  # after which path
    queued: Array  # for which sides
    queues: Array  # circular: the orphans, and by side those that may have neighbours to take in
    ends: Amounts  # of the queues
    ringed: Array  # the vertices that became rings, in order
    grown: Amounts  # how many rings and vertices there are


@part
def plant(network: FlowNetwork, room: int) -> Forest:
    """A root at each terminal, and `room` for so many ring vertices."""
    first, head, twin = network.graph
    size, darts, wrap = len(first) - 1 + room, len(head) + 3 * room, 1
    while wrap <= size:
        wrap *= 2
    forest = Forest(
        np.empty(size + 1, np.int32),
        np.empty(darts, np.int32),
        np.empty(darts, np.int32),
        np.empty(darts, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.zeros(size, np.uint8),
        np.empty(size, np.int32),
        np.empty(size, np.int32),
        np.zeros(size, np.int32),
        np.zeros(size, np.int32),
        np.zeros(size, np.uint8),
        np.empty((3, wrap), np.int32),
        np.zeros(3, np.int64),
        np.empty(room, np.int32),
        np.zeros(2, np.int64),
    )
    forest.grown[VERTICES] = len(first) - 1
    for dart in range(len(head)):
        forest.head[dart], forest.twin[dart] = head[dart], twin[dart]
        forest.residual[dart] = network.capacity[dart]
    for vertex in range(len(first)):
        forest.first[vertex] = first[vertex]
    for vertex in range(len(first) - 1):
        excess = forest.excess[vertex] = network.supply[vertex] - network.demand[vertex]
        forest.spare[vertex] = network.limit[vertex] - _direct(network, vertex)
        if excess != 0:
            forest.side[vertex], forest.link[vertex] = SOURCES if excess > 0 else SINKS, ROOT
            wake(forest, vertex)
    return forest


@inlined
def wake(forest: Forest, vertex: int) -> None:
    """Queue a vertex that is new to its side."""
    side = forest.queued[vertex] = forest.side[vertex]
    forest.queues[side, forest.ends[side] & forest.queues.shape[1] - 1] = vertex
    forest.ends[side] += 1


@inlined
def orphan(forest: Forest, vertex: int) -> None:
    """Queue a vertex that has lost its link."""
    forest.link[vertex], forest.queues[ORPHANS, forest.ends[ORPHANS]] = ORPHAN, vertex
    forest.ends[ORPHANS] += 1


@inlined
def open_ring(network: FlowNetwork, forest: Forest, vertex: int) -> None:
    """Put a ring in a vertex's place, in the graph and in its tree.

    It has a vertex for each dart and then one for the pendant. The darts of each are
    the one onwards round the ring, the one back, and the original, which the pendant's lacks.
    """
    first, head, twin, residual, excess, spare, side, link, parent = forest[:9]
    darts, own = range(first[vertex], first[vertex + 1]), side[vertex]
    length, limit = len(darts) + 1, network.limit[vertex] - _direct(network, vertex)
    start, forest.ringed[forest.grown[RINGS]] = forest.grown[VERTICES], vertex
    forest.grown[RINGS] += 1
    forest.grown[VERTICES] += length
    base, entry, carried, lowest = first[start], length - 1, 0, 0
    for dart in darts:
        carried -= network.capacity[dart] - residual[dart]
        lowest = min(lowest, carried)
    carried = -lowest
    for step in range(length):
        here, onward = start + step, base + 3 * step
        there = start + (step + 1) % length
        back = base + 3 * (there - start) + 1
        first[here + 1], excess[here], spare[here], side[here] = onward + 3, 0, UNLIMITED, own
        if step < length - 1:
            dart = first[vertex] + step
            carried -= network.capacity[dart] - residual[dart]
            if link[vertex] == dart or link[vertex] == twin[dart]:
                entry = step
            _move_dart(forest, vertex, dart, here, onward + 2)
            residual[onward + 2] *= network.graph.head[dart] != vertex  # a loop would skip the ring
        else:
            first[here + 1], excess[here], carried = onward + 2, excess[vertex], -lowest
        head[onward], twin[onward], residual[onward] = there, back, limit - carried
        head[back], twin[back], residual[back] = here, onward, carried
        wake(forest, here)
    link[start + entry], parent[start + entry], side[vertex] = link[vertex], parent[vertex], FREE
    for step in range(1, length):
        above = start + (entry + (step - 1 if own == SOURCES else length + 1 - step)) % length
        here = start + (entry + (step if own == SOURCES else length - step)) % length
        link[here], parent[here] = first[above if own == SOURCES else here], above
        if residual[link[here]] == 0:
            orphan(forest, here)
    if network.supply[vertex] != network.demand[vertex]:
        _serve_first(network, forest, vertex, start)


@inlined
def _serve_first(network: FlowNetwork, forest: Forest, vertex: int, start: int) -> None:
    """Lower the darts through a terminal's new ring to what its own traffic leaves of its limit.

    Some maximum flow needs no more, and a terminal with three streets is then never overloaded.
    """
    (first, head, twin), capacity, limit, supply, demand = network
    room, is_source = (
        limit[vertex] - max(supply[vertex], demand[vertex]),
        supply[vertex] > demand[vertex],
    )
    for dart in range(first[vertex], first[vertex + 1]):
        here = start + dart - first[vertex]
        outward = forest.first[here] + 2
        old, new = twin[dart] if is_source else dart, forest.twin[outward] if is_source else outward
        cut = min(capacity[old] - max(room, 0), forest.residual[new])
        if cut <= 0 or head[dart] == vertex:
            continue
        capacity[old] -= cut
        forest.residual[new] -= cut
        for end in (here, np.int64(forest.head[outward])):
            if forest.residual[new] == 0 and forest.side[end] != FREE and forest.link[end] == new:
                orphan(forest, int(end))


@inlined
def _move_dart(forest: Forest, vertex: int, dart: int, here: int, new: int) -> None:
    """Let a dart of `vertex` leave `here` instead, under a `new` number."""
    _, head, twin, residual, _, _, side, link, parent = forest[:9]
    other, back = head[dart], twin[dart]
    head[new], twin[new], residual[new] = other, back, residual[dart]
    head[back], twin[back] = here, new
    if side[other] != FREE and (link[other] == dart or link[other] == back):
        parent[other] = here
    for end in (np.int64(vertex), np.int64(other)):
        if link[end] == dart:
            link[end] = new


@part
def harvest(network: FlowNetwork, forest: Forest) -> NetFlow:
    """The flow in the network, which may overload the vertices that became rings."""
    (first, head, _), capacity, limit, supply, demand = network
    residual, excess, here = forest.residual, forest.excess, len(limit)
    for vertex in forest.ringed[: forest.grown[RINGS]]:
        for dart in range(first[vertex], first[vertex + 1]):
            if head[dart] != vertex:
                residual[dart] = residual[forest.first[here] + 2]
            here += 1
        excess[vertex], here = excess[here], here + 1
    along, supplied, absorbed = (
        residual[: len(head)],
        excess[: len(limit)],
        forest.spare[: len(limit)],
    )
    for dart in range(len(head)):
        along[dart] = capacity[dart] - residual[dart]
    for vertex in range(len(limit)):
        sent, direct = supply[vertex] - demand[vertex] - excess[vertex], _direct(network, vertex)
        supplied[vertex], absorbed[vertex] = direct + max(sent, 0), direct + max(-sent, 0)
    return NetFlow(along, supplied, absorbed)


@inlined
def _direct(network: FlowNetwork, vertex: int) -> int:
    """What starts and ends at the same vertex."""
    direct: int = min(network.supply[vertex], network.demand[vertex], network.limit[vertex])
    return direct
