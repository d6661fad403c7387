"""Finding the roads and junctions that a `where` argument means."""

import re
from typing import Any

import numpy as np
import pandas as pd
import shapely

from roadflow._text import did_you_mean, folded
from roadflow.errors import InputError
from roadflow.kernels.types import Array, Mask
from roadflow.roads.attributes import NAME_SEPARATOR, values_of
from roadflow.roads.edits import NOTHING, Selection
from roadflow.roads.layout import Layout
from roadflow.roads.places import (
    Places,
    describe,
    geometries_in,
    is_spatial,
    items_of,
    node_ids_in,
    position_of,
    positions_of,
)
from roadflow.roads.snapping import nodes_at, refuse_far, snap
from roadflow.roads.state import Roads

_BESIDE = 15.0  # metres within which a drawn line follows a street
_ON_JUNCTION = 5.0


def select(roads: Roads, where: Places) -> Selection:
    """What `where` means. An item that matches nothing is an error."""
    layout = roads.layout
    if isinstance(where, pd.MultiIndex) and where.nlevels == 3:
        return Selection(darts=darts_of(roads, where))
    items = [where] if _is_edge(roads, where) else items_of(layout, where)
    edges = [item for item in items if isinstance(item, tuple) and position_of(layout, item) < 0]
    found = [Selection(darts=darts_of(roads, edges))]
    found += [_select_one(roads, item) for item in items if not isinstance(item, tuple)]
    found += [Selection(np.array([at])) for at in _tuple_ids(layout, items)]
    return Selection(*(np.unique(np.concatenate(part)) for part in zip(*found, strict=True)))


def darts_of(roads: Roads, edges: Any) -> Array:
    """The darts of ``(u, v, key)`` edges. ``(u, v)`` means every key."""
    layout, darts = roads.layout, []
    first, head, _ = layout.graph
    for edge in edges:
        u, v = (position_of(layout, end) for end in (*edge, None, None)[:2])
        leaving = range(first[u], first[u + 1]) if u >= 0 and len(edge) <= 3 else ()
        between = [dart for dart in leaving if head[dart] == v and roads.rating.listed[dart]]
        matching = [dart for dart in between if len(edge) == 2 or layout.keys[dart] == edge[2]]
        if not matching:
            raise InputError(f"{edge!r} is not an edge of the network")
        darts += matching
    return np.array(darts, np.int32)


def named(layout: Layout, name: str) -> Mask:
    """The darts with this name, whatever its case and accents."""
    names, wanted = layout.of_darts("name"), folded(name)
    matches = [wanted in map(folded, (known, *_parts(known))) for known in names.categories]
    return np.asarray(np.array([*matches, False])[names.codes])


def way_darts(layout: Layout, way: int) -> Array:
    """The darts that hold some of an OSM way."""
    ids = layout.survey.pieces["osmid"]
    if pd.api.types.is_numeric_dtype(ids):
        return np.asarray(layout.piece_dart[(ids == way).to_numpy()])
    holds = [str(way) in str(cell) and str(way) in values_of(cell) for cell in ids]
    return np.asarray(layout.piece_dart[np.array(holds)])


def _is_edge(roads: Roads, item: Any) -> bool:
    """A bare tuple is an edge, unless it is a list of other things."""
    if not isinstance(item, tuple) or len(item) not in (2, 3):
        return False
    is_node = [position_of(roads.layout, end) >= 0 for end in item]
    if not all(is_node):
        return any(is_node[:2]) and not isinstance(item[-1], str | shapely.Geometry)
    try:
        return len(darts_of(roads, [item])) > 0
    except InputError:
        if len(item) == 3 and item[2] in (0, 1):  # far likelier a key than a junction
            raise
        return False


def _tuple_ids(layout: Layout, items: list[Any]) -> list[int]:
    nodes = (position_of(layout, item) for item in items if isinstance(item, tuple))
    return [node for node in nodes if node >= 0]


def _select_one(roads: Roads, item: Any) -> Selection:
    layout = roads.layout
    if isinstance(item, pd.DataFrame) and (rows := _rows_of_ours(roads, item)) is not None:
        return rows
    if is_spatial(layout, item):
        found = _at_shapes(roads, geometries_in(roads, [item], "where")[0])
        if not any(map(len, found)):
            raise InputError(f"{describe(item)} touches no road of the network")
        return found
    if (node := position_of(layout, item)) >= 0:
        return Selection(nodes=np.array([node]))
    osm_id = re.fullmatch(r"(?:(way|node)/)?(-?[0-9]+)", str(item))
    kind, number = osm_id.groups() if osm_id else (None, None)
    if number and kind != "node" and len(darts := way_darts(layout, int(number))):
        return Selection(streets=darts)
    if kind == "way":
        raise InputError(f"way {number} is not a road of the network")
    if kind == "node" or not isinstance(item, str):
        return Selection(nodes=positions_of(layout, [number or item], "where"))
    return _by_name(layout, item)


def _rows_of_ours(roads: Roads, table: pd.DataFrame) -> Selection | None:
    """Rows from a table of edges, nodes or bottlenecks mean just those."""
    if table.index.nlevels == 3:
        return Selection(darts=darts_of(roads, table.index))
    if {"kind", "node", "u", "v", "key"} <= set(table.columns):
        is_road = table["kind"] == "road"
        edges = table.loc[is_road, ["u", "v", "key"]].itertuples(index=False, name=None)
        nodes = positions_of(roads.layout, table.loc[~is_road, "node"].tolist(), "where")
        return Selection(nodes=nodes, streets=darts_of(roads, edges))
    known = node_ids_in(roads.layout, table)
    return None if known is None else Selection(nodes=known)


def _by_name(layout: Layout, name: str) -> Selection:
    if (darts := named(layout, name)).any():
        return Selection(streets=np.flatnonzero(darts))
    streets = name.split(" & ")
    matches = [named(layout, street) for street in streets]
    for street, match in zip(streets, matches, strict=True):
        if not match.any():
            known = {part for text in layout.of_darts("name").categories for part in _parts(text)}
            raise InputError(f"no street is named {street!r}{did_you_mean(street, sorted(known))}")
    on_each = [np.bincount(layout.tail[match], minlength=layout.size) for match in matches]
    if not (nodes := np.flatnonzero(np.all(on_each, axis=0))).size:
        raise InputError(f"{name!r}: those streets do not meet")
    return Selection(nodes=nodes)


def _parts(name: str) -> list[str]:
    return re.split(f";|{NAME_SEPARATOR}", name)


def _at_shapes(roads: Roads, shapes: Array) -> Selection:
    """Points mean a junction or the nearest street; areas, all the streets that they touch."""
    layout, dimension = roads.layout, shapely.get_dimensions(shapes)
    forward, nodes = layout.embedding.forward, NOTHING
    streets = [forward[layout.street_index.query(shapes[dimension == 2], "intersects")[1]]]
    streets += [forward[_along_or_across(layout, line)] for line in shapes[dimension == 1]]
    if len(points := shapes[dimension == 0]):
        listed = roads.rating.listed
        nearest = snap(layout, points, listed[forward] | listed[layout.graph.twin[forward]])
        refuse_far(nearest.metres, "where")
        node = nodes_at(layout, points, _ON_JUNCTION)
        is_junction = (node >= 0) & (np.diff(layout.graph.first)[node] > 2)
        nodes = node[is_junction]
        streets.append(nearest.dart[~is_junction])
    return Selection(nodes=nodes, streets=np.concatenate(streets))


def _along_or_across(layout: Layout, line: Any) -> Array:
    """The streets that a line follows, or if there are none, those that it crosses."""
    index, band = layout.street_index, shapely.buffer(line, _BESIDE, cap_style="flat")
    near = index.query(band, "intersects")
    shapes = index.geometries[near]
    inside = shapely.length(shapely.intersection(shapes, band))
    follows = (inside > 0.9 * shapely.length(shapes)) | (inside > 4 * _BESIDE)
    return np.asarray(near[follows] if follows.any() else index.query(line, "intersects"))
