"""Steady routes for those who are left when closures have cut the first ones."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from roadflow.kernels import UNLIMITED, Floats, Mask
from roadflow.kernels.graphs import by_dart, reaching
from roadflow.steady import SteadySolution, fair_flow
from roadflow.timeline.managed.grids.steady_routes import SteadyRoutes, along_flow
from roadflow.timeline.problem import ARRIVAL, TimedProblem

_SHARES = (0.5, 0.5, 1.0)  # each change comes when this share of the most are turned round
_MOST_TRIES = 32  # layers for one change
_FEW = 0.02  # of the vehicles: too few to change routes for
_LEAST_LEFT = 0.05  # of an origin's vehicles, however soon they should be gone
_MOST_HASTE = 10  # times an origin's fair rate, if it will soon be cut off


def later_routes(routes: SteadyRoutes, step: float) -> Iterator[tuple[int, SteadyRoutes]]:
    """The first layer of each new set of routes, and those."""
    problem, steady, layer = routes.problem, routes.problem.steady, 0
    closes = np.floor((problem.deadline + 60 * problem.drive[problem.tail]) / step)  # in layers
    for share in _SHARES:
        tries = np.unique(closes[(routes.along > 0) & (closes > layer) & np.isfinite(closes)])
        tries = tries[:: -(len(tries) // _MOST_TRIES + 1)][::-1]
        turned = np.array([_turned(routes, closes <= at, at * step / 60) for at in tries])
        if turned.max(initial=0) <= _FEW * problem.vehicles.sum():
            return
        before, layer = layer, int(tries[np.argmax(turned >= share * turned.max())])
        gone = steady.rate * ((layer - before) * step / 3600)
        left, is_closed = (
            np.maximum(steady.moving - gone, _LEAST_LEFT * steady.moving),
            closes <= layer,
        )
        if (after := _without(problem, is_closed, left, layer * step / 60)) is None:
            return
        steady = after
        routes = along_flow(problem, steady, steady.traffic.flow)._replace(is_closed=is_closed)
        yield layer, routes


def _turned(routes: SteadyRoutes, is_closed: Mask, minute: float) -> float:
    """The vehicles of the origins that lose a route by then, and still have another way."""
    problem, (graph, forward), is_used = routes.problem, routes.problem.linked, routes.along > 0
    is_cut = np.bincount(problem.tail, is_used & is_closed, len(problem.node)) > 0
    is_cut = reaching(graph, by_dart(graph, forward, is_used, False), is_cut)
    return float(problem.vehicles[is_cut & (problem.last_start > minute)].sum())


def _without(
    problem: TimedProblem, is_closed: Mask, left: Floats, minute: float
) -> SteadySolution | None:
    """The fair flow of the vehicles `left` by node, with more for those who are short of time."""
    first, network = problem.steady, problem.steady.network
    is_open, last = np.zeros(len(network.capacity), np.bool_), np.zeros(len(left))
    is_open[problem.dart[~is_closed & (problem.dart >= 0)]] = True
    np.maximum.at(last, problem.node, problem.last_start)
    capacity, demand = network.capacity * is_open, network.demand.copy()
    demand[problem.node[problem.tail[is_closed & (problem.dart == ARRIVAL)]]] = 0
    left = left * (reaching(network.graph, capacity > 0, demand > 0) & (last > minute))
    if not left.any():
        return None
    whole = max(UNLIMITED // (64 * int(demand.sum())) - len(left), 1)

    def shared_by(weight: Floats) -> SteadySolution:
        supply = np.ceil(weight * (whole / weight.sum())).astype(np.int64)
        shared = network._replace(capacity=capacity, supply=supply, demand=demand)
        return replace(first, network=shared, fair=fair_flow(shared), moving=left)

    needed = 60 * left / np.where(left > 0, shared_by(left).rate, 1)
    return shared_by(left * np.clip(needed / np.maximum(last - minute, 1), 1, _MOST_HASTE))
