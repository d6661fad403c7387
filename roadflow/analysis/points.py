"""Junctions and roads as *points*: the nodes keep their numbers, and the darts follow them."""

import geopandas as gpd
import numpy as np

from roadflow.analysis.traffic import ids
from roadflow.kernels.dominators import dominators
from roadflow.kernels.graph import by_dart, link, tails
from roadflow.kernels.types import Array, Indices, Mask, Network
from roadflow.roads import tables
from roadflow.roads.layout import Layout
from roadflow.roads.state import Roads


def shared_points(network: Network, is_safe: Mask, is_terminal: Mask) -> tuple[Indices, Indices]:
    """The next point on all of each point's ways to safety, or -1; and those that have a way.

    Safety is a point after the darts, and comes first among those. A terminal is never shared.
    """
    tail, head, size = tails(network.graph), network.graph.head, len(is_safe)
    passable = network.limit > 0
    darts = np.flatnonzero((network.capacity > 0) & (passable & ~is_safe)[tail] & passable[head])
    safety, exits = size + len(head), np.flatnonzero(is_safe & passable)
    onward = np.where(is_terminal[head[darts]], safety, head[darts])
    later = np.r_[np.full(len(exits), safety), onward, size + darts]
    graph, backward = link(safety + 1, later, np.r_[exits, size + darts, tail[darts]])
    return dominators(graph, by_dart(graph, backward, np.ones(len(later), np.bool_)), safety)


def has_one_way_out(roads: Roads, is_exit: Mask) -> Mask:
    """The nodes that depend on a single point, before any edit."""
    base, size = roads.base, roads.layout.size
    network = Network(roads.layout.graph, base.capacity, base.limit, 0 * base.limit, 0 * base.limit)
    shared, order = shared_points(network, is_exit, is_exit)
    return np.asarray((shared[:size] >= 0) & (shared[:size] != order[0]))


def point_table(layout: Layout, points: Array) -> gpd.GeoDataFrame:
    """A row for each road or junction, in order: ``kind``, ``name``, its ids and its shape."""
    is_road = points >= layout.size
    darts, nodes = points[is_road] - layout.size, points[~is_road]
    edge, blank = tables.edge_index(layout, darts), [None] * len(nodes)
    columns = {
        "kind": tables.words(("junction", "road"), np.sort(is_road)[::-1].astype(np.int8)),
        "name": np.array(
            [*map(layout.road_name, darts), *map(layout.junction_name, nodes)], object
        ),
        **{end: ids([*edge.get_level_values(end).tolist(), *blank]) for end in edge.names},
        "node": ids([None] * len(darts) + layout.ids.take(nodes).tolist()),
    }
    table = tables.frame(
        layout, columns, np.r_[layout.dart_lines(darts), layout.node_points(nodes)]
    )
    return table.take(np.argsort(np.argsort(~is_road, kind="stable"))).reset_index(drop=True)
