"""A flow that takes the least time, kept so that changed roads need only mend it."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from roadflow.kernels import Amounts, Array, FlowNetwork
from roadflow.kernels.flows import MOST_VOLUME, Barrier, Loaded, Trunk, blocked, hold_to
from roadflow.kernels.graphs import by_dart, loads
from roadflow.planar.solvers import Cut, Split, maximum_flow, split
from roadflow.steady import Volumes, hours_through


class LeastFlow(NamedTuple):
    """On the split graph, in a time that is rounded up to a tick."""

    halves: Split
    loaded: Loaded
    scale: int  # of the volumes
    ticks: int


def least_flow(network: FlowNetwork, hours: Fraction, halves: Split) -> LeastFlow:
    """Load a split graph with a flow that takes `hours`, which are enough."""
    graph, capacity, limit, supply, room = network
    scale = _scale(network)
    ticks = math.ceil(hours * scale)
    ample = MOST_VOLUME // ticks + 1
    capacity, limit = np.minimum(capacity, ample) * ticks, np.minimum(limit, ample) * ticks
    flow = maximum_flow(FlowNetwork(graph, capacity, limit, supply * scale, room * scale)).flow
    used = np.r_[loads(graph, flow), np.maximum(flow.along[halves.darts], 0)]
    loaded = Loaded(
        halves.graph,
        by_dart(halves.graph, halves.arc, _rates(network, halves)),
        by_dart(halves.graph, halves.arc, used, -used),
        _by_half(supply * scale - flow.supplied, flow.absorbed - room * scale),
    )
    return LeastFlow(halves, loaded, scale, ticks)


class Resolver:
    """Finds the least time on one set of changed roads after another."""

    def __init__(self, volumes: Volumes, hours: Fraction) -> None:
        self._last = network = volumes.network
        halves = split(network._replace(capacity=np.ones_like(network.capacity)))
        self._halves, self._now, self._scale, _ = least_flow(network, hours, halves)
        self._unit, self._trunk = volumes.unit, Trunk(self._now)
        self._barriers: list[Barrier] = []
        self._volumes: list[int] = []  # behind each: the supply less the room

    def suits(self, network: FlowNetwork, unit: float) -> bool:
        """Whether vehicles are counted in the same parts, as they are after any small change."""
        return unit == self._unit and _scale(network) == self._scale

    def least_time(
        self, network: FlowNetwork, moving: int, at_least: Fraction, *, with_cut: bool
    ) -> tuple[Fraction, Cut | None]:
        """As `steady.least_time`, but up to a tick too low. `moving` is how many have room.

        Any least cut gives the next time to try, and those of earlier changes often hold again.
        The nearest takes a search of the whole town, so it is given only `with_cut`.
        """
        self._change_to(network)
        scale, hours, cut = self._scale, at_least, None
        ticks, enough = math.ceil(hours * scale), (int(network.supply.sum()) - moving) * scale
        if not with_cut and (longest := self._longest_known(enough)) > ticks:
            hours, ticks = longest / scale, math.ceil(longest)
        hold_to(self._now, ticks)
        while True:
            left, barrier = self._trunk.place(ticks, enough)
            if barrier is None:
                return hours, cut
            rate = self._rate_of(barrier)
            self._barriers.append(barrier)
            self._volumes.append(ticks * rate + left)
            hours = (ticks + Fraction(left - enough, rate)) / scale
            if with_cut:
                cut = Cut(*blocked(self._now, ticks).reshape(-1, 2).T.copy())
                hours = hours_through(network, cut, moving)
            ticks = math.ceil(hours * scale)

    def _longest_known(self, enough: int) -> Fraction:
        """The most ticks that any cut found so far needs now."""
        cuts = zip(self._volumes, map(self._rate_of, self._barriers), strict=True)
        times = (Fraction(volume - enough, rate) for volume, rate in cuts if volume > enough)
        return max(times, default=Fraction(0))

    def _rate_of(self, barrier: Barrier) -> int:
        return int(self._now.rate[barrier.darts].sum())

    def _change_to(self, network: FlowNetwork) -> None:
        now, last, arc = self._now, self._last, self._halves.arc
        nodes = np.flatnonzero(network.limit != last.limit)
        darts = np.flatnonzero(network.capacity != last.capacity)
        now.rate[arc[nodes]] = network.limit[nodes]
        now.rate[arc[len(last.limit) + darts]] = network.capacity[darts]
        if network.supply is not last.supply or network.demand is not last.demand:
            more = _by_half(network.supply - last.supply, last.demand - network.demand)
            changed = np.flatnonzero(more)
            now.excess[changed] += more[changed] * self._scale
            for at, barrier in enumerate(self._barriers):
                self._volumes[at] += int(more[changed] @ barrier.behind[changed]) * self._scale
        self._last = network


def _scale(network: FlowNetwork) -> int:
    """A power of two that makes a tick as short as can be."""
    return 1 << (MOST_VOLUME // int(network.supply.sum())).bit_length() - 1


def _rates(network: FlowNetwork, halves: Split) -> Amounts:
    return np.concatenate([network.limit, network.capacity[halves.darts]])


def _by_half(way_in: Amounts, way_out: Amounts) -> Array:
    return np.column_stack([way_in, way_out]).ravel()
