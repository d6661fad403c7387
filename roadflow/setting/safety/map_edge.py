"""Ground whose roads were not loaded, as against sea and mountains that have none.

The evidence is a road that the edge of the data cuts. Ground is *off the map* if it lies outside
the loaded roads and ahead of such a road. Of a download, the area that was asked for is known.
"""

import math

import numpy as np
import shapely

from roadflow.errors import InputError
from roadflow.kernels import Array, Floats, Mask
from roadflow.kernels.graphs import sum_by
from roadflow.roads import CLASSES, FAR, INFERRED, RatedRoads, StreetLayout

_SAMPLES, _LARGEST_GRID = 1_000, 250_000  # points that measure a zone, and that are tried for it
_AHEAD = math.cos(math.radians(60))  # either side of the way that a cut road is heading
_DETOUR = 1.3  # times as far from the cut as from the nearest road, or it is another side's ground
_BESIDE = 250.0  # metres from a road or a boundary
# How many times the zone's mapped ground may be off the map: of a download, which is easily made
# again, and of any other data.
_OF_A_DOWNLOAD, _OF_A_ZONE = 0.01, 1.0


def check_on_the_map(roads: RatedRoads, zone: shapely.Geometry, label: str) -> None:
    """Refuse a zone, in metres, that is largely ground whose roads were not loaded.

    Its people would be crowded on the few streets there are, and be safe while still inside it.
    """
    layout, download = roads.layout, roads.layout.survey.download
    if download is None and not len(_cuts(layout)):
        return
    xy = _samples(zone)
    if download is None:
        is_mapped = _is_mapped(layout, xy)
        is_off = ~is_mapped
        is_off[is_off] = _is_ahead_of_a_cut(layout, zone, xy[is_off])
        most = _OF_A_ZONE
        remedy = "load roads that cover it, draw it within them, or give no zone to take them all"
    else:
        is_mapped = shapely.intersects_xy(layout.projection.to_metres(download.area), *xy.T)
        is_off, most = ~is_mapped, _OF_A_DOWNLOAD
        is_off[is_off] = ~_is_at_sea(layout, xy[is_off])
        remedy = "give the place's name together with the zone, in one call"
    if is_off.sum() > most * is_mapped.sum():
        share = is_off.sum() / (is_off | is_mapped).sum()
        raise InputError(
            f"about {share:.0%} of the zone ({label}) lies beyond the roads that were"
            f" {'downloaded' if download else 'loaded'}, so its homes and exits are not known;"
            f" {remedy}"
        )


def off_the_map(roads: RatedRoads, zone: shapely.Geometry, xy: Floats) -> Mask:
    """Which points of a zone, in metres, lie where the roads go on beyond the data."""
    is_off = ~_is_mapped(roads.layout, xy)
    is_off[is_off] = _is_ahead_of_a_cut(roads.layout, zone, xy[is_off])
    return is_off


def has_cut_road(roads: RatedRoads, area: shapely.Geometry) -> bool:
    """Whether a street in or beside an area, in metres, runs off the edge of the data."""
    layout = roads.layout
    streets = layout.arc[np.isin(layout.graph.head, _cuts(layout))] // 2
    return bool(shapely.dwithin(area, layout.street_index.geometries[streets], _BESIDE).any())


def _cuts(layout: StreetLayout) -> Array:
    """The nodes at which roads run off. A minor road that merely ends may end at a beach."""
    grade, first = layout.survey.nodes["cut"].to_numpy(), layout.graph.first
    (ends,) = np.nonzero((grade == INFERRED) & (np.diff(first) == 1))
    minor = ends[layout.highway[first[ends]] >= CLASSES.index("tertiary")]
    return np.setdiff1d(np.flatnonzero(grade), minor)


def _samples(zone: shapely.Geometry) -> Floats:
    """Points spread evenly over a zone."""
    west, south, east, north = zone.bounds
    step = math.sqrt(max(zone.area / _SAMPLES, (east - west) * (north - south) / _LARGEST_GRID, 1))
    axes = np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step)
    xy = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    return np.asarray(xy[shapely.intersects_xy(zone, *xy.T)])


def _is_mapped(layout: StreetLayout, xy: Floats) -> Mask:
    """Among the roads or near one. Those that are cut may stick far out of the data."""
    if not len(xy):
        return np.zeros(0, np.bool_)
    whole = np.delete(layout.metres.xy, _cuts(layout), axis=0)
    hull = shapely.convex_hull(shapely.linestrings(whole)) if len(whole) > 2 else shapely.Polygon()
    is_mapped = np.asarray(shapely.intersects_xy(hull, *xy.T))
    is_mapped[~is_mapped] = _metres_to_a_road(layout, xy[~is_mapped]) <= _BESIDE
    return is_mapped


def _metres_to_a_road(layout: StreetLayout, xy: Floats) -> Floats:
    index, points = layout.street_index, shapely.points(xy)
    return np.asarray(index.query_nearest(points, return_distance=True, all_matches=False)[1])


def _is_ahead_of_a_cut(layout: StreetLayout, zone: shapely.Geometry, xy: Floats) -> Mask:
    """A road that is cut outside the zone speaks only for the ground that it is nearest to."""
    if not len(xy):
        return np.zeros(0, np.bool_)
    nodes, head = _complex(layout.metres.xy), layout.graph.head
    points, nearest = _complex(xy), _metres_to_a_road(layout, xy)
    # The road that was lost goes on opposite those that are left.
    inward = np.exp(1j * np.angle(nodes[head] - nodes[layout.tail]))
    heading = sum_by(head, inward, layout.size)
    is_ahead = np.zeros(len(xy), np.bool_)
    for cut in _cuts(layout):
        is_inside = shapely.dwithin(zone, shapely.Point(layout.metres.xy[cut]), _BESIDE)
        reach = _DETOUR * nearest + FAR if is_inside else nearest + _BESIDE
        onward = points - nodes[cut]
        turn = np.angle(onward) - np.angle(heading[cut])
        is_ahead |= (np.abs(onward) <= reach) & (np.cos(turn) >= _AHEAD)
    is_ahead[is_ahead] = ~_is_at_sea(layout, xy[is_ahead])
    return is_ahead


def _is_at_sea(layout: StreetLayout, xy: Floats) -> Mask:
    """On the right of the nearest coastline. Past the end of one that is cut, nobody can tell."""
    coasts = [water.shape for water in layout.survey.landmarks.waters if water.kind == "coastline"]
    if not coasts or not len(xy):
        return np.zeros(len(xy), np.bool_)
    merged = shapely.line_merge(shapely.multilinestrings(coasts), directed=True)
    lines, points = shapely.get_parts(layout.projection.to_metres(merged)), shapely.points(xy)
    coast = lines[shapely.STRtree(lines).nearest(points)]
    along, length = shapely.line_locate_point(coast, points), shapely.length(coast)
    beside = (shapely.line_interpolate_point(coast, (along + step) % length) for step in (-1, 1))
    before, after = map(_complex, map(shapely.get_coordinates, beside))
    is_known = shapely.is_closed(coast) | ((along > 1) & (along < length - 1))
    return np.asarray(is_known & (((_complex(xy) - before) * np.conj(after - before)).imag < 0))


def _complex(xy: Floats) -> Array:
    return np.asarray(xy[:, 0] + 1j * xy[:, 1])
