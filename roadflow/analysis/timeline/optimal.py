"""Perfect traffic management: after every layer, as many are safe as can be."""

import math

import numpy as np

from roadflow._progress import progress
from roadflow.analysis.timeline.grid import Grid
from roadflow.analysis.timeline.schedule import Schedule
from roadflow.analysis.timeline.size import make_room
from roadflow.kernels.earliest_arrival import NEVER, Search, can_improve
from roadflow.kernels.types import Amounts

# In a city the last few vehicles of a layer take most of the work. Past the first effort, a layer
# that is proven not to be the last may fall short by a share of all the vehicles, which later ones
# make up. Past the second, or if some may be trapped, so may the last, which costs a layer more.
_EXACT_EFFORT, _PUNCTUAL_EFFORT = 5e7, 1e8
SHORTFALL = 0.01


def earliest_arrivals(grid: Grid) -> tuple[Schedule, Amounts]:
    """The schedule, and the most that can be safe on this grid after no layer, one, two..."""
    problem, net, search = grid.problem, grid.net, Search(grid.net)
    flow, stock = np.zeros((0, len(net.lag)), np.int64), np.zeros((0, len(net.room)), np.int64)
    unready, total, safe, most = problem.supply.copy(), int(problem.supply.sum()), 0, [0]
    with progress("Bounding the time" if grid.relaxed else "Scheduling") as update:
        for top, released in enumerate(grid.releases()):
            make_room(problem, grid.step, top, flow, stock)
            stock[top] = stock[top - 1]
            stock[top, problem.origins] += released
            unready[problem.origins] -= released
            most.append(_fill(grid, search, flow, stock, top, most[-1]))
            before, safe = safe, int(stock[top, net.sinks].sum())
            has_stalled = safe == before and problem.can_trap
            if safe == total or (has_stalled and _is_over(grid, flow, stock, top, unready)):
                break
            update(safe / total)
    unsent = (stock[top] + unready) * (net.room == 0)
    flow.resize((top + 1, len(net.lag)), refcheck=False)
    schedule = Schedule(grid, flow, unsent, np.zeros_like(unsent), search.effort)
    return schedule, np.minimum.accumulate(most[::-1])[::-1]


def _fill(grid: Grid, search: Search, flow: Amounts, stock: Amounts, top: int, sooner: int) -> int:
    """Bring all or nearly all to safety that can be by a layer, and give the most that can.

    `sooner` is that figure for the layer before.
    """
    sinks, total = grid.net.sinks, grid.problem.supply.sum()
    before, most = stock[top, sinks].sum(), math.inf
    for label in search.fill(flow, stock, top):
        if search.effort <= _EXACT_EFFORT:
            continue
        if label is not None:
            most = min(most, grid.cut(label, top) * (1 + 1e-9))
        safe = stock[top, sinks].sum()
        if grid.problem.can_trap:
            # How many get out is not known, so the layer itself must show that it was needed.
            may_go_on = safe > sooner and most - safe < safe - before
        else:
            may_go_on = most < total or (search.effort > _PUNCTUAL_EFFORT and sooner < total)
        if may_go_on and most < safe + SHORTFALL * total:
            return math.ceil(most)
    return int(stock[top, sinks].sum())


def _is_over(grid: Grid, flow: Amounts, stock: Amounts, top: int, unready: Amounts) -> bool:
    has_supply = (stock[top] + unready > 0) & (grid.net.room == 0)
    label = np.where(has_supply, top + 1, NEVER).astype(np.int32)
    return not can_improve(grid.net, flow, stock, top, label, np.empty_like(label))
