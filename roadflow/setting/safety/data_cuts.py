"""The nodes at which a through road runs off the edge of the data."""

import numpy as np

from roadflow.common import remembered
from roadflow.kernels import Mask
from roadflow.roads import INFERRED, Access, StreetLayout


def arrives(layout: StreetLayout, darts: Mask) -> Mask:
    """The nodes at which any of some darts ends."""
    nodes = np.zeros(layout.size, np.bool_)
    nodes[layout.graph.head[darts]] = True
    return nodes


@remembered
def is_public(layout: StreetLayout) -> Mask:
    """The darts of streets that anybody may drive through."""
    public = np.asarray(layout.of_darts("access") == Access.PUBLIC)
    return np.asarray(public | public[layout.graph.twin])


def cut_through_roads(layout: StreetLayout, usable: Mask) -> Mask:
    """The nodes from which a public through road goes on beyond the data."""
    main = layout.through & is_public(layout)
    street = usable | usable.take(layout.graph.twin)
    # Where a one-way road only enters the data, a side street must not lead out by it.
    only_main = arrives(layout, main & street) & ~arrives(layout, street & ~main)
    is_cut = layout.survey.nodes["cut"].to_numpy() >= INFERRED
    return np.asarray((arrives(layout, main & usable) | only_main) & is_cut)


def main_roads_at(layout: StreetLayout, nodes: Mask, usable: Mask) -> Mask:
    """The darts into some nodes by the largest of their roads. That is the one that goes on."""
    head, darts = layout.graph.head, (usable | usable[layout.graph.twin]) & nodes[layout.graph.head]
    largest = np.full(layout.size, np.iinfo(layout.highway.dtype).max)
    np.minimum.at(largest, head[darts], layout.highway[darts])
    return np.asarray(darts & (layout.highway == largest[head]))
