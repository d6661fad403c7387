"""Whole vehicles from a demand in fractions: where each starts, and when it is ready.

Rounding must not let the simulation beat the proof. So the area that sets the floor is rounded up
and is never ahead of its departure curve, and the home that is furthest out sends the last vehicle.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order

from roadflow.kernels import Array, Floats, Mask
from roadflow.roads import CLASSES
from roadflow.setting import Setting
from roadflow.timeline.drivers.behaviour import Drivers, informed_share
from roadflow.timeline.problem import TimedProblem

_HAIR = 1e-7  # of a vehicle; sums of floats may be out by this much
_WITH_HOMES = ("tertiary", "unclassified", "residential", "living_street", "road")
# Multiples of these, less their whole parts, spread evenly over any run of vehicles.
_FOR_READINESS, _FOR_KNOWLEDGE, _FOR_HOMES = (5**0.5 - 1) / 2, 2**0.5 - 1, 3**0.5 - 1


class Fleet(NamedTuple):
    """Arrays are by vehicle. Those of the zone come first."""

    origin: Array
    ready: Floats  # minutes
    endurance: Floats  # the minutes of queueing after which it diverts: none, if it is informed
    home_lost: Floats  # the minute at which a hazard reaches its home, or infinity
    counted: int  # those of the zone
    weight: float  # what each stands for: 1, or just under if the total is not whole


def muster(problem: TimedProblem, drivers: Drivers) -> Fleet:
    """Everybody with a way out at the start, then the neighbours who leave unasked."""
    setting, draw = problem.steady.setting, np.random.default_rng(drivers.seed)
    demand = np.bincount(problem.node, problem.vehicles, setting.roads.layout.size)
    weight = float(demand.sum() / np.ceil(demand.sum() * (1 - _HAIR**2))) if demand.any() else 1.0
    weight = 1.0 if abs(weight - 1) < _HAIR**2 * 100 else weight
    is_worst, nodes = _slowest(problem), _along_routes(problem)
    nodes = nodes[np.argsort(~is_worst[nodes], kind="stable")]
    last = _last_to_leave(problem)
    origin = _with_one_at(last, _rounded(nodes, demand[nodes] / weight))
    share = _shares_ready(origin, is_worst[origin], last, draw.random())
    others, model = _neighbours(setting, drivers.shadow), setting.roads.model
    informed = _evenly(len(origin) + len(others), _FOR_KNOWLEDGE, draw.random())
    share = np.r_[share, _evenly(len(others), _FOR_READINESS, draw.random())]
    everybody = np.r_[origin, others]
    return Fleet(
        everybody,
        problem.readiness.minute_of(everybody, share),
        np.where(informed < informed_share(drivers, model), 0.0, model.endurance_minutes),
        np.r_[_homes_lost(problem, origin, draw.random()), np.full(len(others), np.inf)],
        len(origin),
        weight,
    )


def _slowest(problem: TimedProblem) -> Mask:
    """The origins that need longest at steady rates, from their own order on."""
    minutes = np.nan_to_num(problem.readiness.start + problem.steady.minutes)
    return np.asarray(minutes == minutes.max())


def _along_routes(problem: TimedProblem) -> Array:
    """The origins, with all those who share a road on their fastest route next to each other."""
    size, graph = len(problem.node), problem.linked[0]
    onward = problem.fastest(np.floor(problem.seconds * 1e3).astype(np.int64))[1]
    parent = np.append(graph.head, size)[onward]
    tree = csr_array((np.ones(size), (parent, np.arange(size))), shape=(size + 1, size + 1))
    vertices = depth_first_order(tree, size, return_predecessors=False)[1:]
    nodes = problem.node[vertices[problem.vehicles[vertices] > 0]]
    return np.asarray(nodes[np.sort(np.unique(nodes, return_index=True)[1])])


def _rounded(nodes: Array, vehicles: Floats) -> Array:
    """The node of each whole vehicle. No run of `nodes` gains or loses as much as one."""
    so_far = np.ceil(np.cumsum(vehicles, dtype=np.longdouble) - _HAIR).astype(np.int64)
    return np.repeat(nodes, np.diff(so_far, prepend=0))


def _last_to_leave(problem: TimedProblem) -> Array:
    """The origin whose last vehicle arrives latest on empty roads, and the first to be cut off."""
    nodes = problem.node[problem.origins]
    end, drive = problem.readiness.end[nodes], problem.drive[problem.origins]
    to_spare = problem.last_start[problem.origins] - end
    furthest = np.argsort(-np.where(np.isfinite(drive), end + drive, 0), kind="stable")[:1]
    to_spare[np.isinf(to_spare)] = np.inf  # whoever is lost from the start needs no rounding up
    cut_off = np.argsort(to_spare, kind="stable")[: int(np.isfinite(to_spare).any())]
    return np.unique(nodes[np.r_[furthest, cut_off]])


def _with_one_at(nodes: Array, origin: Array) -> Array:
    """Move the last vehicles to those `nodes` that rounding left with none."""
    missing = np.setdiff1d(nodes, origin)
    spare = np.flatnonzero(~np.isin(origin, nodes))[::-1][: len(missing)]
    origin[spare] = missing[: len(spare)]
    return origin


def _shares_ready(origin: Array, is_worst: Mask, last: Array, offset: float) -> Floats:
    """Each vehicle's place on its departure curve, in equal steps that end at 1."""
    turn, share = _evenly(len(origin), _FOR_READINESS, offset), np.empty(len(origin))
    finals = [at[turn[at].argmax()] for node in last if len(at := np.flatnonzero(origin == node))]
    turn[finals] = 1
    for cohort in map(np.flatnonzero, (is_worst, ~is_worst)):
        share[cohort[np.argsort(turn[cohort])]] = np.arange(1, len(cohort) + 1) / (len(cohort) or 1)
    share[finals] = 1
    return share


def _homes_lost(problem: TimedProblem, origin: Array, offset: float) -> Floats:
    """Deal each node's vehicles among its homes, in proportion to theirs."""
    if problem.closures.hazard is None or not len(origin):
        return np.full(len(origin), np.inf)
    homes = problem.origins[np.argsort(problem.node[problem.origins], kind="stable")]
    node, so_far = problem.node[homes], np.r_[0, np.cumsum(problem.vehicles[homes])]
    first, stop = np.searchsorted(node, origin), np.searchsorted(node, origin, "right")
    rank = pd.Series(origin).groupby(origin).cumcount().to_numpy()
    place = (rank + (offset + _FOR_HOMES * first) % 1) / np.bincount(origin)[origin]
    row = np.searchsorted(so_far, so_far[first] + place * (so_far[stop] - so_far[first]), "right")
    return np.asarray(problem.home_deadline[homes[np.clip(row - 1, first, stop - 1)]] / 60)


def _evenly(count: int, stride: float, offset: float) -> Floats:
    return np.asarray((offset + stride * np.arange(count)) % 1)


def _neighbours(setting: Setting, share: float) -> Array:
    """The node of each vehicle that leaves unasked."""
    if not share:
        return np.empty(0, np.int64)
    vehicles = share * _vehicles_near(setting)
    return _rounded(np.arange(len(vehicles)), vehicles)


def _vehicles_near(setting: Setting) -> Floats:
    """By node, as estimated from the local streets round the zone."""
    layout, model, zone = setting.roads.layout, setting.roads.model, setting.zone
    if zone.metres is None:
        return np.zeros(layout.size)
    xy, is_open = layout.metres.xy, setting.roads.base.capacity > 0
    has_homes = np.isin(CLASSES, _WITH_HOMES)[layout.highway] & (
        is_open | is_open[layout.graph.twin]
    )
    metres = np.bincount(layout.tail, layout.length * has_homes / 2, layout.size)
    is_near = shapely.intersects_xy(zone.metres.buffer(model.shadow_distance), *xy.T)
    is_near &= ~zone.holds(xy) & (setting.exits.room == 0) & (setting.demand.vehicles == 0)
    households = metres * is_near / model.street_metres_per_household
    return np.asarray(households * model.vehicles_per_household)
