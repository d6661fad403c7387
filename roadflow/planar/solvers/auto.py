"""The default: the route of section 4, tuned for roads and any number of terminals.

It needs only the order of darts round each vertex. The two streams at a crossing stay apart
from the start, so cycles are cancelled by search and not in the dual. A single flow runs on
search trees, and the flows of an evacuation on push-relabel.
"""

import numpy as np

from roadflow.kernels import UNLIMITED, FlowNetwork, NetFlow
from roadflow.kernels.flows import top_up
from roadflow.kernels.graphs import cancel_cycles, loads, trim_inflow
from roadflow.kernels.plane import detour, join_trees, serve_terminals_first
from roadflow.planar.solvers.extended import extend, restricted_preflow
from roadflow.planar.solvers.repair import Solution, describe, remove_excess, value_of
from roadflow.planar.solvers.split import augment

_LOPSIDED = 2  # times the demand, past which a supply is mostly stuck
_SEARCHES = 10  # of each vertex by the trees, after which push-relabel is quicker


def solve_auto(network: FlowNetwork) -> Solution:
    """Maximum flow in a network from `contract`, whose capacities it may lower."""
    serve_terminals_first(network)
    if network.supply.sum() <= _LOPSIDED * network.demand.sum(dtype=float):
        return _relax_and_repair(network)
    # Whatever cannot get through is pushed about in vain, so push from the smaller side.
    graph, capacity, limit, supply, demand = network
    flow, stats = _relax_and_repair(FlowNetwork(graph, capacity[graph.twin], limit, demand, supply))
    return Solution(NetFlow(-flow.along, flow.absorbed, flow.supplied), stats)


def solve_by_trees(network: FlowNetwork) -> Solution | None:
    """Maximum flow in any network, or None if that drags on or might overflow."""
    flow, rings = join_trees(network, _SEARCHES * len(network.limit) + 1000)
    if rings < 0 or flow.absorbed.sum(dtype=float) > UNLIMITED / 2:
        return None
    cancel_cycles(network.graph, flow.along)
    return _repaired(network, flow, rings)


def _relax_and_repair(network: FlowNetwork) -> Solution:
    extended = extend(network)
    return _repaired(network, _acyclic(network, restricted_preflow(extended)), extended.rings)


def _repaired(network: FlowNetwork, flow: NetFlow, rings: int) -> Solution:
    load = loads(network.graph, flow)
    stats = describe(network, flow, rings, load)
    if stats["excess"]:
        over = np.flatnonzero(load > network.limit)
        stats["overloads"] = over, load[over] - network.limit[over]
        is_maximum = detour(network, flow, load)
        flow = remove_excess(network, flow)
        if not is_maximum:
            flow = augment(network, flow, stats["extended_value"] - value_of(flow), top_up)
        stats["augmented"] = value_of(flow) - (stats["extended_value"] - stats["excess"])
        stats["phases"].append(0)
    return Solution(flow, stats)


def _acyclic(network: FlowNetwork, preflow: NetFlow) -> NetFlow:
    order = cancel_cycles(network.graph, preflow.along)
    # A source that no flow leaves is not in `order`, and sends nothing.
    supplied = preflow.supplied[order]
    preflow.supplied[:] = 0
    preflow.supplied[order] = supplied
    trim_inflow(network.graph, preflow, order)
    return preflow
