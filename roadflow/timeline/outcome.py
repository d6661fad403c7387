"""What came of an evacuation, as tables that are the same for every routing."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from roadflow.kernels import Array, Floats
from roadflow.kernels.graphs import by_dart, reaching
from roadflow.roads import tables
from roadflow.setting import GIVEN, KINDS, Setting, exit_names
from roadflow.timeline.problem import TimedProblem

_SLIVER = 1e-7  # of all the vehicles: the precision of the plan's count of those with no room
_BATCH = 2**21  # cells to work on at once


class Claim(NamedTuple):
    """What a timeline says of itself."""

    clearance_minutes: float
    arrivals: pd.DataFrame
    origins: pd.DataFrame
    trapped: pd.DataFrame
    stranded: pd.DataFrame
    edges: pd.DataFrame


class Outcome(ABC):
    """Arrays are by node, unless they say otherwise. `step` is the user's, in seconds."""

    def __init__(self, problem: TimedProblem, step: float) -> None:
        self.problem, self.step = problem, step

    @property
    def vehicles(self) -> Floats:
        """Those who start at each node."""
        return self.setting.demand.vehicles

    @property
    @abstractmethod
    def left_behind(self) -> Floats:
        """The vehicles that have a road to safety at the start, and do not get there."""

    @property
    @abstractmethod
    def last_safe(self) -> Floats:
        """The minute at which the last to get out from each node is safe, or NaN."""

    @property
    @abstractmethod
    def minutes(self) -> Floats:
        """The end of each step from 0, until the last arrival."""

    @property
    @abstractmethod
    def safe(self) -> Floats:
        """The vehicles that are safe at each of `minutes`."""

    @property
    @abstractmethod
    def by_exit(self) -> tuple[Array, Floats]:
        """The places of safety that are used, and their vehicles so far at each of `minutes`."""

    @property
    @abstractmethod
    def carried(self) -> Floats:
        """The vehicles that use each dart."""

    @property
    @abstractmethod
    def busy_steps(self) -> int:
        """The steps until nothing moves. Those who are trapped may drive after the last arrival."""

    @property
    @abstractmethod
    def instants(self) -> int:
        """The figures that are worked through for the rates of one dart."""

    @abstractmethod
    def rates(self, darts: Array, steps: int) -> Floats:
        """Vehicles an hour, by dart and interval of some steps."""

    @property
    def out(self) -> float:
        """The vehicles that reach safety."""
        return float(self.safe[-1])

    @property
    def setting(self) -> Setting:
        """The roads, demand and exits."""
        return self.problem.steady.setting

    @property
    def room_wasted(self) -> float:
        """The most room in shelters that is too little for one vehicle."""
        return 0.0

    @cached_property
    def lost(self) -> Floats:
        """Those left behind, and those whose every place of safety a hazard reaches."""
        return np.asarray(self.left_behind + self.problem.left_no_safety)

    @cached_property
    def no_room(self) -> Floats:
        """As many of those as the plan has no room for, though they may be at other origins."""
        problem, planned = self.problem, self.problem.plan.no_room
        if not planned.any():
            return planned
        graph, forward = problem.linked
        has_exit = reaching(graph, by_dart(graph, forward, forward >= 0), np.isinf(problem.room))
        left = self.lost * (self.by_node(problem.vehicles * ~has_exit) + problem.left_no_safety > 0)
        if left.sum() <= planned.sum() + _SLIVER * problem.vehicles.sum() + self.room_wasted:
            return np.asarray(left)
        sure = np.minimum(left, planned)
        return np.asarray(sure + (left - sure) * (planned - sure).sum() / (left - sure).sum())

    @cached_property
    def trapped(self) -> Floats:
        """The rest of the lost."""
        return np.maximum(self.lost - self.no_room, 0)

    @cached_property
    def stranded(self) -> Floats:
        """Those who could not get out even with no closure and perfect management."""
        return np.asarray(self.problem.plan.no_way_out + self.no_room)

    @cached_property
    def arrivals(self) -> pd.DataFrame:
        """The arrival curve."""
        vehicles, safe = self.setting.demand.vehicles, self.safe
        total = float(f"{vehicles.sum():.13g}")
        ready = np.minimum(self.problem.readiness.ready(vehicles, self.minutes), total)
        columns = {"minutes": self.minutes, "vehicles": safe, "share": safe / total, "ready": ready}
        return pd.DataFrame(columns)

    @cached_property
    def arrivals_by_exit(self) -> pd.DataFrame:
        """The arrival curve of each place of safety that is used, one after another."""
        nodes, vehicles = self.by_exit
        ids = self.setting.roads.layout.ids.take(nodes).repeat(len(vehicles))
        columns = {
            "exit": ids,
            "name": self.exits["name"].reindex(ids).to_numpy(),
            "minutes": np.tile(self.minutes, len(nodes)),
            "vehicles": vehicles.T.ravel(),
        }
        return pd.DataFrame(columns)

    @cached_property
    def exits(self) -> gpd.GeoDataFrame:
        """The user's exits and shelters, and the others that are used."""
        setting, (used, so_far) = self.setting, self.by_exit
        kind, layout = setting.exits.kind, setting.roads.layout
        vehicles, minutes = np.zeros(layout.size), np.full(layout.size, np.nan)
        vehicles[used], minutes[used] = so_far[-1], self.minutes[np.argmax(so_far, axis=0)]
        nodes = np.union1d(used, np.flatnonzero(kind >= GIVEN))
        nodes = nodes[np.argsort(-vehicles[nodes], kind="stable")]
        along = np.ceil(self.carried * 1000).astype(np.int64)
        columns = {
            "name": exit_names(setting, along - along[layout.graph.twin], nodes.tolist()),
            "kind": tables.words(KINDS, kind[nodes]),
            "vehicles": vehicles[nodes],
            "minutes": minutes[nodes],
            "room": setting.exits.room[nodes],
        }
        return tables.node_rows(layout, nodes, columns)

    @cached_property
    def origins(self) -> gpd.GeoDataFrame:
        """Every node with vehicles."""
        columns = {"minutes": self.last_safe, "trapped": self.trapped, "stranded": self.stranded}
        return self.nodes_with(self.vehicles, **columns)

    def stranded_table(self) -> gpd.GeoDataFrame:
        """The nodes with stranded vehicles, and why."""
        no_way_out = np.asarray(self.problem.plan.no_way_out > 0, np.int8)
        reason = tables.words(("no room", "no way out"), no_way_out)
        return self.nodes_with(self.stranded, reason=reason)

    def nodes_with(self, vehicles: Floats, **more: Array) -> gpd.GeoDataFrame:
        """A table of the nodes that have some of `vehicles`."""
        layout = self.setting.roads.layout
        nodes = layout.node_order[vehicles[layout.node_order] > 0]
        columns = {name: values[nodes] for name, values in ({"vehicles": vehicles} | more).items()}
        return tables.node_rows(layout, nodes, columns)

    @cached_property
    def edges(self) -> gpd.GeoDataFrame:
        """Every edge, with all that it carries and its busiest step."""
        table, darts = tables.edge_table(self.setting.roads), tables.edge_rows(self.setting.roads)
        peak = np.concatenate(
            [self.rates(some, 1).max(axis=1, initial=0) for some in self._batches(darts)]
        )
        peak = np.minimum(peak, table["capacity"])
        columns = {
            "flow": peak,
            "utilization": peak / np.maximum(table["capacity"], 1),
            "vehicles": self.carried[darts],
        }
        for name, values in columns.items():
            table.insert(table.shape[1] - 1, name, values)
        return table

    def loads(self, *, most_columns: int | None = None) -> pd.DataFrame:
        """Vehicles an hour on each edge; with `most_columns`, only the edges used."""
        darts, steps = tables.edge_rows(self.setting.roads), self.steps_a_column(most_columns)
        darts = darts if most_columns is None else darts[self.carried[darts] > 0]
        return self.by_interval(darts, steps, self.rates)

    def steps_a_column(self, most_columns: int | None) -> int:
        """The steps to take together, so that a table is no wider than this."""
        return max(-(-self.busy_steps // most_columns), 1) if most_columns else 1

    def by_interval(
        self, darts: Array, steps: int, figures: Callable[[Array, int], Floats]
    ) -> pd.DataFrame:
        """A table of some darts' `figures`, by the minute at which each interval ends."""
        ends = np.arange(1, -(-self.busy_steps // steps) + 1) * steps * self.step / 60
        values, done = np.empty((len(darts), len(ends))), 0
        for some in self._batches(darts):
            values[done : done + len(some)], done = figures(some, steps), done + len(some)
        index = tables.edge_index(self.setting.roads.layout, darts)
        return pd.DataFrame(values, index, pd.Index(ends, name="minutes"), copy=False)

    def _batches(self, darts: Array) -> list[Array]:
        return np.array_split(darts, len(darts) * self.instants // _BATCH + 1)

    def by_node(self, amounts: Floats) -> Floats:
        """Amounts by the problem's vertex, added up."""
        return np.bincount(self.problem.node, amounts, self.setting.roads.layout.size).astype(float)
