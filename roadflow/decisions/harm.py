"""The minutes added and the vehicles stranded by losing each road or junction, from one flow.

An element that the flow does not use costs nothing. For the others the flow is mended locally. A
loss that can be mended within the time of the worst few so far is not among them, and with that
much time to spare the mending is quick.
"""

from typing import NamedTuple

import numpy as np

from roadflow.common import progress
from roadflow.decisions.least_flow import least_flow
from roadflow.kernels import Amounts, Array, Floats, FlowNetwork, Indices, Mask, interrupts_guarded
from roadflow.kernels.flows import Loaded, Rerouting, streams
from roadflow.kernels.graphs import branches, by_dart
from roadflow.planar.solvers import split
from roadflow.setting import shared_points
from roadflow.steady import Volumes, least_time

_BATCH = 512  # losses, between which progress is shown and an interrupt is heard


class Losses(NamedTuple):
    """Elements, the worst first. A road goes by the direction that carries flow."""

    elements: Array
    minutes_added: Floats
    stranded: Floats


class _Baseline(NamedTuple):
    loaded: Loaded
    elements: Array  # those that carry flow, stream by stream and the busiest first
    arcs: Indices  # of each in the split graph
    begins: Mask  # the first of each stream
    ticks: int  # in which the flow fits
    scale: int  # of the volumes
    unit: float  # volume for a vehicle; also ticks in an hour
    minutes: float


def worst_losses(volumes: Volumes, losable: Mask, top: int | None) -> Losses:
    """The `top` of the `losable` by minutes and the `top` by stranded, or all that hurt."""
    supply = volumes.network.supply
    if not supply.any():
        return Losses(np.empty(0, np.int64), np.empty(0), np.empty(0))
    base = _baseline(volumes, losable)
    top = None if top is None or top >= len(base.arcs) else int(top)
    left = _left_behind(volumes.network, base)
    newly = left - base.loaded.excess[base.loaded.excess > 0].sum()
    most_stranded = _highest(newly, np.zeros(len(left)), top)

    ticks = _longest_times(base, np.arange(len(left)), left, top)
    if top is not None and len(most_stranded):
        ticks[most_stranded] = _longest_times(base, most_stranded, left, None)
    if not volumes.safe.any():
        ticks[left == base.scale * supply.sum()] = np.inf  # as `min_minutes` is if none leave
    rows = np.union1d(most_stranded, _highest(ticks, newly, top))
    rows = rows[np.lexsort((-newly[rows], -ticks[rows]))]
    added = np.maximum(ticks[rows] * (60 / base.unit) - base.minutes, 0)
    return Losses(base.elements[rows], added, newly[rows] / base.unit)


def _left_behind(network: FlowNetwork, base: _Baseline) -> Amounts:
    """The volume that has no way out or no room after each loss."""
    supply, is_safe = network.supply, network.demand > 0
    if (network.demand[is_safe] < supply.sum()).any():
        return Rerouting(base.loaded).left_behind(base.arcs)
    shared, order = shared_points(network, is_safe, np.zeros_like(is_safe))
    weight = np.pad(supply * base.scale, (0, len(shared) - len(supply)))
    return np.asarray((branches(shared, order, weight)[1] + weight)[base.elements])


def _longest_times(base: _Baseline, rows: Array, left: Amounts, top: int | None) -> Floats:
    """The ticks needed after each of `rows` that may be among the `top`, and 0 for the others."""
    ticks, rerouting = np.zeros(len(rows)), Rerouting(base.loaded)
    arcs, left, worst = base.arcs[rows], left[rows], [base.ticks] * (top or 1)
    begins = base.begins[rows] | (np.diff(rows, prepend=-2) != 1)
    with interrupts_guarded(), progress("Closing each road") as update:
        for start in range(0, len(rows), _BATCH):
            some = slice(start, start + _BATCH)
            ticks[some] = rerouting.ticks_needed(
                arcs[some], begins[some], left[some], worst, ranks=top is not None
            )
            update(min(some.stop / len(rows), 1))
    return ticks


def _highest(harm: Array, tie_break: Array, top: int | None) -> Array:
    return np.lexsort((-tie_break, -harm))[: np.count_nonzero(harm)][:top]


def _baseline(volumes: Volumes, losable: Mask) -> _Baseline:
    """A flow that takes the least time, rounded up to a tick, on the split graph."""
    hours, size = least_time(volumes).hours, len(volumes.network.limit)
    halves, loaded, scale, ticks = least_flow(volumes.network, hours, split(volumes.network))
    used = loaded.flow[halves.arc]
    busiest = halves.arc[np.argsort(-used, kind="stable")[: np.count_nonzero(used)]]
    arcs, begins = streams(halves.graph, loaded.flow, busiest)
    elements = by_dart(halves.graph, halves.arc, np.r_[np.arange(size), size + halves.darts])[arcs]
    kept = losable[elements]
    begins = np.diff(np.cumsum(begins)[kept], prepend=0) > 0
    elements, arcs = elements[kept], arcs[kept]
    minutes = 60 * float(hours) / volumes.unit
    return _Baseline(loaded, elements, arcs, begins, ticks, scale, volumes.unit * scale, minutes)
