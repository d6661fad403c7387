"""One round of Goldberg and Tarjan's cost scaling for least-cost flow.

A vertex's price estimates its cost to a sink. A flow is ``slack``-optimal when no dart with room
saves more than ``slack``, where a dart saves ``price[tail] - price[head] - cost``.

On a large graph the time goes on waiting for memory. So all that a scan needs of a dart is in one
word: from the top, its cost, its head, and whether its twin and itself have room.
"""

from typing import NamedTuple

import numpy as np

from roadflow.kernels.compiling import compiled, inlined
from roadflow.kernels.graphs import cancel_cycles, tails
from roadflow.kernels.types import UNLIMITED, Amounts, Graph, Indices

MOST_COST = 2**31 - 1

_ONWARD, _BACK = 1, 2  # the bits that tell of room
_HEAD = 2**30 - 1
_BATCH = 32  # neighbouring vertices whose excess moves together, so that it stays in the cache


class _Round(NamedTuple):
    first: Indices
    twin: Indices
    word: Amounts
    residual: Amounts
    excess: Amounts
    price: Amounts
    slack: int
    active: Indices  # the vertices with an excess
    wave: Indices
    following: Indices
    steps: Indices  # of `slack`, from each vertex to a deficit
    bucket: Indices  # for each number of steps, the first of a list of items
    item: Indices
    after: Indices


def refine(
    graph: Graph,
    pieces: Amounts,
    cost: Amounts,
    residual: Amounts,
    excess: Amounts,
    price: Amounts,
    slack: int,
    leaving: float,
) -> None:
    """Make a flow `slack`-optimal, and settle the excess that has a way to a deficit.

    No dart leaves the vertices ``pieces[i]:pieces[i + 1]``. In each such piece, the share
    `leaving` of the excess may stay.
    """
    # Darts that save under `slack` are not filled. If they formed a cycle, a sliver of excess
    # would go round it all but for ever, so each cycle is filled as far as it goes.
    saving = price.take(tails(graph)) - price.take(graph.head) - cost
    room = residual * ((saving > 0) & (saving <= slack))
    acyclic = (room := room - room.take(graph.twin)).copy()
    cancel_cycles(graph, acyclic)
    residual -= room - acyclic
    _settle(graph, pieces, cost, residual, excess, price, slack, leaving)


@compiled
def _settle(
    graph: Graph,
    pieces: Amounts,
    cost: Amounts,
    residual: Amounts,
    excess: Amounts,
    price: Amounts,
    slack: int,
    leaving: float,
) -> None:
    first, head, twin = graph
    size, word = len(excess), np.empty(len(head), np.int64)
    for vertex in range(size):
        for dart in range(first[vertex], first[vertex + 1]):
            if residual[dart] > 0 and cost[dart] + price[head[dart]] + slack < price[vertex]:
                excess[vertex] -= residual[dart]
                excess[head[dart]] += residual[dart]
                residual[twin[dart]] += residual[dart]
                residual[dart] = 0
    for dart in range(len(head)):
        room = _ONWARD * (residual[dart] > 0) + _BACK * (residual[twin[dart]] > 0)
        word[dart] = cost[dart] << 32 | head[dart] << 2 | room
    work = _Round(
        first,
        twin,
        word,
        residual,
        excess,
        price,
        slack,
        np.empty(size + 1, np.int32),
        np.empty(size + 1, np.int32),
        np.empty(size + 1, np.int32),
        np.empty(size, np.int32),
        np.empty(4 * size + 65, np.int32),
        np.empty(len(head) + size, np.int32),
        np.empty(len(head) + size, np.int32),
    )
    for piece in range(len(pieces) - 1):
        start, stop, enough = pieces[piece], pieces[piece + 1], -1.0
        while True:
            count, unsettled = _update_prices(work, start, stop)
            enough = leaving * unsettled if enough < 0 else enough
            if unsettled <= enough:
                break
            # Half as many single raises as vertices take about as long as an update.
            budget, share = 0, (stop - start) // 2 // count + 1
            for at in range(0, count, _BATCH):
                batch = min(_BATCH, count - at)
                budget = _push(work, at, batch, max(budget + share * batch, 1))


@inlined
def _push(work: _Round, start: int, count: int, budget: int) -> int:
    """Pass on the excess of `count` active vertices, in waves, along darts that save.

    Each price that has to be raised takes one from the `budget`. Gives what is left of it.
    """
    first, twin, word, residual, excess, price, slack, active, wave, following = work[:10]
    for at in range(count):
        wave[at] = active[start + at]
    while count > 0 and budget > 0:
        waiting = 0
        for at in range(count):
            vertex = wave[at]
            left, level, lowest = excess[vertex], price[vertex], UNLIMITED
            for dart in range(first[vertex], first[vertex + 1]):
                other = word[dart] >> 2 & _HEAD
                worth = (word[dart] >> 32) + price[other] + UNLIMITED * (~word[dart] & _ONWARD)
                if worth >= level:
                    lowest = min(lowest, worth)
                    continue
                amount, back = min(left, residual[dart]), twin[dart]
                residual[dart] -= amount
                residual[back] += amount
                is_full = residual[dart] == 0
                word[dart] = (word[dart] | _BACK) - _ONWARD * is_full
                word[back] = (word[back] | _ONWARD) - _BACK * is_full
                following[waiting] = other
                waiting += -amount < excess[other] <= 0
                excess[other] += amount
                left -= amount
                if left == 0:
                    break
            excess[vertex] = left
            if left > 0:
                budget -= 1
                # A full dart may cost less than nothing, and so be worth just under no limit.
                price[vertex] = slack + (lowest if lowest < UNLIMITED // 2 else level)
                following[waiting] = vertex
                waiting += 1
        wave, following, count = following, wave, waiting
    return budget


@inlined
def _update_prices(work: _Round, start: int, stop: int) -> tuple[int, float]:
    """Raise prices until every excess that can has a saving path to a deficit.

    This is Dijkstra's algorithm in steps of `slack`. It lists those vertices, and gives their
    number and their excess.
    """
    first, _, word, _, excess, price, slack, active, _, _, steps, bucket, item, after = work
    farthest = 4 * (stop - start) + 64
    for level in range(farthest + 1):
        bucket[level] = -1
    items = unplaced = 0
    for vertex in range(start, stop):
        steps[vertex] = farthest + 1
        unplaced += excess[vertex] > 0
        if excess[vertex] < 0:
            steps[vertex], item[items], after[items], bucket[0] = 0, vertex, bucket[0], items
            items += 1
    level, taken, per_step = 0, 0, 1 / slack
    while unplaced > 0 and taken < items:
        if bucket[level] < 0:
            level += 1
            continue
        vertex, bucket[level] = item[bucket[level]], after[bucket[level]]
        taken += 1
        if steps[vertex] < level:
            continue
        unplaced -= excess[vertex] > 0
        for dart in range(first[vertex], first[vertex + 1]):
            other = word[dart] >> 2 & _HEAD
            loss = price[vertex] - (word[dart] >> 32) - price[other]
            further = min(level + (1 + int(loss * per_step)) * (loss >= 0), farthest)
            if (further < steps[other]) & (word[dart] & _BACK > 0):
                steps[other], item[items], after[items] = further, other, bucket[further]
                bucket[further] = items
                items += 1
    count, unsettled = 0, 0.0
    for vertex in range(start, stop):
        price[vertex] += slack * min(steps[vertex], level)
        if excess[vertex] > 0 and steps[vertex] <= farthest:
            active[count] = vertex
            count, unsettled = count + 1, unsettled + excess[vertex]
    return count, unsettled
