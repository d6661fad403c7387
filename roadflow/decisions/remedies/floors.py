"""The floor on one set of changed roads after another."""

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadflow.decisions.least_flow import Resolver
from roadflow.kernels import Amounts, Array, FlowNetwork, Mask
from roadflow.kernels.graphs import reachable
from roadflow.planar.solvers import Cut
from roadflow.roads import RatedRoads
from roadflow.setting import Setting
from roadflow.steady import Volumes, hours_through, least_time, most_sheltered, volumes_of

_MOST_RATE = 2**42  # vehicles an hour: as good as no limit, and a cut's sum cannot overflow
_MOST_POSES = 48  # kept for other sets of open roads; a city's take 2 MB each


class Trial(NamedTuple):
    """The solution on some roads."""

    minutes: float
    safe: float  # the vehicles that reach safety
    cut_off: Array  # the origins with no way out
    cut: Cut | None
    moved_from: Cut | None = None  # in place of `cut`: a known one that is not the tightest


class _Posed(NamedTuple):
    """What follows from which roads are open, however wide they are."""

    is_used: Mask  # by dart
    supply: Amounts
    demand: Amounts
    unit: float
    moving: int
    safe: float
    cut_off: Array
    has_no_way_out: Mask
    into_trap: Mask  # the darts, open either way, to nodes with no way out


class Floors:
    """Solves a setting, and then mends its flow to suit each change."""

    def __init__(self, setting: Setting) -> None:
        self._setting, self._volumes = setting, volumes_of(setting)
        self._posed, self._openings = _pose(setting, self._volumes), _openings(setting.roads.whole)
        self._recent: dict[bytes, _Posed] = {}
        self.base = self._solved(self._posed, self._volumes, None)

    def afresh(self, roads: RatedRoads, known: Cut | None = None) -> Trial:
        """The least time on roads that are changed throughout."""
        volumes = volumes_of(setting := self._setting.on(roads))
        return self._solved(_pose(setting, volumes), volumes, known or self.base.cut)

    def mended(
        self, roads: RatedRoads, known: Cut | None = None, *, with_cut: bool = False
    ) -> Trial:
        """The least time on roads with a few changes, from the time through a `known` cut up.

        Unless it is asked for `with_cut`, a new cut may be left unsought.
        """
        if self.base.cut is None:
            return self.afresh(roads)
        roads, known = roads.whole, known or self.base.cut
        network = self._network(posed := self._posed_on(roads), roads)
        at_least = _hours_at_least(network, posed.moving, known)
        if not (at_least > 0 and self._resolver.suits(network, posed.unit)):
            return self.afresh(roads, known)
        hours, cut = self._resolver.least_time(network, posed.moving, at_least, with_cut=with_cut)
        if cut is None and hours > at_least:
            return self._trial(posed, hours, None)._replace(moved_from=known)
        return self._trial(posed, hours, cut or known)

    @cached_property
    def _resolver(self) -> Resolver:
        volumes, cut = self._volumes, self.base.cut
        return Resolver(volumes, _hours_at_least(volumes.network, self._posed.moving, cut))

    def _posed_on(self, roads: RatedRoads) -> _Posed:
        if (openings := _openings(roads)) == self._openings:
            return self._posed
        if openings not in self._recent:
            if len(self._recent) == _MOST_POSES:
                del self._recent[next(iter(self._recent))]
            setting = self._setting.on(roads)
            self._recent[openings] = _pose(setting, volumes_of(setting))
        return self._recent[openings]

    def _network(self, posed: _Posed, roads: RatedRoads) -> FlowNetwork:
        layout = self._setting.roads.layout
        capacity = np.minimum(roads.rating.capacity, _MOST_RATE).take(layout.parent) * posed.is_used
        stops = (0, layout.size - roads.layout.size)
        limit = np.pad(
            np.minimum(roads.rating.limit, _MOST_RATE), stops, constant_values=_MOST_RATE
        )
        return FlowNetwork(layout.graph, capacity, limit, posed.supply, posed.demand)

    def _solved(self, posed: _Posed, volumes: Volumes, known: Cut | None) -> Trial:
        if not posed.moving:
            return Trial(0.0 if posed.safe else np.inf, posed.safe, posed.cut_off, None)
        found = least_time(volumes, _hours_at_least(volumes.network, posed.moving, known))
        return self._trial(posed, found.hours, found.cut or known)

    def _trial(self, posed: _Posed, hours: Fraction, cut: Cut | None) -> Trial:
        """The cut gains the dead ends off its side, as contraflow may make a way out of one."""
        if cut is not None and posed.into_trap.any():
            graph = self._volumes.network.graph
            traps = reachable(graph, posed.into_trap, cut.left) & posed.has_no_way_out
            cut = Cut(cut.entered | traps, cut.left | traps)
        return Trial(60 * float(hours) / posed.unit, posed.safe, posed.cut_off, cut)


def _openings(roads: RatedRoads) -> bytes:
    return np.packbits(roads.rating.usable(roads.layout)).tobytes()


def _pose(setting: Setting, volumes: Volumes) -> _Posed:
    (graph, capacity, _, supply, demand), rating = volumes.network, setting.roads.rating
    moving = most_sheltered(volumes.network)
    is_open, is_trap = rating.capacity > 0, volumes.cut_off & (rating.limit > 0)
    return _Posed(
        capacity > 0,
        supply,
        demand,
        volumes.unit,
        moving,
        moving / volumes.unit + float(volumes.safe.sum()),
        np.flatnonzero(volumes.cut_off & (setting.demand.vehicles > volumes.safe)),
        volumes.cut_off,
        (is_open | is_open.take(graph.twin)) & is_trap.take(graph.head),
    )


def _hours_at_least(network: FlowNetwork, moving: int, cut: Cut | None) -> Fraction:
    if cut is None or not moving:
        return Fraction(0)
    is_open = network.limit[cut.vertices()].any() or cut.darts(network).any()
    return hours_through(network, cut, moving) if is_open else Fraction(0)
