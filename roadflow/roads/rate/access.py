"""Private, service and doubtful roads: those who need them drive out, and nobody cuts through."""

import numpy as np

from roadflow.kernels import UNLIMITED, Mask
from roadflow.kernels.graphs import components, distances_to, reaching
from roadflow.roads.streets import INFERRED, Access, Doubt, StreetLayout


def short_cuts(layout: StreetLayout, usable: Mask) -> Mask:
    """The darts that lead from public roads into restricted ones that come out elsewhere.

    Public streets that can be left only by restricted ones count as part of those.
    """
    tail, head = layout.tail, layout.graph.head
    restricted: Mask = (
        usable & _modelled(layout) & np.asarray(layout.of_darts("access") == Access.RESIDENTS)
    )
    if not restricted.any():
        return restricted
    public = usable & ~restricted
    free = reaching(
        layout.graph, public, _main_roads(layout, usable, public) | _leaves(layout, public)
    )
    inside = usable & ~free[tail] & ~free[head]
    estate = components(layout.size, tail[inside], head[inside]).astype(np.int64)
    gates = usable & (free[tail] != free[head])
    inner, outer = np.where(free[tail], (head, tail), (tail, head))[:, gates]
    estate_of_mouth = np.unique(estate[inner] * layout.size + outer) // layout.size
    leads_through = np.bincount(estate_of_mouth, minlength=layout.size)[estate] > 1
    return np.asarray(restricted & free[tail] & (tail != head) & (free | leads_through)[head])


def needless_risks(layout: StreetLayout, usable: Mask) -> Mask:
    """The doubtful darts that are on nobody's least doubtful way out, and one-ways into the rest.

    So a doubtful road serves only those who start behind it, whatever is closed later and wherever
    drivers divert. Out is the edge of the data, or for a town that has none, its main roads.
    """
    graph = layout.graph
    doubtful: Mask = usable & _modelled(layout) & (layout.doubt > Doubt.NONE)
    if not doubtful.any():
        return doubtful
    sure, leaves = usable & ~doubtful & ~doubtful[graph.twin], _leaves(layout, usable)
    out = leaves | (_main_roads(layout, usable, sure) & ~reaching(graph, usable, leaves))
    risks, _ = distances_to(graph, np.where(usable, doubtful, UNLIMITED), out)
    before, after = risks[layout.tail], risks[graph.head]
    leads_in = usable & _modelled(layout) & (after > before) & (doubtful | (after < UNLIMITED))
    # The middle piece of a doubtful street is as far from both ends, and its homes need it.
    is_inner = (np.diff(graph.first) == 2) & (risks > 0)
    is_middle = is_inner[layout.tail] & is_inner[graph.head]
    return np.asarray(leads_in | (doubtful & (after == before) & (before < UNLIMITED) & ~is_middle))


def _modelled(layout: StreetLayout) -> Mask:
    """A capacity that the user gave wins over any tag."""
    return np.asarray(np.isnan(np.asarray(layout.of_darts("capacity"))))


def _leaves(layout: StreetLayout, darts: Mask) -> Mask:
    """The nodes at which a through road among `darts` leaves the data."""
    is_cut = layout.survey.nodes["cut"].to_numpy() >= INFERRED
    return np.asarray(_on_through_road(layout, darts) & is_cut)


def _on_through_road(layout: StreetLayout, darts: Mask) -> Mask:
    return np.bincount(layout.graph.head[darts & layout.through], minlength=layout.size) > 0


def _main_roads(layout: StreetLayout, usable: Mask, public: Mask) -> Mask:
    """The nodes of the through roads in each town's largest district of `public` streets."""
    tail, head = layout.tail, layout.graph.head
    town = components(layout.size, tail[usable], head[usable])
    district = components(layout.size, tail[public], head[public])
    on_through_road = _on_through_road(layout, public)
    has_through_road = (np.bincount(district, on_through_road, layout.size) > 0)[district]
    size = np.bincount(district[tail[public]], layout.length[public] + 1, layout.size)[district]
    rank = size + has_through_road * size.max()
    best = np.zeros(layout.size)
    np.maximum.at(best, town, rank)
    return np.asarray((rank == best[town]) & (size > 0) & (on_through_road | ~has_through_road))
