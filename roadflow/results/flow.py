"""How many vehicles an hour the roads can carry from some places to others."""

from functools import cached_property

import geopandas as gpd
import numpy as np

from roadflow.common import counted
from roadflow.errors import warn
from roadflow.kernels import interrupts_guarded
from roadflow.planar.solvers import Method, Subroutine
from roadflow.render import Report
from roadflow.reports import flow_cautions, flow_report
from roadflow.results.result import Result
from roadflow.roads import Places, RoadSource, as_figures, roads_of, tables
from roadflow.setting import find_terminals
from roadflow.steady import (
    FlowSolution,
    Proof,
    disjoint_routes,
    require,
    solve_flow,
)


def max_flow(
    net: RoadSource,
    sources: Places,
    sinks: Places,
    *,
    method: Method = "auto",
    subroutine: Subroutine = "auto",
) -> "Flow":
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
    subroutine
        What the method runs on; by default the quickest. ``"planar"`` gives ``"bounded"`` and
        ``"scaling"`` near-linear time for a few sources and sinks.

    Examples
    --------
    >>> import roadflow as rf
    >>> from shapely import Point
    >>> flow = rf.max_flow(rf.sample("roads"), Point(-71.338, -29.953), Point(-71.25, -29.905))
    >>> flow.value == flow.bottlenecks["capacity"].sum() > 0
    np.True_
    """
    roads = roads_of(net)
    with interrupts_guarded():
        flow = solve_flow(roads, find_terminals(roads, sources, sinks), method, subroutine)
        cautions = flow_cautions(flow)
    for caution in cautions:
        warn(caution)
    return Flow(flow)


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
    return disjoint_routes(roads, find_terminals(roads, sources, sinks))


class Flow(Result):
    """A maximum flow, from `max_flow`.

    Attributes
    ----------
    value : int
        Vehicles an hour.
    stats : dict
        What the solver did: its ``method``, ``subroutine``, ``crossings``, ``rings``...
    """

    def __init__(self, solution: FlowSolution) -> None:
        self._solution, self.value, self.stats = solution, solution.value, solution.stats

    def __repr__(self) -> str:
        return f"<Flow {self.value:,} veh/h, {counted(len(self.bottlenecks), 'bottleneck')}>"

    @cached_property
    def edges(self) -> gpd.GeoDataFrame:
        """The network's edges, with ``flow`` and ``utilization``."""
        return self._solution.traffic.edges

    @cached_property
    def nodes(self) -> gpd.GeoDataFrame:
        """The network's nodes, with the ``flow`` that passes, starts or ends there."""
        return self._solution.traffic.nodes

    @cached_property
    def routes(self) -> gpd.GeoDataFrame:
        """The flow as paths: ``source``, ``sink``, ``flow``, ``length`` and ``travel_time``."""
        return self._solution.traffic.routes

    @cached_property
    def bottlenecks(self) -> gpd.GeoDataFrame:
        """The minimum cut nearest the sources. Terminals at their own limits are not in it."""
        return self._solution.bottlenecks

    @cached_property
    def sources(self) -> gpd.GeoDataFrame:
        """By node id: the ``flow`` that starts there, and its ``limit``."""
        return self._solution.sources

    @cached_property
    def sinks(self) -> gpd.GeoDataFrame:
        """By node id: the ``flow`` that ends there, and its ``limit``."""
        return self._solution.sinks

    def verify(self) -> bool:
        """Prove from the tables that the flow is feasible and maximum, or raise `RoadflowError`."""
        roads, asked = self._solution.roads, self._solution.terminals
        sources = self.sources.assign(limit=as_figures(asked.supply[asked.sources]))
        sinks = self.sinks.assign(limit=as_figures(asked.demand[asked.sinks]))
        sources["area"] = np.where(sources["flow"] < sources["limit"], 1, np.nan)
        proof = Proof(tables.edge_table(roads), tables.node_table(roads), sources, sinks)
        proof.check(self.edges, self.nodes, self.bottlenecks.assign(area=1))
        require(self.value == sinks["flow"].sum(), "the value is not what reaches the sinks")
        return True

    def _figures(self) -> dict[str, object]:
        return {"value": self.value, "bottlenecks": self.bottlenecks, "stats": self.stats}

    def _report(self) -> Report:
        return flow_report(self._solution)
