"""Where on the streets people live.

A *site* is a node, or one of the short cells into which every street is divided. Demand is placed
on sites; `settle` then gathers the inhabited cells of each street into stops.
"""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import shapely

from roadflow.errors import InputError
from roadflow.kernels import UNLIMITED, Array, Floats, Mask
from roadflow.kernels.graphs import sum_by
from roadflow.roads import (
    CLASSES,
    RatedRoads,
    Stops,
    at_ground,
    buildings_in_metres,
    drawn_lengths,
    ends,
    habitable,
    offsets,
    ranges,
    snap_homes,
)
from roadflow.setting.safety import Cover, Zone
from roadflow.setting.single_points import has_one_way_out

_LOCAL = ("tertiary", "unclassified", "residential", "living_street", "road")
_RESIDENTIAL = ("residential", "living_street")
# Metres. A longer street between two junctions may as well be a country lane.
_RESIDENTIAL_BLOCK, _OTHER_BLOCK = 600.0, 200.0
_AT_A_NODE = 1.0  # metres
_CELL = 50.0  # metres, at most, on any street under 50 km
_SAMPLES = 25  # points that measure how much of a cell is in the zone
STRETCH = 400.0  # metres of street whose homes set out from one stop


class Frontage(NamedTuple):
    """The cells of the streets in the zone."""

    xy: Floats
    site: Array
    metres: Floats  # of street that each stands for
    local: Mask
    built_up: Mask  # local, with junctions so close together that there must be homes


class Settled(NamedTuple):
    """The inhabited sites, and the node or stop from which each sets out."""

    stops: Stops
    sites: Array
    nodes: Array
    size: int  # of the nodes and stops

    def gather(self, by_site: Floats) -> Floats:
        """Amounts at inhabited sites, by node and stop."""
        return sum_by(self.nodes, by_site[self.sites].astype(float), self.size)


class Homes:
    """Places people on the streets of a zone, never on motorways. No edit moves them."""

    def __init__(self, roads: RatedRoads, zone: Zone, cover: Cover, is_exit: Mask) -> None:
        self.roads, self.layout, self.zone = roads.whole, roads.layout.whole, zone
        self.cover, self._is_exit = cover, is_exit[: self.layout.size]
        self._streets, self._length = habitable(self.roads), drawn_lengths(self.layout)
        self._cells = 2 * np.clip(np.ceil(self._length / (2 * _CELL)), 1, 500).astype(np.int64)
        self._first_cell = self.layout.size + offsets(self._cells)
        self.size = int(self._first_cell[-1])

    def within(self, zone: Zone) -> "Homes":
        """The same sites, for another zone."""
        return Homes(self.roads, zone, Cover.of(self.layout, zone), self._is_exit)

    def at_points(self, points: Array) -> tuple[Array, Floats]:
        """The site of each point in metres, and the distance to its street."""
        layout = self.layout
        dart, along, metres = snap_homes(layout, points, self._streets)
        street = layout.arc[dart] // 2
        cell = np.minimum(along * self._cells[street], self._cells[street] - 1).astype(np.int64)
        nearer = ends(layout, dart, along, np.zeros(layout.size))
        at_node = np.minimum(along, 1 - along) * self._length[street] < _AT_A_NODE
        at_node &= ~self._is_no_start[nearer]
        return np.where(at_node, nearer, self._first_cell[street] + cell), metres

    def in_polygons(self, polygons: Array, amounts: Floats) -> tuple[Floats, Mask]:
        """Spread amounts along the streets of their polygons. Also say which have no street."""
        frontage = self.frontage
        tree = shapely.STRtree(shapely.points(frontage.xy))
        polygon, cell = tree.query(polygons, "intersects")
        has_local = np.bincount(polygon, frontage.local[cell], len(polygons)) > 0
        weight = frontage.metres[cell] * (frontage.local[cell] | ~has_local[polygon])
        total = np.bincount(polygon, weight, len(polygons))
        shares = amounts[polygon] * weight / total[polygon]
        return np.bincount(frontage.site[cell], shares, self.size).astype(float), total == 0

    def along_streets(self) -> Floats:
        """The metres of local street at each site, or of any street if the zone has none."""
        frontage = self.frontage
        if not len(frontage.site):
            raise InputError(
                f"{self.zone.label} has no street that homes could be on; give vehicles by node"
            )
        metres = frontage.metres * (frontage.local | ~frontage.local.any())
        return np.bincount(frontage.site, metres, self.size).astype(float)

    @cached_property
    def buildings(self) -> Floats:
        """The coordinates of the buildings in the zone, in metres."""
        xy = buildings_in_metres(self.layout)
        return np.asarray(xy[self.zone.holds(xy)])

    @cached_property
    def frontage(self) -> Frontage:
        """The middle of each cell in the zone, but for those in tunnels and on bridges."""
        layout, cover = self.layout, self.cover
        streets = np.flatnonzero(self._streets & (cover.nodes[layout.metres.tail] | cover.at_rim))
        site = ranges(self._first_cell[streets], self._cells[streets])
        street = np.repeat(streets, self._cells[streets])
        along = self._along(site, street)
        xy, dart = layout.interpolate(street, along), layout.embedding.forward[street]
        share = self._share_in_zone(street, along, xy)
        kept = share > 0
        if (can_be_lived_on := kept & at_ground(layout, dart, along)).any():
            kept = can_be_lived_on
        local = np.isin(CLASSES, _LOCAL)[layout.highway[dart]]
        metres = np.maximum(self._length / self._cells, 1e-6)[street] * share
        block = np.where(np.isin(CLASSES, _RESIDENTIAL), _RESIDENTIAL_BLOCK, _OTHER_BLOCK)
        built_up = local & (self._length[street] <= block[layout.highway[dart]])
        return Frontage(xy[kept], site[kept], metres[kept], local[kept], built_up[kept])

    def _share_in_zone(self, street: Array, along: Floats, xy: Floats) -> Floats:
        """Of each cell. The `xy` of one that the boundary cuts is moved to a point inside."""
        layout, zone, share = self.layout, self.zone, np.ones(len(street))
        (cells,) = np.nonzero(self.cover.at_rim[street])
        steps = (np.arange(_SAMPLES) + 0.5) / _SAMPLES - 0.5
        sampled = along[cells, None] + steps / self._cells[street[cells], None]
        points = layout.interpolate(np.repeat(street[cells], _SAMPLES), sampled.ravel())
        inside = zone.holds(points).reshape(-1, _SAMPLES)
        share[cells] = inside.mean(axis=1)
        central = np.argmax(inside * (1 - np.abs(steps)), axis=1)
        xy[cells] = points[np.arange(len(cells)) * _SAMPLES + central]
        return share

    def settle(self, by_site: Floats, stretch: float) -> Settled:
        """A stop for each inhabited `stretch` of a street, at the middle of its homes.

        With an infinite `stretch`, every inhabited street has just one.
        """
        size, sites = self.layout.size, np.flatnonzero(by_site)
        nodes = sites.copy()
        (cells,) = np.nonzero(sites >= size)
        street = np.searchsorted(self._first_cell, sites[cells], "right") - 1
        nodes[cells] = self._instead(street, short_spurs=np.isfinite(stretch))
        cells, street = cells[nodes[cells] < 0], street[nodes[cells] < 0]
        along, weight = self._along(sites[cells], street), by_site[sites[cells]]
        part = np.floor(along * np.ceil(self._length[street] / stretch))
        begins = (np.diff(street, prepend=-1) != 0) | (np.diff(part, prepend=-1) != 0)
        stop = np.cumsum(begins) - 1
        nodes[cells] = size + stop
        street, along = (
            street[begins],
            np.bincount(stop, weight * along) / np.bincount(stop, weight),
        )
        stops = Stops(street, along, partial(self._addresses, street, along))
        return Settled(stops, sites, nodes, size + len(street))

    def positions(self, sites: Array) -> Floats:
        """The coordinates of some sites, in metres."""
        is_cell, xy = sites >= self.layout.size, np.empty((len(sites), 2))
        street = np.searchsorted(self._first_cell, sites[is_cell], "right") - 1
        xy[is_cell] = self.layout.interpolate(street, self._along(sites[is_cell], street))
        xy[~is_cell] = self.layout.metres.xy[sites[~is_cell]]
        return xy

    def _along(self, site: Array, street: Array) -> Floats:
        return np.asarray((site - self._first_cell[street] + 0.5) / self._cells[street])

    @cached_property
    def _is_no_start(self) -> Mask:
        """Exits, barriers, and the nodes that no road leaves."""
        layout, base = self.layout, self.roads.base
        leads_nowhere = np.bincount(layout.tail, base.capacity, layout.size) == 0
        return np.asarray(self._is_exit | (base.limit == 0) | leads_nowhere)

    def _instead(self, street: Array, *, short_spurs: bool) -> Array:
        """For streets in order, the node from which homes set out if they need no stop, or -1."""
        layout, capacity = self.layout, self.roads.base.capacity
        streets = street[np.diff(street, prepend=-1) > 0]
        forward, is_start = layout.embedding.forward[streets], ~self._is_no_start
        is_leaf = (np.diff(layout.graph.first) == 1) & (self.roads.rating.limit >= UNLIMITED)
        is_leaf &= self.cover.nodes & short_spurs
        instead = np.full(len(forward), -1)
        for dart in (forward, layout.graph.twin[forward]):
            tail, head = layout.tail[dart], layout.graph.head[dart]
            # From the far end of a short dead end, the whole street is driven anyway.
            is_short_spur = is_leaf[tail] & (self._length[streets] <= STRETCH)
            # A one-way street into nothing is a fault of the map. Its homes get out somehow.
            is_trap = (
                (capacity[layout.graph.twin[dart]] == 0) & ~is_start[head] & ~self._is_exit[head]
            )
            instead = np.where((is_short_spur | is_trap) & is_start[tail], tail, instead)
        return np.asarray(instead[np.cumsum(np.diff(street, prepend=-1) > 0) - 1])

    def _addresses(self, street: Array, along: Floats) -> Array:
        """The nearer end. But rather one that is no exit, in the zone, and in the same pocket."""
        layout = self.layout
        if not len(street):
            return street
        outside = ~self.cover.nodes
        shunned = 4 * self._is_no_start + 2 * outside + ~has_one_way_out(self.roads, self._is_exit)
        return ends(layout, layout.embedding.forward[street], along, shunned)
