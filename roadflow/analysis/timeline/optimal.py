"""Perfect traffic management: after every layer, as many are safe as can be."""

import numpy as np

from roadflow._progress import progress
from roadflow.analysis.timeline.grid import Grid
from roadflow.analysis.timeline.schedule import Schedule
from roadflow.analysis.timeline.size import make_room
from roadflow.kernels.earliest_arrival import (
    BRANCH,
    BUCKETS,
    NEVER,
    Search,
    can_improve,
    fill_layer,
)
from roadflow.kernels.types import Amounts


def earliest_arrivals(grid: Grid) -> tuple[Schedule, Amounts]:
    """The schedule, and the most that could be safe after no layer, one, two and so on.

    Those are the schedule's own arrivals, unless a shelter is kept for others who come later.
    """
    problem, net = grid.problem, grid.net
    size, arcs, total = len(net.room), len(net.lag), int(problem.supply.sum())
    flow, stock = np.zeros((0, arcs), np.int64), np.zeros((0, size), np.int64)
    search, unready, most = _new_search(size, arcs), problem.supply.copy(), [0]
    wide = int(np.median(net.capacity)) // 4 if arcs else 0
    with progress("Bounding the time" if grid.relaxed else "Scheduling") as update:
        for top, released in enumerate(grid.releases()):
            make_room(problem, grid.step, top, flow, stock)
            stock[top] = stock[top - 1]
            stock[top, problem.origins] += released
            unready[problem.origins] -= released
            while not fill_layer(net, search, flow, stock, top, wide):
                space = 2 * len(search.tree)
                search = search._replace(
                    tree=np.empty(space, BRANCH), order=np.empty(space, np.int32)
                )
            most.append(int(stock[top, net.sinks].sum()))
            unsent = (
                (stock[top] + unready) * (net.room == 0) if most[-1] in (most[-2], total) else None
            )
            if unsent is not None:
                label = np.where(unsent > 0, top + 1, NEVER).astype(np.int32)
                if not can_improve(net, flow, stock, top, label, np.empty_like(label)):
                    break
            update(most[-1] / total)
    assert unsent is not None
    flow.resize((top + 1, arcs), refcheck=False)
    return Schedule(grid, flow, unsent, np.zeros_like(unsent)), np.array(most)


def _new_search(size: int, arcs: int) -> Search:
    dead, label, used = (np.full(count, -1, np.int32) for count in (size, size, arcs))
    space = size + arcs + 1
    tree, order = np.empty(space, BRANCH), np.empty(space, np.int32)
    return Search(dead, label, used, tree, order, np.empty(2 * BUCKETS, np.int32))
