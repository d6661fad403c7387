"""What the loss of each arc costs, by mending one maximum flow.

Closing an arc leaves an excess at its tail and a deficit at its head. The deficit may stay: it
stands for flow downstream that nobody needs. Only the excess must be placed. A flow that was
mended round one arc avoids most of that road, so it is the best start for the next arc along.

The time to spare leaves a little room at each of many exits, which would take a search of the
whole town to collect. So it is drawn into one deficit on the main roads, the reserve, and searches
that find nothing near head straight for that. Any flow gives the same cuts, so this changes only
the speed.
"""

import heapq
from typing import NamedTuple

import numpy as np

from roadflow.kernels.flows.loaded import AMPLE, FOREVER, Loaded, hold_to, transposed
from roadflow.kernels.flows.mending import mend_nearby, start_mending, take_stock
from roadflow.kernels.flows.trunk import Trunk
from roadflow.kernels.graphs import distances_to
from roadflow.kernels.types import UNLIMITED, Amounts, Floats, Indices, Mask

_NEARBY = 20_000  # vertices that searches may visit, which is about what the trunk costs
_FIRST_RESERVE = 16  # losses that need the trunk; it is gathered anew each time they double
_SLIVER = 2**10  # times less room than the largest flow: no use as a way to the reserve


class _Placed(NamedTuple):
    left: int
    rate: int  # of a least cut, if more than enough is left; -1 if the search was given up


class Rerouting:
    """A copy of a flow, which is mended round one closed arc at a time."""

    def __init__(self, loaded: Loaded) -> None:
        # Searches start from the excess, which is slow if it is everywhere and the room is scarce.
        self._is_backward = bool(loaded.excess.sum(dtype=np.float64) > 0)
        self._surplus = int(loaded.excess.sum()) if self._is_backward else 0
        self._loaded = loaded = transposed(loaded) if self._is_backward else loaded
        self._now = Loaded(loaded.graph, *(figures.copy() for figures in loaded[1:]))
        self._work = start_mending(loaded, np.full(len(loaded.excess), -1, np.int32))
        self._trunk, self._before = Trunk(self._now), int(loaded.excess[loaded.excess > 0].sum())
        self._far_losses, self._next_reserve = 0, _FIRST_RESERVE

    def left_behind(self, arcs: Indices) -> Amounts:
        """What can never be placed, with each of `arcs` closed in turn."""
        arcs = self._turned(arcs)
        afresh, enough = np.ones(len(arcs), np.bool_), np.full(len(arcs), self._before)
        left, at = np.empty_like(enough), 0
        while at < len(arcs):
            at += self._nearby(arcs[at:], afresh[at:], enough[at:], left[at:], FOREVER)[0]
            if at < len(arcs):
                left[at] = self._far(arcs[at], FOREVER, self._before).left
                self._count_far_loss(FOREVER)
                at += 1
        return left + self._surplus

    def ticks_needed(
        self, arcs: Indices, begins: Mask, enough: Amounts, worst: list[int], *, ranks: bool
    ) -> Floats:
        """The least time to place all but `enough` with each arc closed.

        `worst` is a heap of times, which give way to longer ones that are found if it `ranks`.
        The flow must fit in the first, and an arc that needs no more than that gets 0.
        """
        arcs, enough = self._turned(arcs), enough - self._surplus
        needed, left, at = np.zeros(len(arcs)), np.empty_like(enough), 0
        while at < len(arcs):
            quick, rate = self._nearby(arcs[at:], begins[at:], enough[at:], left[at:], worst[0])
            if (at := at + quick) == len(arcs):
                break
            one = slice(at, at + 1)
            needed[at] = self._newton(
                arcs[one], enough[one], worst[0], _Placed(int(left[at]), rate)
            )
            if needed[at]:
                if ranks:
                    # A little under, so that a tie with the last of the worst is found too.
                    heapq.heappushpop(worst, int(needed[at] - 2))
                hold_to(self._now, worst[0])
                take_stock(self._work, self._now, arcs[:0])  # only changed darts can overflow
            if rate < 0:
                self._count_far_loss(worst[0])
            at += 1
        return needed

    def _turned(self, arcs: Indices) -> Indices:
        return self._now.graph.twin[arcs] if self._is_backward else arcs

    def _newton(self, arc: Indices, enough: Amounts, ticks: int, placed: _Placed) -> float:
        """Go on from what was `placed` nearby. The time is a cut's ratio, under a tick too low."""
        needed, is_far, left = 0.0, False, np.empty_like(enough)
        while True:
            if is_far := is_far or placed.rate < 0:
                placed = self._far(arc[0], ticks, int(enough[0]))
            if (short := placed.left - int(enough[0])) <= 0:
                return needed
            needed = (ticks * placed.rate + short) / placed.rate
            ticks += -(-short // placed.rate)
            if not is_far:
                _, rate = self._nearby(arc, np.zeros(1, np.bool_), enough, left, ticks)
                placed = _Placed(int(left[0]), rate)

    def _nearby(
        self, arcs: Indices, afresh: Mask, enough: Amounts, left: Amounts, ticks: int
    ) -> tuple[int, int]:
        work, now, loaded = self._work, self._now, self._loaded
        return mend_nearby(work, now, loaded, arcs, afresh, enough, left, ticks, _NEARBY)

    def _far(self, arc: int, ticks: int, enough: int) -> _Placed:
        self._now.rate[arc] = 0
        left, barrier = self._trunk.place(ticks, enough)
        placed = _Placed(left, int(self._now.rate[barrier.darts].sum()) if barrier else 0)
        self._now.rate[arc] = self._loaded.rate[arc]
        take_stock(self._work, self._now, self._trunk.darts)
        return placed

    def _count_far_loss(self, ticks: int) -> None:
        self._far_losses += 1
        if self._far_losses == self._next_reserve:
            self._next_reserve *= 2
            self._gather_reserve(ticks)

    def _gather_reserve(self, ticks: int) -> None:
        """Go on from a flow whose spare room is a deficit where the trunk is busiest."""
        now, hub, most = self._now, self._trunk.traffic.argmax(), self._loaded.flow.max()
        now.flow[:], now.excess[:] = self._loaded.flow, self._loaded.excess
        for more in (most, -most):
            now.excess[hub] += more
            self._trunk.place(ticks, self._before)
        self._trunk.traffic[:] = 0
        self._loaded = self._loaded._replace(flow=now.flow.copy(), excess=now.excess.copy())
        room = np.minimum(now.rate, AMPLE // ticks) * ticks - now.flow
        is_wide = room > most // _SLIVER
        length = np.full(len(room), UNLIMITED)
        length[is_wide] = 1 + (most / room[is_wide]) ** 2
        _, inward = distances_to(now.graph, length, np.arange(len(now.excess)) == hub)
        self._work = start_mending(self._loaded, inward)
