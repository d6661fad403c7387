"""Where safety is. Exits decide the answer, so none is invented."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from roadflow._text import counted
from roadflow.analysis.amounts import by_node, is_by_node, vehicles_in
from roadflow.analysis.zone import Zone
from roadflow.errors import InputError
from roadflow.inputs import read_shelters
from roadflow.kernels.graph import by_dart, reachable, reaching, trace_faces
from roadflow.kernels.types import Array, Floats, Mask
from roadflow.roads.data_edge import CERTAIN, INFERRED
from roadflow.roads.layout import Layout
from roadflow.roads.places import Places, describe, find_nodes, is_spatial, items_of, node_ids_in
from roadflow.roads.snapping import FAR, ends, nodes_at, open_streets, snap
from roadflow.roads.state import Roads
from roadflow.roads.tags import MOTORWAY_LINK, Access

KINDS = (None, "through road", "data edge", "inferred data edge", "doubtful", "given", "shelter")
_, THROUGH_ROAD, DATA_EDGE, INFERRED_EDGE, DOUBTFUL, GIVEN, SHELTER = range(len(KINDS))
_FURTHEST_SHELTER = 5_000.0  # metres from a road


class Exits(NamedTuple):
    """Places of safety, by node."""

    kind: Array  # position in KINDS
    room: Floats  # vehicles: 0 where it is not safe, infinite at an exit
    doubtful: Mask  # cut roads that were not counted
    names: Mapping[int, str]  # of shelters
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()


def find_exits(roads: Roads, zone: Zone, exits: Places, shelters: Places) -> Exits:
    """The user's exits and shelters. With neither, or ``exits="auto"``, the rule finds exits."""
    size = roads.layout.size
    kind, doubtful = np.zeros(size, np.int8), np.zeros(size, np.bool_)
    if (exits is None and shelters is None) or (isinstance(exits, str) and exits == "auto"):
        kind, doubtful = _automatic(roads, zone)
    elif is_by_node(roads.layout, exits):
        raise InputError("exits take no limits; give places with limited room as shelters")
    elif exits is not None:
        # A point on a long road means its outer end, so that the road's own capacity counts.
        kind[find_nodes(roads, exits, "exits", shunned=zone.holds(roads.layout.metres.xy))] = GIVEN
    found = Exits(kind, np.where(kind > 0, np.inf, 0), doubtful, {})
    if shelters is not None:
        return _with_shelters(roads, found, shelters)
    if not kind.any():
        beyond = f"reach {roads.model.exit_distance:,.0f} m beyond the zone"
        wanted = (
            "a zone that the roads lead out of" if zone.shape is None else f"roads that {beyond}"
        )
        raise InputError(
            f"found no way out of {zone.label}: no through road leaves it or is cut by the edge"
            f" of the data; give exits or shelters, or {wanted}"
        )
    return found


def _automatic(roads: Roads, zone: Zone) -> tuple[Array, Mask]:
    layout, base = roads.layout, roads.base
    graph, xy, grade = layout.graph, layout.metres.xy, layout.survey.nodes["cut"].to_numpy()
    usable = (base.capacity > 0) & (base.limit > 0)[layout.tail] & (base.limit > 0)[graph.head]
    public = layout.through & np.asarray(layout.of_darts("access") == Access.PUBLIC)
    street = usable | usable[graph.twin]

    def has(darts: Mask) -> Mask:
        return np.bincount(graph.head[darts], minlength=layout.size) > 0

    # Where a one-way road only enters the data, a side street must not lead out by it.
    leads_out = has(public & usable) | (has(public & street) & ~has(street & ~public))
    if layout.survey.from_graph:
        leads_out &= ~_enclosed(layout)
    kind = np.zeros(layout.size, np.int8)
    outside = ~zone.holds(xy) | (zone.shape is None)
    kind[leads_out & (grade == INFERRED) & outside] = INFERRED_EDGE
    kind[leads_out & (grade == CERTAIN)] = DATA_EDGE
    if zone.shape is not None:
        near = zone.metres.buffer(roads.model.exit_distance - 1e-6)
        kind[has(public & street) & ~zone._replace(metres=near).holds(xy)] = THROUGH_ROAD
    served = reaching(graph, usable, kind > 0)
    doubtful = (grade > 0) & (kind == 0) & has(usable)
    last_resort = doubtful & ~reachable(graph, usable, served)
    kind[last_resort] = DOUBTFUL
    return kind, doubtful & ~last_resort


def _enclosed(layout: Layout) -> Mask:
    """Nodes with roads all round. A street missing there was removed, not cut by a download."""
    points, offset = layout.metres.points - layout.metres.xy[0], layout.metres.offset
    sweep = np.r_[points[:-1, 0] * points[1:, 1] - points[:-1, 1] * points[1:, 0], 0]
    sweep[offset[1:] - 1] = 0
    sweep = np.add.reduceat(sweep, offset[:-1])
    # Without crossing vertices, a face runs on past a bridge, as a road can.
    face, _ = trace_faces(layout.graph)
    area = np.bincount(face, by_dart(layout.graph, layout.embedding.forward, sweep, -sweep))
    is_free = (area[face] < 1) | (layout.highway <= MOTORWAY_LINK)
    return np.asarray(np.bincount(layout.tail[is_free], minlength=layout.size) == 0)


def _with_shelters(roads: Roads, exits: Exits, shelters: Places) -> Exits:
    layout, notes, cautions = roads.layout, [], []
    names: dict[int, str] = {}
    if is_by_node(layout, shelters):
        nodes, room = by_node(layout, shelters, "shelters", unlimited=True)
    elif _are_ids(layout, shelters):
        nodes = find_nodes(roads, shelters, "shelters")
        room = np.full(len(nodes), np.inf)
    else:
        table = read_shelters(shelters, **roads.frame)
        nodes, metres = _snap_shelters(roads, table)
        unit = table["unit"].iloc[0] if pd.notna(table["unit"].iloc[0]) else "vehicles"
        each, conversion = vehicles_in(unit, roads.model)
        room = table["room"].to_numpy(float) * each
        names = table["name"].astype(str).groupby(nodes).agg(" + ".join).to_dict()
        sized = (
            f"room is counted in {unit}{conversion}"
            if np.isfinite(room).any()
            else "none has a limit"
        )
        notes.append(f"Shelters: {len(table):,} from {describe(shelters)}; {sized}.")
        if far := int(np.count_nonzero(metres > FAR)):
            cautions.append(
                f"{counted(far, 'shelter')} more than {FAR:.0f} m from a public road (up to"
                f" {metres.max():,.0f} m): the way there from the road is not modelled."
            )
    kind = exits.kind.copy()
    kind[nodes] = SHELTER
    room = exits.room + np.bincount(nodes, room, layout.size)
    return Exits(kind, room, exits.doubtful, names, tuple(notes), tuple(cautions))


def _are_ids(layout: Layout, places: Any) -> bool:
    if isinstance(places, pd.DataFrame):
        return node_ids_in(layout, places) is not None and "control" in places
    return not all(is_spatial(layout, item) for item in items_of(layout, places))


def _snap_shelters(roads: Roads, table: Any) -> tuple[Array, Floats]:
    """Put each shelter on a street that everybody may drive into."""
    layout, forward = roads.layout, roads.layout.embedding.forward
    points = layout.projection.to_metres(np.asarray(table.geometry))
    streets = open_streets(layout, roads.base)
    public = np.asarray(layout.of_darts("access") == Access.PUBLIC) & (
        layout.highway > MOTORWAY_LINK
    )
    found = snap(
        layout, points, streets & public[forward] if (streets & public[forward]).any() else streets
    )
    if found.metres.max() > _FURTHEST_SHELTER:
        name = table["name"].iloc[found.metres.argmax()]
        raise InputError(f"shelter {name!r} is {found.metres.max():,.0f} m from the nearest road")
    enterable = np.bincount(layout.graph.head, roads.base.capacity, layout.size) > 0
    nodes = ends(layout, found.dart, found.along, ~enterable | (roads.base.limit == 0))
    exact = nodes_at(layout, points, 1.0)
    return np.where((exact >= 0) & enterable[exact], exact, nodes), found.metres
