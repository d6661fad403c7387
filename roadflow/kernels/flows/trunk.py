"""Placing excess far away, on the few darts that such moves have needed before: the trunk.

Whatever is closed or widened, traffic shifts between the same exits along the same main roads. So
push-relabel runs on those alone, with their chains collapsed. A search of the whole graph then
adds the paths that the trunk lacks, or proves that there are none.
"""

import numpy as np

from roadflow.kernels.compiling import compiled, inlined, part
from roadflow.kernels.flows.loaded import (
    AMPLE,
    BLOCKED,
    SEARCHES,
    STARTS,
    STATIONS,
    STUCK,
    WIDE,
    Mending,
    carry,
    list_starts,
    room_on,
    unblock,
)
from roadflow.kernels.flows.push_relabel import push_preflow
from roadflow.kernels.types import Graph, Mask

_SPARE = 2  # times the excess: the width of the paths that one search adds
_LITTLE = 6  # times fewer than all the vertices
_NARROW = 8  # times narrower than the excess: the paths that a search first looks for
_PATIENCE = 2  # times as long as it took to find one path, a search goes on for more


@compiled
def place_far(work: Mending, ticks: int, enough: int) -> int:
    """Move excess until only `enough` is left or none can move, and say how much is left."""
    unblock(work)
    narrow = AMPLE
    while True:
        _push_on_trunk(work, ticks)
        left = list_starts(work)
        if left <= enough:
            return int(left)
        if narrow == AMPLE and _is_sealed(work, ticks):
            _block_all_reached(work, ticks)
            return int(left)
        # To go back to wider paths would mean searching the whole graph for them in vain.
        narrow = min(narrow, (left - enough) // _NARROW)
        drains, is_new = _drains(work, ticks), np.zeros(len(work.seen), np.bool_)
        narrow = _extend(work, ticks, left - enough, narrow, drains, is_new)
        if work.tally[STUCK] > 0:
            return int(left)


@part
def _push_on_trunk(work: Mending, ticks: int) -> None:
    (first, head, twin), excess = work.now.graph, work.now.excess
    number, fastest = work.via, AMPLE // ticks  # of each station among the forks, or -1
    forks, size, darts = np.empty(work.tally[STATIONS], np.int32), 0, 0
    for vertex in work.stations[: work.tally[STATIONS]]:
        number[vertex] = -1
        if work.trunk_degree[vertex] != 2 or excess[vertex] != 0:
            forks[size], number[vertex] = vertex, size
            size, darts = size + 1, darts + work.trunk_degree[vertex]
    small = Graph(
        np.empty(size + 1, np.int32), np.empty(darts, np.int32), np.empty(darts, np.int32)
    )
    residual, waiting = np.empty(darts, np.int64), np.empty(size, np.int64)
    begins, chain, new = np.empty(darts, np.int32), work.put_off, 0
    for at in range(size):
        small.first[at], waiting[at] = new, excess[forks[at]]
        for start in range(first[forks[at]], first[forks[at] + 1]):
            if work.on_trunk[start]:
                dart, room = start, room_on(work.now, start, ticks, fastest)
                while number[head[dart]] < 0:
                    dart = _onward(work, dart)
                    room = min(room, room_on(work.now, dart, ticks, fastest))
                begins[new], chain[start] = start, new
                small.head[new], small.twin[new] = number[head[dart]], twin[dart]
                residual[new] = room if small.head[new] != at else 0
                new += 1
    small.first[size] = darts
    for new in range(darts):
        small.twin[new] = chain[small.twin[new]]
    before = residual.copy()
    push_preflow(small, residual, waiting)
    for new in range(darts):
        dart, amount = begins[new], before[new] - residual[new]
        while amount > 0:
            carry(work, dart, amount)
            if number[head[dart]] >= 0:
                break
            dart = _onward(work, dart)
    for at in range(size):
        excess[forks[at]] = waiting[at]


@inlined
def _onward(work: Mending, dart: int) -> int:
    """The next dart of a chain."""
    first, head, twin = work.now.graph
    onward = int(first[head[dart]])
    while onward == twin[dart] or not work.on_trunk[onward]:
        onward += 1
    return onward


@inlined
def _is_sealed(work: Mending, ticks: int) -> bool:
    """Whether little leads to the deficits, and no excess. That is usual, and quick to see."""
    (first, head, twin), excess, queue = work.now.graph, work.now.excess, work.queue
    work.tally[SEARCHES] += 1
    search, fastest, at, end = work.tally[SEARCHES], AMPLE // ticks, 0, 0
    for vertex in range(len(excess)):
        if excess[vertex] < 0:
            work.seen[vertex], queue[end] = search, vertex
            end += 1
    while at < end < len(excess) // _LITTLE and excess[queue[at]] <= 0:
        for dart in range(first[queue[at]], first[queue[at] + 1]):
            if (
                work.seen[head[dart]] != search
                and room_on(work.now, twin[dart], ticks, fastest) > 0
            ):
                work.seen[head[dart]], queue[end] = search, head[dart]
                end += 1
        at += 1
    return at == end


@inlined
def _block_all_reached(work: Mending, ticks: int) -> None:
    """Depth first, which keeps to one neighbourhood of memory at a time."""
    (first, head, _), seen, stack = work.now.graph, work.seen, work.put_off
    fastest, depth, count = AMPLE // ticks, work.tally[STARTS], 0
    for at in range(depth):
        stack[at], seen[work.starts[at]] = work.starts[at], BLOCKED
    while depth > 0:
        depth -= 1
        vertex = stack[depth]
        for dart in range(first[vertex], first[vertex + 1]):
            if seen[head[dart]] != BLOCKED and room_on(work.now, dart, ticks, fastest) > 0:
                seen[head[dart]], stack[depth] = BLOCKED, head[dart]
                depth += 1
    for vertex in range(len(seen)):
        work.queue[count] = vertex
        count += seen[vertex] == BLOCKED
    work.tally[STUCK] = count


@inlined
def _extend(work: Mending, ticks: int, wanted: int, narrow: int, drains: Mask, is_new: Mask) -> int:
    """Add wide paths from the excess to where the trunk leads to a deficit, or block all reached.

    The search follows the trunk as far as it can before it takes another step off it. Darts with
    no more room than `narrow` wait until the others are spent. Gives what that came down to.
    """
    now, (first, head, _) = work.now, work.now.graph
    queue, seen, via, put_off = work.queue, work.seen, work.via, work.put_off
    work.tally[SEARCHES] += 1
    search, fastest, end, patience = work.tally[SEARCHES], AMPLE // ticks, 0, len(seen)
    for start in work.starts[: work.tally[STARTS]]:
        queue[end], seen[start], via[start] = start, search, -1
        end += 1
    along = off = waiting = found = 0
    while found < _SPARE * wanted and along <= patience:
        if off == end:
            if waiting == 0 or found > 0:
                break
            narrow, tried, waiting = narrow // WIDE, waiting, 0
            for later in put_off[:tried]:
                if seen[head[later]] == search:
                    continue
                if room_on(now, later, ticks, fastest) > narrow:
                    seen[head[later]], via[head[later]], queue[end] = search, later, head[later]
                    end += 1
                else:
                    put_off[waiting] = later
                    waiting += 1
            continue
        follows = along < end
        vertex = queue[along if follows else off]
        along, off = along + follows, off + (not follows)
        if drains[vertex] or now.excess[vertex] < 0:
            found += _add_path(work, vertex, ticks, is_new) if follows else 0
            patience = min(patience, _PATIENCE * along + work.tally[STATIONS])
        elif not follows or work.trunk_degree[vertex] > 0:
            for dart in range(first[vertex], first[vertex + 1]):
                if seen[head[dart]] == search or work.on_trunk[dart] != follows:
                    continue
                room = room_on(now, dart, ticks, fastest)
                if room > narrow:
                    seen[head[dart]], via[head[dart]], queue[end] = search, dart, head[dart]
                    end += 1
                elif room > 0:
                    put_off[waiting] = dart
                    waiting += 1
    if found == 0:
        for vertex in queue[:end]:
            seen[vertex] = BLOCKED
        work.tally[STUCK] = end
    return narrow


@part
def _drains(work: Mending, ticks: int) -> Mask:
    """The vertices from which the trunk leads to a deficit."""
    (first, head, twin), queue = work.now.graph, work.queue
    drains, fastest, at, end = np.zeros(len(work.seen), np.bool_), AMPLE // ticks, 0, 0
    for vertex in work.stations[: work.tally[STATIONS]]:
        if work.now.excess[vertex] < 0:
            drains[vertex], queue[end] = True, vertex
            end += 1
    while at < end:
        for dart in range(first[queue[at]], first[queue[at] + 1]):
            is_open = work.on_trunk[dart] and room_on(work.now, twin[dart], ticks, fastest) > 0
            if is_open and not drains[head[dart]]:
                drains[head[dart]], queue[end] = True, head[dart]
                end += 1
        at += 1
    return drains


@inlined
def _add_path(work: Mending, end: int, ticks: int, is_new: Mask) -> int:
    """Add the search's path to `end` and give its width, unless it shares a new dart."""
    (_, head, twin), via = work.now.graph, work.via
    vertex, width, fastest = int(end), AMPLE, AMPLE // ticks
    while via[vertex] >= 0:
        if is_new[vertex]:
            return 0
        width = min(width, room_on(work.now, via[vertex], ticks, fastest))
        vertex = head[twin[via[vertex]]]
    width, vertex = min(width, work.now.excess[vertex]), int(end)
    while via[vertex] >= 0:
        is_new[vertex] = not work.on_trunk[via[vertex]]
        if is_new[vertex]:
            _join(work, via[vertex])
            _join(work, twin[via[vertex]])
        vertex = head[twin[via[vertex]]]
    return width


@inlined
def _join(work: Mending, dart: int) -> None:
    vertex = work.now.graph.head[dart]
    work.on_trunk[dart] = True
    if work.trunk_degree[vertex] == 0:
        work.stations[work.tally[STATIONS]] = vertex
        work.tally[STATIONS] += 1
    work.trunk_degree[vertex] += 1
