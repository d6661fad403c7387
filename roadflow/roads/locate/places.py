"""Turning the places that users give (ids, geometries, tables, files) into nodes."""

import os
import struct
from collections.abc import Collection, Iterable, Mapping
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import shapely

from roadflow.common import counted
from roadflow.errors import InputError
from roadflow.inputs import is_file_name, read_places
from roadflow.kernels import Array, Mask
from roadflow.roads.locate.snapping import Snap, ends, nodes_at, open_streets, refuse_far, snap
from roadflow.roads.rate import RatedRoads
from roadflow.roads.streets import MOTORWAY_LINK, StreetLayout

Places: TypeAlias = Any
"""Node ids, geometries, GeoDataFrames or files; one, or a collection of them."""


def find_nodes(
    roads: RatedRoads, places: Places, what: str, *, shunned: Mask | None = None
) -> Array:
    """The distinct nodes that `places` mean.

    A point between two nodes means the nearer one, unless only that one is `shunned`.
    """
    roads, layout = roads.whole, roads.layout.whole
    if (known := node_ids_in(layout, places)) is not None:
        nodes = known
    else:
        items = items_of(layout, places)
        ids = [item for item in items if not is_spatial(layout, item)]
        found = [positions_of(layout, ids, what)]
        for shapes in geometries_in(roads, [i for i in items if is_spatial(layout, i)], what):
            found.append(_nodes_of(roads, shapes, what, shunned))
        nodes = np.concatenate(found)
    if not len(nodes):
        raise InputError(f"{what}: no node of the network is there")
    named = np.zeros(layout.size, np.bool_)
    named[nodes] = True
    return nodes if np.count_nonzero(named) == len(nodes) else np.asarray(pd.unique(nodes))


def positions_of(layout: StreetLayout, ids: Collection[object], what: str) -> Array:
    """The nodes with these ids. A number typed as text will do."""
    wanted = ids if isinstance(ids, pd.Index) else _as_index(ids)
    try:
        nodes = layout.find(wanted)
    except TypeError:
        raise InputError(f"{what} must be node ids, geometries, a GeoDataFrame or a file") from None
    for at in np.flatnonzero(nodes < 0):
        (node,) = wanted[[at]].tolist()
        nodes[at] = position_of(layout, node)
        if nodes[at] < 0:
            hint = "" if layout.survey.from_graph else " (only junctions and ends of streets are)"
            if isinstance(node, float):
                hint = "; for coordinates, give shapely.Point(x, y)"
            raise InputError(f"{what}: {node!r} is not a node of the network{hint}")
    return np.asarray(nodes)


def position_of(layout: StreetLayout, node: object) -> int:
    """The node with this id, or -1."""
    spellings = [node]
    if isinstance(node, str) and node.strip().removeprefix("-").isdecimal():
        spellings.append(int(node))
    elif isinstance(node, Real):
        spellings.append(str(node))
    try:
        return next((int(layout.ids.get_loc(s)) for s in spellings if s in layout.ids), -1)
    except (TypeError, OverflowError):
        return -1


def node_ids_in(layout: StreetLayout, places: Places) -> Array | None:
    """The nodes of an array of ids, or of rows taken from a table of nodes."""
    if isinstance(places, pd.DataFrame) and places.index.name == "osmid":
        places = places.index
    elif isinstance(places, list) and places and type(places[0]) is int:
        places = _as_index(places)
    if not isinstance(places, pd.Index | np.ndarray) or places.dtype.kind == "f" or places.ndim > 1:
        return None
    nodes = layout.find(places)
    return np.asarray(nodes) if (nodes >= 0).all() else None


def items_of(layout: StreetLayout, places: Places) -> list[Places]:
    """One place or a collection of them, as a list."""
    single = is_spatial(layout, places) or isinstance(places, str | bytes)
    if single or not isinstance(places, Iterable):
        return [places]
    is_id = isinstance(places, tuple) and position_of(layout, places) >= 0
    return [places] if is_id else list(places)


def is_spatial(layout: StreetLayout, item: object) -> bool:
    """Whether an item is a geometry, a table or a file."""
    if isinstance(item, str):
        return is_file_name(item) and position_of(layout, item) < 0
    is_shapes = isinstance(item, pd.Series) and item.dtype.name == "geometry"
    return is_shapes or isinstance(item, shapely.Geometry | pd.DataFrame | os.PathLike)


def geometries_in(roads: RatedRoads, items: list[Places], what: str) -> list[Array]:
    """The single-part geometries of spatial items, in metres, an array for each source."""
    loose = [item for item in items if isinstance(item, shapely.Geometry)]
    sources = [item for item in items if not isinstance(item, shapely.Geometry)]
    frames = [read_places(s, **roads.frame, what=what) for s in sources + [loose] * bool(loose)]
    parts = [shapely.get_parts(shapely.get_parts(np.asarray(frame.geometry))) for frame in frames]
    return [roads.layout.projection.to_metres(shapes) for shapes in parts]


def describe(places: Places) -> str:
    """A few words on an argument, for reports."""
    if isinstance(places, os.PathLike) or (isinstance(places, str) and is_file_name(places)):
        return os.path.basename(places)  # noqa: PTH119
    if isinstance(places, shapely.Geometry):
        return f"a {places.geom_type.lower()}"
    if isinstance(places, pd.DataFrame | pd.Series | Mapping):
        return f"a table of {counted(len(places), 'row')}"
    if isinstance(places, list | set | pd.Index | np.ndarray):
        return ", ".join(map(describe, places)) if len(places) < 5 else f"{len(places):,} places"
    return str(places)


def as_integers(items: Collection[object]) -> Array | None:
    """The items, if all are 64-bit integers: several times quicker than inferring their type."""
    try:
        return np.frombuffer(struct.Struct(f"{len(items)}q").pack(*items), np.int64)
    except (struct.error, TypeError, OverflowError):
        return None


def _as_index(ids: Collection[object]) -> pd.Index | Array:
    integers = as_integers(ids)
    return pd.Index(list(ids), tupleize_cols=False) if integers is None else integers


def _nodes_of(roads: RatedRoads, shapes: Array, what: str, shunned: Mask | None) -> Array:
    """Points mean their street's end; lines, that of each street they cross; areas, all inside."""
    layout, dimension = roads.layout, shapely.get_dimensions(shapes)
    areas, points = shapely.union_all(shapes[dimension == 2]), shapes[dimension == 0]
    shapely.prepare(areas)
    inside = np.flatnonzero(shapely.intersects_xy(areas, *layout.metres.xy.T))
    lines = shapes[dimension == 1]
    line, street = layout.street_index.query(lines, "intersects")
    crossed = shapely.intersection(lines[line], layout.street_index.geometries[street])
    points = np.concatenate([points, shapely.point_on_surface(crossed)])
    if not len(points):
        return inside
    streets = open_streets(layout, roads.base)
    nearest = snap(layout, points, streets)
    refuse_far(nearest.metres, what)
    # A point beside a motorway means the street that serves it, and one on it the motorway.
    local = streets & (layout.highway[layout.embedding.forward] > MOTORWAY_LINK)
    if local.any() and shunned is None:
        beside = snap(layout, points, local)
        moves = (nearest.metres > 10) & (beside.metres < nearest.metres + 200)
        nearest = Snap(*(np.where(moves, *pair) for pair in zip(beside, nearest, strict=True)))
    avoid = 2 * (roads.base.limit == 0) + (0 if shunned is None else shunned)
    exact = nodes_at(layout, points)
    return np.append(inside, np.where(exact >= 0, exact, ends(layout, *nearest[:2], avoid)))
