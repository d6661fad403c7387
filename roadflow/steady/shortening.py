"""Shortening a flow's routes, with each source's rate kept, until they are provably near best."""

from typing import TypeAlias

import numpy as np

from roadflow.errors import RoadflowError
from roadflow.kernels import UNLIMITED, Amounts, Array, Floats, FlowNetwork, Indices, NetFlow
from roadflow.kernels.flows import UNREACHED, fold, unfold
from roadflow.kernels.graphs import reachable, reaching, sum_by, tails
from roadflow.planar.solvers import remove_excess
from roadflow.steady.chains import Chains
from roadflow.steady.least_cost import Arcs, cost_of_a_second, nearly_cheapest

Sides: TypeAlias = tuple[Indices, Indices]
"""The slowest area that has the way into, and out of, each vertex behind its full cut."""

_TRIFLE = 1e-6  # the share of the supply by which rounding may leave the cuts short of full


def shortest_flow(network: FlowNetwork, seconds: Floats, sides: Sides | None = None) -> NetFlow:
    """An acyclic flow that carries every supply. There must be one.

    The `sides` of cuts that every such flow fills make it quicker. Wrong ones cost only time.
    """
    folded, nothing = fold(_useful_part(network)), np.zeros_like(network.demand)
    trees = NetFlow(np.zeros_like(network.capacity), folded.network.supply.copy(), nothing)
    unfold(folded, trees)
    if not folded.network.supply.any():
        return NetFlow(trees.along, network.supply, nothing)
    problem = folded.network, seconds, float(np.maximum(trees.along, 0) @ seconds)
    flow = (sides and _route(*problem, sides)) or _route(*problem, None)
    if flow is not None:
        # This cancels cycles, and takes off what rounding left the filled cuts short of.
        whole = NetFlow(trees.along + flow.along, network.supply, flow.absorbed)
        flow = remove_excess(network, whole)
    if flow is None or (flow.supplied != network.supply).any():
        raise RoadflowError("no routes carry the rates that were found; please report this")
    return flow


def _useful_part(network: FlowNetwork) -> FlowNetwork:
    """Hold each dart to what its ends leave for it, and close those on no way to a sink."""
    graph, capacity, limit, supply, demand = network
    most = supply.sum() + int(_TRIFLE * supply.sum())  # with room for what filled cuts carry
    tail, head, limit = tails(graph), graph.head, np.minimum(limit, most)
    capacity = np.minimum(capacity, np.minimum(limit.take(tail), (limit - supply).take(head)))
    capacity[(demand >= limit).take(tail) | (tail == head)] = 0
    used = reachable(graph, capacity > 0, supply > 0) & reaching(graph, capacity > 0, demand > 0)
    capacity *= used.take(tail) & used.take(head)
    return FlowNetwork(graph, capacity, limit, supply, np.minimum(demand, limit) * used)


def _route(
    network: FlowNetwork, seconds: Floats, forced: float, sides: Sides | None
) -> NetFlow | None:
    """A flow in which some vertices may pass on a trifle too much; None if `sides` is wrong.

    `forced` vehicle-seconds are spent elsewhere.
    """
    graph, capacity, limit, supply, demand = network
    capacity = np.minimum(capacity, (limit - supply).take(graph.head))
    chains = Chains(network._replace(capacity=capacity), seconds)
    roads, sinks = chains.arcs, np.flatnonzero(demand)
    forced += float(np.maximum(chains.along(roads, 0 * roads.room), 0) @ seconds)
    entered, left = sides or np.full((2, len(limit)), UNREACHED, np.int32)

    # With three streets, one of them carries all the load. The last vertex gathers the sinks.
    is_split = (chains.degree + (demand > 0) > 3) & (limit < supply.sum())
    is_split |= chains.is_end & (entered != left)
    way_out = np.cumsum(chains.is_end.astype(np.int32) + is_split, dtype=np.int32) - 1
    way_in, safety = way_out - is_split, way_out[-1] + 1
    tail = np.where(roads.passes_through, way_out[roads.tail], way_in[roads.tail])
    room, count = np.r_[roads.room, demand[sinks], limit[is_split]], len(tail)
    cost, per_second = np.zeros_like(room), cost_of_a_second(roads.seconds)
    cost[:count] = 1 + roads.seconds * per_second
    arcs = Arcs(
        np.r_[tail, way_out[sinks], way_in[is_split]],
        np.r_[way_in[roads.head], np.full(len(sinks), safety, np.int32), way_out[is_split]],
        room,
        cost,
    )
    ends, area = np.flatnonzero(chains.is_end), np.full(safety + 1, UNREACHED)
    area[way_in[ends]], area[way_out[ends]] = entered[ends], left[ends]
    starting = sum_by(way_in[ends], chains.supply[ends], safety + 1)
    if (carried := _area_by_area(arcs, starting, area, forced * per_second)) is None:
        return None
    absorbed = sum_by(sinks, carried[count:][: len(sinks)], len(demand))
    return NetFlow(chains.along(roads, carried[:count]), supply, absorbed)


def _area_by_area(arcs: Arcs, supply: Amounts, area: Array, forced: float) -> Amounts | None:
    """Fill the arcs out of slower areas and close those into them, which leaves each to itself.

    Otherwise prices must climb until the least inviting way out of each area is used. Gives None
    unless each area's traffic fills its ways out, and fits through them.
    """
    step = area.take(arcs.head) - area.take(arcs.tail)
    carried = arcs.room * (step > 0)
    if carried.sum(dtype=float) > UNLIMITED:
        return None
    left = supply + arcs.gain(carried, len(supply))
    left[-1] -= max(left[area == UNREACHED].sum(), 0)
    if -left.sum() > _TRIFLE * supply.sum():
        return None
    forced += (carried * arcs.cost.astype(float)).sum()
    if (inner := nearly_cheapest(arcs.only(step == 0), left, forced)) is None:
        return None
    carried[step == 0] = inner
    return np.asarray(carried)
