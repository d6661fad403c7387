"""From a user's tables of nodes and edges to streets, keeping every id."""

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from roadflow._limits import Limit
from roadflow.errors import InputError
from roadflow.kernels.types import Amounts, Array, Floats, Indices
from roadflow.planar.embedding import Drawing
from roadflow.roads.attributes import (
    given_capacities,
    given_figures,
    read_edge_tags,
    read_labels,
    read_names,
    read_node_tags,
)
from roadflow.roads.controls import place_controls
from roadflow.roads.data_edge import GRADES, UNCUT, grade_truncated
from roadflow.roads.graph_tables import Tables
from roadflow.roads.projection import Projection
from roadflow.roads.survey import GIVEN, SOURCES, Survey, along_arcs, lengths, offsets
from roadflow.roads.tags import Access

_SIMPLIFIED = (
    "{}: OSMnx had already simplified this graph, which loses signals and stop signs on"
    " approaches, barriers, lanes by direction and narrow untagged stretches, so some capacities"
    " may be too high; an OSM file or a place name keeps them"
)


def survey_graph(tables: Tables) -> Survey:
    """The streets of a graph. Two opposite edges with the same shape are one street."""
    label, nodes, edges = tables.label, tables.nodes, tables.edges
    Limit.NODES.check(len(nodes), label)
    xy = np.column_stack([given_figures(nodes, axis, signed=True) for axis in "xy"])
    if (unplaced := ~np.isfinite(xy).all(axis=1)).any():
        raise InputError(f"{label}: node {nodes.index[unplaced].tolist()[0]!r} has no x and y")
    tail, head = (_positions(nodes.index, edges.index.get_level_values(at)) for at in (0, 1))
    shapes = _shapes(edges, xy, tail, head)
    arc, drawing = _pair_up(shapes)
    paired = np.bincount(arc // 2)[arc // 2] == 2
    pieces = read_edge_tags(edges, paired).assign(
        arc=arc,
        length=_lengths(edges, shapes, tables.crs),
        name=read_names(edges, "ref", "name"),
        ref=read_names(edges, "ref"),
        osmid=edges["osmid"].to_numpy() if "osmid" in edges else None,
        key=edges.index.get_level_values(2).to_numpy(),
        capacity=given_capacities(edges, unlimited=False),
        source=read_labels(edges, "capacity_source", SOURCES, GIVEN),
        travel_time=given_figures(edges, "travel_time"),
    )
    pieces.loc[pieces["capacity"].notna(), "access"] = np.int8(Access.PUBLIC)
    table = read_node_tags(nodes).assign(
        facing=0,
        capacity=given_capacities(nodes, unlimited=True),
        source=read_labels(nodes, "capacity_source", SOURCES, GIVEN),
    )
    lossy = tables.simplified and pieces["capacity"].isna().any()
    notes = (_SIMPLIFIED.format(label),) if lossy else ()
    survey = Survey(label, tables.crs, drawing, table, pieces, from_graph=True, notes=notes)
    graded = grade_truncated(survey, _truncated(nodes, drawing))
    table["cut"] = np.maximum(graded, read_labels(nodes, "data_edge", GRADES, UNCUT))
    return place_controls(survey)


def _positions(ids: pd.Index, ends: pd.Index) -> Indices:
    position = ids.get_indexer(ends)
    if (position < 0).any():
        raise InputError(f"an edge ends at {ends[position < 0].tolist()[0]!r}, which is no node")
    return np.asarray(position, np.int32)


def _shapes(edges: pd.DataFrame, xy: Floats, tail: Indices, head: Indices) -> Drawing:
    """Each edge drawn from its tail to its head."""
    lines = shapely.linestrings(np.stack([xy[tail], xy[head]], axis=1))
    if "geometry" in edges:
        given = edges["geometry"].to_numpy(object, copy=True)
        text = np.array([isinstance(line, str) for line in given])
        given[text] = shapely.from_wkt(given[text], on_invalid="ignore")
        drawn = shapely.is_geometry(given)
        drawn[drawn] = shapely.get_num_coordinates(given[drawn]) >= 2
        lines[drawn] = given[drawn]
    points, offset = shapely.get_coordinates(lines), offsets(shapely.get_num_coordinates(lines))
    if not np.isfinite(points).all():
        edge = np.searchsorted(offset, np.argmin(np.isfinite(points).all(axis=1)), "right") - 1
        raise InputError(f"edge {edges.index[[edge]].tolist()[0]} has a missing coordinate")
    start, stop = points[offset[:-1]], points[offset[1:] - 1]
    as_drawn = np.hypot(*(start - xy[tail]).T) + np.hypot(*(stop - xy[head]).T)
    backward = np.hypot(*(start - xy[head]).T) + np.hypot(*(stop - xy[tail]).T) < as_drawn
    points, _ = along_arcs(
        Drawing(xy, tail, head, points, offset), 2 * np.arange(len(tail)) + backward
    )
    points[offset[:-1]], points[offset[1:] - 1] = xy[tail], xy[head]
    return Drawing(xy, tail, head, points, offset)


def _pair_up(shapes: Drawing) -> tuple[Amounts, Drawing]:
    """The arc that each edge becomes, and the drawing of the streets."""
    xy, tail, head, points, offset = shapes
    # Sums of whole numbers are the same in either direction.
    grid = np.rint((points - points.min(axis=0)) * (1e8 / (np.ptp(points) or 1))).astype(np.int64)
    x, y = np.add.reduceat(grid, offset[:-1]).T
    keys = pd.DataFrame({"a": np.minimum(tail, head), "b": np.maximum(tail, head), "x": x, "y": y})
    nth = keys.assign(up=tail < head).groupby(["a", "b", "x", "y", "up"]).cumcount().to_numpy()
    keys["nth"] = np.where(tail == head, nth // 2, nth)
    groups = keys.groupby(list(keys.columns), sort=False)
    street, second = groups.ngroup().to_numpy(), groups.cumcount().to_numpy()
    leading = np.flatnonzero(second == 0)
    points, count = along_arcs(shapes, 2 * leading)
    return 2 * street + second, Drawing(xy, tail[leading], head[leading], points, offsets(count))


def _lengths(edges: pd.DataFrame, shapes: Drawing, crs: CRS) -> Floats:
    given = given_figures(edges, "length")
    if np.isfinite(given).all():
        return given
    metres = Projection.around(shapes.xy, crs).points(shapes.points)
    return np.where(np.isfinite(given), given, lengths(metres, shapes.offset, degrees=False))


def _truncated(nodes: pd.DataFrame, drawing: Drawing) -> Array:
    """Where OSMnx counted more streets than the graph still has."""
    present = np.bincount(np.r_[drawing.tail, drawing.head], minlength=len(nodes))
    counts = pd.to_numeric(nodes.get("street_count", pd.Series(0, nodes.index)), errors="coerce")
    return np.asarray(counts.to_numpy(float, na_value=0) > present)
