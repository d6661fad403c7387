"""A search for several wide paths at once, from the excess or back from the deficits."""

import numpy as np

from roadflow.kernels.compiling import compiled, inlined
from roadflow.kernels.flows.loaded import AMPLE, WIDE, Loaded, room_on
from roadflow.kernels.types import Indices, Mask

_SPARE = 2  # times the amount: the width of the paths that one search adds
_NARROW = 4  # times narrower than the amount: the paths that it first looks for
_PATIENCE = 2  # times as long as it took to find one path, a search goes on for more
_LEAST_PATIENCE = 5000  # vertices


@compiled
def wide_paths(
    now: Loaded,
    ticks: int,
    backward: bool,
    starts: Indices,
    is_goal: Mask,
    known: Mask,
    degree: Indices,
    amount: int,
) -> tuple[Indices, Mask]:
    """Look for paths that can take an `amount` together, and add their darts to those `known`.

    The search follows known darts as far as it can before it takes another step off them. Narrow
    darts wait until the others are spent. `degree` counts the known edges at each vertex.

    Gives the new edges, path by path, and an empty mask. If there is no path, it gives the darts
    of the cut in the way instead, and a mask of all that it reached.
    """
    (first, head, twin), rate, flow, excess = now
    size, fastest = len(excess), AMPLE // ticks
    queue, via, added = np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.int32)
    seen, is_new = np.zeros(size, np.bool_), np.zeros(size, np.bool_)
    put_off, end, patience = np.empty(len(head), np.int32), 0, size
    for start in starts:
        queue[end], seen[start], via[start] = start, True, -1
        end += 1
    along = off = waiting = found = count = 0
    narrow = amount // _NARROW
    while found < _SPARE * amount and along <= patience:
        if off == end:
            if waiting == 0 or found > 0:
                break
            narrow, tried, waiting = narrow // WIDE, waiting, 0
            for at in range(tried):
                dart = put_off[at]
                if seen[head[dart]]:
                    continue
                if room_on(rate, flow, twin[dart] if backward else dart, ticks, fastest) > narrow:
                    seen[head[dart]], via[head[dart]], queue[end] = True, dart, head[dart]
                    end += 1
                else:
                    put_off[waiting] = dart
                    waiting += 1
            continue
        follows = along < end
        vertex = queue[along if follows else off]
        along, off = along + follows, off + (not follows)
        if not is_goal[vertex]:
            if follows and degree[vertex] == 0:
                continue
            for dart in range(first[vertex], first[vertex + 1]):
                if known[dart] != follows or seen[head[dart]]:
                    continue
                room = room_on(rate, flow, twin[dart] if backward else dart, ticks, fastest)
                if room > narrow:
                    seen[head[dart]], via[head[dart]], queue[end] = True, dart, head[dart]
                    end += 1
                elif room > 0:
                    put_off[waiting] = dart
                    waiting += 1
            continue
        width = _width(now, ticks, backward, via, is_new, vertex) if follows else 0
        if width > 0:
            found, patience = found + width, min(patience, _PATIENCE * along + _LEAST_PATIENCE)
            while via[vertex] >= 0:
                dart = twin[via[vertex]]
                if not known[dart]:
                    known[dart] = known[twin[dart]] = is_new[vertex] = True
                    added[count] = dart
                    count += 1
                vertex = head[dart]
    if found > 0:
        return added[:count], seen[:0]
    for at in range(end):
        for dart in range(first[queue[at]], first[queue[at] + 1]):
            if not seen[head[dart]]:
                put_off[count] = twin[dart] if backward else dart
                count += 1
    return put_off[:count], seen


@inlined
def _width(now: Loaded, ticks: int, backward: bool, via: Indices, is_new: Mask, end: int) -> int:
    """That of the search's path to `end`, or 0 if it shares a new dart with another."""
    (_, head, twin), rate, flow, excess = now
    vertex, width, fastest = int(end), AMPLE, AMPLE // ticks
    while via[vertex] >= 0:
        if is_new[vertex]:
            return 0
        dart = via[vertex]
        width = min(width, room_on(rate, flow, twin[dart] if backward else dart, ticks, fastest))
        vertex = head[twin[dart]]
    return int(min(width, abs(excess[vertex])))
