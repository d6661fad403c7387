"""Clocks that are set again when closures turn the traffic round.

Against the clocks, every street takes a whole step. Where that would swamp the time, each era has
clocks for its own routes. An arc whose lag changes gets a twin for the later layers, so the kernels
need know nothing of eras. No arc is entered in a layer that would overlap the one before.
"""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadflow.kernels import UNLIMITED, Amounts, Array, Indices
from roadflow.kernels.graphs import by_dart, link
from roadflow.kernels.over_time import NEVER, Expansion, Tracks
from roadflow.timeline.managed.grids.clocks import by_steady_routes
from roadflow.timeline.managed.grids.grid import TICKS, Grid
from roadflow.timeline.managed.grids.later_routes import later_routes
from roadflow.timeline.managed.grids.steady_routes import SteadyRoutes

_FEW = 0.01  # of the vehicles: too few to set the clocks again for
_SWAMPING = 0.5  # of the time that the plan and the departures take


class Era(NamedTuple):
    """The layers from `first` to `last`."""

    first: int
    last: int
    grid: Grid
    routes: SteadyRoutes


def first_grid(routes: SteadyRoutes, step: float) -> Grid:
    """Clocks for the steady routes, and for later ones if they are needed."""
    grid = Grid(routes.problem, step, by_steady_routes(routes))
    if not _is_swamped(grid):
        return grid
    starts, grids, each = [0], [grid], [routes]
    for layer, later in later_routes(routes, step):
        starts.append(layer)
        grids.append(Grid(routes.problem, step, by_steady_routes(later)))
        each.append(later)
    ends = [*(layer - 1 for layer in starts[1:]), NEVER]
    return Eras(grid.problem, step, grid.fit, tuple(map(Era, starts, ends, grids, each)))


def _is_swamped(grid: Grid) -> bool:
    """Whether many would lose much time to rounding on the roads that never close."""
    problem = grid.problem
    if (lasts := np.isinf(problem.deadline)).all():
        return False
    true, _ = problem.fastest(np.where(lasts, grid.ticks, UNLIMITED))
    layers, _ = problem.fastest(np.where(lasts, grid.lag.astype(np.int64), UNLIMITED))
    lost = np.where(true < UNLIMITED, layers + (grid.lead - true) / TICKS, 0) * grid.step / 60
    minutes = max(problem.steady.min_minutes, problem.readiness.end.max())
    return bool(problem.vehicles[lost > _SWAMPING * minutes].sum() > _FEW * problem.vehicles.sum())


@dataclass(frozen=True, eq=False)
class Eras(Grid):
    """A grid of several, one after another. What it does not override is the first one's."""

    eras: tuple[Era, ...] = ()

    def at(self, layer: int) -> Grid:
        return self.eras[bisect_right([era.first for era in self.eras[1:]], layer)].grid

    def leads(self, layers: Array, vertices: Array | slice) -> Amounts:
        leads = self.eras[0].grid.lead[vertices]
        for era in self.eras[1:]:
            leads = np.where(layers >= era.first, era.grid.lead[vertices], leads)
        return leads

    def ready(self, layer: int) -> Amounts:
        so_far = [era for era in self.eras if era.first <= max(layer, 0)]
        return np.asarray(np.max([era.grid.ready(min(layer, era.last)) for era in so_far], axis=0))

    @cached_property
    def all_ready(self) -> int:
        return max(era.grid.all_ready for era in self.eras)

    def tracks(self, routes: SteadyRoutes | None) -> dict[int, Tracks]:
        found = (era.routes.tracks(era.grid.net, self.step) for era in self.eras)
        return {
            era.first: tracks._replace(arcs=twin[tracks.arcs])
            for era, tracks, twin in zip(self.eras, found, self._twins, strict=True)
        }

    def by_arc(self, flow: Amounts) -> Amounts:
        pairs = zip(self.eras, self._twins, strict=True)
        return np.concatenate([flow[era.first : era.last + 1, twin] for era, twin in pairs])

    def in_net(self, flow: Amounts) -> Amounts:
        wider = np.zeros((len(flow), len(self.net.lag)), np.int64)
        for era, twin in zip(self.eras, self._twins, strict=True):
            wider[era.first : era.last + 1, twin] = flow[era.first : era.last + 1]
        return wider

    @cached_property
    def net(self) -> Expansion:
        count, plain = int(self._twins[-1].max(initial=-1)) + 1, self.eras[0].grid.net
        original, lag, last = np.full((3, count), -1, np.int32)
        for era, twin in zip(self.eras, self._twins, strict=True):
            net = era.grid.net
            (arcs,) = np.nonzero((net.last >= era.first) | (era.first == 0))
            original[twin[arcs]], lag[twin[arcs]] = arcs, net.lag[arcs]
            last[twin[arcs]] = np.minimum(net.last[arcs], era.last)
        spells = np.concatenate([self._spells_in(number) for number in range(len(self.eras))])
        spells = spells[np.argsort(spells[:, 0], kind="stable")]
        problem, arcs = self.problem, np.arange(count, dtype=np.int32)
        graph, forward = link(len(plain.room), problem.tail[original], problem.head[original])
        return plain._replace(
            first=graph.first,
            other=graph.head,
            arc=by_dart(graph, forward, arcs, ~arcs),
            capacity=plain.capacity[original],
            lag=lag,
            last=last,
            first_spell=np.searchsorted(spells[:, 0], np.arange(count + 1)).astype(np.int32),
            spells=np.ascontiguousarray(spells[:, 1:]),
            holdover=np.min([era.grid.net.holdover for era in self.eras], axis=0),
        )

    @cached_property
    def _twins(self) -> list[Indices]:
        """For each era, what stands for each of the problem's arcs in `net`."""
        lag = self.eras[0].grid.lag
        twins = [np.arange(len(lag))]
        for era in self.eras[1:]:
            is_new = (era.grid.lag != lag) & (era.grid.net.last >= era.first)
            twins.append(np.where(is_new, twins[-1].max() + np.cumsum(is_new), twins[-1]))
            lag = np.where(is_new, era.grid.lag, lag)
        return [twin.astype(np.int32) for twin in twins]

    def _spells_in(self, number: int) -> Amounts:
        """Rows of an arc of `net`, a first and a last layer, and its capacity in those."""
        era, twin, before = self.eras[number], self._twins[number], max(number - 1, 0)
        net, goes_on = era.grid.net, era.grid.net.last >= era.first
        own = np.c_[np.repeat(twin, np.diff(net.first_spell)), net.spells]
        own[:, 1], own[:, 2] = np.maximum(own[:, 1], era.first), np.minimum(own[:, 2], era.last)
        overlaps = (era.grid.lead > self.eras[before].grid.lead)[self.problem.tail]
        shut = (
            (twin != self._twins[before], 0, era.first - 1),
            (goes_on & overlaps, era.first, era.first),
            # These would land after the next era's first layer, when a clock may be ahead.
            ((net.lag > 1) & (era.last < NEVER), np.maximum(era.last + 2 - net.lag, 0), era.last),
        )
        rows = (np.column_stack(np.broadcast_arrays(twin, *span, 0))[arcs] for arcs, *span in shut)
        return np.concatenate([own, *rows], dtype=np.int64)
