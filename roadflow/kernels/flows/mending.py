"""Placing a flow's excess at its deficits, nearby if that is quick, so that it can be undone."""

from roadflow.kernels.compiling import compiled, inlined, part
from roadflow.kernels.flows.loaded import (
    AMPLE,
    BLOCKED,
    CHANGES,
    EFFORT,
    SEARCHES,
    STARTS,
    STUCK,
    WIDE,
    Loaded,
    Mending,
    carry,
    room_on,
    unblock,
)
from roadflow.kernels.flows.trunk import place_far
from roadflow.kernels.types import Indices

_NEARBY = 4  # searches may visit one in so many vertices, which is about what the trunk costs


@inlined
def restore(work: Mending, loaded: Loaded, waiting: Indices) -> None:
    """Go back to `loaded`, whose vertices with an excess are `waiting`."""
    (_, head, twin), rate, flow, excess = work.now
    for changed in work.changed[: work.tally[CHANGES]]:
        work.is_changed[changed] = False
        for dart in (changed, twin[changed]):
            rate[dart], flow[dart] = loaded.rate[dart], loaded.flow[dart]
            excess[head[dart]] = loaded.excess[head[dart]]
    for at, vertex in enumerate(waiting):
        work.starts[at] = vertex
    work.tally[CHANGES], work.tally[STARTS] = 0, len(waiting)


@inlined
def close(work: Mending, arc: int) -> None:
    """Turn an arc's flow into an excess at its tail and a deficit at its head."""
    (_, head, twin), rate, flow, excess = work.now
    tail, starts, kept = head[twin[arc]], work.starts, 0
    excess[tail] += flow[arc]
    excess[head[arc]] -= flow[arc]
    rate[arc] = 0
    carry(work, arc, -flow[arc])
    for start in starts[: work.tally[STARTS]]:
        starts[kept] = start
        kept += excess[start] > 0 and start != tail
    # The new excess goes first: often that is all that has to move.
    starts[kept] = starts[0]
    starts[0] = tail
    work.tally[STARTS], work.tally[EFFORT] = kept + 1, len(excess) // _NEARBY + 1


@compiled
def hold_to(work: Mending, ticks: int) -> None:
    """Turn what no longer fits, after a change of the rates or to less time, into excess."""
    (_, head, twin), excess, fastest = work.now.graph, work.now.excess, AMPLE // ticks
    for dart in range(len(head)):
        room = room_on(work.now, dart, ticks, fastest)
        if room < 0:
            carry(work, dart, room)
            excess[head[twin[dart]]] -= room
            excess[head[dart]] += room


@part
def place(work: Mending, ticks: int, enough: int) -> int:
    """As `place_far`, but try nearby first."""
    if work.tally[EFFORT] > 0:
        left = _place_nearby(work, ticks, enough)
        if left <= enough or work.tally[EFFORT] > 0:
            return left
    return place_far(work, ticks, enough)


@inlined
def rate_of_cut(work: Mending) -> int:
    """The rate of the arcs that held the excess back, after `place` has left more than enough."""
    first, head, _ = work.now.graph
    total = 0
    for vertex in work.queue[: work.tally[STUCK]]:
        for dart in range(first[vertex], first[vertex + 1]):
            total += work.now.rate[dart] * (work.seen[head[dart]] != BLOCKED)
    return total


@inlined
def _place_nearby(work: Mending, ticks: int, enough: int) -> int:
    excess, seen, tally = work.now.excess, work.seen, work.tally
    unblock(work)
    left = 0
    for start in work.starts[: tally[STARTS]]:
        left += max(excess[start], 0)
    for start in work.starts[: tally[STARTS]]:
        while left > enough and excess[start] > 0 and seen[start] != BLOCKED:
            if tally[EFFORT] <= 0:
                return left
            end = _search(work, start, ticks, min(excess[start], left - enough) // WIDE)
            if end >= 0:
                left -= _send(work, start, end, ticks)
    return left


@inlined
def _search(work: Mending, start: int, ticks: int, narrow: int) -> int:
    """Find a near deficit by a wide path. With none, block all that was reached and give -1.

    Darts with no more room than `narrow` wait until the others are spent. Plain shortest paths
    would take the slivers that each home's own flow leaves, thousands of times over.
    """
    (first, head, _), excess = work.now.graph, work.now.excess
    queue, seen, via, put_off = work.queue, work.seen, work.via, work.put_off
    work.tally[SEARCHES] += 1
    search, fastest, at = work.tally[SEARCHES], AMPLE // ticks, work.tally[STUCK]
    queue[at], seen[start], end, waiting = start, search, at + 1, 0
    while at < end:
        vertex = queue[at]
        at += 1
        if excess[vertex] < 0:
            work.tally[EFFORT] -= at - work.tally[STUCK]
            return int(vertex)
        for dart in range(first[vertex], first[vertex + 1]):
            other = head[dart]
            if seen[other] >= search:
                continue
            room = room_on(work.now, dart, ticks, fastest)
            if room > narrow:
                seen[other], via[other], queue[end] = search, dart, other
                end += 1
            elif room > 0:
                put_off[waiting] = dart
                waiting += 1
        while at == end and waiting > 0:
            narrow, tried, waiting = narrow // WIDE, waiting, 0
            for later in put_off[:tried]:
                other = head[later]
                if seen[other] >= search:
                    continue
                if room_on(work.now, later, ticks, fastest) > narrow:
                    seen[other], via[other], queue[end] = search, later, other
                    end += 1
                else:
                    put_off[waiting] = later
                    waiting += 1
    for vertex in queue[work.tally[STUCK] : end]:
        seen[vertex] = BLOCKED
    work.tally[STUCK] = end
    return -1


@inlined
def _send(work: Mending, start: int, end: int, ticks: int) -> int:
    """Send what fits along the path of the last search."""
    (_, head, twin), excess, via = work.now.graph, work.now.excess, work.via
    amount, vertex, fastest = min(excess[start], -excess[end]), end, AMPLE // ticks
    while vertex != start:
        amount = min(amount, room_on(work.now, via[vertex], ticks, fastest))
        vertex = head[twin[via[vertex]]]
    vertex = end
    while vertex != start:
        carry(work, via[vertex], amount)
        vertex = head[twin[via[vertex]]]
    excess[start] -= amount
    excess[end] += amount
    return int(amount)
