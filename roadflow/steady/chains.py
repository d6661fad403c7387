"""Chains of streets between forks, as arcs of a least-cost flow with the same optimum.

What enters a chain at its start fixes the flow on every piece, and the time spent is convex in it.
So the homes along a chain set out from the nearer end, and an arc for each lets them switch to the
other. Two more arcs carry the traffic that passes through.
"""

from typing import NamedTuple

import numpy as np

from roadflow.kernels import UNLIMITED, Amounts, Array, Floats, FlowNetwork, Mask
from roadflow.kernels.graphs import follow_chains, regroup, sum_by, tails


class ChainArcs(NamedTuple):
    """Vertices are the network's own."""

    tail: Array
    head: Array
    room: Amounts
    seconds: Floats
    passes_through: Mask  # the others carry only homes that switch, and avoid their tail's junction
    chain: Array
    sign: Array  # 1 along the chain, -1 against


class Chains:
    """The open streets of a network. Only a fork or a sink ends a chain."""

    def __init__(self, network: FlowNetwork, seconds: Floats) -> None:
        graph, capacity, _, supply, demand = self._network = network
        tail, is_open = tails(graph), (capacity | capacity.take(graph.twin)) > 0
        streets, dart = regroup(graph, np.where(is_open, tail, -1).astype(np.int32), len(supply))
        self.degree = np.diff(streets.first)
        self.is_end: Mask = ((self.degree != 2) & (self.degree > 0)) | (demand > 0)
        pieces, self._chain = follow_chains(streets, self.is_end)
        self._darts = darts = dart[pieces]
        self._first = np.flatnonzero(np.diff(self._chain, prepend=-1))
        self._last = np.flatnonzero(np.diff(self._chain, append=-1))
        self._start, self._end = tail[darts[self._first]], graph.head[darts[self._last]]
        self._joins = supply[tail[darts]] * ~self.is_end[tail[darts]]
        self._joined = self._running(self._joins)

        # How much longer it is to the chain's end than to its start, from each piece's tail.
        onward, back = ((seconds * (capacity > 0))[way] for way in (darts, graph.twin[darts]))
        behind = self._running(onward + back)
        whole = np.add.reduceat(onward, self._first)
        self._longer = whole[self._chain] - behind + onward + back
        self._seconds_back = behind[self._last] - whole
        self._least = np.maximum.reduceat(-capacity[graph.twin[darts]] - self._joined, self._first)
        self._most = np.minimum.reduceat(capacity[darts] - self._joined, self._first)
        nearer = np.add.reduceat(self._joins * (self._longer >= 0), self._first)
        self._entering = np.clip(-nearer, self._least, self._most)

    @property
    def supply(self) -> Amounts:
        """By vertex, with each chain's homes at the end that they take unless they switch."""
        supply, leaving = self._network.supply, self._entering + self._joined[self._last]
        ends, amounts = np.r_[self._start, self._end], np.r_[-self._entering, leaving]
        return np.asarray(supply * self.is_end + sum_by(ends, amounts, len(supply)))

    @property
    def arcs(self) -> ChainArcs:
        """One for each range of what enters a chain over which the time grows evenly."""
        count, is_first = len(self._first), np.diff(self._chain, prepend=-1) > 0
        chain = np.r_[self._chain, np.arange(count)]
        low = np.maximum(np.r_[-self._joined, np.full(count, -UNLIMITED)], self._least[chain])
        high = np.where(is_first, UNLIMITED, self._joins - self._joined)
        high = np.minimum(np.r_[high, -self._joined[self._last]], self._most[chain])
        start, end, is_onward = self._start[chain], self._end[chain], low >= self._entering[chain]
        every = ChainArcs(
            np.where(is_onward, start, end),
            np.where(is_onward, end, start),
            high - low,
            np.abs(np.r_[self._longer, self._seconds_back]),
            np.r_[is_first, np.ones(count, np.bool_)],
            chain,
            np.where(is_onward, 1, -1),
        )
        (useful,) = np.nonzero((high > low) & (start != end))
        return ChainArcs._make(column[useful] for column in every)

    def along(self, arcs: ChainArcs, carried: Amounts) -> Amounts:
        """The net flow on each of the network's darts."""
        entering = self._entering + sum_by(arcs.chain, arcs.sign * carried, len(self._first))
        along = np.zeros_like(self._network.capacity)
        along[self._darts] = entering.take(self._chain) + self._joined
        return np.asarray(along - along.take(self._network.graph.twin))

    def _running(self, values: Array) -> Array:
        """Sums from the start of each chain."""
        total = np.cumsum(values)
        return np.asarray(total - (total - values)[self._first][self._chain])
