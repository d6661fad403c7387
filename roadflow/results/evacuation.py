"""How long the roads need to empty a zone, and what holds it back."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd

from roadflow.common import counted, duration
from roadflow.decisions import critical_roads, quick_remedies, remedies
from roadflow.errors import warn
from roadflow.render import Report
from roadflow.reports import (
    Contents,
    evacuation_doubts,
    evacuation_figures,
    evacuation_report,
    sentences,
)
from roadflow.results.result import Result
from roadflow.results.stated_report import stated_report
from roadflow.results.timeline import Timeline, best_remedies, over_time
from roadflow.roads import Places, RoadSource, roads_of
from roadflow.setting import prepare, set_aside_table
from roadflow.steady import Claim, SteadySolution, SteadyTables, solve_steady, verify_evacuation
from roadflow.timeline import Run, pose
from roadflow.timeline.drivers import Drivers, DriversRun, can_simulate, drive
from roadflow.timeline.managed import follow, workable_step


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
        A polygon, GeoDataFrame, file, boundary's name or ``(west, south, east, north)``. By
        default, the place's boundary, or else the whole network.
    vehicles
        A total; a mapping from node id to count; points, polygons or a raster with counts;
        ``"census"``; ``"estimate"`` for a rough guess; a `Demand`, which has options; or a mapping
        from the names of groups to those. By default, the census for a downloaded US place, else
        the population that OSM gives; with neither it is an error.
    exits
        Where safety is: node ids, geometries, GeoDataFrames or files. By default, through roads
        that lead on, 3 km from the zone or where the edge of the data cuts them. `Exits` adds to
        those and drops some.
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
    roads = roads_of(net, [zone], [exits, shelters])
    steady = solve_steady(prepare(roads, zone, vehicles, exits, shelters))
    for caution in (
        *steady.setting.cautions,
        *sentences.stranded(steady),
        *evacuation_doubts(steady),
    ):
        warn(caution)
    return Evacuation(steady)


def every_routing(
    plan: "Evacuation",
    departures: Any,
    closures: Any = None,
    hazard: Any = None,
    step: float | None = None,
    drivers: Drivers | None = None,
) -> list[Timeline]:
    """Simulated drivers, then with and without management, by default at a step that is quick."""
    problem = pose(plan._steady, departures, closures, hazard)
    step = workable_step(problem) if step is None else step
    simulated: list[str | Drivers] = [drivers or "drivers"] * bool(drivers or can_simulate(problem))
    return [over_time(problem, routing, step) for routing in (*simulated, "optimal", "nearest")]


def remedies_for(
    plan: "Evacuation", timelines: Sequence[Timeline], *, in_full: bool = False
) -> list[pd.DataFrame]:
    """Those of a quick search on the drivers; or `in_full`, of a long one and of the floor."""
    drivers = [timeline for timeline in timelines if timeline.routing == "drivers"]
    if in_full:
        return [plan.remedies(), *(timeline.remedies() for timeline in drivers)]
    return [table for timeline in drivers for table in best_remedies(timeline)]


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

    def __init__(self, steady: SteadySolution) -> None:
        self._steady, self._tables = steady, SteadyTables(steady)
        self.vehicles, self.min_minutes = steady.vehicles, steady.min_minutes
        self.stats = steady.stats
        self._decisions: dict[str, pd.DataFrame] = {}  # those asked for go into its own reports

    def __repr__(self) -> str:
        stranded = self._steady.stranded.sum()
        time = (
            f"at least {duration(self.min_minutes)}" if self.min_minutes < np.inf else "no way out"
        )
        return f"<Evacuation {counted(self.vehicles, 'vehicle')}, {time}, {stranded:,.0f} stranded>"

    @cached_property
    def origins(self) -> gpd.GeoDataFrame:
        """By node id: ``vehicles``, ``minutes`` (NaN if stranded), ``area`` and ``flow``."""
        return self._tables.origins

    @cached_property
    def areas(self) -> gpd.GeoDataFrame:
        """From 1 for the worst: ``minutes``, ``vehicles``, ``flow`` and ``bottleneck``."""
        return self._tables.areas

    @cached_property
    def bottlenecks(self) -> gpd.GeoDataFrame:
        """Every area's cut: ``kind``, ``name``, ``capacity``, ``area`` and its ``minutes``."""
        return self._tables.bottlenecks

    @cached_property
    def exits(self) -> gpd.GeoDataFrame:
        """By node id: ``name``, ``kind``, the ``vehicles`` that end there, and any ``room``."""
        return self._tables.exits

    @cached_property
    def exits_set_aside(self) -> gpd.GeoDataFrame:
        """By node id: roads that leave the zone and did not count, with ``name`` and ``reason``."""
        return set_aside_table(self._steady.setting)

    @cached_property
    def doubtful_exits(self) -> gpd.GeoDataFrame:
        """By node id: roads cut by the edge of the data that did not count as exits."""
        return self._tables.doubtful_exits

    @cached_property
    def stranded(self) -> gpd.GeoDataFrame:
        """By node id: ``vehicles``, and the ``reason``, ``"no way out"`` or ``"no room"``."""
        return self._tables.stranded

    @cached_property
    def edges(self) -> gpd.GeoDataFrame:
        """The network's edges, with ``flow``, ``utilization`` and the ``vehicles`` in all."""
        return self._steady.traffic.edges

    @cached_property
    def nodes(self) -> gpd.GeoDataFrame:
        """The network's nodes, with the ``flow`` that passes, starts or ends there."""
        return self._steady.traffic.nodes

    @cached_property
    def routes(self) -> gpd.GeoDataFrame:
        """Who goes where: ``source``, ``sink``, ``flow``, ``vehicles`` and ``travel_time``."""
        return self._steady.traffic.routes

    def over_time(
        self,
        *,
        departures: Any = "typical",
        routing: Literal["drivers", "optimal", "nearest"] | Drivers = "optimal",
        closures: Any = None,
        hazard: Any = None,
        step: float = 60,
    ) -> Timeline:
        """Follow the evacuation through time, with getting ready and the drive included.

        Parameters
        ----------
        departures
            ``"instant"``, ``"urgent"``, ``"typical"``, ``"workers"``, ``"commuters"``, a mapping
            from minute to the share who are ready by then, a file of such a curve, or a
            `Departures` with staged starts.
        routing
            ``"drivers"``, or a `Drivers` with options, simulates real ones on roads that fill up,
            and gives the time to expect. ``"optimal"`` is perfect traffic management. With
            ``"nearest"`` everybody keeps to the fastest empty-road route, and queues take no room.
        closures
            A mapping from roads, junctions or areas to the minute at which they are lost, a table
            or file with a time column, or a list of those. ``{"minute": 30, "reopens": 90,
            "share_open": 0.5}`` in place of a minute is a closure that ends, or is partial. An
            area that never reopens is a hazard.
        hazard
            A fire or a flood: areas with their times, a raster of arrival times, or a `Hazard`,
            which has options. It catches whoever is inside when it comes, and nowhere that it ever
            reaches is safe, but for a shelter marked ``refuge``.
        step
            In seconds.
        """
        return over_time(pose(self._steady, departures, closures, hazard), routing, step)

    def critical_roads(self, top: int | None = 20) -> gpd.GeoDataFrame:
        """The roads and junctions whose loss hurts most: ``minutes_added`` and ``stranded``."""
        self._decisions["critical_roads"] = critical_roads(self._steady, top)
        return self._decisions["critical_roads"]

    def remedies(self, top: int = 5) -> gpd.GeoDataFrame:
        """The measures that lower the floor most, each by ``minutes_saved`` in a real re-solve.

        ``expected_minutes_saved`` is what each saves simulated drivers with typical departures,
        or NaN for a city. `Timeline.remedies` searches for what helps drivers most.
        """
        table = remedies(self._steady, top, lambda: run.trips if (run := self._expected) else None)
        self._decisions["remedies"] = table
        return table

    def verify(self) -> bool:
        """Prove from the tables that the rates are feasible and fair, or raise `RoadflowError`."""
        claim = Claim._make(getattr(self, name) for name in Claim._fields)
        verify_evacuation(claim, self._steady)
        return True

    def report(
        self,
        *,
        timelines: Iterable[Timeline] = (),
        remedies: pd.DataFrame | Sequence[pd.DataFrame] | None = None,
        critical_roads: pd.DataFrame | None = None,
    ) -> Result:
        """A report that holds the plan and just what is given here, whatever was called before.

        It has `summary`, `to_dict`, `save`, `plot` and `explore`.

        Parameters
        ----------
        timelines
            From this plan's `over_time`: one for each routing, with the same departures and
            closures.
        remedies, critical_roads
            The tables from those methods, or some of their rows. The remedies may be the plan's, a
            timeline's, or both in a list.

        Examples
        --------
        >>> import roadflow as rf
        >>> plan = rf.evacuate(rf.sample("roads"), rf.sample("zone"), vehicles=2_000)
        >>> report = plan.report(timelines=[plan.over_time(routing="nearest")])
        >>> list(report.to_dict()["over_time"])
        ['nearest']
        """
        return stated_report(self._tables, timelines, remedies, critical_roads)

    def summary(self, *, detail: bool = True) -> str:
        """The time to expect with typical departures, then all else unless `detail` is false."""
        return evacuation_report(self._led_by_drivers()).text(detail=detail)

    @cached_property
    def _expected(self) -> DriversRun | None:
        problem = pose(self._steady, "typical")
        return drive(problem, Drivers(), workable_step(problem)) if can_simulate(problem) else None

    @cached_property
    def _quick_remedies(self) -> dict[str, pd.DataFrame]:
        table = self._expected and quick_remedies(self._expected.trips)
        return {} if table is None else {"expected_remedies": table}

    @cached_property
    def _managed(self) -> Run:
        problem = pose(self._steady, "typical")
        return follow(problem, "optimal", workable_step(problem))

    def _led_by_drivers(self, *others: Run) -> Contents:
        runs = [self._expected, *others] if self._expected else others
        return Contents(self._tables, runs, self._decisions | self._quick_remedies)

    @property
    def _contents(self) -> Contents:
        decisions = dict(self._decisions)
        return Contents(self._tables, (), decisions, lambda: self._led_by_drivers(self._managed))

    def _figures(self) -> dict[str, object]:
        return evacuation_figures(self._contents)

    def _report(self) -> Report:
        return evacuation_report(self._contents)
