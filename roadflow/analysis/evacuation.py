"""How long the roads need to empty a zone, and what holds it back."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd

from roadflow._text import counted, duration
from roadflow.analysis import evacuation_tables
from roadflow.analysis.clearing import clear
from roadflow.analysis.evacuation_report import report_of, stranded_sentences
from roadflow.analysis.result import Result
from roadflow.analysis.setting import Setting, prepare
from roadflow.errors import warn
from roadflow.render.report import Report
from roadflow.roads import tables
from roadflow.roads.loading import RoadSource, roads_of
from roadflow.roads.places import Places

if TYPE_CHECKING:
    from roadflow.analysis.timeline import Timeline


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
        self._studies: dict[str, gpd.GeoDataFrame] = {}  # those asked for go into reports
        self._timelines: list[Timeline] | None = None

    def __repr__(self) -> str:
        stranded = self._clearing.no_way_out.sum() + self._clearing.no_room.sum()
        time = (
            f"at least {duration(self.min_minutes)}" if self.min_minutes < np.inf else "no way out"
        )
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
        """By node id: ``name``, ``kind``, the ``vehicles`` that end there, and any ``room``."""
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

    def over_time(
        self,
        *,
        departures: Any = "typical",
        routing: Literal["optimal", "nearest"] = "optimal",
        closures: Any = None,
        step: float = 60,
    ) -> "Timeline":
        """Follow the evacuation through time, with getting ready and the drive included.

        Parameters
        ----------
        departures
            ``"instant"``, ``"urgent"``, ``"typical"``, a mapping from minute to the share who
            are ready by then, a file of such a curve, or a `Departures` with staged starts.
        routing
            ``"optimal"`` is perfect traffic management. With ``"nearest"`` everybody takes the
            fastest empty-road route and queues.
        closures
            A mapping from roads, junctions or hazard polygons to the minute at which they are
            lost, or a table or file of perimeters with a time column.
        step
            In seconds.
        """
        from roadflow.analysis.timeline import over_time

        return over_time(self, departures=departures, routing=routing, closures=closures, step=step)

    def critical_roads(self, top: int | None = 20) -> gpd.GeoDataFrame:
        """The roads and junctions whose loss hurts most: ``minutes_added`` and ``stranded``."""
        from roadflow.analysis.critical_roads import critical_roads

        self._studies["critical_roads"] = critical_roads(self._clearing, top)
        return self._studies["critical_roads"]

    def remedies(self, top: int = 5) -> gpd.GeoDataFrame:
        """The measures that save most, each with its ``minutes_saved`` from a real re-solve."""
        from roadflow.analysis.remedies import remedies

        self._studies["remedies"] = remedies(self._clearing, top)
        return self._studies["remedies"]

    def verify(self) -> bool:
        """Prove from the tables that the rates are feasible and fair, or raise `RoadflowError`."""
        from roadflow.analysis.evacuation_proof import check_evacuation

        roads, room = self._clearing.setting.roads, self._clearing.setting.exits.room
        safe = pd.Series(room, roads.layout.ids)[self._clearing.setting.exits.kind > 0]
        check_evacuation(self, tables.edge_table(roads), tables.node_table(roads), safe)
        return True

    def _follow(self, departures: Any, closures: Any, step: float | None) -> None:
        """Put both routings into the reports, or with no departures keep them out."""
        self._timelines = [] if departures is None else self._both(departures, closures, step)

    def _both(self, departures: Any, closures: Any, step: float | None) -> list["Timeline"]:
        from roadflow.analysis.timeline import workable_step

        step = workable_step(self, departures) if step is None else step
        options = {"departures": departures, "closures": closures, "step": step}
        return [self.over_time(routing=routing, **options) for routing in ("optimal", "nearest")]

    @cached_property
    def _usual_timelines(self) -> list["Timeline"]:
        return self._both("typical", None, None)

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
            **self._studies,
            "over_time": {each.routing: each._figures() for each in self._timelines or ()},
            "stats": self.stats,
        }

    def _report(self) -> Report:
        return report_of(self, self._timelines or ())
