"""A flow that is being mended.

Amounts are volumes, and an arc passes its rate times the time allowed, in whole ticks. So more
time costs nothing to allow, and never makes a flow infeasible.
"""

from typing import NamedTuple

import numpy as np

from roadflow.kernels.compiling import compiled, inlined
from roadflow.kernels.types import Amounts, Graph, Mask

MOST_VOLUME = 2**52
"""The total supply stays within this, so that a float holds any part of it exactly."""

FOREVER = 2**55
"""Ticks in which a rate of 1 passes everything."""

AMPLE = 2**58  # a capacity that is never filled, and never overflows
WIDE = 4  # a search puts off the darts that have room for less than this part of its amount


class Loaded(NamedTuple):
    """A flow that need not be conserved."""

    graph: Graph
    rate: Amounts  # by dart, in a tick
    flow: Amounts  # by dart; a dart and its twin are each other's negatives
    excess: Amounts  # by vertex: what is left waiting, or if negative, the room left


def transposed(loaded: Loaded) -> Loaded:
    """With every arc turned round, and excess for deficit. Each cut keeps its rate."""
    graph, rate, flow, excess = loaded
    return Loaded(graph, rate[graph.twin], -flow, -excess)


@inlined
def room_on(rate: Amounts, flow: Amounts, dart: int, ticks: int, fastest: int) -> int:
    """What more a dart can take. No rate above `fastest`, which is `AMPLE // ticks`, counts."""
    return int(min(rate[dart], fastest) * ticks - flow[dart])


@compiled
def hold_to(now: Loaded, ticks: int) -> None:
    """Turn what no longer fits, after a change of the rates or to less time, into excess."""
    (_, head, twin), rate, flow, excess = now
    fastest = AMPLE // ticks
    for dart in range(len(head)):
        room = room_on(rate, flow, dart, ticks, fastest)
        if room < 0:
            flow[dart] += room
            flow[twin[dart]] -= room
            excess[head[twin[dart]]] -= room
            excess[head[dart]] += room


@compiled
def blocked(now: Loaded, ticks: int) -> Mask:
    """All that the excess can reach. Once none can be placed, that is the least cut nearest it."""
    (first, head, _), rate, flow, excess = now
    seen, stack = np.empty(len(excess), np.bool_), np.empty(len(excess) + 1, np.int32)
    fastest, depth = AMPLE // ticks, 0
    for vertex in range(len(excess)):
        seen[vertex], stack[depth] = excess[vertex] > 0, vertex
        depth += seen[vertex]
    while depth > 0:  # depth first, which keeps to one neighbourhood of memory at a time
        depth -= 1
        vertex = stack[depth]
        for dart in range(first[vertex], first[vertex + 1]):
            if not seen[head[dart]] and room_on(rate, flow, dart, ticks, fastest) > 0:
                seen[head[dart]], stack[depth] = True, head[dart]
                depth += 1
    return seen
