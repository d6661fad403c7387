"""Cutting time into layers, so that rounding does not pile up along a route.

Each vertex has its own clock. Layer ``k`` is the step that begins ``lead`` before ``k`` steps, and
a vertex's lead is its driving time to safety, so a fastest route stays within one layer however
many streets it has. Only the detour that an arc adds is rounded, and always up, so that a schedule
can be driven. A fit adds less than a step to each lead, to spare other arcs than the fastest.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roadflow.kernels import UNLIMITED, Amounts, Array, Floats, Indices
from roadflow.kernels.graphs import by_dart
from roadflow.kernels.over_time import NEVER, Expansion, Tracks
from roadflow.timeline.curves import Curve
from roadflow.timeline.managed.grids.clocks import Fit, sums_to_root
from roadflow.timeline.managed.grids.steady_routes import SteadyRoutes
from roadflow.timeline.problem import TimedProblem

TICKS = 3600 * 2**14  # in a step
_MOST_STEPS = 2**20  # on one arc; no horizon is this long


@dataclass(frozen=True, eq=False)
class Grid:
    """A problem in layers of `step` seconds."""

    problem: TimedProblem
    step: float
    fit: Fit | None = None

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
        if self.fit is None:
            return distance
        return np.asarray(distance + (self.fit(self.ticks) - distance) % TICKS)

    @cached_property
    def order(self) -> Indices:
        """The vertices, those nearest to safety first. An arc with no lag leads to an earlier."""
        graph, onward = self.problem.linked[0], self._fastest[1]
        parent = np.arange(len(onward))
        parent[onward >= 0] = graph.head[onward[onward >= 0]]
        hops = sums_to_root(parent, (onward >= 0).astype(np.int64))
        return np.lexsort((hops, self.lead)).astype(np.int32)

    @cached_property
    def lag(self) -> Indices:
        """The layers that each arc takes."""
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
        changes = np.r_[self.problem.deadline, self.problem.spells.start, self.problem.spells.end]
        closes = self.in_ticks(changes[np.isfinite(changes)])
        return not ((self.ticks % TICKS).any() or (closes % TICKS).any())

    @cached_property
    def net(self) -> Expansion:
        """The arrays for the kernels."""
        problem, (graph, forward) = self.problem, self.problem.linked
        total, arcs = int(problem.supply.sum()), np.arange(len(forward), dtype=np.int32)
        exact = np.minimum(problem.rate * (problem.unit / 3600) * self.step, 2 * total)
        closes = (self.in_ticks(problem.deadline) + self.lead[problem.tail]) / TICKS
        return Expansion(
            graph.first,
            graph.head,
            by_dart(graph, forward, arcs, ~arcs),
            np.maximum(np.floor(exact), 1).astype(np.int64),
            self.lag,
            np.clip(np.floor(closes) - 1, -1, NEVER - 1).astype(np.int32),
            problem.space,
            np.flatnonzero(problem.space).astype(np.int32),
            np.searchsorted(problem.spells.arc, np.arange(len(arcs) + 1)).astype(np.int32),
            self._spells(exact),
            self._holdover,
        )

    def at(self, layer: int) -> "Grid":
        """The grid whose clocks hold in a layer."""
        return self

    def leads(self, layers: Array, vertices: Array | slice) -> Amounts:
        """The `lead` of some vertices in some layers."""
        return self.lead[vertices]

    def tracks(self, routes: SteadyRoutes | None) -> dict[int, Tracks]:
        """The routes in `net`, by the layer from which they hold."""
        return {0: routes.tracks(self.net, self.step)} if routes else {}

    def by_arc(self, flow: Amounts) -> Amounts:
        """A flow in `net` as one on the problem's arcs."""
        return flow

    def in_net(self, flow: Amounts) -> Amounts:
        """The reverse of `by_arc`."""
        return flow

    def ready(self, layer: int) -> Amounts:
        """The supply that may have left each of the problem's origins by the end of a layer."""
        problem = self.problem
        shares = (self._share(layer, group.curve) for group in problem.readiness.groups)
        share = problem.readiness.mixed(problem.node[problem.origins], shares)
        supply = problem.supply[problem.origins]
        return np.where(share >= 1, supply, np.minimum(share * supply, supply - 1).astype(np.int64))

    def microseconds(self, layers: Indices) -> Amounts:
        """When a layer of each vertex begins."""
        steps = layers - self.leads(layers, slice(None)) / TICKS
        return np.asarray(np.rint(steps * (self.step * 1e6)), np.int64)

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
        longest = max(group.curve.minutes[-1] for group in self.problem.readiness.groups)
        return int((self._begins.max(initial=0) + self.in_ticks(60 * longest)) // TICKS) + 1

    def _spells(self, capacity: Floats) -> Amounts:
        """A layer that any of a spell falls in has the spell's capacity throughout."""
        arc, start, end, share = self.problem.spells
        lead = self.lead[self.problem.tail[arc]]
        first = np.floor((self.in_ticks(start) + lead) / TICKS)
        last = np.minimum(np.ceil((self.in_ticks(end) + lead) / TICKS) - 1, NEVER)
        left = np.minimum(
            self.problem.rate[arc] * share * (self.problem.unit / 3600) * self.step, capacity[arc]
        )
        return np.column_stack([first, last, np.maximum(np.floor(left), share > 0)]).astype(
            np.int64
        )

    @property
    def _holdover(self) -> Amounts:
        """A queue on a road that is lost must be gone by the end of the layer before."""
        at_first, until, in_the_end = self.problem.storage
        last = np.clip(np.floor((self.in_ticks(until) + self.lead) / TICKS) - 2, -1, NEVER)
        parts = np.minimum(np.array([at_first, in_the_end]) * self.problem.unit, UNLIMITED)
        return np.column_stack([parts[0], last, parts[1]]).astype(np.int64)

    def _share(self, layer: int, curve: Curve) -> Floats:
        """Traffic is steady within a layer, and may never run ahead of the curve."""
        knots, shares = self.in_ticks(60 * curve.minutes), curve.shares
        start, end = layer * TICKS - self._begins, (layer + 1) * TICKS - self._begins
        share = np.where(end > 0, np.interp(end, knots, shares), 0)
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
