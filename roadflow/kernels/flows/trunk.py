"""Placing excess far away, on the few darts that such moves have needed before: the trunk.

Whatever is closed or widened, traffic shifts between the same exits along the same main roads. So
push-relabel runs on those alone, with their chains collapsed. A search of the whole graph then
adds the paths that the trunk lacks, or proves that there are none.
"""

import numpy as np

from roadflow.kernels.flows.loaded import AMPLE, Loaded, Placed
from roadflow.kernels.flows.push_relabel import push_preflow
from roadflow.kernels.flows.wide_paths import wide_paths
from roadflow.kernels.graphs import by_dart, link, reachable, reaching
from roadflow.kernels.types import Amounts, Array, Graph, Indices, Mask

_SPARE = 2  # times the excess: the width of the paths that one search adds
_NARROW = 8  # times narrower than the excess: the paths that a search first looks for


class Trunk:
    """Moves the excess of a flow, in place."""

    def __init__(self, now: Loaded) -> None:
        self._now, self._has = now, np.zeros(len(now.flow), np.bool_)
        self._degree, self._number = np.zeros((2, len(now.excess)), np.int32)
        self.darts = self._backs = self._tail = self._head = np.empty(0, np.intp)  # path by path
        self._begins = np.empty(0, np.bool_)  # the darts that do not just carry on from the last
        self.traffic = np.zeros(len(now.excess))  # by fork: what has been moved there

    def place(self, ticks: int, enough: int) -> Placed:
        """Move excess until only `enough` is left or none can move."""
        excess, narrow = self._now.excess, AMPLE
        while True:
            forks, small, is_open = self._push(ticks)
            waits = excess > 0
            left = int(excess[waits].sum())
            if left <= enough:
                return Placed(left, 0)
            has_room = excess < 0
            fed = forks[reachable(small, is_open, waits[forks])]
            drained = forks[reaching(small, is_open, has_room[forks])]
            # The side on which the trunk leads less far is likely to be the smaller one to search.
            backward = len(drained) < len(fed)
            starts, is_goal = (has_room, waits) if backward else (waits, has_room)
            is_goal[fed if backward else drained] = True
            # To go back to wider paths would mean searching for them in vain.
            narrow = min(narrow, (left - enough) // _NARROW)
            added, narrow, rate = wide_paths(
                self._now,
                ticks,
                backward,
                np.flatnonzero(starts).astype(np.int32),
                is_goal,
                self._has,
                _SPARE * (left - enough),
                narrow,
            )
            if rate >= 0:
                return Placed(left, rate)
            self._add(added)

    def _add(self, darts: Indices) -> None:
        _, head, twin = self._now.graph
        backs = twin[darts]
        np.add.at(self._degree, head[np.concatenate([darts, backs])], 1)
        self.darts = np.concatenate([self.darts, darts])
        self._backs = np.concatenate([self._backs, backs])
        self._tail = np.concatenate([self._tail, head[backs]])
        self._head = np.concatenate([self._head, head[darts]])
        self._begins = (self._degree[self._tail] != 2) | (self._tail != np.r_[-1, self._head[:-1]])

    def _push(self, ticks: int) -> tuple[Array, Graph, Mask]:
        """Gives the forks, the graph of the chains between them, and its darts that have room."""
        _, _, flow, excess = self._now
        tail, head = self._tail, self._head
        bounds = np.append(np.flatnonzero(self._begins | (excess[tail] != 0)), len(tail))
        firsts, lasts = bounds[:-1], bounds[1:] - 1
        ends = np.concatenate([tail[firsts], head[lasts]])
        self._number[ends] = places = np.arange(len(ends))
        forks = ends[self._number[ends] == places]
        self._number[forks] = places[: len(forks)]
        small, chains = link(len(forks), *self._number[ends].reshape(2, -1))
        carried = flow[self.darts]
        ahead = np.minimum.reduceat(self._capacity(self.darts, ticks) - carried, firsts)
        back = np.minimum.reduceat(self._capacity(self._backs, ticks) + carried, firsts)
        residual, waiting = by_dart(small, chains, ahead, back), excess[forks]
        push_preflow(small, residual, waiting)
        moved = ahead - residual[chains]
        np.add.at(self.traffic, tail[firsts], np.abs(moved, dtype=np.float64))
        carried += np.repeat(moved, np.diff(bounds))
        flow[self.darts], flow[self._backs], excess[forks] = carried, -carried, waiting
        return forks, small, residual > 0

    def _capacity(self, darts: Array, ticks: int) -> Amounts:
        return np.minimum(self._now.rate[darts], AMPLE // ticks) * ticks
