"""Which places outside a zone are safe: those from which a driver can go on, away from it.

The goals of that drive are settled on the roads before any closure or hazard. So those can take an
exit away, and can never give anybody a way out.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from roadflow.common import remembered
from roadflow.kernels import Array, Floats, Mask
from roadflow.kernels.graphs import components, reachable, reaching
from roadflow.roads import CERTAIN, SERVICE, CapacityModel, StreetLayout
from roadflow.setting.safety.cover import Cover
from roadflow.setting.safety.data_cuts import arrives, cut_through_roads, is_public, main_roads_at
from roadflow.setting.safety.hazard_area import HazardArea
from roadflow.setting.safety.horizon import ROOM_BEYOND, metres_from
from roadflow.setting.safety.zone import Zone

KINDS = (None, "through road", "data edge", "inferred data edge", "doubtful", "given", "shelter")
_, THROUGH_ROAD, DATA_EDGE, INFERRED_EDGE, DOUBTFUL, GIVEN, SHELTER = range(len(KINDS))

# In junctions: fewer than the first are a spur, and the second are enough beside any rival.
_SMALLEST_BODY, _LARGE_BODY = 20, 1_000


class Outskirts:
    """How a layout lies to a zone. Holes in the zone count as part of it."""

    def __init__(self, layout: StreetLayout, zone: Zone, model: CapacityModel) -> None:
        self.layout, self._zone = layout, zone
        self.exit_distance = model.exit_distance
        self.onward_distance = max(model.onward_distance, model.exit_distance)
        self._filled = zone._replace(metres=_without_holes(zone.metres))
        self.cover = Cover.of(layout, zone)
        has_holes = self._filled.metres is not zone.metres
        self.outside = ~(self._filled.holds(layout.metres.xy) if has_holes else self.cover.nodes)
        self._bodies: list[tuple[Mask, Array]] = []  # the last two: with a hazard, and without

    @cached_property
    def clear(self) -> Mask:
        """The darts of public streets that keep out of the zone."""
        layout, forward = self.layout, self.layout.embedding.forward
        clear = (
            is_public(layout)
            & self.outside.take(layout.tail)
            & self.outside.take(layout.graph.head)
        )
        near = np.flatnonzero(self.cover.at_rim & clear[forward])
        dips = forward[
            near[shapely.intersects(self._filled.metres, layout.street_index.geometries[near])]
        ]
        clear[dips] = clear[layout.graph.twin[dips]] = False
        return np.asarray(clear)

    @cached_property
    def far(self) -> Mask:
        """The nodes of through roads that are far enough from the zone, in its holes too."""
        layout = self.layout
        far = _on_through_roads(layout) & ~self.cover.nodes
        if self._zone.metres is None:
            return np.zeros_like(far)
        near = self._zone._replace(metres=self._zone.metres.buffer(self.exit_distance - 1e-6))
        far[far] = ~near.holds(layout.metres.xy[far])
        return np.asarray(far)

    @property
    def furthest(self) -> float:
        """The metres from danger beyond which all nodes are alike."""
        return ROOM_BEYOND * self.onward_distance + 1

    @cached_property
    def metres(self) -> Floats:
        """From the zone to each node that is `far`, up to the `furthest`."""
        metres, xy = np.zeros(self.layout.size), self.layout.metres.xy[self.far]
        metres[self.far] = metres_from(self._zone.metres, xy, self.furthest)
        return metres

    def bodies(self, usable: Mask) -> Array:
        """For each node, the junctions that can be driven to and from it, outside the zone."""
        darts = usable & self.clear
        for known, size in self._bodies:  # most edits are within the zone
            if np.array_equal(darts, known):
                return size
        size = self._count_bodies(np.flatnonzero(darts))
        self._bodies = [(darts, size), *self._bodies[:1]]
        return size

    def _count_bodies(self, darts: Array) -> Array:
        layout = self.layout
        # From pairs, which merges parallel streets: SciPy's search never ends if they stay apart.
        pairs = (layout.tail[darts], layout.graph.head[darts])
        links = csr_array((np.ones(len(darts)), pairs), (layout.size,) * 2)
        body = connected_components(links, connection="strong")[1]
        return np.asarray(np.bincount(body, _junctions(layout) & self.outside)[body])


class Goals(NamedTuple):
    """Where a driver must be able to get to. Arrays are by node."""

    cut: Array  # the kind of each cut in the data that is a way out
    cut_roads: Mask  # the darts into those, of the road that is cut
    needed: Floats  # the junctions that its body of roads must keep; infinite if it is no goal
    spur: Mask  # goals only for want of better
    doubtful: Mask  # cut roads that do not count


def find_goals(outskirts: Outskirts, usable: Mask) -> Goals:
    """The surest goals that each piece of the network has."""
    layout, outside = outskirts.layout, outskirts.outside
    graph, grade = layout.graph, layout.survey.nodes["cut"].to_numpy()
    piece = components(layout.size, layout.tail[usable], graph.head[usable])

    def count(nodes: Mask) -> Array:
        return np.asarray(np.bincount(piece[nodes], minlength=layout.size).take(piece))

    def unserved(exits: Mask) -> Mask:
        return ~reachable(graph, usable, reaching(graph, usable, exits))

    through, far, size = (
        cut_through_roads(layout, usable),
        outskirts.far & outside,
        outskirts.bodies(usable),
    )
    largest = np.zeros(layout.size)
    np.maximum.at(largest, piece[far], size[far])
    # A valley that ends is small beside the main body, or beside the zone if the data goes on.
    rival = np.maximum(
        largest[piece] / 2, count(_junctions(layout) & ~outside) * (count(through & outside) > 0)
    )
    enough = np.minimum(rival, _LARGE_BODY)
    is_body = outside & (size >= np.maximum(enough, _SMALLEST_BODY))

    # Data that ends about where the zone does has its cuts on both sides of the boundary.
    far_exits = far & reaching(graph, usable & outskirts.clear, is_body | (through & outside))
    ends_with_zone = (count(far_exits) == 0) & (
        count(through & ~outside) > count(through & outside)
    )
    cuts = through & (outside | ends_with_zone)
    is_unserved = unserved(far_exits | cuts)
    spur = outside & (size >= enough) & is_unserved
    minor = (grade > 0) & ~cuts & arrives(layout, usable)
    if spur.any():
        far_exits |= far & reaching(graph, usable & outskirts.clear, spur)
    last_resort = minor & is_unserved
    if spur.any() and last_resort.any():
        last_resort &= unserved(far_exits | cuts)

    kind = np.select(
        [cuts & (grade == CERTAIN), cuts, last_resort], [DATA_EDGE, INFERRED_EDGE, DOUBTFUL]
    )
    needed = np.select([is_body, spur], [np.maximum(enough, _SMALLEST_BODY), enough], np.inf)
    doubtful = minor & ~last_resort & ~far_exits & ~(through & ~outside)
    return Goals(
        kind.astype(np.int8), main_roads_at(layout, kind > 0, usable), needed, spur, doubtful
    )


class Onward(NamedTuple):
    """The places from which a driver can go on. Arrays are by node."""

    cuts: Array  # the position in `KINDS` of each open cut in the data
    leads_on: Mask  # on through roads, and at least `exit_distance` from danger
    data_edge: Mask  # the cuts that they may lead to
    clear: Mask  # the darts by which they do

    def kinds(self, beyond: Mask | bool) -> Array:
        """Each node's position in `KINDS`, if through roads are safe where they are `beyond`."""
        return np.where(self.leads_on & beyond, np.int8(THROUGH_ROAD), self.cuts)


def find_onward(
    outskirts: Outskirts, goals: Goals, usable: Mask, barred: Mask, hazard: HazardArea | None
) -> Onward:
    """On the `usable` darts. Nobody leaves by the `barred`, or drives on through the `hazard`."""
    layout, far = outskirts.layout, outskirts.far & outskirts.outside
    is_open = (usable | usable[layout.graph.twin]) & ~barred
    cuts = goals.cut * arrives(layout, goals.cut_roads & is_open)
    is_body = np.isfinite(goals.needed)
    if is_body.any():
        is_body &= outskirts.bodies(usable) >= goals.needed
    if hazard is not None:
        usable, cuts = usable & ~hazard.darts, cuts * ~hazard.nodes
        far &= ~hazard.nodes & (hazard.metres >= outskirts.exit_distance)
        if is_body.any():  # what it spares of one is safe ground, unless that is a mere spur
            is_body &= outskirts.bodies(usable) >= np.minimum(goals.needed, _SMALLEST_BODY)
    clear, data_edge = usable & outskirts.clear, (cuts > 0) & (cuts != DOUBTFUL) & outskirts.outside
    return Onward(cuts, reaching(layout.graph, clear, data_edge | is_body) & far, data_edge, clear)


@remembered
def _junctions(layout: StreetLayout) -> Mask:
    """Where three streets meet, leaving out drives and car parks."""
    streets = is_public(layout) & (layout.highway != SERVICE)
    return np.asarray(np.bincount(layout.tail[streets], minlength=layout.size) > 2)


@remembered
def _on_through_roads(layout: StreetLayout) -> Mask:
    """Their nodes, but none that merely divides a street, so that dividing one changes nothing."""
    first, name = layout.graph.first, layout.of_darts("name").codes
    divides = (np.diff(first) == 2) & (layout.survey.nodes["cut"].to_numpy() == 0)
    one = first[:-1][divides]
    divides[divides] = (layout.highway[one] == layout.highway[one + 1]) & (
        name[one] == name[one + 1]
    )
    return np.asarray(arrives(layout, layout.through & is_public(layout)) & ~divides)


def _without_holes(shape: shapely.Geometry | None) -> shapely.Geometry | None:
    parts = shapely.get_parts(shapely.get_parts(shape))
    if not shapely.get_num_interior_rings(parts).any():
        return shape
    return shapely.union_all(shapely.polygons(shapely.get_exterior_ring(parts)))
