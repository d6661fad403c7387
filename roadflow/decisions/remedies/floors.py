"""The floor on one set of changed roads after another."""

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from roadflow.decisions.least_flow import Resolver
from roadflow.kernels import UNLIMITED, Array, FlowNetwork, Mask
from roadflow.kernels.graphs import reachable
from roadflow.planar.solvers import Cut
from roadflow.roads import RatedRoads
from roadflow.setting import Setting
from roadflow.steady import Volumes, hours_through, least_time, most_sheltered, volumes_of


class Trial(NamedTuple):
    """The solution on some roads."""

    minutes: float
    safe: float  # the vehicles that reach safety
    cut_off: Array  # the origins with no way out
    cut: Cut | None
    moved_from: Cut | None = None  # in place of `cut`: a known one that is not the tightest


class _Posed(NamedTuple):
    """What follows from which roads are open, however wide they are."""

    volumes: Volumes
    moving: int
    safe: float
    cut_off: Array
    into_trap: Mask  # the darts, open either way, to nodes with no way out


class Floors:
    """Solves a setting, and then mends its flow to suit each change."""

    def __init__(self, setting: Setting) -> None:
        self._setting, self._posed, whole = setting, _pose(setting), setting.roads.whole
        self._usable = whole.rating.usable(whole.layout)
        self.base = _afresh(self._posed, None)

    def afresh(self, roads: RatedRoads) -> Trial:
        """The least time on roads that are changed throughout."""
        return _afresh(_pose(self._setting.on(roads)), self.base.cut)

    def mended(
        self, roads: RatedRoads, known: Cut | None = None, *, with_cut: bool = False
    ) -> Trial:
        """The least time on roads with a few changes, from the time through a `known` cut up.

        Unless it is asked for `with_cut`, a new cut may be left unsought.
        """
        roads, known = roads.whole, known or self.base.cut
        if self.base.cut is None:
            return self.afresh(roads)
        if np.array_equal(roads.rating.usable(roads.layout), self._usable):
            posed, network = self._posed, self._rerated(roads)
        else:
            posed = _pose(self._setting.on(roads))
            network = posed.volumes.network
        at_least = _hours_at_least(network, posed.moving, known)
        if not (at_least > 0 and self._resolver.suits(posed.volumes)):
            return _afresh(_pose(self._setting.on(roads)), known)
        hours, cut = self._resolver.least_time(network, posed.moving, at_least, with_cut=with_cut)
        if cut is None and hours > at_least:
            return _trial(posed, hours, None)._replace(moved_from=known)
        return _trial(posed, hours, cut or known)

    @cached_property
    def _resolver(self) -> Resolver:
        volumes, cut = self._posed.volumes, self.base.cut
        return Resolver(volumes, _hours_at_least(volumes.network, self._posed.moving, cut))

    def _rerated(self, roads: RatedRoads) -> FlowNetwork:
        network, layout = self._posed.volumes.network, self._setting.roads.layout
        stops = (0, layout.size - roads.layout.size)
        return network._replace(
            capacity=roads.rating.capacity.take(layout.parent) * (network.capacity > 0),
            limit=np.pad(roads.rating.limit, stops, constant_values=UNLIMITED),
        )


def _pose(setting: Setting) -> _Posed:
    volumes, rating = volumes_of(setting), setting.roads.rating
    graph, moving = volumes.network.graph, most_sheltered(volumes.network)
    is_open, is_trap = rating.capacity > 0, volumes.cut_off & (rating.limit > 0)
    return _Posed(
        volumes,
        moving,
        moving / volumes.unit + float(volumes.safe.sum()),
        np.flatnonzero(volumes.cut_off & (setting.demand.vehicles > volumes.safe)),
        (is_open | is_open.take(graph.twin)) & is_trap.take(graph.head),
    )


def _hours_at_least(network: FlowNetwork, moving: int, cut: Cut | None) -> Fraction:
    if cut is None or not moving:
        return Fraction(0)
    is_open = network.limit[cut.vertices()].any() or cut.darts(network).any()
    return hours_through(network, cut, moving) if is_open else Fraction(0)


def _afresh(posed: _Posed, known: Cut | None) -> Trial:
    if not posed.moving:
        return Trial(0.0 if posed.safe else np.inf, posed.safe, posed.cut_off, None)
    found = least_time(posed.volumes, _hours_at_least(posed.volumes.network, posed.moving, known))
    return _trial(posed, found.hours, found.cut or known)


def _trial(posed: _Posed, hours: Fraction, cut: Cut | None) -> Trial:
    """The cut gains the dead ends off its side, as contraflow may make a way out of one."""
    volumes = posed.volumes
    if cut is not None and posed.into_trap.any():
        traps = reachable(volumes.network.graph, posed.into_trap, cut.left) & volumes.cut_off
        cut = Cut(cut.entered | traps, cut.left | traps)
    return Trial(60 * float(hours) / volumes.unit, posed.safe, posed.cut_off, cut)
