"""Cutting time into layers, so that rounding does not pile up along a route.

Each vertex has its own clock. Layer ``k`` is the step that begins ``lead`` before ``k`` steps, and
a vertex's lead is its driving time to safety, so a fastest route stays within one layer however
many streets it has. Only the detour that an arc adds is rounded: up for a schedule that can be
driven, down for a relaxation that no schedule can beat.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from roadflow.analysis.timeline.problem import Problem
from roadflow.kernels.earliest_arrival import NEVER, Expansion
from roadflow.kernels.graph import by_dart
from roadflow.kernels.types import UNLIMITED, Amounts, Array, Floats, Indices

TICKS = 3600 * 2**14  # in a step
_MOST_STEPS = 2**20  # on one arc; no horizon is this long


@dataclass(frozen=True, eq=False)
class Grid:
    """A problem in layers of `step` seconds."""

    problem: Problem
    step: float
    relaxed: bool = False
    traffic: Floats | None = None  # by arc: the busiest are to be spared rounding

    def in_ticks(self, seconds: Floats) -> Floats:
        """Times as whole ticks."""
        return np.asarray(np.rint(seconds * (TICKS / self.step)))

    @cached_property
    def ticks(self) -> Amounts:
        """Each arc's travel time."""
        ticks = np.minimum(self.in_ticks(self.problem.seconds), _MOST_STEPS * TICKS)
        return np.asarray(ticks, np.int64)

    @cached_property
    def lead(self) -> Amounts:
        """The ticks by which each vertex's layers come before those of the sinks."""
        distance = np.where(self._fastest[0] < UNLIMITED, self._fastest[0], 0)
        if self.traffic is None:
            return distance
        detour = self.ticks + distance[self.problem.head] - distance[self.problem.tail]
        return np.asarray(distance + _phases(self.problem, detour, self.traffic))

    @cached_property
    def order(self) -> Indices:
        """The vertices, those nearest to safety first. An arc with no lag leads to an earlier."""
        graph, onward = self.problem.linked[0], self._fastest[1]
        parent = np.arange(len(onward))
        parent[onward >= 0] = graph.head[onward[onward >= 0]]
        hops = _sums_to_root(parent, (onward >= 0).astype(np.int64))
        return np.lexsort((hops, self.lead)).astype(np.int32)

    @cached_property
    def lag(self) -> Indices:
        """The layers that each arc takes."""
        if self.relaxed:
            return (self._detour // TICKS).astype(np.int32)
        rank = np.argsort(self.order)
        # Roads that take no time could otherwise form a loop within one layer.
        goes_back = rank[self.problem.head] >= rank[self.problem.tail]
        return np.asarray(np.maximum(-(-self._detour // TICKS), goes_back), np.int32)

    @property
    def rounding(self) -> Floats:
        """The seconds that each arc takes longer than it should."""
        return np.asarray((self.lag.astype(np.int64) * TICKS - self._detour) * (self.step / TICKS))

    @property
    def is_exact(self) -> bool:
        """Whether every drive and closure takes or comes after a whole number of steps."""
        closes = self.in_ticks(self.problem.deadline[np.isfinite(self.problem.deadline)])
        return not ((self.ticks % TICKS).any() or (closes % TICKS).any())

    @cached_property
    def net(self) -> Expansion:
        """The arrays for the kernels."""
        problem, (graph, forward) = self.problem, self.problem.linked
        total, arcs = int(problem.supply.sum()), np.arange(len(forward), dtype=np.int32)
        exact = np.minimum(problem.rate * (problem.unit / 3600) * self.step, 2 * total)
        closes = (self.in_ticks(problem.deadline) + self.lead[problem.tail]) / TICKS
        whole = np.ceil if self.relaxed else np.floor
        room = np.minimum(np.ceil(problem.room * problem.unit), UNLIMITED).astype(np.int64)
        return Expansion(
            graph.first,
            graph.head,
            by_dart(graph, forward, arcs, ~arcs),
            np.maximum(whole(exact), 1).astype(np.int64),
            self.lag,
            np.clip(whole(closes) - 1, -1, NEVER - 1).astype(np.int32),
            room,
            np.flatnonzero(room).astype(np.int32),
        )

    def ready(self, layer: int | Array) -> Amounts:
        """The supply that may have left each of the problem's origins by the end of a layer."""
        supply, share = self.problem.supply[self.problem.origins], self._share(layer)
        return np.where(share >= 1, supply, np.minimum(share * supply, supply - 1).astype(np.int64))

    def cut(self, label: Indices, top: int) -> float:
        """The most that can be safe by layer `top`, given any cut: the cells up to each `label`."""
        net, problem, latest = self.net, self.problem, label.astype(np.int64)
        layers = np.minimum(latest[problem.head] - net.lag, net.last) - latest[problem.tail]
        roads = np.maximum(layers, 0) @ net.capacity.astype(float)
        ready = self.ready(latest[problem.origins]).sum()
        return float(roads + ready + net.room[latest < top].sum(dtype=float))

    def releases(self) -> Iterator[Amounts]:
        """What each origin adds in one layer after another, without end."""
        before, layer = self.ready(-1), 0
        while True:
            now = before if layer > self.all_ready else np.maximum(self.ready(layer), before)
            yield now - before
            before, layer = now, layer + 1

    @cached_property
    def all_ready(self) -> int:
        """A layer by which everybody is ready."""
        return int((self._begins.max(initial=0) + self._knots[-1]) // TICKS) + 1

    def _share(self, layer: int | Array) -> Floats:
        """Traffic is steady within a layer, and in a schedule may never run ahead of the curve."""
        knots, shares = self._knots, self.problem.readiness.curve.shares
        start, end = layer * TICKS - self._begins, (layer + 1) * TICKS - self._begins
        share = np.where(end > 0, np.interp(end, knots, shares), 0)
        if self.relaxed:
            return share
        before = np.interp(start, knots, shares)
        knot = np.searchsorted(knots, start, "right")
        (inside,) = np.nonzero((start >= 0) & (knot < len(knots)))
        while len(inside := inside[knots[knot[inside]] < end[inside]]):
            at = knot[inside]
            slope = (shares[at] - before[inside]) / (knots[at] - start[inside])
            share[inside] = np.minimum(share[inside], before[inside] + slope * TICKS)
            knot[inside] += 1
            inside = inside[knot[inside] < len(knots)]
        return np.where(start >= 0, share, 0)

    @cached_property
    def _knots(self) -> Floats:
        return self.in_ticks(60 * self.problem.readiness.curve.minutes)

    @cached_property
    def _begins(self) -> Floats:
        """When each origin's curve begins, on the clock of the sinks."""
        origins = self.problem.origins
        start = self.problem.readiness.start[self.problem.node[origins]]
        return np.asarray(self.in_ticks(60 * start) + self.lead[origins])

    @cached_property
    def _fastest(self) -> tuple[Amounts, Indices]:
        return self.problem.fastest(self.ticks)

    @property
    def _detour(self) -> Amounts:
        return np.asarray(self.ticks + self.lead[self.problem.head] - self.lead[self.problem.tail])


def _phases(problem: Problem, detour: Amounts, traffic: Floats) -> Amounts:
    """Shifts of under a step that leave nothing to round on a spanning tree of the busiest arcs."""
    root = len(problem.node)
    merged = np.where(problem.room > 0, root, np.arange(root))
    merged[problem.tail[merged[problem.head] == root]] = root  # arrivals keep the sinks' clock
    best = np.lexsort((detour, -traffic))
    ends = np.sort([merged[problem.tail[best]], merged[problem.head[best]]], axis=0)
    _, ranks = np.unique(ends[0] * (root + 1) + ends[1], return_index=True)
    streets = coo_array((ranks + 1.0, ends[:, ranks].astype(np.int32)), (root + 1, root + 1))
    tree = minimum_spanning_tree(streets).tocoo()
    _, parent = breadth_first_order(tree, root, directed=False)
    parent = np.where(parent < 0, np.arange(root + 1), parent)
    arcs = best[tree.data.astype(np.int64) - 1]
    tail, head = merged[problem.tail[arcs]], merged[problem.head[arcs]]
    shift, leads_in = np.zeros(root + 1, np.int64), parent[tail] == head
    shift[tail[leads_in]] = detour[arcs[leads_in]]
    leads_out = parent[head] == tail
    shift[head[leads_out]] = -detour[arcs[leads_out]]
    return np.asarray(_sums_to_root(parent, shift % TICKS)[:root] % TICKS)


def _sums_to_root(parent: Array, values: Amounts) -> Amounts:
    """Add up values along the paths of a forest, whose roots are their own parents and have 0."""
    while (parent[parent] != parent).any():
        values, parent = values + values[parent], parent[parent]
    return values
