"""The flow that users see: on short routes, as tables."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np

from roadflow.kernels import Array, Floats, FlowNetwork, NetFlow
from roadflow.kernels.graphs import Paths, decompose, loads, sum_by, weigh
from roadflow.roads import (
    SOURCES,
    RatedRoads,
    StreetLayout,
    as_figures,
    lines,
    offsets,
    tables,
)
from roadflow.steady.shortening import Sides, shortest_flow

_MOST_ROUTE_STEPS = 1_000_000


@dataclass(frozen=True, eq=False)
class Traffic:
    """`network.supply` is what each source sends, in vehicles an hour times `scale`."""

    roads: RatedRoads
    network: FlowNetwork
    scale: int = 1
    hours: Floats | None = None  # for which each source sends, in an evacuation
    sides: Sides | None = None  # of the cuts that these rates fill

    @cached_property
    def flow(self) -> NetFlow:
        """The shortened flow."""
        return shortest_flow(self.network, self.roads.rating.travel_time, self.sides)

    @cached_property
    def arrived(self) -> Floats:
        """The vehicles that end at each node."""
        paths, _ = self._weighed
        return sum_by(paths.end, self._vehicles(paths), self.roads.layout.size)

    def is_bulky(self, layer: str) -> bool:
        """Whether `layer` is the routes, and they would take hundreds of megabytes."""
        return layer == "routes" and bool(self._weighed[0].offset[-1] > _MOST_ROUTE_STEPS)

    def per_hour(self, amounts: Array) -> Array:
        """Amounts of the flow in vehicles an hour."""
        return amounts if self.hours is None else amounts / self.scale

    @cached_property
    def edges(self) -> gpd.GeoDataFrame:
        """Every edge, with its flow."""
        darts = tables.edge_rows(self.roads)
        flow = self.per_hour(np.maximum(self.flow.along[darts], 0))
        table = _loaded(tables.edge_table(self.roads), flow)
        if self.hours is not None:
            table.insert(table.shape[1] - 1, "vehicles", self._weighed[1][darts] / self.scale)
        return table

    @cached_property
    def nodes(self) -> gpd.GeoDataFrame:
        """Every node, with what passes, starts and ends there."""
        load = loads(self.network.graph, self.flow)[self.roads.layout.whole.node_order]
        return _loaded(tables.node_table(self.roads), self.per_hour(load))

    @cached_property
    def routes(self) -> gpd.GeoDataFrame:
        """The flow as paths."""
        paths = decompose(self.network.graph, self.flow)
        figures = {"flow": self.per_hour(paths.amount)}
        if self.hours is not None:
            figures["vehicles"] = self._vehicles(paths)
        return route_table(self.roads, paths, figures)

    def _vehicles(self, paths: Paths) -> Floats:
        return np.asarray(paths.amount * self._hours[paths.start] / self.scale)

    @property
    def _hours(self) -> Floats:
        return np.ones(self.roads.layout.size) if self.hours is None else self.hours

    @cached_property
    def _weighed(self) -> tuple[Paths, Floats]:
        return weigh(self.network.graph, self.flow, self._hours)


def route_table(roads: RatedRoads, paths: Paths, figures: dict[str, Array]) -> gpd.GeoDataFrame:
    """A row for each path, with its ends, length, travel time and shape."""
    layout, steps = roads.layout, np.diff(paths.offset)
    path = np.repeat(np.arange(len(steps), dtype=np.int32), steps)
    columns = {"source": layout.ids.take(paths.start), "sink": layout.ids.take(paths.end)} | figures
    for name, by_dart in (("length", layout.length), ("travel_time", roads.rating.travel_time)):
        columns[name] = np.bincount(path, by_dart[paths.darts], len(steps))
    batches = range(0, len(steps), 2_000)  # the points of all routes at once can be gigabytes
    shapes = [_shapes(layout, paths.darts, paths.offset[at : at + 2_001]) for at in batches]
    return tables.frame(layout, columns, np.concatenate([np.empty(0, object), *shapes]))


def bottleneck_table(roads: RatedRoads, darts: Array, nodes: Array) -> gpd.GeoDataFrame:
    """A row for each of the roads of a cut, then for each of its junctions."""
    layout, rating = roads.layout, roads.rating
    table = tables.element_table(layout, np.r_[layout.size + darts, nodes])
    capacity = np.r_[rating.capacity[darts], as_figures(rating.limit[nodes])]
    source = np.r_[rating.links.source[darts], rating.junctions.source[nodes]]
    table.insert(2, "capacity", capacity.astype(np.int64))
    table.insert(3, "capacity_source", tables.words(SOURCES, source))
    return table


def _loaded(table: gpd.GeoDataFrame, flow: Array) -> gpd.GeoDataFrame:
    table.insert(table.shape[1] - 1, "flow", flow)
    table.insert(table.shape[1] - 1, "utilization", flow / np.maximum(table["capacity"], 1))
    return table


def _shapes(layout: StreetLayout, darts: Array, offset: Array) -> Array:
    points, count = layout.dart_points(darts[offset[0] : offset[-1]])
    starts = offsets(count)
    repeated = np.ones(len(count), np.bool_)  # the first point of a dart is the last of another
    repeated[offset[:-1][np.diff(offset) > 0] - offset[0]] = False
    kept = offsets(count - repeated)[offset - offset[0]]
    return lines(np.delete(points, starts[:-1][repeated], axis=0), np.diff(kept))
