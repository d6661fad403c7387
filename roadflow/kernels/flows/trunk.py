"""Placing excess far away, on the few darts that such moves have needed before: the trunk.

Whatever is closed or widened, traffic shifts between the same exits along the same main roads. So
push-relabel runs on those alone, with their chains collapsed. A search of the whole graph then
adds the paths that the trunk lacks, or proves that there are none.
"""

from typing import NamedTuple

import numpy as np

from roadflow.kernels.compiling import compiled
from roadflow.kernels.flows.loaded import AMPLE, Loaded, room_on
from roadflow.kernels.flows.push_relabel import push_preflow
from roadflow.kernels.flows.wide_paths import wide_paths
from roadflow.kernels.graphs import by_dart, link, reachable, reaching
from roadflow.kernels.types import Amounts, Floats, Graph, Indices, Mask


class Barrier(NamedTuple):
    """A least cut."""

    behind: Mask  # the vertices on the side of the excess
    darts: Indices  # all that leave those


class Trunk:
    """Moves the excess of a flow, in place."""

    def __init__(self, now: Loaded) -> None:
        self._now, self._has = now, np.zeros(len(now.flow), np.bool_)
        self._degree, self._number = np.zeros((2, len(now.excess)), np.int32)
        self.darts = np.empty(0, np.int32)  # one for each edge, path by path
        self.traffic = np.zeros(len(now.excess))  # by fork: what has been moved from there

    def place(self, ticks: int, enough: int) -> tuple[int, Barrier | None]:
        """Move excess until only `enough` is left or none can move.

        Gives what is left, and if that is more than enough, what holds it back.
        """
        now, (_, head, twin), excess = self._now, self._now.graph, self._now.excess
        while True:
            forks, small, residual = self._push(ticks)
            waiting = np.flatnonzero(excess > 0)
            left = int(excess[waiting].sum())
            if left <= enough:
                return left, None
            fed = forks[reachable(small, residual > 0, excess[forks] > 0)]
            drained = forks[reaching(small, residual > 0, excess[forks] < 0)]
            # The side on which the trunk leads less far is likely to be the smaller one to search.
            backward = len(drained) < len(fed)
            starts = (np.flatnonzero(excess < 0) if backward else waiting).astype(np.int32)
            is_goal = excess > 0 if backward else excess < 0
            is_goal[fed if backward else drained] = True
            darts, seen = wide_paths(
                now, ticks, backward, starts, is_goal, self._has, self._degree, left - enough
            )
            if len(seen):
                return left, Barrier(seen ^ backward, darts.copy())
            np.add.at(self._degree, head[np.concatenate([darts, twin[darts]])], 1)
            self.darts = np.concatenate([self.darts, darts])

    def _push(self, ticks: int) -> tuple[Indices, Graph, Amounts]:
        """Gives the forks, the graph of the chains between them, and the room left on those."""
        now = self._now
        forks, bounds, ends, room = _collapse(now, ticks, self.darts, self._degree, self._number)
        small, chains = link(len(forks), ends[0::2], ends[1::2])
        residual, waiting = by_dart(small, chains, room[0::2], room[1::2]), now.excess[forks]
        push_preflow(small, residual, waiting)
        moved = room[0::2] - residual[chains]
        _spread(now, self.darts, bounds, moved, self.traffic)
        now.excess[forks] = waiting
        return forks, small, residual


@compiled
def _collapse(
    now: Loaded, ticks: int, darts: Indices, degree: Indices, number: Indices
) -> tuple[Indices, Indices, Indices, Amounts]:
    """The forks; where each chain starts among `darts`; its two forks; and its room each way.

    `number` is scratch, by vertex.
    """
    (_, head, twin), rate, flow, excess = now
    ends, room = np.empty(2 * len(darts), np.int32), np.empty(2 * len(darts), np.int64)
    bounds, forks = np.empty(len(darts) + 1, np.int32), np.empty(len(ends), np.int32)
    fastest, chain = AMPLE // ticks, -1
    for at in range(len(darts)):
        dart, back = darts[at], twin[darts[at]]
        tail = head[back]
        if chain < 0 or tail != ends[2 * chain + 1] or degree[tail] != 2 or excess[tail] != 0:
            chain += 1
            bounds[chain], ends[2 * chain] = at, tail
            room[2 * chain] = room[2 * chain + 1] = AMPLE
        ends[2 * chain + 1] = head[dart]
        room[2 * chain] = min(room[2 * chain], room_on(rate, flow, dart, ticks, fastest))
        room[2 * chain + 1] = min(room[2 * chain + 1], room_on(rate, flow, back, ticks, fastest))
    chains, size = chain + 1, 0
    bounds[chains] = len(darts)
    for at in range(2 * chains):
        vertex = ends[at]
        if number[vertex] >= size or forks[number[vertex]] != vertex:
            forks[size], number[vertex] = vertex, size
            size += 1
        ends[at] = number[vertex]
    return forks[:size], bounds[: chains + 1], ends[: 2 * chains], room[: 2 * chains]


@compiled
def _spread(now: Loaded, darts: Indices, bounds: Indices, moved: Amounts, traffic: Floats) -> None:
    """Add what was `moved` along each chain to the flow on its darts."""
    (_, head, twin), _, flow, _ = now
    for chain in range(len(moved)):
        if moved[chain] != 0:
            traffic[head[twin[darts[bounds[chain]]]]] += abs(moved[chain])
            for at in range(bounds[chain], bounds[chain + 1]):
                flow[darts[at]] += moved[chain]
                flow[twin[darts[at]]] -= moved[chain]
