"""A least-cost steady flow on the problem's arcs, from which a schedule starts."""

from typing import NamedTuple

import numpy as np

from roadflow.kernels import Amounts, Floats, Mask, NetFlow
from roadflow.kernels.graphs import by_dart, cancel_cycles, longest_paths
from roadflow.kernels.over_time import Expansion, Tracks
from roadflow.steady import SteadySolution, shortest_flow
from roadflow.timeline.problem import ARRIVAL, DRIVEWAY, JUNCTION, TimedProblem

_FEW = 0.01  # of the vehicles: too few to find other routes for
_AMPLY = 1 + 1e-6  # so that rounding leaves no sliver of a bottleneck unused


class SteadyRoutes(NamedTuple):
    """In vehicles an hour."""

    problem: TimedProblem
    along: Floats  # by arc
    sent: Floats  # by vertex
    is_closed: Mask | bool = False  # by arc

    def tracks(self, net: Expansion, step: float) -> Tracks:
        """The routes in layers of `step` seconds."""
        problem, (graph, forward) = self.problem, self.problem.linked
        is_used = (self.along > 0).astype(np.int64)
        used = by_dart(graph, forward, is_used, -is_used)
        order = cancel_cycles(graph, used)
        ahead = longest_paths(graph, used, by_dart(graph, forward, net.lag.astype(np.int64)), order)
        rank = np.zeros(len(ahead), np.int64)
        rank[order] = np.arange(len(order))
        (arcs,) = np.nonzero(is_used)
        arcs = arcs[np.argsort(rank[problem.tail[arcs]], kind="stable")]
        tail, head, along = problem.tail[arcs], problem.head[arcs], self.along[arcs]
        pace = np.ceil(self.sent * (step / 3600 * problem.unit * _AMPLY))
        return Tracks(
            arcs.astype(np.int32),
            tail.astype(np.int32),
            head.astype(np.int32),
            along / _rest_of_run(tail, along),
            ahead.astype(np.int32),
            np.minimum(pace, problem.supply).astype(np.int64),
        )


def steady_routes(problem: TimedProblem) -> SteadyRoutes:
    """At the plan's rates, or at the peak of the departures where that is less."""
    return along_flow(problem, problem.steady, _flow(problem))


def along_flow(problem: TimedProblem, steady: SteadySolution, flow: NetFlow) -> SteadyRoutes:
    """The routes of a flow in the network of a plan's traffic."""
    along, node = np.zeros(len(problem.dart)), problem.node[problem.tail]
    is_road, arrives = problem.dart >= 0, problem.dart == ARRIVAL
    along[is_road] = np.maximum(flow.along[problem.dart[is_road]], 0)
    along[arrives] = flow.absorbed[node[arrives]]
    leaving = np.bincount(problem.tail, along, len(problem.node))
    along = np.where(problem.dart == JUNCTION, leaving[problem.head], along)
    sent, scale = flow.supplied[problem.node] * np.sign(problem.vehicles), steady.traffic.scale
    homes = problem.tail[is_driveway := problem.dart == DRIVEWAY]
    at_node = np.bincount(problem.node[homes], problem.vehicles[homes])[problem.node[homes]]
    sent[homes] *= problem.vehicles[homes] / at_node
    along[is_driveway] = sent[homes]
    return SteadyRoutes(problem, along / scale, sent / scale)


def _flow(problem: TimedProblem) -> NetFlow:
    steady, (_, minutes, shares) = problem.steady, problem.readiness.soonest
    span = 0 if shares[0] else 1 / max(np.diff(shares) / np.diff(minutes))
    needed, traffic = np.nan_to_num(steady.minutes), steady.traffic
    if steady.moving[is_held := needed < span].sum() <= _FEW * steady.moving.sum():
        return traffic.flow
    supply: Amounts = traffic.network.supply.copy()
    supply[is_held] = supply[is_held] * (needed[is_held] / span * (1 - 1e-9))
    return shortest_flow(traffic.network._replace(supply=supply), traffic.roads.rating.travel_time)


def _rest_of_run(key: Amounts, values: Floats) -> Floats:
    """Add to each value those after it with the same key. Runs are a junction's few streets."""
    rest, apart = values.copy(), 1
    while (same := key[:-apart] == key[apart:]).any():
        rest[:-apart] += values[apart:] * same
        apart += 1
    return rest
