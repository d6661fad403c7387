"""How many vehicles an hour the roads can carry from some places to others."""

from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np

from roadflow._text import counted
from roadflow.analysis import wording
from roadflow.analysis.proof import Proof, require
from roadflow.analysis.result import Result
from roadflow.analysis.terminals import find_terminals
from roadflow.analysis.traffic import Traffic, bottleneck_table, node_rows
from roadflow.errors import warn
from roadflow.kernels.types import Amounts, Array
from roadflow.planar.repair import value_of
from roadflow.planar.solve import Method, nearest_cut, solve
from roadflow.render.report import Report
from roadflow.roads import tables
from roadflow.roads.loading import RoadSource, roads_of
from roadflow.roads.places import Places, describe
from roadflow.roads.rating import as_figures
from roadflow.roads.state import Roads

_NO_FLOW = "No open road leads from the sources to the sinks, or their limits are all 0."


def max_flow(net: RoadSource, sources: Places, sinks: Places, *, method: Method = "auto") -> "Flow":
    """Find the most vehicles an hour that can drive from `sources` to `sinks`.

    Parameters
    ----------
    net
        A `RoadNetwork`, or anything that `load` takes.
    sources, sinks
        Node ids, geometries, GeoDataFrames or files; or a mapping from node ids to limits in
        whole vehicles an hour, with None for no limit.
    method
        ``"auto"``; one of the paper's ``"bounded"``, ``"scaling"`` and ``"three_terminal"``; or
        the classical ``"split"``. All give the same value and cut.

    Examples
    --------
    >>> import roadflow as rf
    >>> from shapely import Point
    >>> flow = rf.max_flow(rf.sample("roads"), Point(-71.338, -29.953), Point(-71.25, -29.905))
    >>> flow.value == flow.bottlenecks["capacity"].sum() > 0
    np.True_
    """
    flow = Flow(roads_of(net), sources, sinks, method)
    if not flow.value:
        warn(_NO_FLOW)
    return flow


class Flow(Result):
    """A maximum flow, from `max_flow`.

    Attributes
    ----------
    value : int
        Vehicles an hour.
    stats : dict
        What the solver did: its ``method``, ``crossings``, ``rings``, ``saddles``, ``excess``...
    """

    def __init__(self, roads: Roads, sources: Places, sinks: Places, method: Method) -> None:
        self._roads, self._inputs = roads, {"sources": describe(sources), "sinks": describe(sinks)}
        (self._starts, supply), (self._ends, demand) = find_terminals(roads, sources, sinks)
        self._network = roads.network(supply, demand)
        self._solved, self.stats = solve(self._network, roads.layout.embedding, method)
        self._cut = nearest_cut(self._network, self._solved)
        self.value = value_of(self._solved)

    def __repr__(self) -> str:
        return f"<Flow {self.value:,} veh/h, {counted(len(self.bottlenecks), 'bottleneck')}>"

    @cached_property
    def edges(self) -> gpd.GeoDataFrame:
        """The network's edges, with ``flow`` and ``utilization``."""
        return self._traffic.edges()

    @cached_property
    def nodes(self) -> gpd.GeoDataFrame:
        """The network's nodes, with the ``flow`` that passes, starts or ends there."""
        return self._traffic.nodes()

    @cached_property
    def routes(self) -> gpd.GeoDataFrame:
        """The flow as paths: ``source``, ``sink``, ``flow``, ``length`` and ``travel_time``."""
        return self._traffic.routes()

    @cached_property
    def bottlenecks(self) -> gpd.GeoDataFrame:
        """The minimum cut nearest the sources. Terminals at their own limits are not in it."""
        network, cut = self._network, self._cut
        darts = cut.darts(network) & (network.limit > 0)[network.graph.head]
        nodes = cut.vertices() & (network.limit > 0)
        table = bottleneck_table(self._roads, np.flatnonzero(darts), np.flatnonzero(nodes))
        return table.sort_values("capacity", ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def sources(self) -> gpd.GeoDataFrame:
        """By node id: the ``flow`` that starts there, and its ``limit``."""
        return self._terminals(self._starts, self._solved.supplied, self._network.supply)

    @cached_property
    def sinks(self) -> gpd.GeoDataFrame:
        """By node id: the ``flow`` that ends there, and its ``limit``."""
        return self._terminals(self._ends, self._traffic.flow.absorbed, self._network.demand)

    def verify(self) -> bool:
        """Prove from the tables that the flow is feasible and maximum, or raise `RoadflowError`."""
        sources = self.sources.assign(limit=as_figures(self._network.supply[self._starts]))
        sinks = self.sinks.assign(limit=as_figures(self._network.demand[self._ends]))
        sources["area"] = np.where(sources["flow"] < sources["limit"], 1, np.nan)
        proof = Proof(
            tables.edge_table(self._roads), tables.node_table(self._roads), sources, sinks
        )
        proof.check(self.edges, self.nodes, self.bottlenecks.assign(area=1))
        require(self.value == sinks["flow"].sum(), "the value is not what reaches the sinks")
        return True

    @cached_property
    def _traffic(self) -> Traffic:
        return Traffic(self._roads, self._network._replace(supply=self._solved.supplied))

    def _terminals(self, nodes: Array, flow: Amounts, limit: Amounts) -> gpd.GeoDataFrame:
        columns = {"flow": flow[nodes], "limit": as_figures(limit[nodes])}
        return node_rows(self._roads.layout, nodes, columns)

    def _figures(self) -> dict[str, Any]:
        return {"value": self.value, "bottlenecks": self.bottlenecks, "stats": self.stats}

    def _report(self) -> Report:
        roads, bottlenecks, made = self._roads, self.bottlenecks, self._roads.provenance
        ends = f"{counted(len(self._starts), 'source')} to {counted(len(self._ends), 'sink')}"
        answer = [f"The roads can carry {self.value:,} vehicles an hour from {ends}."]
        if len(bottlenecks):
            answer.append(f"The limit is set by {wording.bottleneck_names(bottlenecks)}.")
        if own := self.value - bottlenecks["capacity"].sum():
            answer.append(f"The sources' and sinks' own limits account for {own:,} veh/h.")
        names = ("edges", "bottlenecks", "sources", "sinks", "nodes", "routes")
        return Report(
            kind="flow",
            title=f"Maximum flow in {roads.layout.survey.label}",
            figures=[("Flow", f"{self.value:,} veh/h"), ("Bottlenecks", f"{len(bottlenecks):,}")],
            answer=answer,
            cautions=[] if self.value else [_NO_FLOW],
            assumptions=[
                wording.assumed_share(bottlenecks),
                *wording.about_roads(roads),
                wording.STEADY_STATE,
            ],
            layers=self._layers(*names),
            provenance=made | {"inputs": made["inputs"] | self._inputs},
            is_bulky=self._traffic.is_bulky,
        )
