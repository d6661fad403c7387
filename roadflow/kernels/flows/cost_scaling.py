"""One round of Goldberg and Tarjan's cost scaling for least-cost flow.

A vertex's price estimates its cost to a sink. A flow is ``slack``-optimal when no dart with room
saves more than ``slack``, where a dart saves ``price[tail] - price[head] - cost``.
"""

import numpy as np

from roadflow.kernels.compiling import compiled, inlined
from roadflow.kernels.types import UNLIMITED, Amounts, Graph, Indices


@compiled
def refine(
    graph: Graph,
    cost: Amounts,
    residual: Amounts,
    excess: Amounts,
    price: Amounts,
    slack: int,
    enough: float,
) -> None:
    """Make a flow `slack`-optimal, and settle all but `enough` of the excess that has a way."""
    first, head, twin = graph
    size = len(excess)
    for vertex in range(size):
        for dart in range(first[vertex], first[vertex + 1]):
            if residual[dart] > 0 and cost[dart] + price[head[dart]] + slack < price[vertex]:
                excess[vertex] -= residual[dart]
                excess[head[dart]] += residual[dart]
                residual[twin[dart]] += residual[dart]
                residual[dart] = 0
    wave, following = np.empty(size + 1, np.int32), np.empty(size + 1, np.int32)
    item = np.empty(len(head) + size, np.int32)
    lists = np.empty(4 * size + 65, np.int32), item, item.copy()
    while True:
        count = _update_prices(graph, cost, residual, excess, price, slack, wave, following, lists)
        unsettled = 0.0
        for at in range(count):
            unsettled += excess[wave[at]]
        if unsettled <= enough:
            return
        budget = size // 2 + 16
        while count > 0 and budget > 0:
            waiting = 0
            for at in range(count):
                vertex = wave[at]
                left, level, lowest = excess[vertex], price[vertex], UNLIMITED
                for dart in range(first[vertex], first[vertex + 1]):
                    other = head[dart]
                    worth = cost[dart] + price[other] + UNLIMITED * (residual[dart] == 0)
                    if worth >= level:
                        lowest = min(lowest, worth)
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
                    price[vertex] = slack + (lowest if lowest < UNLIMITED >> 1 else level)
                    following[waiting] = vertex
                    waiting += 1
            wave, following, count = following, wave, waiting


@inlined
def _update_prices(
    graph: Graph,
    cost: Amounts,
    residual: Amounts,
    excess: Amounts,
    price: Amounts,
    slack: int,
    active: Indices,
    steps: Indices,
    lists: tuple[Indices, Indices, Indices],
) -> int:
    """Raise prices until every excess has a saving path to a deficit; list them, farthest first.

    This is Dijkstra's algorithm in steps of `slack`, with a list of vertices for each distance.
    `steps` and `lists` are space to work in.
    """
    first, head, twin = graph
    size = len(excess)
    bucket, item, after = lists
    farthest = len(bucket) - 1
    for level in range(farthest + 1):
        bucket[level] = -1
    items = unplaced = 0
    for vertex in range(size):
        steps[vertex] = farthest + 1
        unplaced += excess[vertex] > 0
        if excess[vertex] < 0:
            steps[vertex], item[items], after[items], bucket[0] = 0, vertex, bucket[0], items
            items += 1
    count, level, taken, per_step = 0, 0, 0, 1 / slack
    while count < unplaced and taken < items:
        if bucket[level] < 0:
            level += 1
            continue
        vertex, bucket[level] = item[bucket[level]], after[bucket[level]]
        taken += 1
        if steps[vertex] < level:
            continue
        active[count] = vertex
        count += excess[vertex] > 0
        for dart in range(first[vertex], first[vertex + 1]):
            other = head[dart]
            loss = price[vertex] - cost[dart] - price[other]
            further = min(level + (1 + int(loss * per_step)) * (loss >= 0), farthest)
            if (further < steps[other]) & (residual[twin[dart]] > 0):
                steps[other], item[items], after[items] = further, other, bucket[further]
                bucket[further] = items
                items += 1
    for vertex in range(size):
        price[vertex] += slack * min(steps[vertex], level)
    for at in range(count // 2):
        active[at], active[count - 1 - at] = active[count - 1 - at], active[at]
    return count
