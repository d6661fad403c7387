"""Maximum flow in planar graphs with vertex capacities and many sources and sinks.

The algorithms are those of Yipu Wang, *Max Flows in Planar Graphs with Vertex Capacities*.
"""

from roadflow.planar.api import PlanarFlow, disjoint_paths, maximum_flow

__all__ = ["PlanarFlow", "disjoint_paths", "maximum_flow"]
