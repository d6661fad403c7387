"""Tables of points: node ``v`` is point ``v``, and dart ``d`` is the node count plus ``d``."""

import geopandas as gpd
import numpy as np

from roadflow.analysis.traffic import ids
from roadflow.kernels.types import Array
from roadflow.roads import tables
from roadflow.roads.layout import Layout


def point_table(layout: Layout, points: Array) -> gpd.GeoDataFrame:
    """A row for each road or junction, in order: ``kind``, ``name``, its ids and its shape."""
    is_road = points >= layout.size
    darts, nodes = points[is_road] - layout.size, points[~is_road]
    edge, blank = tables.edge_index(layout, darts), [None] * len(nodes)
    columns = {
        "kind": tables.words(("junction", "road"), np.int8(np.arange(len(points)) < len(darts))),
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
