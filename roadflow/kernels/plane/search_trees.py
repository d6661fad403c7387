"""Boykov and Kolmogorov's maximum flow: trees grow from both sides, and outlive each path.

It solves the extended graph, but builds a ring only when a path could overload its vertex. It is
quick where few paths are needed, or short ones, as on the roads of a town. It has no good bound,
so it gives up after a set amount of work.
"""

import numpy as np

from roadflow.kernels.compiling import compiled, inlined, part
from roadflow.kernels.plane.forest import (
    FREE,
    ORPHAN,
    ORPHANS,
    RINGS,
    ROOT,
    SINKS,
    SOURCES,
    VERTICES,
    Forest,
    harvest,
    open_ring,
    orphan,
    plant,
)
from roadflow.kernels.types import UNLIMITED, Amounts, FlowNetwork, NetFlow

_FAR = 2**30
_MOST = UNLIMITED // 2  # a value up to which nothing can overflow


@compiled
def join_trees(given: FlowNetwork, budget: int) -> tuple[NetFlow, int]:
    """The restriction of a maximum extended flow, and the number of rings; -1 if it gave up.

    `budget` is in vertices searched.
    """
    network, size = _without_needless_darts(given), len(given.limit)
    forest = plant(network, min(size + len(network.capacity), size // 2 + 4096))
    starts, ends, value, paths, bridge = np.zeros(3, np.int64), forest.ends, 0, 0, 0
    while ends[SOURCES] + ends[SINKS] <= budget and value <= _MOST:
        bridge = _grow(forest, starts)
        if bridge == ROOT:
            break
        amount, least_spare, length = _measure(forest, bridge)
        if amount <= least_spare:
            _send(forest, bridge, amount)
            value += amount
        elif not _open_rings(network, forest, bridge, amount):
            break
        paths += 1
        # A step along a tree is cheap beside a vertex's search.
        budget -= (length + _adopt(forest, paths)) >> 3
    return harvest(network, forest), forest.grown[RINGS] if bridge == ROOT else -1


@part
def _without_needless_darts(network: FlowNetwork) -> FlowNetwork:
    """A source that can fill its vertex alone has no use for inflow, nor a sink for outflow."""
    graph, capacity, limit, supply, demand = network
    capacity = capacity.copy()
    for vertex in range(len(limit)):
        if max(supply[vertex], demand[vertex]) >= limit[vertex]:
            for dart in range(graph.first[vertex], graph.first[vertex + 1]):
                capacity[graph.twin[dart] if supply[vertex] >= limit[vertex] else dart] = 0
    return FlowNetwork(graph, capacity, limit, supply, demand)


@inlined
def _open_rings(network: FlowNetwork, forest: Forest, bridge: int, amount: int) -> bool:
    """Ring the vertices of a path that cannot spare `amount`. Say whether there was room."""
    first, head, twin, _, _, spare, _, link, parent = forest[:9]
    for vertex in (head[twin[bridge]], head[bridge]):
        is_root = False
        while not is_root:
            above, is_root = parent[vertex], link[vertex] == ROOT
            if spare[vertex] < amount:
                if forest.grown[VERTICES] + first[vertex + 1] - first[vertex] >= len(spare):
                    return False
                open_ring(network, forest, vertex)
            vertex = above
    return True


@inlined
def _grow(forest: Forest, starts: Amounts) -> int:
    """Take free vertices into the trees until a dart joins the sides. Give it, or else `ROOT`.

    Once either side can grow no more, its edge is a minimum cut. So the smaller one grows.
    """
    first, head, twin, residual, _, _, side, link, parent, _, _, queued, queues, ends = forest[:14]
    wrap = queues.shape[1] - 1
    while starts[SOURCES] < ends[SOURCES] and starts[SINKS] < ends[SINKS]:
        own = np.uint8(SOURCES if ends[SOURCES] < ends[SINKS] else SINKS)
        # A few at a time, since the processor cannot predict a change of side.
        at, end = starts[own], ends[own]
        stop = at + 32
        while at < min(end, stop):
            vertex = queues[own, at & wrap]
            for outward in range(first[vertex], first[vertex + (side[vertex] == own)]):
                dart, other = outward if own == SOURCES else twin[outward], head[outward]
                if (residual[dart] == 0) | (side[other] == own):
                    continue
                if side[other] != FREE:
                    starts[own], ends[own] = at, end
                    return int(dart)
                side[other], link[other], parent[other] = own, dart, vertex
                queues[own, end & wrap] = other
                end += queued[other] & own == 0
                queued[other] |= own
            queued[vertex] ^= own
            at += 1
        starts[own], ends[own] = at, end
    return ROOT


@inlined
def _measure(forest: Forest, bridge: int) -> tuple[int, int, int]:
    """What the darts and ends of the path over `bridge` allow; what its vertices do; its length."""
    _, head, twin, residual, excess, spare, _, link, parent = forest[:9]
    amount, least_spare, length = residual[bridge], UNLIMITED, 0
    for vertex in (head[twin[bridge]], head[bridge]):
        while link[vertex] != ROOT:
            amount, least_spare = (
                min(amount, residual[link[vertex]]),
                min(least_spare, spare[vertex]),
            )
            vertex, length = parent[vertex], length + 1
        amount, least_spare = min(amount, abs(excess[vertex])), min(least_spare, spare[vertex])
    return min(amount, _MOST), least_spare, length


@inlined
def _send(forest: Forest, bridge: int, amount: int) -> None:
    _, head, twin, residual, excess, spare, side, link, parent = forest[:9]
    residual[bridge] -= amount
    residual[twin[bridge]] += amount
    for vertex in (head[twin[bridge]], head[bridge]):
        while link[vertex] != ROOT:
            spare[vertex] -= amount
            residual[link[vertex]] -= amount
            residual[twin[link[vertex]]] += amount
            if residual[link[vertex]] == 0:
                orphan(forest, vertex)
            vertex = parent[vertex]
        spare[vertex] -= amount
        excess[vertex] += amount if side[vertex] == SINKS else -amount
        if excess[vertex] == 0:
            orphan(forest, vertex)


@inlined
def _adopt(forest: Forest, now: int) -> int:
    """Give each orphan the parent nearest a root, or free it and orphan its children.

    Gives the steps that were climbed.
    """
    first, head, twin, residual, _, _, side, link, parent, depth, checked = forest[:11]
    queued, queues, ends = forest.queued, forest.queues, forest.ends
    at, count, steps, wrap = 0, ends[ORPHANS], 0, queues.shape[1] - 1
    while at < count:
        child, nearest = queues[ORPHANS, at & wrap], _FAR
        own, at, best, adopter = side[child], at + 1, 0, child
        for outward in range(first[child], first[child + 1]):
            dart, other = twin[outward] if own == SOURCES else outward, head[outward]
            if (side[other] != own) | (residual[dart] == 0):
                continue
            above, height = other, 0
            while checked[above] != now and link[above] < ORPHAN:
                above, height = parent[above], height + 1
            steps += height + 1
            if link[above] == ORPHAN:
                continue
            height += depth[above]
            checked[above] = now
            if height < nearest:
                nearest, best, adopter = height, dart, other
            while checked[other] != now:
                checked[other], depth[other], height = now, height, height - 1
                other = parent[other]
        if nearest < _FAR:
            link[child], parent[child] = best, adopter
            depth[child], checked[child] = nearest + 1, now
            continue
        side[child], end = FREE, ends[own]
        for outward in range(first[child], first[child + 1]):
            dart, other = twin[outward] if own == SOURCES else outward, head[outward]
            # No branch here: the processor cannot predict it.
            is_kin = side[other] == own
            wakes = is_kin & (residual[dart] > 0) & (queued[other] & own == 0)
            is_child = is_kin & (link[other] < ORPHAN) & (parent[other] == child)
            queues[own, end & wrap] = queues[ORPHANS, count & wrap] = other
            queued[other] |= own * wakes
            link[other] += (np.int64(ORPHAN) - link[other]) * is_child
            end, count = end + wakes, count + is_child
        ends[own] = end
    ends[ORPHANS] = 0
    return steps
