"""No traffic management: everybody takes the fastest empty-road route to safety, and queues."""

import math

import numpy as np

from roadflow.common import progress
from roadflow.kernels import UNLIMITED, Amounts, Indices
from roadflow.kernels.over_time import advance, limits_holdover, spill_back
from roadflow.timeline.managed.grids import TICKS, Grid
from roadflow.timeline.managed.schedule import Schedule
from roadflow.timeline.managed.size import make_room


class _Routes:
    """The way on from each vertex. Drivers learn of a closure or a full shelter when it happens."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._closes = np.ceil(grid.in_ticks(grid.problem.deadline) / TICKS)  # in steps
        arc, start, end, share = grid.problem.spells
        begins, ends = grid.in_ticks(np.array([start, end])[:, share == 0]) / TICKS
        self._shut = arc[share == 0], np.maximum(np.floor(begins), 0), np.ceil(ends)
        self._closing = set(np.unique(np.r_[self._closes, *self._shut[1:]]).tolist())
        self._open = grid.net.room > 0
        # A layer lies further back in real time at vertices further from safety.
        self._behind = grid.lead // TICKS
        self._spreading: list[tuple[int, Indices]] = []
        self._onward = self._fastest(0)

    def onward(self, layer: int, queue: Amounts) -> Indices:
        """The dart to take from each vertex in the next layer, or -1."""
        net = self._grid.net
        filled = net.sinks[self._open[net.sinks] & (queue[net.sinks] == net.room[net.sinks])]
        if len(filled) or layer in self._closing:
            self._open[filled] = False
            self._spreading.append((layer, self._fastest(layer)))
        for since, onward in self._spreading:
            np.copyto(self._onward, onward, where=self._behind == layer - since)
        if self._spreading and layer - self._spreading[0][0] >= self._behind.max():
            del self._spreading[0]
        return self._onward

    def _fastest(self, steps: int) -> Indices:
        """A road that will open again counts as longer by the wait for that."""
        (arc, begins, ends), length = self._shut, self._grid.ticks.copy()
        wait = np.where(begins <= steps, np.maximum(ends - steps, 0), 0)
        np.add.at(length, arc, (wait * TICKS).astype(np.int64))
        length[self._closes <= steps] = UNLIMITED
        return self._grid.problem.fastest(length, self._open)[1]


def drive_to_nearest(grid: Grid, minutes: float = math.inf) -> Schedule:
    """Run the queues until everybody is safe or has no way left, or for some `minutes`.

    A schedule that is cut short is good only for its arrivals.
    """
    problem, net, routes = grid.problem, grid.net, _Routes(grid)
    flow, queue = np.zeros((0, len(net.lag)), np.int64), np.zeros(len(net.room), np.int64)
    unready, busy_until, spills = problem.supply.copy(), 0, limits_holdover(net)
    caught = np.zeros_like(queue)
    with progress("Queueing") as update:
        for layer, released in enumerate(grid.releases()):
            make_room(problem, grid.step, layer, flow)
            queue[problem.origins] += released
            unready[problem.origins] -= released
            onward = routes.onward(layer, queue)
            busy_until = max(busy_until, advance(net, grid.order, onward, flow, queue, layer))
            if spills:
                spill_back(net, grid.order, flow, queue, caught, layer)
            is_over = layer >= busy_until and not ((queue + unready > 0) & (onward >= 0)).any()
            if is_over or layer * grid.step > 60 * minutes:
                break
            update(queue[net.sinks].sum() / problem.supply.sum())
    flow.resize((layer + 1, len(net.lag)), refcheck=False)
    return Schedule(grid, flow, unready, caught + queue * (net.room == 0))
