"""How far traffic is followed beyond the zone, since a narrow road out there holds it up too.

It is followed to the edge of the data, or `onward_distance` from the zone and from any hazard.
Where the roads end sooner, as on a small island, it is followed two thirds as far as they go: with
only the furthest corner safe, the lane to that corner would be a false bottleneck.
"""

import numpy as np
import shapely
from scipy.spatial import KDTree

from roadflow.kernels import Floats, Graph, Mask
from roadflow.kernels.graphs import reaching

ROOM_BEYOND = 1.5
"""How far the roads must go on, as a multiple of the distance at which they are safe."""
_STEP = 500.0  # metres, at least, between the distances that are tried
_SPACING = 50.0  # metres between the points that stand for an outline


def metres_from(shape: shapely.Geometry | None, xy: Floats, most: float) -> Floats:
    """The distance from some points to the outline of an area, or infinity beyond `most`."""
    outline = shapely.get_coordinates(shapely.segmentize(shape, _SPACING))
    if not len(outline):
        return np.full(len(xy), np.inf)
    return np.asarray(KDTree(outline, balanced_tree=False).query(xy, distance_upper_bound=most)[0])


def beyond_horizon(
    graph: Graph, clear: Mask, leads_on: Mask, data_edge: Mask, metres: Floats, distance: float
) -> Mask:
    """Of the nodes that lead on by `clear` darts, those at which traffic is no longer followed.

    `metres` is each node's distance from danger. Every node that leads on can reach one of them.
    """
    beyond, waiting = np.zeros_like(leads_on), leads_on.copy()
    while distance > 0 and waiting.any():
        has_room = reaching(
            graph, clear, data_edge | (leads_on & (metres >= ROOM_BEYOND * distance))
        )
        beyond |= waiting & has_room & (metres >= distance)
        waiting &= ~has_room
        distance -= max(_STEP, distance / 6)
    return beyond | waiting | data_edge
