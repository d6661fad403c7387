"""How far traffic is followed beyond the zone, since a narrow road out there holds it up too.

It is followed to the edge of the data, or `onward_distance` from the zone and from any hazard.
Where the roads end sooner, as on a small island, it is followed two thirds as far as they go: with
only the furthest corner safe, the lane to that corner would be a false bottleneck. Nor is it
followed along a desert road to a junction far off, if that road can hold nobody up.
"""

import numpy as np
import shapely
from scipy.spatial import KDTree

from roadflow.kernels import Floats, Mask
from roadflow.kernels.graphs import reaching
from roadflow.roads import RatedRoads

ROOM_BEYOND = 1.5
"""How far the roads must go on, as a multiple of the distance at which they are safe."""
_STEP = 500.0  # metres, at least, between the distances that are tried
_LONG_WAY = 3  # times the distance
_SPACING = 50.0  # metres between the points that stand for an outline


def metres_from(shape: shapely.Geometry | None, xy: Floats, most: float) -> Floats:
    """The distance from some points to the outline of an area, or infinity beyond `most`."""
    outline = shapely.get_coordinates(shapely.segmentize(shape, _SPACING))
    if not len(outline):
        return np.full(len(xy), np.inf)
    return np.asarray(KDTree(outline, balanced_tree=False).query(xy, distance_upper_bound=most)[0])


def beyond_horizon(
    roads: RatedRoads, clear: Mask, leads_on: Mask, data_edge: Mask, metres: Floats, distance: float
) -> Mask:
    """Of the nodes that lead on by `clear` darts, those at which traffic is no longer followed.

    `metres` is each node's distance from danger. Every node that leads on can reach one of them.
    """
    graph, beyond, waiting = roads.layout.graph, data_edge.copy(), leads_on.copy()
    open_road = _open_road(roads, clear, _LONG_WAY * distance)
    while distance > 0 and waiting.any():
        is_deep = data_edge | (leads_on & (metres >= ROOM_BEYOND * distance))
        has_room = reaching(graph, clear, is_deep)
        beyond |= waiting & has_room & (metres >= distance)
        waiting &= ~has_room
        distance -= max(_STEP, distance / 6)
    beyond |= waiting
    starts = roads.layout.tail[open_road & beyond[graph.head]]
    beyond[starts[leads_on[starts]]] = True
    return np.asarray(beyond)


def _open_road(roads: RatedRoads, clear: Mask, metres: float) -> Mask:
    """The darts that run so far with no junction, and can take all that comes to their start."""
    layout, rating = roads.layout, roads.rating
    arriving = np.bincount(layout.graph.head, rating.capacity, layout.size)[layout.tail]
    most = np.minimum(arriving - rating.capacity[layout.graph.twin], rating.limit[layout.tail])
    return np.asarray(clear & (layout.length > metres) & (rating.capacity >= most))
