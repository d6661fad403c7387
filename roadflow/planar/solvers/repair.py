"""Saddles and their excess (section 3), and the repair that section 4 makes of them."""

from typing import Any, NamedTuple

import numpy as np

from roadflow.kernels import Amounts, FlowNetwork, NetFlow
from roadflow.kernels.graphs import cancel_cycles, loads, saddle_indices, trim_inflow, trim_outflow
from roadflow.planar.solvers.split import Sender, augment


class Solution(NamedTuple):
    """A maximum flow, and figures on how it was found."""

    flow: NetFlow
    stats: dict[str, Any]


def value_of(flow: NetFlow) -> int:
    """What reaches the sinks."""
    return int(flow.absorbed.sum())


def excess_of(network: FlowNetwork, flow: NetFlow) -> Amounts:
    """By how much each vertex is over its limit."""
    return (loads(network.graph, flow) - network.limit).clip(min=0)


def describe(
    network: FlowNetwork, flow: NetFlow, rings: int, load: Amounts | None = None
) -> dict[str, Any]:
    """Figures on the acyclic restriction of a maximum flow in the extended graph."""
    load = loads(network.graph, flow) if load is None else load
    busy = np.flatnonzero(load > 0)
    excess = np.maximum(load[busy] - network.limit[busy], 0)
    return {
        "extended_value": value_of(flow),
        "rings": rings,
        "saddles": int(np.count_nonzero(saddle_indices(network.graph, flow, busy))),
        "infeasible": int(np.count_nonzero(excess)),
        "excess": int(excess.sum()),
        "phases": [int(excess.max(initial=0))],
        "augmented": 0,
        "turned": 0,
        "rerouted": 0,
    }


def remove_excess(network: FlowNetwork, flow: NetFlow) -> NetFlow:
    """Lower a flow until it is balanced and within limits, losing no more than its excess.

    The paper takes out one unit at a time. Two passes in topological order take out all.
    """
    flow = NetFlow(flow.along.copy(), flow.supplied.copy(), flow.absorbed.copy())
    order = cancel_cycles(network.graph, flow.along)
    # No flow joins the other vertices, so any order will do for those that need trimming.
    untouched = (flow.supplied | flow.absorbed) > 0
    untouched[order] = False
    order = np.concatenate([order, np.flatnonzero(untouched)], dtype=np.int32)
    trim_outflow(network.graph, flow, order, network.limit)
    trim_inflow(network.graph, flow, order)
    return flow


def repair(network: FlowNetwork, flow: NetFlow, send: Sender) -> tuple[NetFlow, int]:
    """Remove the excess, then win back as much as possible of what that cost; say how much.

    If `flow` is maximum for some relaxation, no feasible flow is worth more, and the result is
    maximum. For any other flow, `send` must be one that stops at the amount lost.
    """
    feasible = remove_excess(network, flow)
    lost = value_of(flow) - value_of(feasible)
    restored = augment(network, feasible, lost, send) if lost else feasible
    return restored, value_of(restored) - value_of(feasible)
