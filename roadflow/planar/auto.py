"""The default: the route of section 4, tuned for roads and any number of terminals.

It needs only the order of darts round each vertex. The two streams at a crossing stay apart
from the start, so cycles are cancelled by search and not in the dual.
"""

from roadflow.kernels.acyclic import cancel_cycles, trim_inflow
from roadflow.kernels.types import Network
from roadflow.planar.extended import extend, restricted_preflow
from roadflow.planar.repair import Solution, finish


def solve_auto(network: Network) -> Solution:
    """Maximum flow by relaxing vertex limits to rings, then repairing."""
    extended = extend(network)
    flow = restricted_preflow(extended)
    order = cancel_cycles(network.graph, flow.along)
    # A source that no flow leaves is not in `order`, and sends nothing.
    supplied = flow.supplied[order]
    flow.supplied[:] = 0
    flow.supplied[order] = supplied
    trim_inflow(network.graph, flow, order)
    return finish(extended, flow)
