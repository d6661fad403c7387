"""Maximum flow between many sources and sinks, by FIFO push-relabel with global relabelling."""

import numpy as np

from roadflow.kernels.compiling import compiled, inlined
from roadflow.kernels.types import Amounts, Array, Graph


def maximize(graph: Graph, residual: Amounts, supply: Amounts, demand: Amounts) -> Amounts:
    """Add a maximum flow to `residual` in place, and give the net amount that each vertex sent.

    No vertex may have both a supply and a demand.
    """
    excess = supply - demand
    push_preflow(graph, residual, excess)
    unmet = np.minimum(excess, 0)
    # What is stuck goes back to the sources, which now act as sinks.
    excess = excess - unmet - supply
    push_preflow(graph, residual, excess)
    sent: Amounts = -excess - (demand + unmet)
    return sent


@compiled
def push_preflow(graph: Graph, residual: Amounts, excess: Amounts) -> None:
    """Move positive `excess` to vertices with negative, until no more can reach one."""
    first, head, twin = graph
    size = len(excess)
    # A label never exceeds the distance to a deficit; `size` means that there is no way to one.
    label = np.zeros(size, np.int32)
    wave, following = np.empty(size + 1, np.int32), np.empty(size + 1, np.int32)
    while True:
        reached = _label_exactly(first, head, twin, residual, excess, label, following, wave)
        # Farthest first, so that one sweep gathers all the excess along a route.
        count = 0
        for at in range(reached - 1, -1, -1):
            wave[count] = following[at]
            count += excess[following[at]] > 0
        if count == 0:
            return
        # Labels go stale fast on roads, where a detour is long: renew them often.
        budget = reached // 5 + size // 128 + 16
        while count > 0 and budget > 0:
            waiting = 0
            for at in range(count):
                vertex = wave[at]
                left, level, lowest = excess[vertex], label[vertex], size
                for dart in range(first[vertex], first[vertex + 1]):
                    if residual[dart] == 0:
                        continue
                    other = head[dart]
                    if label[other] >= level:
                        lowest = min(lowest, label[other])
                        continue
                    amount = min(left, residual[dart])
                    residual[dart] -= amount
                    residual[twin[dart]] += amount
                    following[waiting] = other
                    waiting += -amount < excess[other] <= 0
                    excess[other] += amount
                    left -= amount
                    if left == 0:
                        break
                excess[vertex] = left
                if left > 0:
                    budget -= 1
                    label[vertex] = min(lowest + 1, size)
                    following[waiting] = vertex
                    waiting += lowest + 1 < size
            wave, following, count = following, wave, waiting


@inlined
def _label_exactly(
    first: Array,
    head: Array,
    twin: Array,
    residual: Amounts,
    excess: Amounts,
    label: Array,
    order: Array,
    live: Array,
) -> int:
    """Search backwards from the deficits. Fill `order` with those reached, and count them."""
    size = len(excess)
    count = lives = 0
    for vertex in range(size):
        order[count] = live[lives] = vertex
        count += excess[vertex] < 0
        lives += (excess[vertex] >= 0) & (label[vertex] < size)
        label[vertex] = 0 if excess[vertex] < 0 else size
    if lives < count:  # most deficits border only others, so start from their live neighbours
        count = 0
        for vertex in live[:lives]:
            borders = False
            for dart in range(first[vertex], first[vertex + 1]):
                borders |= (label[head[dart]] == 0) & (residual[dart] > 0)
            label[vertex], order[count] = 1 if borders else size, vertex
            count += borders
    at = 0
    while at < count:
        vertex = order[at]
        at += 1
        level = label[vertex] + 1
        for dart in range(first[vertex], first[vertex + 1]):
            # No branch here: on roads the processor cannot predict it.
            other = head[dart]
            new = (label[other] == size) & (residual[twin[dart]] > 0)
            label[other] = level if new else label[other]
            order[count] = other
            count += new
    return count
