"""Routes that share no road and no junction."""

import geopandas as gpd
import numpy as np

from roadflow.analysis.shortening import shortest_flow
from roadflow.analysis.terminals import find_terminals
from roadflow.analysis.traffic import route_table
from roadflow.kernels.paths import Paths, decompose
from roadflow.kernels.types import UNLIMITED
from roadflow.planar.solve import maximum_flow
from roadflow.roads.layout import Layout
from roadflow.roads.loading import RoadSource, roads_of
from roadflow.roads.places import Places


def independent_routes(net: RoadSource, sources: Places, sinks: Places) -> gpd.GeoDataFrame:
    """Find the most routes that share no road, and no junction but their sources and sinks.

    A bridge over a road is no shared point. A mapping for `sources` or `sinks` gives the most
    routes at each node. There is a row for each route, the quickest first, with its ``source``,
    ``sink``, ``length``, ``travel_time``, ``capacity`` at its narrowest, and ``nodes``.

    Examples
    --------
    >>> import roadflow as rf
    >>> from shapely import Point
    >>> ends = Point(-71.338, -29.953), Point(-71.25, -29.905)
    >>> len(rf.independent_routes(rf.sample("roads"), *ends)) >= 1
    True
    """
    roads = roads_of(net)
    (starts, supply), (ends, demand) = find_terminals(roads, sources, sinks)
    capacity, limit, layout = roads.rating.capacity, roads.rating.limit, roads.layout
    once = np.minimum(limit, 1)
    terminals = np.r_[starts, ends]
    once[terminals] *= UNLIMITED
    network = roads.network(supply, demand)._replace(capacity=np.minimum(capacity, 1), limit=once)
    supplied = maximum_flow(network).flow.supplied
    flow = shortest_flow(network._replace(supply=supplied), roads.rating.travel_time)
    paths = decompose(layout.graph, flow)
    narrowest = np.minimum(capacity, np.minimum(limit[layout.tail], limit[layout.graph.head]))
    figures = {"capacity": np.minimum.reduceat(narrowest[paths.darts], paths.offset[:-1])}
    table = route_table(roads, paths, figures)
    table.insert(table.shape[1] - 1, "nodes", _node_lists(layout, paths))
    return table.sort_values("travel_time", kind="stable", ignore_index=True)


def _node_lists(layout: Layout, paths: Paths) -> list[list[object]]:
    stops = np.split(layout.graph.head[paths.darts], paths.offset[1:])
    return [
        layout.ids.take(np.r_[start, stops[at]]).tolist() for at, start in enumerate(paths.start)
    ]
