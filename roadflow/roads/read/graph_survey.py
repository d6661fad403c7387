"""From a user's tables of nodes and edges to streets, keeping every id."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from roadflow.common import Limit
from roadflow.errors import InputError
from roadflow.kernels import Amounts, Array, Floats, Indices
from roadflow.planar.solvers import Drawing
from roadflow.roads.read.attributes import (
    given_capacities,
    given_figures,
    read_edge_tags,
    read_flags,
    read_labels,
    read_names,
    read_node_tags,
    values_of,
)
from roadflow.roads.read.columns import with_osm_columns
from roadflow.roads.read.controls import place_controls
from roadflow.roads.read.data_edge import (
    grade_truncated,
    grade_unmarked_ends,
    one_way_stops,
    was_filtered,
    where_data_ends,
)
from roadflow.roads.read.doubles import second_copies
from roadflow.roads.read.graph_tables import Tables
from roadflow.roads.read.rim import Footprint
from roadflow.roads.read.short_pieces import with_neighbours_lanes
from roadflow.roads.streets import (
    DOUBTFUL,
    GIVEN,
    GRADES,
    SOURCES,
    UNCUT,
    Access,
    Doubt,
    Projection,
    Sign,
    Survey,
    along_arcs,
    lengths,
    offsets,
)

_SIMPLIFIED = (
    "{}: OSMnx had already simplified this graph, which loses signals and stop signs on"
    " approaches, barriers, lanes by direction and narrow untagged stretches, so some capacities"
    " may be too high; an OSM file or a place name keeps them"
)
_FILTERED = (
    "{}: streets were removed all over this graph, so its street_count cannot show where roads"
    " leave it, and ways out may be missed; give exits, or load an OSM file or a place name"
)
_SIGNS = {"signal": Sign.SIGNAL, "all_way_stop": Sign.STOP, "roundabout": Sign.ROUNDABOUT}


def survey_graph(tables: Tables) -> Survey:
    """The streets of a graph. Two opposite edges with the same shape are one street."""
    tables, notes = with_osm_columns(tables)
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
        start=0.0,
        length=_lengths(edges, shapes, tables.crs),
        name=read_names(edges, "ref", "name"),
        ref=read_names(edges, "ref"),
        kind=read_names(edges, "highway"),
        osmid=edges["osmid"].to_numpy() if "osmid" in edges else None,
        key=edges.index.get_level_values(2).to_numpy(),
        capacity=given_capacities(edges, unlimited=False),
        source=read_labels(edges, "capacity_source", SOURCES, GIVEN),
        travel_time=given_figures(edges, "travel_time"),
    )
    opened = pieces["capacity"].notna() & (pieces["access"] > Access.RESIDENTS)
    pieces.loc[opened, "access"] = np.int8(Access.PUBLIC)
    pieces.loc[_doubled(tables, drawing, pieces), "access"] = np.int8(Access.CLOSED)
    if (pieces["access"] == Access.CLOSED).all():
        raise InputError(
            f"{label} has no road that cars may use; give its edges an OSM highway class such as"
            " 'residential', or a capacity"
        )
    is_ferry = (pieces["doubt"] == Doubt.FERRY) & (pieces["access"] == Access.CLOSED)
    table = read_node_tags(nodes).assign(
        facing=0,
        landing=np.isin(np.arange(len(xy)), tail[is_ferry]),
        capacity=given_capacities(nodes, unlimited=True),
        source=read_labels(nodes, "capacity_source", SOURCES, GIVEN),
    )
    control = read_labels(nodes, "control", tuple(_SIGNS), len(_SIGNS))
    table["sign"] = np.maximum(table["sign"], np.array([*_SIGNS.values(), 0], np.int8)[control])
    lossy = tables.simplified and pieces["capacity"].isna().any()
    notes += (_SIMPLIFIED.format(label),) * int(lossy) + _half_streets(tables, tail, head)
    survey = Survey(label, tables.crs, drawing, table, pieces, from_graph=True, notes=notes)
    truncated = _truncated(nodes, drawing)
    if was_filtered(footprint := Footprint(survey), truncated):
        truncated &= one_way_stops(survey)
        survey = replace(survey, notes=(*notes, _FILTERED.format(label)))
    graded = grade_truncated(survey, truncated)
    if _lost_dead_ends(nodes):
        graded = np.minimum(graded, DOUBTFUL)
    table["cut"] = np.maximum(graded, read_labels(nodes, "data_edge", GRADES, UNCUT))
    if "data_edge" not in nodes:
        table["cut"] = np.maximum(table["cut"], grade_unmarked_ends(survey))
    table["cut"] = where_data_ends(footprint, table["cut"].to_numpy())
    return place_controls(with_neighbours_lanes(survey))


def _doubled(tables: Tables, drawing: Drawing, pieces: pd.DataFrame) -> Array:
    """The rows that repeat another. Edges with no shape or OSM id may run anywhere, and do not."""
    drawn = tables.edges.reindex(columns=["geometry", "osmid"]).notna().any(axis=1).to_numpy()
    rivals = pieces[drawn & pieces["capacity"].isna() & (pieces["access"] != Access.CLOSED)]
    return np.asarray(rivals.index[second_copies(drawing, tables.crs, rivals)])


def _half_streets(tables: Tables, tail: Indices, head: Indices) -> tuple[str, ...]:
    """A note if no two-way street has its second edge, as in a table of undirected streets."""
    two_way = (read_flags(tables.edges, "oneway") == 0) & (tail != head)
    u, v, size = tail[two_way].astype(np.int64), head[two_way].astype(np.int64), len(tables.nodes)
    if not two_way.any() or pd.Index(v * size + u).isin(u * size + v).any():
        return ()
    return (
        f"{tables.label}: edges with oneway=False have no opposite edge, so they carry traffic"
        " only from u to v; add an edge for each direction",
    )


def _positions(ids: pd.Index, ends: pd.Index) -> Indices:
    position = ids.get_indexer(ends)
    if (position < 0).any():
        raise InputError(f"an edge ends at {ends[position < 0].tolist()[0]!r}, which is no node")
    return np.asarray(position, np.int32)


def _shapes(edges: pd.DataFrame, xy: Floats, tail: Indices, head: Indices) -> Drawing:
    """Each edge drawn from its tail to its head."""
    drawn = np.zeros(len(edges), np.bool_)
    lines = np.full(len(edges), None, object)
    if "geometry" in edges:
        lines = edges["geometry"].to_numpy(object, copy=True)
        text = np.array([isinstance(line, str) for line in lines])
        lines[text] = shapely.from_wkt(lines[text], on_invalid="ignore")
        drawn = shapely.is_geometry(lines)
        drawn[drawn] = shapely.get_num_coordinates(lines[drawn]) >= 2
    lines[~drawn] = shapely.linestrings(np.stack([xy[tail[~drawn]], xy[head[~drawn]]], axis=1))
    points, offset = shapely.get_coordinates(lines), offsets(shapely.get_num_coordinates(lines))
    if not np.isfinite(points).all():
        edge = np.searchsorted(offset, np.argmin(np.isfinite(points).all(axis=1)), "right") - 1
        raise InputError(f"edge {edges.index[[edge]].tolist()[0]} has a missing coordinate")
    start, stop = points[offset[:-1]], points[offset[1:] - 1]
    as_drawn = np.hypot(*(start - xy[tail]).T) + np.hypot(*(stop - xy[head]).T)
    backward = np.hypot(*(start - xy[head]).T) + np.hypot(*(stop - xy[tail]).T) < as_drawn
    extent = np.ptp(xy, axis=0).max()
    if extent and (astray := as_drawn > 100 * extent).any():
        raise InputError(
            f"edge {edges.index[astray].tolist()[0]} is drawn far from its nodes; put the nodes"
            " and the edges in one CRS"
        )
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
    # Of several edges with one shape, the nth in one direction pairs with the nth in the other.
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
    return np.asarray(_street_counts(nodes) > present)


def _lost_dead_ends(nodes: pd.DataFrame) -> bool:
    """Consolidating drops dead ends by default, and leaves their junctions looking like cuts."""
    if "osmid_original" not in nodes:
        return False
    ends = nodes["osmid_original"][_street_counts(nodes) == 1]
    return all(len(values_of(merged)) > 1 for merged in ends)


def _street_counts(nodes: pd.DataFrame) -> Floats:
    counts = pd.to_numeric(nodes.get("street_count", pd.Series(0, nodes.index)), errors="coerce")
    return np.asarray(counts.to_numpy(float, na_value=0))
