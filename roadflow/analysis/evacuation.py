"""How long the roads need to empty a zone, and what holds it back."""

from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from roadflow.analysis import evacuation_tables
from roadflow.analysis.clearing import clear
from roadflow.analysis.evacuation_report import report_of, stranded_sentences
from roadflow.analysis.result import Result
from roadflow.analysis.setting import Setting, prepare
from roadflow._text import counted, duration
from roadflow.errors import warn
from roadflow.render.report import Report
from roadflow.roads import tables
from roadflow.roads.loading import RoadSource, roads_of
from roadflow.roads.places import Places


def evacuate(
    net: RoadSource,
    zone: Any = None,
    *,
    vehicles: Any = None,
    exits: Places = None,
    shelters: Places = None,
) -> "Evacuation":
    """Find the least time in which the roads can carry everybody in a zone to safety.

    Parameters
    ----------
    net
        A `RoadNetwork`, or anything that `load` takes.
    zone
        A polygon, GeoDataFrame, file or ``(west, south, east, north)``. By default, the place's
        boundary, or else the whole network.
    vehicles
        A total; a mapping from node id to count; points, polygons or a raster with counts; or a
        `Demand`, which has options. By default it is estimated, with a warning.
    exits
        Where safety is: node ids, geometries, GeoDataFrames or files. By default, through roads
        500 m outside the zone or cut by the edge of the data.
    shelters
        Places of safety that may have limited room: points with a capacity, or a mapping from
        node id to vehicles. They replace the default exits, unless `exits` is ``"auto"``.

    Examples
    --------
    >>> import roadflow as rf
    >>> plan = rf.evacuate(rf.sample("roads"), rf.sample("zone"), vehicles=10_000)
    >>> bool(plan.min_minutes == plan.origins["minutes"].max())
    True
    """
    plan = Evacuation(prepare(roads_of(net), zone, vehicles, exits, shelters))
    for caution in (*plan._clearing.setting.cautions, *stranded_sentences(plan._clearing)):
        warn(caution)
    return plan


class Evacuation(Result):
    """The fairest quickest evacuation at steady rates, from `evacuate`.

    Attributes
    ----------
    vehicles : float
        All of them, the stranded too.
    min_minutes : float
        The least time for all who can leave, without travel and getting ready. It is infinite if
        nobody can.
    stats : dict
        What the solver did, added up over its ``solves``.
    """

    def __init__(self, setting: Setting) -> None:
        self._clearing = clear(setting)
        self.vehicles = float(f"{setting.demand.vehicles.sum():.13g}")
        self.min_minutes = self._clearing.min_minutes
        self.stats = self._clearing.stats

    def __repr__(self) -> str:
        stranded = self._clearing.no_way_out.sum() + self._clearing.no_room.sum()
        time = f"at least {duration(self.min_minutes)}" if self.min_minutes < np.inf else "no way out"
        return f"<Evacuation {counted(self.vehicles, 'vehicle')}, {time}, {stranded:,.0f} stranded>"

    @cached_property
    def origins(self) -> gpd.GeoDataFrame:
        """By node id: ``vehicles``, ``minutes`` (NaN if stranded), ``area`` and ``flow``."""
        return evacuation_tables.origins(self._clearing)

    @cached_property
    def areas(self) -> gpd.GeoDataFrame:
        """From 1 for the worst: ``minutes``, ``vehicles``, ``flow`` and ``bottleneck``."""
        return evacuation_tables.areas(self._clearing, self._area_figures)

    @cached_property
    def bottlenecks(self) -> gpd.GeoDataFrame:
        """Every area's cut: ``kind``, ``name``, ``capacity``, ``area`` and its ``minutes``."""
        return evacuation_tables.bottlenecks(self._clearing)

    @cached_property
    def exits(self) -> gpd.GeoDataFrame:
        """By node id: ``name``, ``kind``, the ``vehicles`` that end there, and a shelter's ``room``."""
        return evacuation_tables.exits(self._clearing)

    @cached_property
    def doubtful_exits(self) -> gpd.GeoDataFrame:
        """By node id: roads cut by the edge of the data that did not count as exits."""
        return evacuation_tables.doubtful_exits(self._clearing)

    @cached_property
    def stranded(self) -> gpd.GeoDataFrame:
        """By node id: ``vehicles``, and the ``reason``, ``"no way out"`` or ``"no room"``."""
        return evacuation_tables.stranded(self._clearing)

    @cached_property
    def edges(self) -> gpd.GeoDataFrame:
        """The network's edges, with ``flow``, ``utilization`` and the ``vehicles`` in all."""
        return self._clearing.traffic.edges()

    @cached_property
    def nodes(self) -> gpd.GeoDataFrame:
        """The network's nodes, with the ``flow`` that passes, starts or ends there."""
        return self._clearing.traffic.nodes()

    @cached_property
    def routes(self) -> gpd.GeoDataFrame:
        """Who goes where: ``source``, ``sink``, ``flow``, ``vehicles`` and ``travel_time``."""
        return self._clearing.traffic.routes()

    def verify(self) -> bool:
        """Prove from the tables that the rates are feasible and fair, or raise `RoadflowError`."""
        from roadflow.analysis.evacuation_proof import check_evacuation

        roads, room = self._clearing.setting.roads, self._clearing.setting.exits.room
        safe = pd.Series(room, roads.layout.ids)[self._clearing.setting.exits.kind > 0]
        check_evacuation(self, tables.edge_table(roads), tables.node_table(roads), safe)
        return True

    @cached_property
    def _area_figures(self) -> pd.DataFrame:
        return evacuation_tables.area_figures(self._clearing, self.bottlenecks)

    def _figures(self) -> dict[str, Any]:
        return {
            "vehicles": self.vehicles,
            "min_minutes": self.min_minutes,
            "stranded": float(self.stranded["vehicles"].sum()),
            "exits": self.exits,
            "areas": self._area_figures,
            "bottlenecks": self.bottlenecks,
            "stats": self.stats,
        }

    def _report(self) -> Report:
        return report_of(self)
