"""Perfect traffic management: after every layer, as many are safe as can be."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from roadflow.common import progress
from roadflow.kernels import Amounts, Indices, Mask
from roadflow.kernels.over_time import (
    NEVER,
    Expansion,
    LayerFiller,
    can_improve,
    can_improve_within_holdover,
    cancel_round_trips,
    limits_holdover,
)
from roadflow.timeline.managed.cuts import FOREVER, TimedCut
from roadflow.timeline.managed.grids import Grid, SteadyRoutes
from roadflow.timeline.managed.schedule import Schedule
from roadflow.timeline.managed.size import make_room

_FEW = 0.001  # vehicles: too few on a round trip to look further for


@dataclass(frozen=True)
class Optimum:
    """The best schedule on a grid, and the cuts that hold it back there."""

    schedule: Schedule
    effort: int  # the cells that were searched
    sooner: TimedCut  # for the horizon a step before the last arrival
    ever: TimedCut | None  # for any horizon, if some never get out


def earliest_arrivals(
    grid: Grid,
    routes: SteadyRoutes | None = None,
    *,
    enough: int = 0,
    most_effort: float = math.inf,
) -> Optimum:
    """Add layers until all are safe that can be, or `enough` are."""
    problem, net = grid.problem, grid.net
    filler = LayerFiller(net, grid.tracks(routes), most_effort)
    flow, stock = np.zeros((0, len(net.lag)), np.int64), np.zeros((0, len(net.room)), np.int64)
    unready, enough, safe = problem.supply.copy(), enough or int(problem.supply.sum()), 0
    short = latest = np.zeros(len(net.room), np.int32), 0
    never = None
    with progress("Scheduling") as update:
        for top, released in enumerate(grid.releases()):
            make_room(problem, grid.step, top, flow, stock)
            stock[top] = stock[top - 1]
            stock[top, problem.origins] += released
            unready[problem.origins] -= released
            cut = filler.fill(flow, stock, top, enough)
            before, safe = safe, int(stock[top, net.sinks].sum())
            short = latest if safe > before else short
            if cut is None:
                break
            if safe == before and problem.can_trap:
                has_supply = (stock[top] + unready > 0) & (net.room == 0)
                never = _final_cut(grid, flow, stock, top, has_supply)
                if never is not None or _is_held_back(net, flow, stock, top, has_supply):
                    break
            latest = cut + 1, top + 1
            update(safe / enough)
    unsent = (stock[top] + unready) * (net.room == 0)
    flow.resize((top + 1, len(net.lag)), refcheck=False)
    _wait_rather_than_circle(grid, flow, stock)
    schedule = Schedule(grid, grid.by_arc(flow), unsent, np.zeros_like(unsent))
    times, horizon = grid.microseconds(short[0]), round(short[1] * grid.step * 1e6)
    return Optimum(schedule, filler.effort, TimedCut(np.clip(times, 0, horizon), horizon), never)


def _wait_rather_than_circle(grid: Grid, flow: Amounts, stock: Amounts) -> None:
    """A round trip keeps within one strong component of the arcs that are used."""
    net, total = grid.net, flow.sum(axis=0)
    (tail, head), size = np.empty((2, len(total)), np.int32), len(net.room)
    leaves = net.arc >= 0
    head[net.arc[leaves]], tail[~net.arc[~leaves]] = net.other[leaves], net.other[~leaves]
    (used,) = np.nonzero(total)
    links = coo_array((np.ones(len(used)), (tail[used], head[used])), (size, size))
    _, component = connected_components(links, connection="strong")
    if (total := total * (component[tail] == component[head])).any():
        least = max(int(_FEW * grid.problem.unit), 1)
        cancel_round_trips(net, flow, stock, tail, head, total, least)


def _is_held_back(
    net: Expansion, flow: Amounts, stock: Amounts, top: int, has_supply: Mask
) -> bool:
    """Whether the rest are lost for want of room to queue, which no cut of one time shows."""
    return limits_holdover(net) and not can_improve_within_holdover(
        net, flow, stock, top, has_supply
    )


def _final_cut(
    grid: Grid, flow: Amounts, stock: Amounts, top: int, has_supply: Mask
) -> TimedCut | None:
    """The cut that keeps the rest from safety, or None if more layers could bring some."""
    label: Indices = np.where(has_supply, top + 1, NEVER).astype(np.int32)
    if can_improve(grid.net, flow, stock, top, label):
        return None
    times = np.maximum(grid.microseconds(np.where(label < NEVER, label, 0)), 0)
    return TimedCut(np.where(label < NEVER, times, FOREVER), FOREVER)
