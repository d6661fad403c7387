"""The least time in which the roads can carry everybody, by Newton's method on cuts."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from roadflow.errors import InputError
from roadflow.kernels import UNLIMITED, Amounts, Floats, FlowNetwork, Mask, NetFlow
from roadflow.kernels.graphs import reachable, reaching, sum_by, tails
from roadflow.planar.solvers import Cut, maximum_flow, nearest_cut, value_of

_MOST_UNITS = 2**40
_STRAY = 4  # units by which a sum of rounded amounts may be off, times the root of their number


class Volumes(NamedTuple):
    """An evacuation in whole numbers.

    In `network`, supplies are vehicles and demands are room, both times `unit`. What no vehicle
    can use is closed, and those with no way out or already safe are left out.
    """

    network: FlowNetwork
    unit: float
    intake: Amounts  # more than each sink could ever take in an hour
    cut_off: Mask  # the vertices with no way out
    safe: Floats  # the vehicles that start at a sink with room for them


class LeastTime(NamedTuple):
    """The least time, a flow of volumes that takes it, and the cut that proves it."""

    hours: Fraction  # times the unit
    scale: int  # of `flow`
    flow: NetFlow
    cut: Cut | None


def whole_volumes(
    network: FlowNetwork,
    vehicles: Floats,
    room: Floats,
    headroom: int = 1,
    *,
    divisible: bool = False,
) -> Volumes:
    """Count vehicles in the finest unit that leaves `headroom` for scaling the capacities.

    Whole vehicles stay as they are, unless they must be `divisible`.
    """
    graph, tail, head = network.graph, tails(network.graph), network.graph.head
    safe = np.minimum(vehicles, room)
    vehicles, room, passable = vehicles - safe, room - safe, network.limit > 0
    usable = (
        (network.capacity > 0) & (passable & np.isfinite(room)).take(tail) & passable.take(head)
    )
    cut_off = ~reaching(graph, usable, (room > 0) & passable)
    vehicles = vehicles * ~cut_off
    used = reachable(graph, usable, vehicles > 0) & ~cut_off
    capacity = network.capacity * (usable & used.take(tail) & used.take(head))
    intake = (np.minimum(sum_by(head, capacity, len(room)), network.limit) + 1) * (
        used & (room > 0)
    )
    most, total = int(intake.sum()) + 1, float(vehicles.sum())
    unit = _finest_unit(min(_MOST_UNITS, UNLIMITED / (8 * most * headroom)) / (total or 1))
    whole = (vehicles == np.floor(vehicles)).all() and (room == np.floor(room)).all()
    unit = 1.0 if whole and not divisible else unit
    supply = _rounded(vehicles * unit, keep_sums=bool(np.isfinite(room[intake > 0]).any()))
    demand = np.minimum(np.ceil(room * unit), supply.sum()).astype(np.int64) * (intake > 0)
    counted = FlowNetwork(
        graph, np.minimum(capacity, most), np.minimum(network.limit, most), supply, demand
    )
    return Volumes(counted if whole else _with_just_room(counted), unit, intake, cut_off, safe)


def most_sheltered(network: FlowNetwork) -> int:
    """How many could be given room, however long it took."""
    total = int(network.supply.sum())
    if (network.demand[network.demand > 0] >= total).all():
        return total
    roads = np.minimum(network.capacity, 1) * total
    unhurried = network._replace(capacity=roads, limit=np.minimum(network.limit, 1) * total)
    return value_of(maximum_flow(unhurried).flow)


def least_time(volumes: Volumes, at_least: Fraction = Fraction(0)) -> LeastTime:
    """The least time, or `at_least` if more, that gets as many to safety as there is room for."""
    network = volumes.network
    target, cut = most_sheltered(network), None
    hours = max(Fraction(target, int(volumes.intake.sum()) or 1), at_least)
    while True:
        scaled = over_hours(network, hours)
        flow = maximum_flow(scaled).flow
        if value_of(flow) == target * hours.denominator:
            return LeastTime(hours, hours.denominator, flow, cut)
        cut = nearest_cut(scaled, flow)
        hours = hours_through(network, cut, target)


def over_hours(network: FlowNetwork, hours: Fraction) -> FlowNetwork:
    """What can move in a time, scaled by its denominator."""
    graph, capacity, limit, supply, demand = network
    time, scale = hours.numerator, hours.denominator
    return FlowNetwork(graph, capacity * time, limit * time, supply * scale, demand * scale)


def hours_through(network: FlowNetwork, cut: Cut, target: int) -> Fraction:
    """The time for a cut to pass those who must cross it if `target` are to be safe."""
    elsewhere = network.supply[~cut.entered].sum() + network.demand[cut.left].sum()
    capacity = network.capacity[cut.darts(network)].sum() + network.limit[cut.vertices()].sum()
    return Fraction(target - int(elsewhere), int(capacity))


def _rounded(amounts: Floats, *, keep_sums: bool) -> Amounts:
    """To `keep_sums`, carry each remainder on. Else a city's add up to vehicles in a shelter."""
    rest = amounts - (whole := np.floor(amounts))
    carried = np.diff(np.rint(np.cumsum(rest)), prepend=0) if keep_sums else np.rint(rest)
    return np.asarray(np.maximum(whole + carried, amounts > 0), np.int64)


def _with_just_room(network: FlowNetwork) -> FlowNetwork:
    """Make up what rounding took from shelters that just hold everybody."""
    total = int(network.supply.sum())
    short = total - most_sheltered(network)
    if short > _STRAY * np.sqrt(np.count_nonzero(network.supply)):
        return network
    return network._replace(demand=np.minimum(network.demand + short, total) * (network.demand > 0))


def _finest_unit(finest: float) -> float:
    if finest < 1:
        raise InputError(
            "the vehicles and capacities together are too large for exact arithmetic;"
            " check that they are vehicles, and vehicles an hour"
        )
    return float(2 ** np.floor(np.log2(finest)))
