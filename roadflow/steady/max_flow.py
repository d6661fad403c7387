"""The most vehicles an hour between some sources and sinks, and the routes that share nothing."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np

from roadflow.kernels import UNLIMITED, Amounts, Array, FlowNetwork, NetFlow
from roadflow.kernels.flows import UNREACHED
from roadflow.kernels.graphs import Paths, decompose
from roadflow.planar.solvers import (
    Cut,
    Method,
    Subroutine,
    maximum_flow,
    nearest_cut,
    solve,
    value_of,
)
from roadflow.roads import RatedRoads, StreetLayout, as_figures, tables
from roadflow.setting import Terminals
from roadflow.steady.shortening import shortest_flow
from roadflow.steady.traffic import Traffic, bottleneck_table, route_table


@dataclass(frozen=True, eq=False)
class FlowSolution:
    """A maximum flow and its cut. Each table is made on first use."""

    roads: RatedRoads
    terminals: Terminals
    network: FlowNetwork
    flow: NetFlow
    cut: Cut
    stats: dict[str, Any]

    @property
    def value(self) -> int:
        """Vehicles an hour."""
        return value_of(self.flow)

    @cached_property
    def traffic(self) -> Traffic:
        """The same rates on short routes."""
        entered, left = np.where(self.cut, 1, UNREACHED).astype(np.int32)
        network = self.network._replace(supply=self.flow.supplied)
        return Traffic(self.roads, network, sides=(entered, left))

    @cached_property
    def bottlenecks(self) -> gpd.GeoDataFrame:
        """The cut, the largest first."""
        network = self.network
        darts = self.cut.darts(network) & (network.limit > 0)[network.graph.head]
        nodes = self.cut.vertices() & (network.limit > 0)
        table = bottleneck_table(self.roads, np.flatnonzero(darts), np.flatnonzero(nodes))
        return table.sort_values("capacity", ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def sources(self) -> gpd.GeoDataFrame:
        """What starts at each source."""
        return self._rows(self.terminals.sources, self.flow.supplied, self.network.supply)

    @cached_property
    def sinks(self) -> gpd.GeoDataFrame:
        """What ends at each sink."""
        return self._rows(self.terminals.sinks, self.traffic.flow.absorbed, self.network.demand)

    def _rows(self, nodes: Array, flow: Amounts, limit: Amounts) -> gpd.GeoDataFrame:
        columns = {"flow": flow[nodes], "limit": as_figures(limit[nodes])}
        return tables.node_rows(self.roads.layout, nodes, columns)


def solve_flow(
    roads: RatedRoads, terminals: Terminals, method: Method, subroutine: Subroutine
) -> FlowSolution:
    """Find the flow and the cut nearest the sources."""
    network = roads.network(terminals.supply, terminals.demand)
    flow, stats = solve(network, roads.layout.embedding, method, subroutine)
    return FlowSolution(roads, terminals, network, flow, nearest_cut(network, flow), stats)


def disjoint_routes(roads: RatedRoads, terminals: Terminals) -> gpd.GeoDataFrame:
    """The most routes that share only their ends: a flow in which all else carries one."""
    capacity, limit, layout = roads.rating.capacity, roads.rating.limit, roads.layout
    once = np.minimum(limit, 1)
    once[np.r_[terminals.sources, terminals.sinks]] *= UNLIMITED
    network = FlowNetwork(
        layout.graph, np.minimum(capacity, 1), once, terminals.supply, terminals.demand
    )
    supplied = maximum_flow(network).flow.supplied
    flow = shortest_flow(network._replace(supply=supplied), roads.rating.travel_time)
    paths = decompose(layout.graph, flow)
    narrowest = np.minimum(capacity, np.minimum(limit[layout.tail], limit[layout.graph.head]))
    figures = {"capacity": np.minimum.reduceat(narrowest[paths.darts], paths.offset[:-1])}
    table = route_table(roads, paths, figures)
    table.insert(table.shape[1] - 1, "nodes", _node_lists(layout, paths))
    return table.sort_values("travel_time", kind="stable", ignore_index=True)


def _node_lists(layout: StreetLayout, paths: Paths) -> list[list[object]]:
    stops = np.split(layout.graph.head[paths.darts], paths.offset[1:])
    return [
        layout.ids.take(np.r_[start, stops[at]]).tolist() for at, start in enumerate(paths.start)
    ]
