"""Section 4: integer capacities that are bounded, so that there is little excess to repair."""

from roadflow.kernels.types import Network
from roadflow.planar.duality import cancel_cycles, dual_of
from roadflow.planar.extended import extend, maximum_extended_flow, restrict
from roadflow.planar.repair import Solution, finish


def solve_bounded(network: Network) -> Solution:
    """Maximum flow in a plane network, by relaxing vertex limits to rings, then repairing."""
    extended = extend(network)
    relaxed = cancel_cycles(extended, dual_of(extended.graph), maximum_extended_flow(extended))
    # An acyclic plane flow overloads only saddles, and has at most k - 2 of them.
    return finish(extended, restrict(extended, relaxed))
