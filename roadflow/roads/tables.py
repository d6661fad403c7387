"""Nodes, edges, crossings and faces as GeoDataFrames, in the CRS that came in."""

from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roadflow.kernels.graph import components, tails, trace_faces
from roadflow.kernels.types import Array
from roadflow.planar.embedding import Drawing, Planarization, planarize
from roadflow.roads.data_edge import GRADES
from roadflow.roads.junctions import CONTROLS
from roadflow.roads.layout import Layout, lines
from roadflow.roads.model import CLASSES
from roadflow.roads.rating import as_figures
from roadflow.roads.state import Roads
from roadflow.roads.survey import SOURCES, along_arcs
from roadflow.roads.tags import SERVICE, Access


class Planarized(NamedTuple):
    """A plane graph: ``len(nodes) - len(edges) + len(faces)`` is one more than its pieces.

    Attributes
    ----------
    nodes
        By vertex number: ``crossing``, and the ``osmid`` of those that are not.
    edges
        A row for each stretch of a street between vertices ``u`` and ``v``, whichever way it runs.
    faces
        The bounded faces, then the ``outer`` one, whose polygon is empty.
    """

    nodes: gpd.GeoDataFrame
    edges: gpd.GeoDataFrame
    faces: gpd.GeoDataFrame


def frame(layout: Layout, columns: Any, geometry: Any, index: Any = None) -> gpd.GeoDataFrame:
    """A table in the network's CRS."""
    shapes = gpd.array.from_shapely(np.asarray(geometry, object), crs=layout.survey.crs)
    table = gpd.GeoDataFrame(pd.DataFrame(columns, pd.RangeIndex(len(shapes))), geometry=shapes)
    return table if index is None else table.set_axis(index)


def node_index(layout: Layout, nodes: Array) -> pd.Index:
    """The user's ids of some nodes."""
    return layout.ids.take(nodes).rename("osmid")


def edge_index(layout: Layout, darts: Array) -> pd.MultiIndex:
    """The user's ``(u, v, key)`` of some darts."""
    u, v = layout.ids.take(layout.tail[darts]), layout.ids.take(layout.graph.head[darts])
    return pd.MultiIndex.from_arrays([u, v, layout.keys[darts]], names=["u", "v", "key"])


def edge_rows(roads: Roads) -> Array:
    """The dart of each row of the edge table: those of the source first, in its order."""
    darts = np.flatnonzero(roads.rating.listed)
    layout = roads.layout
    added = layout.piece_dart[layout.piece[darts]] != darts
    return darts[np.argsort(layout.piece[darts] + added * len(layout.piece_dart), kind="stable")]


def words(vocabulary: tuple[str | None, ...], codes: Array) -> Array:
    """The word for each code."""
    return np.array(vocabulary, object)[codes]


def node_table(roads: Roads) -> gpd.GeoDataFrame:
    """Every node."""
    layout, junctions, nodes = roads.layout, roads.rating.junctions, roads.layout.node_order
    x, y = layout.survey.drawing.xy[nodes].T
    columns = {
        "x": x,
        "y": y,
        "capacity": as_figures(junctions.limit[nodes]),
        "control": words(CONTROLS, junctions.control[nodes]),
        "capacity_source": words(SOURCES, junctions.source[nodes]),
        "data_edge": words(GRADES, layout.survey.nodes["cut"].to_numpy()[nodes]),
    }
    return frame(layout, columns, layout.node_points(nodes), node_index(layout, nodes))


def edge_table(roads: Roads) -> gpd.GeoDataFrame:
    """Every direction of every street."""
    layout, rating, darts = roads.layout, roads.rating, edge_rows(roads)
    columns = {
        "name": layout.names[darts],
        "highway": _classes(layout, darts),
        "osmid": layout.survey.pieces["osmid"].to_numpy()[rating.narrowest[darts]],
        "oneway": ~rating.listed[layout.graph.twin[darts]],
        "lanes": np.ceil(rating.links.lanes[darts]).astype(np.int64),
        "length": layout.length[darts],
        "travel_time": rating.travel_time[darts],
        "capacity": rating.capacity[darts],
        "capacity_source": words(SOURCES, rating.links.source[darts]),
    }
    return frame(layout, columns, layout.dart_lines(darts), edge_index(layout, darts))


def graph_edge_table(roads: Roads) -> gpd.GeoDataFrame:
    """The edges, with the tag that keeps private roads from counting as exits when read back."""
    private = np.asarray(roads.layout.of_darts("access") == Access.RESIDENTS)[edge_rows(roads)]
    return edge_table(roads).assign(access=words((None, "private"), private.astype(np.int8)))


def _classes(layout: Layout, darts: Array) -> Array:
    """A user's graph may hold paths and tracks, which keep their own names for their class."""
    classes = words(CLASSES, layout.highway[darts])
    if layout.survey.from_graph:
        kinds = layout.of_darts("kind")[darts]
        other = (layout.highway[darts] == SERVICE) & ~kinds.isna()
        classes[other] = np.asarray(kinds[other], object)
    return classes


def crossing_table(layout: Layout) -> gpd.GeoDataFrame:
    """The points where two streets cross with no shared node."""
    embedding, pieces = planarize(layout.metres)
    darts = embedding.forward[embedding.crossed]
    columns = {"name": layout.names[darts[:, 0]], "other_name": layout.names[darts[:, 1]]}
    points = shapely.points(layout.projection.points(pieces.xy[layout.size :], "INVERSE"))
    return frame(layout, columns, points)


def planarized_tables(layout: Layout) -> Planarized:
    """The plane graph. Its drawing is made again here, since solving never needs it."""
    embedding, pieces = planarize(layout.metres)
    points = layout.projection.points(pieces.points, "INVERSE")
    crossing = np.arange(len(pieces.xy)) >= layout.size
    ids = np.concatenate([layout.ids.to_numpy(object), np.full(embedding.crossings, None)])
    vertices = shapely.points(layout.projection.points(pieces.xy, "INVERSE"))
    names = layout.names[embedding.forward[embedding.parent]]
    stretches = lines(points, np.diff(pieces.offset))
    faces = [*layout.projection.from_metres(_bounded_faces(embedding, pieces)), shapely.Polygon()]
    return Planarized(
        frame(layout, {"crossing": crossing, "osmid": ids}, vertices),
        frame(layout, {"u": pieces.tail, "v": pieces.head, "name": names}, stretches),
        frame(layout, {"outer": np.arange(len(faces)) == len(faces) - 1}, faces),
    )


def _bounded_faces(embedding: Planarization, pieces: Drawing) -> Array:
    plane, forward = embedding.plane, embedding.plane_forward
    face, walk = trace_faces(plane)
    arc = np.empty(len(face), np.int64)
    arc[forward] = 2 * np.arange(len(forward))
    arc[plane.twin[forward]] = arc[forward] + 1
    points, count = along_arcs(pieces, arc[walk])
    rings = shapely.linearrings(points, indices=np.repeat(face[walk], count))
    polygons = shapely.polygons(rings)
    # Each connected piece has one face that is walked clockwise: its outside.
    area = shapely.area(polygons)
    starts = walk[np.diff(face[walk], prepend=-1) > 0]
    piece = components(len(pieces.xy), tails(plane), plane.head)[plane.head[starts]]
    order = np.lexsort((shapely.is_ccw(rings), -np.round(area, 3), piece))
    bounded = polygons[np.sort(order[np.diff(piece[order], prepend=-1) == 0])]
    return np.asarray(shapely.make_valid(bounded, method="structure", keep_collapsed=False))
