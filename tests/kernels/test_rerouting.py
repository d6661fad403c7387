"""Mending a flow round each closed arc, against a new maximum flow by OR-Tools."""

import math

import numpy as np
import pytest

from roadflow.kernels.flows import Loaded, Rerouting, maximize, rerouting, streams
from roadflow.kernels.graphs import by_dart, link
from tests.planar import oracle

SIDE, TRIED = 24, 120


class Town:
    """A ragged grid of arcs, with homes everywhere and a few sinks that hold a `share` of all."""

    def __init__(self, seed, share):
        rng, at = np.random.default_rng(seed), np.arange(SIDE**2).reshape(SIDE, SIDE)
        ends = np.r_[at[:, :-1].flat, at[:-1].flat], np.r_[at[:, 1:].flat, at[1:].flat]
        kept = rng.random(2 * len(ends[0])) < 0.8
        self.tail, self.head = np.concatenate(ends)[kept], np.concatenate(ends[::-1])[kept]
        self.rate = rng.choice([2, 3, 5, 20], len(self.tail))
        self.supply, self.room = rng.integers(1, 10**6, at.size), np.zeros(at.size, np.int64)
        sinks = rng.choice(at.size, 8, replace=False)
        self.supply[sinks] = 0
        self.room[sinks] = share * self.supply.sum() // len(sinks)

    def left(self, ticks, closed=None):
        size, capacity = len(self.room), self.rate * ticks * (np.arange(len(self.rate)) != closed)
        tail = np.r_[self.tail, np.full(size, size), np.arange(size)]
        head = np.r_[self.head, np.arange(size), np.full(size, size + 1)]
        capacity = np.r_[capacity, self.supply, self.room]
        return self.supply.sum() - oracle.arc_optimum(tail, head, capacity, size, size + 1)

    def least_ticks(self):
        low, high = 0, self.supply.sum()
        enough = self.left(high)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self.left(middle) == enough else (middle, high)
        return int(high)

    def loaded(self, ticks):
        graph, arcs = link(len(self.room), self.tail, self.head)
        rate = by_dart(graph, arcs, self.rate)
        residual = rate * ticks
        sent = maximize(graph, residual, self.supply, self.room)
        return Loaded(graph, rate, rate * ticks - residual, self.supply - self.room - sent), arcs


@pytest.mark.parametrize("effort", [1, 400, 20_000], ids=["far", "mixed", "nearby"])
@pytest.mark.parametrize("share", [0.6, 1.3, 8], ids=["tight", "roomy", "exits"])
@pytest.mark.parametrize("spare", [0, 0.05])
def test_each_loss_needs_the_time_that_a_new_flow_does(spare, share, effort, monkeypatch):
    monkeypatch.setattr(rerouting, "_NEARBY", effort)
    monkeypatch.setattr(rerouting, "_FIRST_RESERVE", 1)
    town = Town(effort + int(10 * share + 100 * spare), share)
    loaded, arcs = town.loaded(least := town.least_ticks())
    busiest = arcs[np.argsort(-loaded.flow[arcs])[: np.count_nonzero(loaded.flow[arcs])]]
    lost, begins = (each[:TRIED] for each in streams(loaded.graph, loaded.flow, busiest))
    allowed, left = int(least * (1 + spare)), Rerouting(loaded).left_behind(lost)
    needed = Rerouting(loaded).ticks_needed(lost, begins, left, [allowed], ranks=False)
    for dart, enough, ticks in zip(lost, left, map(math.ceil, needed), strict=True):
        closed = np.flatnonzero(arcs == dart)[0]
        assert town.left(town.supply.sum(), closed) == enough
        assert town.left(ticks or allowed, closed) == enough
        assert ticks == 0 or (ticks > allowed and town.left(ticks - 1, closed) > enough)
