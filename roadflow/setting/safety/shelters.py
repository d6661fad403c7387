"""Places of safety that may have limited room."""

import os
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from roadflow.common import as_sentence, counted, listing
from roadflow.errors import InputError, listening, warn
from roadflow.inputs import ShelterList
from roadflow.kernels import Array, Floats, Mask
from roadflow.roads import (
    FAR,
    MOTORWAY_LINK,
    Access,
    CapacityModel,
    Places,
    RatedRoads,
    StreetLayout,
    by_node,
    describe,
    ends,
    find_nodes,
    is_by_node,
    is_spatial,
    items_of,
    node_ids_in,
    nodes_at,
    open_streets,
    snap,
    vehicles_in,
)
from roadflow.setting.safety.hazard_area import HazardArea
from roadflow.setting.safety.zone import Zone, mapped_area

_FURTHEST_SHELTER = 5_000.0  # metres from a road
_INSIDE = "inside the zone, where 'yes' in a column 'refuge' would keep it"


class Shelters(NamedTuple):
    """Shelters on the roads, and what to say of them."""

    nodes: Array  # by shelter, like the next four
    room: Floats  # vehicles
    ground: Array  # the point or area on which it stands, in metres
    names: Array  # or "", to go by its road
    is_refuge: Mask  # built to withstand the hazard
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()

    @classmethod
    def at_nodes(cls, layout: StreetLayout, nodes: Array, room: Floats) -> "Shelters":
        """Those that were given by id."""
        unnamed, no_refuge = np.full(len(nodes), ""), np.zeros(len(nodes), np.bool_)
        return cls(nodes, room, shapely.points(layout.metres.xy[nodes]), unnamed, no_refuge)

    def beyond(self, hazard: HazardArea) -> "Shelters":
        """Without those that a hazard reaches, unless they are refuges."""
        is_lost = shapely.intersects(hazard.shape, self.ground) & ~self.is_refuge
        if not is_lost.any():
            return self
        names = listing(filter(None, self.names[is_lost]), most=3)
        note = (
            f"Left out, as the hazard reaches them: {counted(int(is_lost.sum()), 'shelter')}"
            f"{f' ({names})' if names else ''}. 'yes' in a column 'refuge' keeps one that would"
            " withstand it."
        )
        kept = (figures[~is_lost] for figures in self[:5])
        return Shelters._make([*kept, (*self.notes, note), self.cautions])

    def names_by_node(self) -> dict[int, str]:
        """Shelters that share a node share a name."""
        named = self.names != ""
        return dict(pd.Series(self.names[named]).groupby(self.nodes[named]).agg(" + ".join))


def find_shelters(roads: RatedRoads, zone: Zone, shelters: Places, *, has_exits: bool) -> Shelters:
    """Read any form of the ``shelters`` argument. Those given by node are used as they are."""
    layout = roads.layout
    if is_by_node(layout, shelters):
        return Shelters.at_nodes(layout, *by_node(layout, shelters, "shelters", unlimited=True))
    if _are_ids(layout, shelters):
        nodes = find_nodes(roads, shelters, "shelters")
        return Shelters.at_nodes(layout, nodes, np.full(len(nodes), np.inf))
    with listening() as heard:
        found = _from_list(roads, zone, shelters, has_exits)
    return found._replace(cautions=tuple(map(as_sentence, heard)))


def _from_list(roads: RatedRoads, zone: Zone, source: Places, has_exits: bool) -> Shelters:
    shelters = ShelterList(source, **roads.frame)
    sites, names = shelters.sites, shelters.sites["name"].to_numpy(str)
    points = roads.layout.projection.to_metres(np.asarray(sites.geometry))
    is_near = shapely.intersects(mapped_area(roads).buffer(_FURTHEST_SHELTER), points)
    nodes, metres = np.zeros(len(points), np.int64), np.full(len(points), np.inf)
    nodes[is_near], metres[is_near] = _snap_shelters(roads, points[is_near])
    is_inside = zone.holds(shapely.get_coordinates(points)) & (zone.shape is not None) & is_near
    is_reached = _are_reached(roads.layout, zone, nodes, metres) | is_inside
    is_shut = is_reached & sites["is_shut"].to_numpy()
    # Points picked by hand, or a list with nothing else to go to, can only mean refuges.
    is_list = isinstance(source, str | os.PathLike | pd.DataFrame)
    are_refuges = not is_list or (is_inside.all() and not has_exits)
    is_exposed = is_inside & ~is_shut & ~sites["is_refuge"].to_numpy()
    is_used = is_reached & ~is_shut & (are_refuges | ~is_exposed)

    left_out = [
        f"{counted(rows.sum(), 'shelter')} {reason} ({listing(names[rows], most=3)})"
        for reason, rows in {
            "full, or not known to be open": is_shut,
            _INSIDE: is_exposed & ~is_used,
            "beyond the roads that were loaded": ~is_reached,
        }.items()
        if rows.any()
    ]
    if not is_used.any() and not has_exits:
        raise InputError(f"{shelters.label}: no shelter can be used: {'; '.join(left_out)}")
    if left_out:
        warn(f"Left out of {shelters.label}: {'; '.join(left_out)}")
    if (trusted := is_exposed & is_used).any():
        warn(f"Inside the zone, but taken to be safe: {listing(names[trusted])}")
    if far := np.count_nonzero(metres[is_used] > FAR):
        warn(
            f"{counted(int(far), 'shelter')} more than {FAR:.0f} m from a public road (up to"
            f" {metres[is_used].max():,.0f} m): the way there from the road is not modelled"
        )
    room, sized = _room_for_vehicles(shelters, is_used, roads.model)
    note = f"Shelters: {is_used.sum():,} from {describe(source)}; {sized}."
    ground = roads.layout.projection.to_metres(np.asarray(sites["ground"][is_used], object))
    is_refuge = sites["is_refuge"].to_numpy()[is_used]
    return Shelters(nodes[is_used], room, ground, names[is_used], is_refuge, (note,))


def _are_reached(layout: StreetLayout, zone: Zone, nodes: Array, metres: Floats) -> Mask:
    """A shelter off the map must not make a street in the zone safe, just by being nearest it."""
    leads_on = layout.survey.nodes["cut"].to_numpy()[nodes] > 0
    is_way_there = leads_on | ~zone.holds(layout.metres.xy[nodes]) | (zone.shape is None)
    return np.asarray((metres <= FAR) | ((metres <= _FURTHEST_SHELTER) & is_way_there))


def _room_for_vehicles(
    shelters: ShelterList, is_used: Mask, model: CapacityModel
) -> tuple[Floats, str]:
    """The room of each shelter that is used, and how it was counted."""
    room, units = shelters.room(is_used)
    if not np.isfinite(room).any():
        return room, "none has a limit"
    ways = dict.fromkeys(unit + vehicles_in(unit, model)[1] for unit in units)
    each = [vehicles_in(unit, model)[0] for unit in units]
    return room * each, f"room is counted in {', or '.join(ways)}"


def _are_ids(layout: StreetLayout, places: Places) -> bool:
    if isinstance(places, pd.DataFrame):
        return node_ids_in(layout, places) is not None and "control" in places
    return not all(is_spatial(layout, item) for item in items_of(layout, places))


def _snap_shelters(roads: RatedRoads, points: Array) -> tuple[Array, Floats]:
    """Put each shelter on a street that everybody may drive into."""
    layout, forward = roads.layout, roads.layout.embedding.forward
    streets = open_streets(layout, roads.base)
    public = np.asarray(layout.of_darts("access") == Access.PUBLIC) & (
        layout.highway > MOTORWAY_LINK
    )
    found = snap(
        layout, points, streets & public[forward] if (streets & public[forward]).any() else streets
    )
    enterable = np.bincount(layout.graph.head, roads.base.capacity, layout.size) > 0
    nodes = ends(layout, found.dart, found.along, ~enterable | (roads.base.limit == 0))
    exact = nodes_at(layout, points, 1.0)
    return np.where((exact >= 0) & enterable[exact], exact, nodes), found.metres
