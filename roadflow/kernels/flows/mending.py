"""Closing one arc after another, and placing the excess nearby, so that it can be undone."""

from typing import NamedTuple

import numpy as np

from roadflow.kernels.compiling import compiled, inlined
from roadflow.kernels.flows.loaded import AMPLE, FOREVER, WIDE, Loaded, room_on
from roadflow.kernels.types import Amounts, Array, Indices, Mask

_BLOCKED = 2**62  # in `seen`: no deficit can be reached from here in the time allowed
_CLOSE_BY = 300  # vertices that a search visits before it tries the ways to the reserve too
_SEARCHES, _STUCK, _EFFORT, _CHANGES, _STARTS = range(5)


class Mending(NamedTuple):
    """What the work on a copy of a flow keeps track of."""

    waiting: Indices  # the vertices with an excess in the original
    inward: Indices  # by vertex: the next dart on a wide way to the reserve, or -1
    starts: Indices  # those with one now, and some that have lost theirs
    seen: Amounts  # by vertex: the last search that reached it
    via: Indices  # by vertex: the dart on which it did
    queue: Indices  # the blocked vertices, then those of the search under way
    put_off: Indices  # the narrow darts that it has yet to try
    changed: Indices  # the darts to restore
    is_changed: Mask
    tally: Amounts  # searches; blocked vertices; visits allowed; changed darts; starts


def start_mending(loaded: Loaded, inward: Indices) -> Mending:
    """For a copy of `loaded` with nothing changed yet."""
    starts, via, queue = np.zeros((3, len(loaded.excess) + 1), np.int32)
    put_off, changed = np.empty((2, len(loaded.flow)), np.int32)
    waiting = np.flatnonzero(loaded.excess > 0).astype(np.int32)
    searching = waiting, inward, starts, np.zeros_like(loaded.excess), via, queue, put_off
    tally = np.zeros(5, np.int64)
    starts[: len(waiting)], tally[_STARTS] = waiting, len(waiting)
    return Mending(*searching, changed, np.zeros(len(changed), np.bool_), tally)


def take_stock(work: Mending, now: Loaded, darts: Array) -> None:
    """Catch up with what something else has done to the flow on some edges."""
    new, changes = darts[~work.is_changed[darts]], work.tally[_CHANGES]
    starts = np.flatnonzero(now.excess > 0)
    work.is_changed[new], work.changed[changes : changes + len(new)] = True, new
    work.starts[: len(starts)] = starts
    work.tally[_CHANGES], work.tally[_STARTS] = changes + len(new), len(starts)


@compiled
def mend_nearby(
    work: Mending,
    now: Loaded,
    loaded: Loaded,
    arcs: Indices,
    afresh: Mask,
    enough: Amounts,
    left: Amounts,
    ticks: int,
    effort: int,
) -> tuple[int, int]:
    """Close each arc in turn, move excess until only `enough` is left, and note what is `left`.

    Stops at an arc for which more time might help, and gives its place and the rate of a least
    cut; or at one whose searches visit more than `effort` vertices, with a rate of -1.
    """
    for at in range(len(arcs)):
        if afresh[at]:
            _restore(work, now, loaded)
        _close(work, now, arcs[at])
        work.tally[_EFFORT] = effort
        left[at] = _place(work, now, ticks, enough[at])
        rate = _unblock(work, now)
        now.rate[arcs[at]] = loaded.rate[arcs[at]]
        if left[at] > enough[at] and work.tally[_EFFORT] <= 0:
            return at, -1
        if left[at] > enough[at] and ticks < FOREVER:
            return at, rate
    return len(arcs), 0


@inlined
def _restore(work: Mending, now: Loaded, loaded: Loaded) -> None:
    (_, head, twin), _, flow, excess = now
    for at in range(work.tally[_CHANGES]):
        dart = work.changed[at]
        work.is_changed[dart] = False
        flow[dart], flow[twin[dart]] = loaded.flow[dart], -loaded.flow[dart]
        excess[head[dart]] = loaded.excess[head[dart]]
        excess[head[twin[dart]]] = loaded.excess[head[twin[dart]]]
    for at in range(len(work.waiting)):
        work.starts[at] = work.waiting[at]
    work.tally[_CHANGES], work.tally[_STARTS] = 0, len(work.waiting)


@inlined
def _close(work: Mending, now: Loaded, arc: int) -> None:
    """Turn an arc's flow into an excess at its tail and a deficit at its head."""
    (_, head, twin), rate, flow, excess = now
    tail, starts, kept = head[twin[arc]], work.starts, 0
    excess[tail] += flow[arc]
    excess[head[arc]] -= flow[arc]
    rate[arc] = 0
    _carry(work, now, arc, -flow[arc])
    for at in range(work.tally[_STARTS]):
        starts[kept] = starts[at]
        kept += excess[starts[at]] > 0 and starts[at] != tail
    # The new excess goes first: often that is all that has to move.
    starts[kept] = starts[0]
    starts[0] = tail
    work.tally[_STARTS] = kept + 1


@inlined
def _place(work: Mending, now: Loaded, ticks: int, enough: int) -> int:
    excess, starts, tally = now.excess, work.starts, work.tally
    left = 0
    for at in range(tally[_STARTS]):
        left += max(excess[starts[at]], 0)
    for at in range(tally[_STARTS]):
        start = starts[at]
        while left > enough and excess[start] > 0 and work.seen[start] != _BLOCKED:
            if tally[_EFFORT] <= 0:
                return left
            end = _search(work, now, start, ticks, min(excess[start], left - enough) * 3 // 4)
            if end >= 0:
                left -= _send(work, now, start, end, ticks)
    return left


@inlined
def _unblock(work: Mending, now: Loaded) -> int:
    """Forget what was blocked, and give the rate of the arcs that held it."""
    (first, head, _), rate, _, _ = now
    queue, seen, total = work.queue, work.seen, 0
    for at in range(work.tally[_STUCK]):
        for dart in range(first[queue[at]], first[queue[at] + 1]):
            total += rate[dart] * (seen[head[dart]] != _BLOCKED)
    for at in range(work.tally[_STUCK]):
        seen[queue[at]] = 0
    work.tally[_STUCK] = 0
    return total


@inlined
def _search(work: Mending, now: Loaded, start: int, ticks: int, narrow: int) -> int:
    """Find a near deficit by a wide path, or give -1. If there is none, block all that it reached.

    Darts with no more room than `narrow` wait until the others are spent. Plain shortest paths
    would take the slivers that each home's own flow leaves, thousands of times over.
    """
    (first, head, _), rate, flow, excess = now
    queue, seen, via, put_off, tally = work.queue, work.seen, work.via, work.put_off, work.tally
    tally[_SEARCHES] += 1
    search, fastest, at = tally[_SEARCHES], AMPLE // ticks, tally[_STUCK]
    queue[at], seen[start], end, waiting, last = start, search, at + 1, 0, at + tally[_EFFORT]
    while at < end:
        vertex = queue[at]
        at += 1
        if excess[vertex] < 0 or at == last:
            tally[_EFFORT] = last - at
            return int(vertex) if excess[vertex] < 0 else -1
        dart = work.inward[vertex] if at - tally[_STUCK] > _CLOSE_BY else -1
        while dart >= 0 and seen[head[dart]] < search:
            if room_on(rate, flow, dart, ticks, fastest) <= narrow:
                break
            ahead = head[dart]
            seen[ahead], via[ahead], queue[end] = search, dart, ahead
            end += 1
            if excess[ahead] < 0:
                tally[_EFFORT] = last - at
                return int(ahead)
            dart = work.inward[ahead]
        for dart in range(first[vertex], first[vertex + 1]):
            other = head[dart]
            if seen[other] >= search:
                continue
            room = room_on(rate, flow, dart, ticks, fastest)
            if room > narrow:
                seen[other], via[other], queue[end] = search, dart, other
                end += 1
            elif room > 0:
                put_off[waiting] = dart
                waiting += 1
        while at == end and waiting > 0:
            narrow, tried, waiting = narrow // WIDE, waiting, 0
            for place in range(tried):
                later = put_off[place]
                other = head[later]
                if seen[other] >= search:
                    continue
                if room_on(rate, flow, later, ticks, fastest) > narrow:
                    seen[other], via[other], queue[end] = search, later, other
                    end += 1
                else:
                    put_off[waiting] = later
                    waiting += 1
    for at in range(tally[_STUCK], end):
        seen[queue[at]] = _BLOCKED
    tally[_STUCK] = end
    return -1


@inlined
def _send(work: Mending, now: Loaded, start: int, end: int, ticks: int) -> int:
    """Send what fits along the path of the last search."""
    (_, head, twin), rate, flow, excess = now
    amount, vertex, fastest = min(excess[start], -excess[end]), end, AMPLE // ticks
    while vertex != start:
        amount = min(amount, room_on(rate, flow, work.via[vertex], ticks, fastest))
        vertex = head[twin[work.via[vertex]]]
    vertex = end
    while vertex != start:
        _carry(work, now, work.via[vertex], amount)
        vertex = head[twin[work.via[vertex]]]
    excess[start] -= amount
    excess[end] += amount
    return int(amount)


@inlined
def _carry(work: Mending, now: Loaded, dart: int, amount: int) -> None:
    """Add to a dart's flow, and note that it must be restored."""
    now.flow[dart] += amount
    now.flow[now.graph.twin[dart]] -= amount
    if not work.is_changed[dart]:
        work.is_changed[dart], work.changed[work.tally[_CHANGES]] = True, dart
        work.tally[_CHANGES] += 1
